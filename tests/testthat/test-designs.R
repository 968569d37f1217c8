patients <- seeded(
  1,
  data.frame(arm = gl(2, 1e4, labels = c("A", "B")), age = rnorm(2e4, 60, 8), site = rep(1:2e3, 10))
)
effects <- c(armB = -0.7, age = 0.2, "armB:age" = 0.01)

test_that("coxph() and survreg() recover the coefficients, and the share holds with tiny times", {
  skip_if_not_installed("survival")
  model <- survival::Surv(time, status) ~ arm * age
  law <- law_regression(paper_law, ~ arm * age, patients, rev(effects))
  scheme <- rcens_calibrate(law, cens_random(law_exp(), share = 0.3))
  d <- seeded(2, rcens(law = law, censoring = scheme))
  expect_identical(as.data.frame(d)[names(patients)], patients)
  expect_lt(median(d$time), 1e-3)
  expect_share(d$status, 0.3)
  fit <- survival::coxph(model, d, timefix = FALSE)
  expect_within_error(coef(fit), effects, std_errors(fit))

  law <- law_regression(law_lnorm(1, 0.5), ~ arm * age, patients, effects, "aft")
  d <- seeded(3, rcens(3e4, law, cens_random(share = 0.3)))
  expect_share(d$status, 0.3)
  fit <- survival::survreg(model, d, dist = "lognormal")
  expect_within_error(c(coef(fit), log(fit$scale)), c(1, effects, log(0.5)), std_errors(fit))
})

test_that("the share is exact over many distinct rows", {
  rates <- exp(drop(model.matrix(~ arm * age, patients)[, -1] %*% effects))
  ph <- law_regression(law_exp(), ~ arm * age, patients, effects)
  span <- rates * rcens_calibrate(ph, cens_random(share = 0.3))$lambda
  expect_close(mean(-expm1(-span) / span), 0.3, 1e-10)
  # With uniform lifetimes the share has a kink in the linear predictor.
  aft <- law_regression(law_unif(), ~ arm * age, patients, effects, "aft")
  ratio <- rates / rcens_calibrate(aft, cens_random(share = 0.3))$lambda
  expect_close(mean(ifelse(ratio < 1, ratio / 2, 1 - 0.5 / ratio)), 0.3, 1e-10)
  expect_close(mean(exp(-rates * rcens_calibrate(ph, cens_type1(share = 0.3))$time)), 0.3, 1e-10)
})

test_that("a regression refuses what it cannot use", {
  regress <- function(formula, coef, data = patients) law_regression(paper_law, formula, data, coef)
  expect_refusal(regress(~arm, c(arm = 1)), "`arm`, which matches no column.*\"armB\"")
  expect_refusal(regress(~ arm + age, c(armB = 1)), "no value for `age`")
  expect_refusal(regress(~age, 1), "name")
  expect_refusal(regress(~x, c(x = 1), data.frame(x = c(1, NA))), "missing value in `x`")
  expect_refusal(regress(~time, c(time = 1), data.frame(time = 1:2)), "Rename")
  expect_refusal(regress(~age, c(age = 20)), "linear predictor")
  expect_named(
    rcens(2, regress(~x, c(x = 1), data.frame(x = 1, time = 2, y = NA))),
    c("time", "status", "x", "y")
  )
  twice <- function(law) law_regression(law, ~age, patients, c(age = 0))
  expect_refusal(twice(twice(paper_law)), "already has covariates")
  expect_refusal(twice(law_frailty(paper_law, 1, cluster = 2)), "no longer share")
})

test_that("pairs that share a gamma frailty have Kendall's tau v / (v + 2)", {
  for (variance in c(0.5, 2)) {
    d <- seeded(4, rcens(4e5, law_frailty(paper_law, variance, cluster = 2)))
    expect_identical(d$cluster[1:4], c(1L, 1L, 2L, 2L))
    # Disjoint couples of pairs give independent signs, whose mean is tau.
    times <- matrix(d$time, 4)
    signs <- sign((times[1, ] - times[3, ]) * (times[2, ] - times[4, ]))
    expect_within_error(mean(signs), variance / (variance + 2), sd(signs) / sqrt(length(signs)))
  }
})

test_that("a frailty has mean 1, the stated variance, and multiplies the hazard", {
  base <- law_regression(law_exp(), ~arm, patients, c(armB = 1))
  for (family in c("gamma", "lnorm")) {
    d <- seeded(5, rcens(1e5, law_frailty(base, 0.5, family), latent = TRUE))
    expect_follows(d$frailty, function(z) {
      if (family == "gamma") pgamma(z, 2, 2) else plnorm(z, -log(1.5) / 2, sqrt(log(1.5)))
    })
    expect_follows(d$time * d$frailty * exp(d$arm == "B"), pexp)
  }
  d <- rcens(law = law_frailty(base, 1, cluster = "site"), latent = TRUE)
  expect_identical(match(d$frailty, d$frailty), match(d$site, d$site))
  expect_refusal(law_frailty(paper_law, 1, cluster = "site"), "law_regression")
})

test_that("the lognormal frailty's marginal law matches direct integration", {
  for (variance in c(0.01, 1, 50)) {
    sdlog <- sqrt(log1p(variance))
    for (t in c(1e-6, 1, 40)) {
      failed <- function(z) dnorm(z) * pexp(t * exp(sdlog * z - sdlog^2 / 2))
      wanted <- integrate(failed, -12, 12, rel.tol = 1e-12, abs.tol = 0)$value
      expect_close(plaw(t, law_frailty(law_exp(), variance, "lnorm")), wanted, 1e-10)
    }
  }
})

test_that("progressive order statistics of an exponential have means sum(1 / at risk)", {
  removals <- c(3, 0, 2, 1)
  withr::local_seed(6)
  samples <- replicate(4000, rcens(10, law_exp(), cens_progressive(removals)), simplify = FALSE)
  events <- vapply(samples, function(d) sort(d$time[d$status == 1]), numeric(4))
  at_risk <- c(10, 6, 5, 2)
  expect_within_error(rowMeans(events), cumsum(1 / at_risk), sqrt(cumsum(1 / at_risk^2) / 4000))
  expect_identical(sort(samples[[1]]$time), rep(events[, 1], removals + 1))
  expect_share(vapply(samples, function(d) d$status[1], 0), 0.6)
  even <- rcens(100, law_exp(), cens_progressive(share = 0.4))
  expect_identical(sum(even$status), 60L)
  expect_lte(max(table(even$time)), 2)
  expect_refusal(rcens(11, law_exp(), cens_progressive(removals)), "accounts for 10 subjects")
  expect_refusal(
    rcens_apply(c(1, Inf, Inf), cens_progressive(0:1)),
    "only 1",
    "rcens_too_few_events"
  )
})

test_that("progressive type I withdraws at its times, and can meet a share", {
  d <- seeded(7, rcens(1000, law_exp(), cens_progressive(c(100, 50), times = 1:3 / 2)))
  expect_identical(c(table(d$time[d$status == 0]))[1:2], c("0.5" = 100L, "1" = 50L))
  expect_identical(max(d$time), 1.5)
  scheme <- cens_progressive(share = 0.4, times = 1:3 / 2)
  expect_share(seeded(7, rcens(1e5, law_exp(), scheme))$status, 0.4)
})

test_that("the share of progressive type I is exact, whether or not subjects run out", {
  for (removed in c(10, 600)) {
    left <- pmax(0:1000 - removed, 0)
    events <- 1000 * pexp(0.5) + sum(dbinom(0:1000, 1000, exp(-0.5)) * left) * pexp(1)
    scheme <- cens_progressive(removed, times = c(0.5, 1.5))
    expect_close(rcens_share(law_exp(), scheme, 1000), 1 - events / 1000, 1e-12)
  }
})

test_that("hybrid censoring stops by its rule", {
  stop_time <- function(...) max(rcens_apply(1:6, cens_hybrid(...))$time)
  expect_identical(c(stop_time(2.5, 4), stop_time(4.5, 2), stop_time(2.5, 9)), c(2.5, 2, 2.5))
  expect_identical(c(stop_time(2.5, 4, "last"), stop_time(4.5, 2, "last")), c(4, 4.5))
  expect_refusal(stop_time(2.5, 9, "last"), "`events` = 9")
})

test_that("the expected share of every scheme is the mean share of its samples", {
  schemes <- list(
    cens_hybrid(0.5, 11), cens_hybrid(0.5, 11, "last"),
    cens_progressive(c(5, 9), times = c(0.2, 0.4, 0.9)),
    cens_trial(law_unif(0, 2), law_exp(0.2), events = 6), cens_interval(0.3, 0.4, end = 0.6),
    cens_delayed(cens_type1(0.3), law_exp(2)), cens_delayed(cens_hybrid(0.3, 9), law_exp(2))
  )
  withr::local_seed(8)
  for (scheme in schemes) {
    shares <- replicate(2000, mean(rcens(20, paper_law, scheme)$status == 0))
    expect_within_error(
      mean(shares), rcens_share(paper_law, scheme, 20), sd(shares) / sqrt(2000), format(scheme)
    )
  }
})

test_that("a trial is cut at exactly k events, and leaves out late subjects", {
  scheme <- cens_trial(law_unif(0, 12), law_exp(0.05), events = 60)
  d <- seeded(9, rcens(300, law_exp(0.15), scheme, latent = TRUE))
  expect_identical(sum(d$status), 60L)
  expect_lt(nrow(d), 300)
  dates <- d$enrolled + d$time
  cut <- max(dates[d$status == 1])
  expect_close(dates[d$reason == "end"], cut, 1e-14)
  expect_true(all(dates[d$reason == "dropout"] < cut) && any(d$reason == "dropout"))
  expect_identical(d$reason == "event", d$status == 1)
  expect_identical(d$time, pmin(d$event_time, d$censor_time))
  expect_share(
    seq_len(1e5) > nrow(seeded(9, rcens(1e5, law_exp(), cens_trial(law_unif(0, 4), end = 1)))),
    0.25
  )
  expect_refusal(
    rcens(100, law_cure(law_exp(), 0.9), scheme),
    "waits for 60",
    "rcens_too_few_events"
  )
  expect_identical(sum(rcens(5, law_unif(5, 6), cens_trial(law_unif(), end = 2))$status), 0L)
})

test_that("visits bracket the event, in the form that survival reads", {
  skip_if_not_installed("survival")
  for (visits in list(0.25, c(0.1, 0.3, 0.7), law_unif(0.1, 0.3))) {
    d <- seeded(10, rcens(2e4, paper_law, cens_interval(visits, 0.8, end = 1.1), latent = TRUE))
    expect_true(all(
      d$lower <= d$event_time & d$event_time <= d$upper & d$upper <= 1.1,
      na.rm = TRUE
    ))
    expect_identical(which(d$lower == d$upper), which(d$status == 1))
    y <- survival::Surv(d$lower, d$upper, type = "interval2")
    fit <- survival::survreg(y ~ 1)
    expect_within_error(c(coef(fit), log(fit$scale)), -c(log(2.5) / 1.5, log(1.5)), std_errors(fit))
    expect_equal(coef(rcens_fit(d, "weibull")), coef(rcens_fit(y, "weibull")))
  }
  d <- rcens_apply(c(0.5, 1, 2.2, 7), cens_interval(1, end = 2.5))
  expect_identical(c(d$lower, d$upper), c(NA, NA, 2, 2.5, 1, 1, 2.5, NA))
  expect_refusal(rcens(5, law_cure(paper_law, 0.2), cens_interval(1)), "finite `end`")
})

test_that("Kaplan-Meier with delayed entry follows the true curve", {
  skip_if_not_installed("survival")
  for (law in c(list(paper_law), composites[c(2, 3, 6, 7, 8, 10)])) {
    entry <- law_mixture(law_unif(0, 1e-9), law_unif(0, 1), weights = c(0.2, 0.8))
    d <- seeded(11, rcens(2e4, law, cens_delayed(cens_random(share = 0.5), entry)))
    expect_share(d$status, 0.5)
    curve <- summary(
      survival::survfit(survival::Surv(entry, time, status) ~ 1, d, timefix = FALSE),
      times = 1:4 / 5
    )
    expect_within_error(curve$surv, plaw(1:4 / 5, law, FALSE), curve$std.err, format(law))
  }
})

test_that("truncation tilts entry times, rows and frailties, however few survive", {
  # One subject in 1e13 survives to entry.
  d <- seeded(12, rcens(2e4, law_exp(), cens_delayed(cens_none(), law_unif(30, 35))))
  expect_follows(d$entry, function(t) pexp(pmin(t, 35) - 30) / pexp(5))
  expect_follows(d$time - d$entry, pexp)
  d <- seeded(
    12,
    rcens(2e4, law_exp(1e9), cens_delayed(cens_random(law_exp(), share = 0.3), law_exp()))
  )
  expect_follows(d$entry, function(t) pexp(t, 1e9 + 1))
  expect_share(d$status, 0.3)

  x <- seq(-1, 2, length.out = 500)
  law <- law_regression(law_exp(), ~x, data.frame(x = x), c(x = 1))
  scheme <- cens_delayed(cens_none(), law_exp(0.2))
  d <- seeded(13, rcens(2e4, law, scheme))
  expect_within_error(mean(d$x), weighted.mean(x, 1 / (exp(x) + 0.2)), sd(d$x) / sqrt(2e4))
  d <- seeded(13, rcens(law = law, censoring = scheme))
  expect_identical(d$x, x)
  expect_follows(d$entry * (exp(x) + 0.2), pexp)

  d <- seeded(14, rcens(2e4, law_frailty(law_exp(), 0.5), scheme, latent = TRUE))
  expect_follows(d$frailty * (2 + d$entry), function(z) pgamma(z, 2))
})

test_that("truncation refuses what has no meaning", {
  entry <- law_unif(2, 3)
  expect_refusal(rcens(5, law_unif(), cens_delayed(cens_none(), entry)), "No subject outlives")
  expect_refusal(cens_delayed(cens_type1(1, side = "left"), entry), "must run on from entry")
  expect_refusal(
    rcens(4, law_frailty(law_exp(), 1, cluster = 2), cens_delayed(cens_none(), entry)),
    "cluster"
  )
  expect_refusal(rcens_apply(1:3, cens_delayed(cens_none(), entry)), "drawn already")
})

test_that("every design works with every kind of law, and with summary() and plot()", {
  withr::local_pdf(NULL)
  schemes <- list(
    cens_interval(0.3, 0.5, end = 4), cens_progressive(share = 0.9), cens_hybrid(0.8, 300),
    cens_trial(law_unif(), law_exp(0.1), share = 0.7), cens_trial(law_unif(), events = 200),
    cens_delayed(cens_type1(share = 0.8), law_unif(0, 0.2)),
    cens_delayed(cens_interval(0.3, 0.5, end = 4), law_unif(0, 0.2))
  )
  for (law in composites) {
    for (scheme in schemes) {
      d <- seeded(15, rcens(2000, law, scheme))
      expect_share(d$status, suppressMessages(rcens_share(law, scheme, 2000)))
      expect_identical(summary(d)$n, nrow(d))
      expect_silent(plot(d))
    }
  }
})
