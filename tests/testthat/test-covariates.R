halves <- data.frame(x = 0:1)
by_x <- function(law, effect, ...) law_regression(law, ~x, halves, c(x = effect), ...)

test_that("arms have the sizes asked for, in blocks or at random", {
  arms <- function(...) law_arms(new = paper_law, control = paper_law, ...)
  sizes <- function(n, law) c(table(rcens(n, law)$arm))
  expect_identical(sizes(300, arms(ratio = 1:2)), c(new = 100L, control = 200L))
  expect_identical(sizes(10, arms(ratio = c(control = 1, new = 2))), c(new = 7L, control = 3L))
  counts <- seeded(1, replicate(2000, sizes(30, arms(ratio = 1:2, allocation = "random"))[1]))
  expect_within_error(mean(counts), 10, sqrt(20 / 3 / 2000))
  expect_within_error(var(counts), 20 / 3, 20 / 3 * sqrt(2 / 2000))
})

test_that("the share is exact for arms whose sizes are rounded", {
  arms <- law_arms(a = law_exp(1), b = law_exp(4))
  expect_close(rcens_share(arms, cens_type1(1), 3), (2 * exp(-1) + exp(-4)) / 3, 1e-9)
  limit <- rcens_calibrate(arms, cens_type1(share = 0.3), 3)$time
  expect_close((2 * exp(-limit) + exp(-4 * limit)) / 3, 0.3, 1e-9)
})

test_that("every law inside a scheme reads the subject's own columns", {
  law <- by_x(law_exp(0.1), 0)
  own <- by_x(law_exp(0.02), log(10))
  expect_close(rcens_share(law, cens_random(own), by = "x"), c(1 / 6, 2 / 3), 1e-9)
  withr::local_seed(2)
  d <- rcens(2e4, law, cens_trial(law_unif(), own, end = 1e4))
  expect_share(d$status[d$x == 0], 1 / 6)
  expect_share(d$status[d$x == 1], 2 / 3)
  d <- rcens(2e4, law, cens_trial(own, end = 1e4))
  expect_follows(d$enrolled * 0.02 * 10^d$x, pexp)
  # Those seen entered before their event, so the two rates add.
  d <- rcens(2e4, law, cens_delayed(cens_none(), own))
  expect_follows(d$entry * (0.1 + 0.02 * 10^d$x), pexp)
  expect_share(d$x, (1 / 6) / (1 / 6 + 2 / 3))
  d <- rcens(2e4, law, cens_interval(own), latent = TRUE)
  expect_follows((d$upper - d$event_time) * 0.02 * 10^d$x, pexp)
})

test_that("the share is exact when lifetime and censoring depend on many distinct rows", {
  rows <- seeded(3, data.frame(x = rnorm(5000), z = runif(5000)))
  law <- law_regression(law_exp(), ~x, rows, c(x = 0.8))
  scheme <- cens_random(law_regression(law_exp(), ~ x + z, rows, c(x = -0.3, z = 1)), share = 0.35)
  solved <- rcens_calibrate(law, scheme)
  rate <- exp(-0.3 * rows$x + rows$z) / solved$lambda
  expect_close(mean(rate / (rate + exp(0.8 * rows$x))), 0.35, 1e-9, 1)
  law <- law_custom(hazard = ~ exp(b * x * t), params = list(b = 0.2), data = rows)
  limit <- rcens_calibrate(law, cens_type1(share = 0.35))$time
  expect_close(mean(exp(-expm1(0.2 * rows$x * limit) / (0.2 * rows$x))), 0.35, 1e-9, 1)
})

test_that("a trial is cut at the earlier or the later of a date and a count", {
  withr::local_seed(4)
  draw <- function(...) rcens(400, law_exp(0.1), cens_trial(law_unif(0, 12), ...))
  expect_identical(attr(draw(end = 30, events = 50, rule = "last"), "cut"), 30)
  expect_identical(attr(draw(end = 5, events = 350), "cut"), 5)
  for (d in list(draw(end = 30, events = 50), draw(end = 1, events = 50, rule = "last"))) {
    expect_identical(sum(d$status), 50L)
    expect_equal(attr(d, "cut"), max((d$enrolled + d$time)[d$status == 1]))
  }
  capped <- cens_trial(law_unif(0, 12), end = 99, followup = 4)
  expect_identical(max(rcens(400, law_exp(0.1), capped)$time), 4)
  expect_close(rcens_share(law_exp(0.1), capped), exp(-0.4), 1e-9)
})

test_that("dropout is solved for a share at a fixed end", {
  trial <- cens_trial(law_unif(0, 6), law_exp(), end = 36, share = 0.3)
  total <- 0.1 + rcens_calibrate(law_exp(0.1), trial)$dropout$params$rate
  expect_close(0.1 / total * (1 - (exp(-30 * total) - exp(-36 * total)) / (6 * total)), 0.7, 1e-9)
})

test_that("censoring on both sides is drawn and fitted as survreg() reads it", {
  limits <- rcens_calibrate(law_lnorm(), cens_type1(share = c(0.2, 0.1), side = "both"))
  expect_close(limits$time, qlnorm(c(0.2, 0.9)), 1e-8)
  for (scheme in list(limits, cens_type2(m = c(40, 20), side = "both"))) {
    d <- seeded(5, rcens(200, law_lnorm(), scheme))
    peer <- survival::survreg(
      survival::Surv(lower, upper, type = "interval2") ~ 1, d, dist = "lognormal"
    )
    expect_close(coef(rcens_fit(d, "lnorm")), c(coef(peer), peer$scale), 1e-6, 1)
  }
  expect_identical(c(sum(is.na(d$lower)), sum(is.na(d$upper))), c(40L, 20L))
})

test_that("adaptive progressive censoring withdraws nobody between the deadline and the end", {
  removals <- rep(2, 50)
  d <- seeded(6, rcens(150, law_exp(), cens_progressive(removals, deadline = 0.2)))
  events <- sort(d$time[d$status == 1])
  early <- sum(events <= 0.2)
  withdrawn <- tabulate(match(d$time[d$status == 0], events), 50)
  expect_identical(withdrawn, as.integer(c(rep(2, early), rep(0, 49 - early), 100 - 2 * early)))
  expect_close(coef(rcens_fit(d, "exp")), 50 / sum(d$time), 1e-8)
})

test_that("as_law() reproduces the curves of survival's fits", {
  lung <- transform(survival::lung[c("time", "status", "age")], sex = factor(survival::lung$sex))
  response <- survival::Surv(lung$time, lung$status)
  for (dist in c("weibull", "exponential", "lognormal", "loglogistic")) {
    fit <- survival::survreg(response ~ age + sex, lung, dist = dist)
    wanted <- mean(survival::psurvreg(300, predict(fit, type = "lp"), fit$scale, dist))
    expect_close(plaw(300, as_law(fit)), wanted, 1e-9)
  }
  fit <- survival::coxph(response ~ age + sex, lung)
  curves <- summary(survival::survfit(fit, lung))
  expect_close(plaw(curves$time, as_law(fit)), 1 - rowMeans(curves$surv), 1e-8)
  curves <- survival::survfit(response ~ sex, lung)
  second <- summary(curves[2])
  expect_close(plaw(second$time, as_law(curves)$components[[2]]), 1 - second$surv, 1e-9)
  expect_refusal(as_law(survival::survreg(response ~ age, lung, dist = "gaussian")), "gaussian")
  strata <- survival::strata
  expect_refusal(as_law(survival::coxph(response ~ age + strata(sex), lung)), "strata")
})

test_that("faults in covariates are refused with their cause", {
  linked <- function(data, ...) law_linked(law_exp(), ..., data = data)
  expect_refusal(rcens(9, law_exp(), cens_random(by_x(law_exp(), 1))), "`x`.*subjects lack")
  expect_refusal(linked(halves, rate = ~ exp(z)), "`z`")
  expect_refusal(linked(data.frame(x = c(1, NA)), rate = ~x), "missing value in row 2")
  expect_refusal(linked(data.frame(x = c(1, 2, -1)), rate = ~x), "row 3")
  expect_refusal(linked(halves, rte = ~x), "Did you mean \"rate\"")
  expect_refusal(linked(people, rate = ~ 1 + (sex == "F")), "never has")
  expect_refusal(law_regression(linked(people, rate = ~ 1 + x), ~x, halves, c(x = 1)), "one `data`")
  expect_refusal(law_arms(law_exp(), law_exp()), "distinct name")
  expect_refusal(rcens_share(law_exp(), cens_none(), by = "arm"), "subjects lack")
})

test_that("summary() and plot() show each arm", {
  withr::local_pdf(NULL)
  d <- seeded(7, rcens(200, law_arms(old = law_exp(1), new = law_exp(0.2)), cens_type1(1)))
  text <- capture.output(summary(d))
  expect_match(text, paste0("new +100 +", sum(d$status[d$arm == "new"])), all = FALSE)
  expect_silent(plot(d))
})
