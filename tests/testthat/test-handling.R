left <- seeded(1, rcens(2000, law_lnorm(), cens_random(law_lnorm(), side = "left")))
right <- seeded(2, rcens(500, paper_law, cens_random(share = 0.4)))

test_that("left censoring survives ordinary handling, however often", {
  wanted <- coef(rcens_fit(left, "lnorm"))
  expect_close(wanted, 0:1, 0.1, 1)
  factor <- 2
  steps <- list(
    function(d) cbind(d, site = 1),
    function(d) cbind(centre = 1, d),
    function(d) transform(d, z = factor * time),
    function(d) merge(d, data.frame(country = "a")),
    function(d) rbind(d[1:9, ], d[-(1:9), ]),
    function(d) within(d, w <- 3),
    function(d) d[rev(seq_len(nrow(d))), c("status", "time")],
    function(d) subset(d, time > 0)
  )
  for (first in steps) {
    for (second in steps) {
      expect_close(coef(rcens_fit(second(first(left)), "lnorm")), wanted, 1e-8)
    }
  }
  expect_identical(class(cbind(right, site = 1)), "data.frame")
  expect_refusal(rcens_fit(cbind(rbind(left, right), site = 1), "lnorm"), "left-censored")
  expect_refusal(rcens_fit(rbind(right, transform(left, time = time)), "lnorm"), "left-censored")
})

test_that("a limit of detection that lost its mark is not read as right censoring", {
  plain <- function(scheme) list2DF(c(seeded(3, rcens(100, law_lnorm(), scheme))))
  expect_refusal(rcens_fit(plain(cens_type1(1, side = "left")), "lnorm"), "left censoring")
  expect_warning(rcens_fit(plain(cens_type2(30, side = "left")), "lnorm"), "left censoring")
  expect_silent(rcens_fit(plain(cens_type1(1)), "lnorm"))
})

test_that("only the sample as drawn claims its law and target", {
  edited <- list(right, right, right)
  edited[[1]]$time <- 2 * right$time
  edited[[2]][["status"]] <- 1 - right$status
  edited[[3]][1, "time"] <- 9
  parts <- list(right[right$status == 1, ], right[rep(1, 500), ], rbind(right, right))
  for (d in c(edited, parts)) {
    expect_identical(summary(d)[c("target", "law")], list(target = NA_real_, law = NULL))
  }
  right$site <- 1
  for (d in list(right, right[order(right$time), ], right[c("time", "status")])) {
    expect_identical(summary(d)[c("target", "law")], list(target = 0.4, law = paper_law))
  }
})

test_that("columns are read in their units, or refused with the cause", {
  rate <- function(...) unname(coef(rcens_fit(data.frame(..., check.names = FALSE), "exp")))
  days <- as.difftime(c(21, 28, 35), units = "days")
  weeks <- as.difftime(1:3, units = "weeks")
  expect_equal(rate(time = days, status = 1, entry = weeks), 3 / 42)
  expect_equal(rate(lower = weeks + 2, upper = days), 3 / 12)
  expect_equal(rate(time = 1:3, status = 1, lower = 1:3, upper = 1:3), 0.5)
  expect_equal(
    rate(lower = c(NA, 2, 4), upper = c(2, 2, NA), entry = 1),
    rate(lower = c(1, 2, 4), upper = c(2, 2, NA), entry = 1)
  )
  for (entry in list(factor(1:3), c("1", "2", "3"), Sys.Date() + 1:3)) {
    expect_refusal(rate(time = 4:6, status = 1, entry = entry), "its `entry` is")
  }
  expect_refusal(rate(time = c(2, -99), status = 1:0), "-99 in row 2")
  expect_refusal(rate(lower = c(2, -99), upper = 3), "-99 in row 2")
  expect_refusal(rate(time = 2:3, status = 1, entry = c(1, -9)), "-9 in row 2")
  expect_refusal(rate(time = 1:3, status = c(1, 2, 2)), "Surv")
  expect_refusal(rate(time = 1:3, status = 1, lower = 0:2, upper = 1:3), "disagree")
  expect_refusal(rate(lower = 1:3, upper = 1:3, status = c(1, 0, 1)), "status of 0 in row 2")
  expect_refusal(rate(time = 1:3, status = 1, time = 3:1), "more than one")
  expect_refusal(rate(X.U.FEFF.entry = 0.5, time = 1:3, status = 1), "Name it `entry`")
})

test_that("tibbles, data tables and labelled columns are read as plain ones", {
  for (package in c("tibble", "data.table", "haven")) {
    skip_if_not_installed(package)
  }
  wanted <- coef(rcens_fit(left, "lnorm"))
  expect_identical(coef(rcens_fit(tibble::as_tibble(left), "lnorm")), wanted)
  expect_identical(coef(rcens_fit(data.table::as.data.table(left), "lnorm")), wanted)
  d <- tibble::tibble(
    time = haven::labelled_spss(c(1, 2, 999), na_values = 999),
    status = haven::labelled(c(1, 0, 1), c(alive = 0, dead = 1))
  )
  expect_equal(coef(rcens_fit(d[1:2, ], "exp")), c(rate = 1 / 3))
  expect_message(expect_equal(coef(rcens_fit(d, "exp")), c(rate = 1 / 3)), "Dropped 1 of 3")
})

test_that("rcens_apply() takes only lifetimes, and keeps their places", {
  x <- 1:200 / 100
  d <- seeded(4, rcens_apply(x, cens_trial(law_unif(0, 4), end = 2), latent = TRUE))
  expect_lt(nrow(d), 200)
  expect_identical(d$event_time, x[as.integer(rownames(d))])
  expect_refusal(rcens_apply(cbind(x, 1), cens_type1(2)), "2 columns")
  skip_if_not_installed("survival")
  expect_refusal(rcens_apply(survival::Surv(x), cens_type1(2)), "Surv")
})

test_that("messages and labels say what is meant", {
  expect_refusal(rcens_fit(read.csv(text = "time;status\n2;1"), "exp"), "another separator")
  expect_refusal(rcens(10, "Weibull"), "law_weibull()")
  expect_identical(colnames(confint(rcens_fit(1:9, "exp"), level = 0.999)), c("0.05 %", "99.95 %"))
  skip_if_not_installed("survival")
  lung <- survival::lung
  expect_equal(
    coef(rcens_fit(Surv(time, status) ~ 1L, "exp", lung)),
    c(rate = 165 / sum(lung$time))
  )
})

test_that("times that coxph() would merge get one warning, if covariates made them", {
  ages <- data.frame(age = qnorm(ppoints(500), 60, 10))
  aged <- function(data) law_regression(law_weibull(1.2), ~age, data, c(age = 0.2))
  expect_length(capture_warnings(seeded(5, rcens(law = aged(ages + 50)))), 1)
  expect_warning(seeded(5, rcens(law = aged(ages + 50))), "timefix", class = "rcens_tiny_times")
  expect_silent(seeded(5, rcens(law = aged((ages - 60) / 5))))
  expect_silent(seeded(5, rcens(500, law_exp(1e12))))
})
