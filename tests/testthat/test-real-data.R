cohort <- random_cohort(21, 120, 3)[c("time", "status", "x", "g")]

expect_as_coxph <- function(formula, d) {
  peer <- hushed(survival::coxph(formula, d, eps = 1e-11, iter.max = 100))
  known <- !is.na(coef(peer))
  found <- hushed(rcens_analyse(d, method_cox(formula)))
  expect_same_terms(found, coef(peer)[known], sqrt(diag(vcov(peer)))[known])
}

test_that("a dot stands for every column but the response", {
  expect_as_coxph(Surv(time, status) ~ ., transform(cohort, frailty = x^2, reason = x > 1))
  expect_identical(
    rcens_analyse(transform(cohort, cured = x^2), method_cox(~.))$term, c("x", "gb", "gc", "cured")
  )
  latent <- seeded(1, rcens(50, two_arms, cens_type1(1), latent = TRUE))
  expect_identical(rcens_analyse(latent, method_cox(~.))$term, "armnew")
})

test_that("a model with a law refuses to drop its intercept", {
  expect_refusal(rcens_fit(Surv(time, status) ~ x - 1, "weibull", cohort), "intercept")
  expect_refusal(rcens_analyse(cohort, method_ml("exp", ~ 0 + g)), "intercept")
  expect_as_coxph(Surv(time, status) ~ g - 1, cohort)
})

test_that("incomplete rows are dropped with one message, after the terms are computed", {
  d <- cohort
  d$x[1:3] <- NA
  d$status[3:4] <- NA
  expect_identical(
    capture_messages(rcens_analyse(d, method_cox(~ x + g))),
    "Dropped 4 of 120 rows, for missing values in `status` (2) and `x` (3).\n"
  )
  for (terms in c(
    "scale(x)", "is.na(x) + g", "splines::ns(x, 2)", "g + strata(x > 0)", "log(x + 1)"
  )) {
    expect_as_coxph(reformulate(terms, quote(Surv(time, status))), d)
  }
  centred <- hushed(rcens_analyse(d, method_cox(~ I(x - mean(x)))))
  expect_equal(centred$estimate, rcens_analyse(d[-(1:4), ], method_cox(~x))$estimate)
  expect_message(fit <- rcens_fit(d, "exp", weights = c(NA, rep(2, 119))), "`weights` \\(1\\)")
  expect_identical(nobs(fit), 2 * 117)
  d$time[9] <- -99
  expect_refusal(hushed(rcens_fit(d, "exp")), "-99 in row 9")
  expect_refusal(rcens_analyse(transform(d, x = NA), method_cox(~x)), "Every row")
})

test_that("spoilt labels and numbers are named", {
  with_label <- function(label) transform(cohort, g = replace(as.character(g), 1:9, label))
  for (label in c(" a", "A", "a\u00a0", "", "n/a")) {
    expect_warning(
      rcens_analyse(with_label(label), method_logrank(~g)), "`g` has the label",
      class = "rcens_untidy"
    )
  }
  doses <- transform(cohort, dose = replace(c(5, 10, 20)[g], 1:9, "n/a"))
  expect_warning(rcens_fit(Surv(time, status) ~ dose, "exp", doses), "`dose` looks like numbers")
  commas <- transform(cohort, x = sub(".", ",", x, fixed = TRUE))
  expect_refusal(rcens_analyse(commas, method_cox(~x)), "`x` looks like numbers")
  expect_silent(rcens_analyse(transform(cohort, g = c("1", "2", "3+")[g]), method_cox(~g)))
})

test_that("a prediction uses the summaries of the data that were fitted", {
  rows <- data.frame(age = seq(40, 80, length.out = 200), g = gl(2, 1, 200))
  linked <- function(formula) {
    law_linked(law_exp(), rate = formula, data = rows, params = list(b = 0.03))
  }
  laws <- list(
    linked(~ exp(b * (age - mean(age)))), linked(~ exp(b * scale(age) + as.numeric(g))),
    law_regression(law_exp(), ~ I(age > median(age)), rows, c(`I(age > median(age))TRUE` = 1))
  )
  for (law in laws) {
    fit <- rcens_fit(seeded(2, rcens(law = law)), law)
    some <- droplevels(rows[c(2, 4, 6), ])
    expect_equal(
      predict(fit, "survival", 1, some)$estimate, predict(fit, "survival", 1)$estimate[c(2, 4, 6)]
    )
  }
  ranked <- rcens_fit(Surv(time, status) ~ rank(x), "exp", cohort)
  expect_refusal(predict(ranked, "survival", 1, cohort[1:2, ]), "depends on the other rows")
})

test_that("times tie as in survival, and an event at its entry is counted or reported", {
  ages <- transform(cohort, time = (round(time, 1) + (age <- round(60 + 9 * x, 1))) - age + 0.1)
  expect_gt(length(unique(ages$time)), length(unique(round(ages$time, 6))))
  expect_as_coxph(Surv(time, status) ~ x, ages)
  at_start <- data.frame(entry = 0, time = c(0, 0, 1:4), status = c(1, 1, 1, 0, 1, 0))
  expect_equal(rcens_analyse(at_start, method_km(times = 2))$estimate, 0.5)
  later <- transform(at_start, entry = c(0, 0, 1, 0, 0, 0))
  expect_message(rcens_analyse(later, method_km(times = 2)), "Left out 1 events")
})

test_that("a calendar year loses no replicate, and its baseline is carried back", {
  years <- data.frame(year = 2018:2022)
  law <- law_regression(law_weibull_ph(1.5, exp(-404)), ~year, years, c(year = 0.2))
  found <- seeded(
    3,
    hushed(table_of(law, cens_type1(2), 100, 300, list(method_ml(), method_ml("weibull", ~year))))
  )
  expect_identical(found$failed[found$parameter == "year"], c(0L, 0L))
  expect_equal(found$truth[4:6], c(1.5, exp(404 / 1.5), -0.2 / 1.5))
  d <- transform(cohort, year = 100 + x)
  peer <- survival::survreg(Surv(time, status) ~ year, d, rel.tolerance = 1e-13)
  fit <- rcens_fit(Surv(time, status) ~ year, "weibull", d)
  expect_close(log(coef(fit)[["scale"]]), coef(peer)[[1]], 1e-8)
  slopes <- c(coef(fit)[["scale"]], 1)
  expect_close(vcov(fit)[2:3, 2:3], vcov(peer)[1:2, 1:2] * outer(slopes, slopes), 1e-6)
  expect_message(
    far <- rcens_fit(Surv(time, status) ~ year, "weibull", transform(d, year = year + 1e4)),
    "`year` = 10"
  )
  expect_equal(
    predict(far, "quantile", 0.5)[2:5], predict(fit, "quantile", 0.5)[2:5], tolerance = 1e-6
  )
})

test_that("one large value does not stop Cox's model, also under delayed entry", {
  first <- which.min(ifelse(cohort$status == 1, cohort$time, Inf))
  for (value in c(-100, -900)) {
    d <- transform(cohort, x = replace(x, first, value), entry = 0)
    expect_as_coxph(Surv(time, status) ~ g + x, d)
    # It enters just before it fails, and so tells nothing.
    d[first, c("entry", "time")] <- median(d$time) + c(1e-4, 2e-4)
    expect_equal(
      rcens_analyse(d, method_cox(~ g + x)), rcens_analyse(d[-first, ], method_cox(~ g + x)),
      tolerance = 1e-6
    )
  }
  d$x[first] <- -1e6
  expect_refusal(rcens_analyse(d, method_cox(~ g + x)), "One value of `x`")
})

test_that("a true refusal names its term, in a study too", {
  d <- transform(cohort, rare = seq_along(x) == which.min(status), twice = 2 * x)
  for (make in list(method_cox, function(formula) method_ml("weibull", formula))) {
    expect_refusal(rcens_analyse(d, make(~ g + rare + x)), "monotone.*`rareTRUE`")
    expect_refusal(rcens_analyse(d, make(~ x + twice + g)), "collinear: `twice`")
  }
  study <- seeded(4, hushed(rcens_study(two_arms, cens_type1(0.3), 10, 50, method_cox(~arm))))
  expect_match(study$messages$message, "coefficient of `armnew`", all = FALSE)
})

test_that("a group that is never at risk is left out of the log-rank test", {
  d <- data.frame(time = c(2, 4, 6, 8, 3, 5, 9, 11, 1, 1), status = c(1, 1, 1, 1, 1, 0, 1, 1, 0, 0))
  for (labels in list(c("a", "b", "c"), c("b", "c", "a"))) {
    d$g <- rep(labels, c(4, 4, 2))
    peer <- survival::survdiff(Surv(time, status) ~ g, d)
    expect_close(
      rcens_analyse(d, method_logrank(~g))$p.value, pchisq(peer$chisq, 1, lower.tail = FALSE), 1e-9
    )
  }
})

test_that("both ends of a profile interval have the deviance that they should", {
  utils::data("reliability", package = "survival", envir = environment())
  loglik <- function(shape, life, p) {
    scale <- life / (-log1p(-p))^(1 / shape)
    with(genfan, sum(status * log(shape / hours * (hours / scale)^shape) - (hours / scale)^shape))
  }
  for (p in c(0.001, 0.1, 0.5, 0.9)) {
    life <- list(life = eval(bquote(~ quantile(.(p)))))
    found <- rcens_analyse(
      genfan, method_ml("weibull", Surv(hours, status) ~ 1, estimands = life, interval = "profile")
    )
    profile <- function(life) {
      optimize(loglik, c(0.2, 5), life, p, maximum = TRUE, tol = 1e-9)$objective
    }
    ends <- vapply(found[3, c("conf.low", "conf.high")], profile, 0)
    expect_close(2 * (profile(found$estimate[3]) - ends), qchisq(0.95, 1), 1e-5)
  }
})

test_that("custom laws with moving ends or tiny times have their maxima", {
  best <- function(loglik, start) {
    optim(start, loglik, control = list(fnscale = -1, reltol = 1e-14))$par
  }
  x <- seeded(3, 30 * (1 - runif(200)^0.4) / 0.4)
  density <- function(t, xi, s) (1 + xi * t / s)^(-1 / xi - 1) / s
  wanted <- best(function(p) sum(log(density(x, p[1], p[2]))), c(-0.4, 30))
  forms <- list(
    list(density = ~ (1 + xi * t / s)^(-1 / xi - 1) / s), list(density = density),
    list(survival = function(t, xi, s) (1 + xi * t / s)^(-1 / xi))
  )
  for (form in forms) {
    law <- do.call(law_custom, c(form, list(params = list(xi = -0.4, s = 30), support = c(0, 75))))
    expect_close(unname(coef(rcens_fit(x, law))), wanted, 1e-3)
  }
  cdf <- function(t, k, a) (1 - (1 + t)^(-k))^a
  for (least in c(1e-5, 1e-9)) {
    x <- c(least, seeded(2, expm1(qexp(runif(200)^2, 2))))
    fit <- function(cdf) rcens_fit(x, law_custom(cdf = cdf, params = list(k = 2, a = 0.5)))
    expect_equal(fit(cdf)[2:3], fit(~ (1 - (1 + t)^(-k))^a)[2:3], tolerance = 1e-3)
  }
})

test_that("a quantile formula that loses digits near 0 is a law, and so is `pt(t, Inf)`", {
  p <- c(1e-4, 0.1, 0.5, 0.99)
  quantiles <- list(
    ~ ((1 - p)^(-1 / 0.7) - 1)^(1 / 3), ~ (-log(1 - p))^(1 / 5), ~ log(1 - log(1 - p) / 20),
    ~ (1 - (1 - p)^(1 / 3))^(1 / 2), ~ (1 / (1 - p) - 1)^0.25, ~ ((1 - log(1 - p))^(1 / 4) - 1)^0.1
  )
  for (quantile in quantiles) {
    expect_close(plaw(eval(quantile[[2]]), law_custom(quantile = quantile)), p, 1e-7, scale = 1)
  }
  expect_close(plaw(p, law_custom(cdf = ~ pt(t, Inf), support = c(-Inf, Inf))), pnorm(p), 1e-9)
  expect_close(plaw(p, law_custom(cdf = ~ pf(t, 3, Inf))), pf(p, 3, Inf), 1e-9, scale = 1)
})

test_that("as_law() keeps plateaus, sizes, labels and deaths on day 0", {
  d <- data.frame(time = c(0, 1, 2, 8, 9), status = c(1, 1, 1, 0, 0))
  expect_message(law <- as_law(survival::survfit(Surv(time, status) ~ 1, d)), "time 0")
  expect_equal(plaw(c(0.001, 1, 2, 9), law), c(1, 2, 3, 3) / 5)
  heart <- survival::heart
  by_id <- survival::survfit(Surv(start, stop, event) ~ surgery, heart, id = id)
  expect_identical(as_law(by_id)$ratio, c(87, 16))
  weighted <- survival::survfit(Surv(time, status) ~ g, cohort, weights = as.integer(g))
  expect_identical(as_law(weighted)$ratio, c(40, 80, 120))
  labels <- function(formula) names(as_law(survival::survfit(formula, cohort))$components)
  expect_identical(labels(Surv(time, status) ~ x >= 0), c("FALSE", "TRUE"))
  expect_identical(
    labels(Surv(time, status) ~ ifelse(g == "a", "<=1, or so", "ratio")), c("<=1, or so", "ratio")
  )
  for (fit in list(survival::coxph, survival::survreg)) {
    law <- function(shift) as_law(fit(Surv(time, status) ~ x, transform(cohort, x = x + shift)))
    expect_close(plaw(1:3, law(5000)), plaw(1:3, law(0)), 1e-6)
  }
})

test_that("a fitted law has the sizes of its arms", {
  d <- seeded(5, rcens(90, law_arms(control = law_exp(), new = law_exp(), ratio = 2:1)))
  expect_identical(as_law(rcens_fit(d, two_arms))$ratio, c(60, 30))
})

test_that("what is accepted is honoured, or answered", {
  fit <- rcens_fit(Surv(time, status) ~ x, "exp", cohort)
  ratios <- tidy.rcens_fit(fit, conf.int = TRUE, exponentiate = TRUE)
  expect_equal(
    unlist(ratios[2, c(2, 6, 7)]), exp(c(coef(fit)[2], confint(fit)[2, ])), ignore_attr = TRUE
  )
  expect_warning(confint(fit, levle = 0.9), "`levle` is not used")
  withr::local_pdf(NULL)
  drawn <- seeded(6, list(rcens(50, paper_law, cens_type1(1)), rcens(50, falls, cens_type1(1))))
  for (x in c(drawn, list(fit))) {
    expect_silent(plot(x, log = "xy"))
    expect_true(par("xlog") && par("ylog"))
  }
  expect_silent(plot(paper_law, log = "y"))
  expect_warning(law_recurrent(law_cure(law_exp(), 0.3)), class = "rcens_latent_classes")
  expect_message(law_custom(hazard = ~ 2 * a, params = list(a = 1)), "no `t`")
  expect_refusal(rcens_fit(table(c(5, 5, 7)), "exp"), "table of counts")
  frail <- law_frailty(law_regression(paper_law, ~x, people, c(x = -0.5)), 1)
  found <- hushed(table_of(frail, cens_type1(2), 200, 2, method_ml(formula = ~ x + sex)))
  expect_equal(
    stats::setNames(found$truth, found$parameter)[3:5], c(x = -0.5, sexm = 0, variance = 1)
  )
})

test_that("a far column that a law cannot absorb has its highest maximum", {
  d <- subset(survival::colon, etype == 1 & !is.na(nodes))[1:391, ]
  d$year <- 2000 + d$nodes
  fit <- function(...) rcens_fit(Surv(time / 365, status) ~ year, "gompertz", d, model = "po", ...)
  expect_warning(free <- fit(), class = "rcens_far_column")
  held <- function(effect) fit(fixed = c(year = effect))$loglik
  expect_close(coef(free)[["year"]], optimise(held, c(0.05, 0.15), maximum = TRUE)$maximum, 1e-2)
})

test_that("as_law() and predict() keep the meaning of a term", {
  lung <- survival::lung
  fit <- survival::survreg(Surv(time, status) ~ I(age - mean(age)), lung, subset = age > 60)
  expect_close(
    plaw(310, as_law(fit)), mean(survival::psurvreg(310, fit$linear.predictors, fit$scale)), 1e-9
  )
  fit <- survival::survreg(Surv(time, status) ~ age, lung)
  lung$age <- lung$age + 10
  expect_refusal(as_law(fit), "have changed")
  fit <- rcens_fit(Surv(time, status) ~ I(age > 80), "weibull", lung)
  expect_refusal(predict(fit, at = 300, newdata = data.frame(age = "100")), "text in `age`")
  expect_as_coxph(Surv(time, status) ~ C(g, sum), cohort)
})

test_that("times and causes mean the same however they are given", {
  km <- function(d, ...) rcens_analyse(d, method_km(...))$estimate
  expect_equal(km(data.frame(time = 1.7e9 + 20 * 1:100, status = 1), ~1, 1.7e9 + 1000), 0.5)
  d <- data.frame(entry = 0, time = c(0, 0, 1, 2, 3), status = 1)
  expect_equal(km(d, Surv(entry, time, status) ~ 1, 1), 0.4)
  d[1:2] <- list(as.difftime(d$entry, units = "weeks"), as.difftime(d$time, units = "days"))
  expect_refusal(km(d, Surv(entry, time, status) ~ 1, 1), "same units")
  d <- data.frame(time = c(1:4, 9), status = c(0, 0, 1, 1, 0))
  d$cause <- factor(c(NA, NA, "a", "b", NA), c("censored", "a", "b"))
  expect_equal(km(d, ~1, 3, "a"), 1 / 3)
  levels(d$cause)[3] <- "A "
  expect_warning(km(d, ~1, 3, "a"), class = "rcens_untidy")
  fit <- function(x) {
    coef(rcens_fit(data.frame(lower = c(0.3, 1, 2), upper = c(x, 2, 3)), "weibull"))
  }
  expect_equal(fit(0.1 + 0.2), fit(0.3))
})

test_that("a law's start may lie among the entry times", {
  d <- data.frame(time = seeded(2, 10 + rweibull(150, 2.5, 3)), status = 1)
  law <- law_custom(
    hazard = ~ k / s * ((t - m) / s)^(k - 1), params = list(k = 2.2, s = 3, m = 9),
    support = c(9, Inf)
  )
  fit <- function(d) rcens_analyse(d, method_ml(law))$estimate
  expect_close(fit(cbind(d, entry = 5)), fit(d), 1e-4)
})

test_that("a study that is refused at once leaves no checkpoint", {
  path <- withr::local_tempfile()
  expect_refusal(
    rcens_study(law_exp(), cens_none(), 5, 3, function(d) c(a = 1), checkpoint = path), "`truth`"
  )
  expect_false(file.exists(path))
})
