survreg_cases <- function() {
  surv <- survival::Surv
  lung <- survival::lung
  durable <- survival::tobin$durable
  cracks <- survival::cracks
  # Of 167 parts, the rest had no crack at the last inspection.
  counts <- c(cracks$fail, 167 - sum(cracks$fail))
  turbine <- survival::turbine
  hours <- c(
    rep(turbine$hours, turbine$failed), rep(turbine$hours, turbine$inspected - turbine$failed)
  )
  failed <- seq_along(hours) <= sum(turbine$failed)
  list(
    surv(lung$time, lung$status), surv(survival::ovarian$futime, survival::ovarian$fustat),
    surv(survival::veteran$time, survival::veteran$status),
    surv(survival::genfan$hours, survival::genfan$status),
    surv(pmax(durable, 0.5), durable > 0, type = "left"),
    surv(pmax(lung$time, 150), lung$time > 150, type = "left"),
    surv(rep(c(NA, cracks$days), counts), rep(c(cracks$days, NA), counts), type = "interval2"),
    surv(ifelse(failed, NA, hours), ifelse(failed, hours, NA), type = "interval2")
  )
}

test_that("estimates and standard errors equal those of survreg()", {
  skip_if_not_installed("survival")
  for (y in survreg_cases()) {
    for (dist in c("weibull", "lognormal", "loglogistic")) {
      wanted <- survival::survreg(y ~ 1, dist = dist, control = list(rel.tolerance = 1e-13))
      location <- coef(wanted)[[1]]
      errors <- std_errors(wanted)
      estimates <- if (dist == "lognormal") {
        c(location, wanted$scale)
      } else {
        c(1 / wanted$scale, exp(location))
      }
      errors <- if (dist == "lognormal") errors * c(1, wanted$scale) else rev(errors) * estimates
      fit <- rcens_fit(y, dist)
      expect_close(coef(fit), estimates, 1e-6, label = dist)
      expect_close(std_errors(fit), errors, 1e-6, label = dist)
      expect_close(c(logLik(fit)), wanted$loglik[1], 1e-9, label = dist)
    }
  }
})

test_that("the paper's fits are reproduced", {
  draw <- function(n) (-log(1 - runif(n)) / 2.5)^(1 / 1.5)
  x <- seeded(2020, draw(50))
  fit <- rcens_fit(rcens_apply(x, cens_type2(m = 15)), "weibull_ph")
  expect_close(c(coef(fit), logLik(fit)), c(1.245158092, 1.923415770, -16.866570198), 1e-8)
  at <- function(limit) coef(rcens_fit(rcens_apply(x, cens_type1(limit)), "weibull_ph"))
  expect_close(c(at(0.51), at(0.6)), c(1.194832687, 1.771577915, 1.258045772, 1.960761594), 1e-8)
  censor <- function(x, limit) {
    force(x)
    limits <- runif(50, 0, limit)
    data.frame(time = pmin(x, limits), status = x <= limits)
  }
  expect_close(
    coef(rcens_fit(seeded(2020, censor(draw(50), 1.22)), "weibull_ph")),
    c(1.343613599, 2.100964630), 1e-8
  )
  d <- seeded(2020, {
    uncured <- rbinom(50, 1, 0.3) == 0
    censor(replace(rep(Inf, 50), uncured, draw(sum(uncured))), 1.22)
  })
  expect_close(coef(rcens_fit(d, law_cure(paper_law, 0.5))), c(1.704955, 4.022937, 0.443961), 2e-6)
  expect_close(coef(rcens_fit(d, "weibull_ph")), c(1.1093, 0.8789), 1e-4)
})

# The likelihood from `dlaw()` and `plaw()`, which share no code with the fitter's models.
loglik_from_law <- function(law, d) {
  seen <- as_observations(d)
  exact <- seen$lower == seen$upper
  function(theta) {
    law <- with_coefficients(law, theta)
    survival <- function(t) plaw(t, law, lower.tail = FALSE) * (t < Inf)
    sum(dlaw(seen$lower[exact], law, log = TRUE)) -
      sum(log(survival(seen$entry))) +
      sum(log(survival(seen$lower[!exact]) - survival(seen$upper[!exact])))
  }
}

fitted_laws <- list(
  law_exp(2), law_weibull(0.7, 3), law_gamma(0.5, 2), law_gamma(30, 10), law_lnorm(1, 0.5),
  law_llogis(2, 3), law_gompertz(0.8, 0.3), law_gompertz(-0.3, 1), law_gengamma(0, 0.7, -0.6),
  law_gengamma(0, 1, 0), law_pwexp(c(1, 0.3, 2), c(0.5, 1)), law_pareto(2.5, 2),
  law_power_cutoff(1.5, 0.5), law_cure(paper_law, 0.2), law_cure(law_lnorm(0, 0.5), 0.2, kappa = 0),
  law_cure(law_gamma(3), 0.15, kappa = 1), law_cure(law_weibull(2), 0.2, kappa = -0.5),
  law_frailty(law_weibull(3), 0.8),
  law_mixture(law_weibull(2), law_lnorm(1.2, 0.2), weights = c(0.6, 0.4))
)

for (law in fitted_laws) {
  test_that(paste("the fit of", format(law), "is the maximum, with the observed information"), {
    quantile <- function(p) qlaw(p * plaw(Inf, law), law)
    schemes <- list(
      cens_random(share = 0.35), cens_interval(quantile(1:9 / 10), 0.6, end = quantile(0.99)),
      cens_delayed(cens_random(share = 0.4), law_unif(0, quantile(0.3)))
    )
    for (scheme in schemes) {
      d <- seeded(1, rcens(1500, law, scheme))
      fit <- rcens_fit(d, law)
      expect_like_optim(fit, law_coefficients(law), loglik_from_law(law, d))
      expect_within_error(coef(fit), law_coefficients(law), std_errors(fit))
    }
  })

  test_that(paste("the fit of", format(law), "ignores the time unit of its hint"), {
    d <- seeded(2, rcens(800, law, cens_random(share = 0.35)))
    wanted <- rcens_fit(d, law)
    for (unit in c(1e-9, 1e12)) {
      # Only the structural parameters, such as xmin, are in the new unit.
      hint <- law
      structural <- held_names(law)
      hint$params[structural] <- scale_law(law, unit)$params[structural]
      fit <- rcens_fit(data.frame(time = d$time * unit, status = d$status), hint)
      expect_close(qlaw(c(0.1, 0.5), fit$law), unit * qlaw(c(0.1, 0.5), wanted$law), 1e-6)
    }
  })
}

test_that("the tuned kernels agree with the general route", {
  for (law in list(paper_law, law_weibull(0.6, 400))) {
    for (model in list(law, law_cure(law, 0.3))) {
      for (n in c(40, 5000)) {
        seen <- as_observations(seeded(n, rcens(n, model, cens_random(share = 0.45))))
        free <- logical(length(law_coefficients(model)))
        expect_same_fit(new_fit(seen, model, free), new_fit(seen, model, free, tuned = FALSE), 1e-8)
      }
    }
  }
})

test_that("a law given by any R function is fitted", {
  d <- seeded(3, rcens(120, law_weibull(1.5, 3), cens_random(share = 0.3)))
  params <- list(shape = 1, scale = 1)
  laws <- list(
    law_custom(cdf = pweibull, params = params),
    law_custom(density = dweibull, params = params),
    law_custom(quantile = qweibull, params = params),
    law_custom(quantile = ~ scale * (-log1p(-p))^(1 / shape), params = params),
    law_custom(
      hazard = function(t, shape, scale) shape / scale * (t / scale)^(shape - 1),
      params = params
    ),
    law_custom(survival = function(t, shape, scale) exp(-(t / scale)^shape), params = params)
  )
  for (law in laws) {
    expect_same_fit(rcens_fit(d, law), rcens_fit(d, "weibull"), 1e-5)
  }
  x <- seeded(3, rnorm(100, -1000, 2))
  normal <- law_custom(cdf = pnorm, params = list(mean = -990, sd = 5), support = c(-Inf, Inf))
  expect_close(coef(rcens_fit(x, normal)), c(mean(x), sd(x) * sqrt(0.99)), 1e-6)
})

test_that("a hazard with narrow windows is fitted in closed form", {
  law <- law_custom(
    hazard = \(t, a) a * (1 + 2 * (t %% 1 >= 0.4 & t %% 1 < 0.5)),
    params = list(a = 0.2)
  )
  x <- seeded(4, rlaw(100, law))
  exposure <- -sum(plaw(x, law, lower.tail = FALSE, log.p = TRUE)) / 0.2
  expect_close(coef(rcens_fit(x, law)), 100 / exposure, 1e-7)
})

test_that("infinite lifetimes are fitted by a law that leaves some subjects cured", {
  x <- seeded(4, rlaw(500, law_gompertz(-0.5, 0.4)))
  fit <- rcens_fit(x, "gompertz")
  expect_like_optim(fit, c(shape = -0.5, rate = 0.4), function(theta) {
    law <- law_gompertz(theta[1], theta[2])
    sum(dlaw(x[x < Inf], law, log = TRUE)) + sum(x == Inf) * theta[2] / theta[1]
  })
  for (family in c("weibull", "gamma")) expect_refusal(rcens_fit(x, family), "no finite likelihood")
})

test_that("every kind of input is read", {
  skip_if_not_installed("survival")
  skip_if_not_installed("tibble")
  d <- seeded(5, rcens(100, paper_law, cens_random(share = 0.3)))
  rate <- function(...) unname(coef(rcens_fit(..., law = "Exponential")))
  wanted <- sum(d$status) / sum(d$time)
  expect_close(rate(d), wanted, 1e-10)
  expect_close(
    rate(tibble::tibble(time = as.difftime(d$time, units = "days"), status = d$status)), wanted,
    1e-10
  )
  expect_close(rate(Surv(time, status) ~ 1, data = tibble::as_tibble(d)), wanted, 1e-10)
  expect_close(rate(survival::Surv(d$time / 2, d$time, d$status)), 2 * wanted, 1e-10)
  expect_close(rate(0:4), 0.5, 1e-10)
  for (right in c(TRUE, FALSE)) {
    old <- seeded(5, rcensT2(rexp, list(2), n = 50, right = right))
    y <- survival::Surv(
      old$sample_censored,
      old$censored_indicator,
      type = if (right) "right" else "left"
    )
    expect_identical(rate(old), rate(y))
  }
  old <- seeded(5, rcensIfix(rexp, list(2), 0.5, n = 50, theta = 0.8))
  expect_identical(rate(old), rate(data.frame(lower = old[[1]][, 1], upper = old[[1]][, 2])))
  old <- seeded(5, rcuref(rexp, list(2), n = 50))
  uncured <- old$data_cf[old$cure_list == 0]
  expect_close(
    coef(rcens_fit(old, law_cure(law_exp(), 0.1))), c(1 / mean(uncured), mean(old$cure_list)), 1e-8
  )
})

test_that("fixed parameters are held, and left out of the degrees of freedom", {
  x <- seeded(6, rlaw(200, law_pareto(3, 2)))
  fit <- rcens_fit(x, "weibull", fixed = c(shape = 1))
  expect_close(coef(fit), mean(x), 1e-10)
  expect_identical(attr(logLik(fit), "df"), 1L)
  expect_equal(rcens_fit(x, law_weibull(1, 9), fixed = "shape"), fit)
  expect_close(
    coef(rcens_fit(x, "pareto", fixed = list(xmin = 2))), 1 + 1 / mean(log(x / 2)), 1e-10
  )
  expect_identical(rcens_fit(x, "pareto")$law$params$xmin, min(x))
  expect_refusal(rcens_fit(x, "weibull", fixed = c(shap = 1)), "Did you mean \"shape\"")
})

test_that("data with no estimate are an error that says why", {
  none <- "rcens_no_estimate"
  expect_refusal(rcens_fit(data.frame(time = 1:5, status = 0), "weibull"), "no events", none)
  expect_refusal(rcens_fit(rep(2, 9), "lnorm"), "All times are equal", none)
  for (family in c("weibull", "weibull_ph", "lnorm", "llogis", "gamma", "gompertz")) {
    expect_refusal(
      rcens_fit(data.frame(time = 1:4, status = c(0, 0, 0, 1)), family),
      "no maximum",
      none
    )
  }
  expect_refusal(
    rcens_fit(data.frame(lower = NA_real_, upper = 1:5), "weibull"),
    "no maximum",
    none
  )
  expect_refusal(rcens_fit(c(0, 1, 2), "weibull"), "time 0", none)
  expect_refusal(rcens_fit(1:5, law_pareto(2, 3)), "outside its support", none)
  expect_refusal(rcens_fit(Surv(1:5) ~ age, "weibull"), "`age`")
  expect_refusal(rcens_fit(1:5, "unif"), "cannot be fitted")
  expect_refusal(rcens_fit(1:5, "wiebull"), "Did you mean \"weibull\"")
  expect_message(rcens_fit(c(1, NA), "exp"), "Dropped 1 of 2 rows")
})

test_that("an estimate of 0 comes with a warning and no standard error", {
  x <- seeded(7, rlaw(60, paper_law))
  for (law in list(paper_law, law_lnorm())) {
    expect_warning(fit <- rcens_fit(x, law_cure(law, 0.3)), "`p` is 0", class = "rcens_boundary")
    plain <- rcens_fit(x, law)
    expect_close(coef(fit), c(coef(plain), 0), 1e-7)
    expect_equal(unname(std_errors(fit)), unname(c(std_errors(plain), NA)), tolerance = 1e-6)
  }
  expect_warning(fit <- rcens_fit(c(0.5, 3, 4), law_pwexp(c(1, 1, 1), 1:2)), "`rate2` is 0")
  expect_close(coef(fit), c(1 / 2.5, 0, 2 / 3), 1e-8)
})

test_that("the methods of a fit agree with each other", {
  skip_if_not_installed("generics")
  fit <- rcens_fit(seeded(8, rcens(80, paper_law, cens_type2(20))), "weibull_ph")
  expect_equal(confint(fit, level = 0.9), confint.default(fit, level = 0.9))
  expect_equal(confint(fit, "rate"), confint.default(fit, "rate"))
  expect_equal(BIC(fit), -2 * fit$loglik + 2 * log(80))
  expect_equal(unlist(fit$law$params), coef(fit))
  expect_equal(
    unname(as.matrix(generics::tidy(fit, conf.int = TRUE)[-1])),
    unname(coef(summary(fit)))
  )
  expect_equal(
    generics::glance(fit)[c("AIC", "nobs", "events")],
    data.frame(AIC = AIC(fit), nobs = 80, events = 60)
  )
  simulated <- simulate(fit, 200, seed = 1)
  expect_identical(dim(simulated), c(80L, 200L))
  expect_follows(unlist(simulated), cdf_of(fit$law))
  expect_identical(sum(simulate(fit, censoring = cens_type2(20))$sim_1$status), 60L)
})
