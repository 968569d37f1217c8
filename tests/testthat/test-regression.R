# From ln S(t, parameters) alone, for exact, interval-censored and truncated times.
loglik_from <- function(d, log_survival) {
  function(z) {
    survival <- function(t) exp(log_survival(t, as.list(z)))
    lower <- ifelse(is.na(d$lower), 0, d$lower)
    density <- (survival(lower * (1 - 1e-5)) - survival(lower * (1 + 1e-5))) / (2e-5 * lower)
    between <- survival(lower) - ifelse(is.na(d$upper), 0, survival(d$upper))
    sum(log(ifelse(d$status == 1, density, between) / survival(d$entry)))
  }
}

visited <- function(seed, law, n = 400) {
  scheme <- cens_delayed(cens_interval(0.4, share = 0.4, end = 3), law_unif(0.01, 0.2))
  seeded(seed, rcens(n, law, scheme))
}

test_that("accelerated failure time models equal survreg()", {
  d <- random_cohort(1)
  d <- transform(
    d,
    lower = ifelse(time < 1 & status == 1, NA, floor(time)),
    upper = ifelse(status == 1, floor(time) + 1, NA)
  )
  d <- d[is.na(d$lower) | d$lower > 0, ]
  cases <- list(
    list(Surv(time, status) ~ age * sex + ph.ecog, lung),
    list(Surv(time, status) ~ g * x + year, d),
    list(Surv(time, status, type = "left") ~ x, d),
    list(Surv(lower, upper, type = "interval2") ~ g + x, d)
  )
  control <- survival::survreg.control(rel.tolerance = 1e-13, maxiter = 100)
  for (case in cases) {
    for (dist in c("weibull", "lognormal", "loglogistic", "exponential")) {
      peer <- survival::survreg(case[[1]], case[[2]], dist = dist, control = control)
      slopes <- names(coef(peer))[-1]
      found <- rcens_analyse(case[[2]], method_ml(dist, case[[1]], "aft"))
      found <- found[found$term %in% slopes, ]
      expect_same_terms(found, coef(peer)[slopes], sqrt(diag(vcov(peer)))[slopes])
      expect_close(found$p.value, unname(summary(peer)$table[slopes, "p"]), 1e-6, 1)
      expect_close(
        rcens_fit(case[[1]], dist, case[[2]], model = "aft")$loglik,
        peer$loglik[2],
        1e-9
      )
    }
  }
})

test_that("the tuned Weibull regression equals the general one, also far from 0", {
  d <- random_cohort(2)
  for (family in c("weibull", "weibull_ph")) {
    for (model in c("ph", "aft")) {
      fit <- rcens_fit(Surv(time, status) ~ x + year + g, family, d, model = model)
      general <- new_fit(fit$observations, bound_law_of(fit), logical(6), FALSE, d)
      expect_close(coef(fit), coef(general), 1e-6, fit$std_errors)
      expect_close(fit$std_errors, general$std_errors, 1e-6)
    }
  }
})

test_that("each effect works on closed, integrated and R-function laws", {
  baselines <- list(
    list("gompertz", function(t, z) -z$rate * expm1(z$shape * t) / z$shape),
    list("gamma", function(t, z) pgamma(t, z$shape, z$rate, lower.tail = FALSE, log.p = TRUE)),
    list(law_custom(hazard = ~ a * t^b, params = list(a = 1, b = 1)), function(t, z) {
      -z$a * t^(z$b + 1) / (z$b + 1)
    }),
    list(law_custom(cdf = function(t, a) pweibull(t, a), params = list(a = 1)), function(t, z) {
      -t^z$a
    }),
    list(law_cure(law_exp(), 0.5), function(t, z) log(z$p + (1 - z$p) * exp(-z$rate * t)))
  )
  effects <- list(
    ph = function(base, t, eta) exp(eta) * base(t),
    aft = function(base, t, eta) base(t * exp(-eta)),
    po = function(base, t, eta) -log1p(exp(eta) * expm1(-base(t)))
  )
  for (baseline in baselines) {
    truth <- if (is_law(baseline[[1]]) && baseline[[1]]$family == "cure") {
      law_cure(law_exp(2), 0.3)
    } else {
      law_weibull(1.6)
    }
    d <- visited(3, law_regression(truth, ~x, people, c(x = 0.4)))
    for (model in names(effects)) {
      found <- rcens_analyse(d, method_ml(baseline[[1]], ~x, model))
      law <- law_regression(as_model(baseline[[1]], "law"), ~x, people, c(x = 0), model)
      fit <- rcens_fit(d, law)
      expect_close(found$estimate, coef(fit), 1e-6, fit$std_errors)
      expect_maximum(
        fit,
        loglik_from(d, function(t, z) {
          effects[[model]](function(t) baseline[[2]](t, z), t, z$x * d$x)
        })
      )
    }
  }
})

test_that("linked, arms and custom laws are fitted, and recover their parameters", {
  by_arm <- function(t, z, d) ifelse(d$arm == "a", z$`rate:a` * t, (t / z$`scale:b`)^z$`shape:b`)
  cumhaz <- list(
    arms = by_arm,
    linked = function(t, z, d) (t / exp(z$g + z$b * d$x))^ifelse(d$sex == "f", 1, z$a),
    linked_cure = function(t, z, d) -log(1 + plogis(2 - z$g * d$x) * expm1(-z$rate * t)),
    changing_effect = function(t, z, d) z$r * t^(1 + z$b * d$x) / (1 + z$b * d$x),
    switching = function(t, z, d) z$r * (pmin(t, d$x) + exp(z$b) * pmax(t - d$x, 0)),
    frail_arms_with_rows = function(t, z, d) {
      log1p(z$variance * by_arm(t, z, d) * exp(z$x * d$x)) / z$variance
    },
    mixed_regressions = function(t, z, d) {
      -log(z$weight1 * exp(-z$rate1 * t * exp(z$x1 * d$x)) + (1 - z$weight1) * exp(-z$rate2 * t))
    }
  )
  kinds <- covariate_kinds()
  for (name in names(cumhaz)) {
    d <- visited(4, kinds[[name]]$law, 3000)
    fit <- rcens_fit(d, kinds[[name]]$law)
    expect_maximum(fit, loglik_from(d, function(t, z) -cumhaz[[name]](t, z, d)))
    expect_within_error(coef(fit), law_coefficients(kinds[[name]]$law), fit$std_errors, name)
    expect_identical(nrow(rcens(5, fit$law)), 5L)
  }
  law <- law_linked(
    law_gamma(1),
    shape = ~ exp(a + b * x),
    data = people,
    params = list(a = 0, b = 0.5)
  )
  d <- visited(5, law)
  upper <- function(t, z) pgamma(t, exp(z$a + z$b * d$x), z$rate, lower.tail = FALSE, log.p = TRUE)
  expect_maximum(rcens_fit(d, law), loglik_from(d, upper))
})

test_that("a model that cannot be meant is refused", {
  formula <- Surv(time, status) ~ age
  expect_refusal(rcens_fit(formula, law_weibull(1), lung), "`model` must say")
  expect_refusal(rcens_fit(formula, law_pwexp(1:2, 100), lung, model = "aft"), "would jump")
  expect_refusal(
    rcens_fit(formula, law_arms(a = law_exp(), b = law_exp()), lung, model = "ph"),
    "`arm`"
  )
  expect_identical(rcens_fit(formula, "gompertz", lung)$law$model, "ph")
  expect_identical(rcens_fit(formula, "gamma", lung)$law$model, "aft")
})

test_that("weights count rows", {
  d <- transform(random_cohort(6, 50), count = rep(0:4, 10))
  long <- d[rep(1:50, d$count), ]
  fields <- c("coefficients", "vcov", "loglik", "n", "events")
  expect_equal(rcens_fit(d, "gamma", weights = d$count)[fields], rcens_fit(long, "gamma")[fields])
  formula <- Surv(time, status) ~ x
  fit <- rcens_fit(formula, "weibull", d, weights = count)
  expect_equal(fit[fields], rcens_fit(formula, "weibull", long)[fields])
  expect_equal(
    confint(fit, method = "profile"),
    confint(update(fit, data = long, weights = NULL), method = "profile")
  )
  expect_identical(nrow(simulate(fit)), 100L)
  expect_refusal(rcens_fit(d, "exp", weights = d$count / 2), "whole numbers")
  expect_refusal(rcens_fit(d, "exp", weights = 1:2), "each of the 50 rows")
})

test_that("predictions equal those of survreg(), and closed forms", {
  formula <- Surv(time, status) ~ age + sex
  fit <- rcens_fit(formula, "weibull", lung)
  new <- data.frame(age = c(50, 70), sex = "f")
  peer <- predict(
    survival::survreg(formula, lung),
    new,
    type = "quantile",
    p = c(0.1, 0.5),
    se.fit = TRUE
  )
  found <- predict(fit, "quantile", c(0.1, 0.5), new)
  expect_named(found, c("at", "estimate", "std.error", "conf.low", "conf.high", "age", "sex"))
  expect_close(c(found$estimate, found$std.error), c(t(peer$fit), t(peer$se.fit)), 1e-6)
  scale <- function(z) z[2] * exp(50 * z[3] + z[4])
  forms <- list(
    survival = function(z) exp(-(300 / scale(z))^z[1]),
    hazard = function(z) z[1] / 300 * (300 / scale(z))^z[1],
    rmst = function(z) scale(z) * gamma(1 + 1 / z[1]) * pgamma((300 / scale(z))^z[1], 1 / z[1])
  )
  for (type in names(forms)) {
    steps <- diag(1e-5 * fit$std_errors)
    slopes <- apply(steps, 1, function(h) {
      (forms[[type]](coef(fit) + h) - forms[[type]](coef(fit) - h)) / (2 * sum(h))
    })
    wanted <- c(forms[[type]](coef(fit)), sqrt(slopes %*% vcov(fit) %*% slopes))
    expect_close(unlist(predict(fit, type, 300, new[1, ])[2:3]), wanted, 1e-6)
  }
  expect_refusal(predict(fit, at = 1, newdata = new["age"]), "`sex`")
  expect_refusal(predict(fit, at = 1, newdata = transform(new, sex = "x")), "levels")
})

test_that("predictions agree with the fitted law of every family", {
  for (law in list(
    law_gamma(0.5),
    law_gengamma(0, 1, 0.5),
    law_pwexp(1:2, 0.5),
    law_pareto(3, 0.5),
    law_cure(law_lnorm(), 0.3),
    law_weibull(0.3, 1e-6)
  )) {
    fit <- rcens_fit(seeded(7, rcens(300, law, cens_type1(30))), law)
    times <- qlaw(c(0.2, 0.6), fit$law)
    expect_close(predict(fit, "quantile", c(0.2, 0.6))$estimate, times, 1e-7)
    expect_close(predict(fit, "hazard", times)$estimate, hlaw(times, fit$law), 1e-7)
    area <- integrate(function(p) pmin(qlaw(p, fit$law), times[2]), 0, 0.6, rel.tol = 1e-10)$value +
      0.4 * times[2]
    expect_close(predict(fit, "rmst", times[2])$estimate, area, 1e-7)
  }
})

test_that("a profile interval ends where the likelihood has fallen by its due", {
  fit <- rcens_fit(Surv(time, status) ~ sex, "lnorm", lung[1:30, ])
  limits <- confint(fit, level = 0.9, method = "profile")
  for (name in rownames(limits)) {
    for (limit in limits[name, ]) {
      held <- update(fit, fixed = stats::setNames(limit, name))
      expect_close(2 * (fit$loglik - held$loglik), qchisq(0.9, 1), 1e-5)
    }
  }
  short <- seeded(2, rcens(150, law_cure(law_exp(), 0.3), cens_type1(1.5)))
  expect_identical(
    confint(rcens_fit(short, law_cure(law_exp(), 0.3)), "p", 0.9999, method = "profile")[1],
    0
  )
})

test_that("anova() tests nested fits as survreg() does, and refuses others", {
  small <- rcens_fit(Surv(time, status) ~ age, "weibull", lung)
  large <- update(small, . ~ . + sex)
  peer <- anova(
    survival::survreg(Surv(time, status) ~ age, lung),
    survival::survreg(Surv(time, status) ~ age + sex, lung)
  )
  expect_close(unlist(anova(small, large)[2, 3:4]), unlist(peer[2, 6:7]), 1e-6)
  expect_identical(anova(update(small, law = "exp"), small)$Df, 2:3)
  expect_refusal(anova(update(small, law = "lnorm"), large), "not nested")
  expect_refusal(anova(small, update(small, . ~ sex + ph.ecog)), "not nested")
  expect_refusal(anova(small, update(large, data = lung[-1, ])), "same data")
})

test_that("a regression fit is shown, tidied and simulated for its own subjects", {
  withr::local_pdf(NULL)
  fit <- rcens_fit(Surv(time, status) ~ sex, "exp", lung)
  expect_output(print(summary(plot(fit))), "sexf.*\\d")
  expect_equal(
    tidy.rcens_fit(fit)$p.value,
    c(NA, 2 * pnorm(-abs(coef(fit)[[2]] / fit$std_errors[[2]])))
  )
  times <- unlist(simulate(fit, 20, seed = 1))
  expect_follows(times * coef(fit)[[1]] * exp(coef(fit)[[2]] * (lung$sex == "f")), pexp)
  expect_identical(simulate(fit, censoring = cens_type1(300))[[1]]$sex, lung$sex)
})

test_that("simulate() records its seed as ?simulate says", {
  fit <- rcens_fit(1:9, "exp")
  expect_identical(
    attr(simulate(fit, seed = 3), "seed"),
    attr(simulate(lm(1:3 ~ 1), seed = 3), "seed")
  )
  first <- simulate(fit)
  assign(".Random.seed", attr(first, "seed"), globalenv())
  expect_identical(simulate(fit), first)
})
