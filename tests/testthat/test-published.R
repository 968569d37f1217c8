# Laws from the literature, each typed as its paper gives it, with the cdf for base R.
published <- function(..., exact = NULL) list(arguments = list(...), exact = exact)

published_laws <- list(
  `Burr III` = published(cdf = ~ (1 + t^-c)^-k, params = list(c = 2, k = 3)),
  `Frechet` = published(cdf = ~ exp(-(s / t)^a), params = list(s = 3, a = 2)),
  `generalised Rayleigh` = published(
    cdf = ~ (1 - exp(-(l * t)^2))^a,
    params = list(l = 0.5, a = 0.6)
  ),
  `exponential power` = published(
    cdf = ~ 1 - exp(1 - exp((t / s)^b)),
    params = list(s = 4, b = 0.7)
  ),
  `flexible Weibull` = published(
    cdf = ~ 1 - exp(-exp(a * t - b / t)),
    params = list(a = 0.5, b = 2)
  ),
  `half-logistic` = published(cdf = ~ 2 * plogis(t / s) - 1, params = list(s = 2)),
  `exponential-geometric` = published(
    cdf = ~ pexp(t, b) / (1 - p * exp(-b * t)),
    params = list(b = 0.5, p = 0.6),
    bounds = list(p = 0:1)
  ),
  `log-Cauchy` = published(cdf = ~ pcauchy(log(t), m, s), params = list(m = 1, s = 0.002)),
  `Stacy` = published(cdf = ~ pgamma(t^2, k, scale = s), params = list(k = 0.7, s = 9)),
  `beta exponential` = published(cdf = ~ pbeta(pexp(t), a, b), params = list(a = 2, b = 3)),
  `Maxwell` = published(
    density = ~ t^2 * exp(-t^2 / (2 * a^2)),
    params = list(a = 3),
    exact = ~ pchisq((t / a)^2, 3)
  ),
  `Akash` = published(
    density = ~ h^3 / (h^2 + 2) * (1 + t^2) * exp(-h * t),
    params = list(h = 1.5),
    exact = ~ 1 - (1 + h * t * (h * t + 2) / (h^2 + 2)) * exp(-h * t)
  ),
  `truncated normal` = published(
    density = ~ dnorm(t, m, s),
    params = list(m = 2, s = 1.5),
    exact = ~ 1 - pnorm(m - t, 0, s) / pnorm(m / s)
  ),
  `Kumaraswamy` = published(
    density = ~ a * b * t^(a - 1) * (1 - t^a)^(b - 1),
    params = list(a = 2, b = 0.7),
    support = 0:1,
    exact = ~ 1 - (1 - t^a)^b
  ),
  `Levy` = published(
    density = ~ exp(-c / (2 * t)) / t^1.5,
    params = list(c = 2),
    exact = ~ 2 * pnorm(-sqrt(c / t))
  ),
  `linear failure rate` = published(
    hazard = ~ a + b * t,
    params = list(a = 1, b = 2),
    exact = ~ -expm1(-a * t - b * t^2 / 2)
  ),
  `Hjorth` = published(
    hazard = ~ d * t + h / (1 + t),
    params = list(d = 0.1, h = 1),
    exact = ~ 1 - exp(-d * t^2 / 2) / (1 + t)^h
  ),
  `inverse Weibull` = published(
    hazard = ~ k / t * (s / t)^k * exp(-(s / t)^k) / (1 - exp(-(s / t)^k)),
    params = list(s = 2, k = 1),
    exact = ~ exp(-(s / t)^k)
  ),
  `Singh-Maddala` = published(
    quantile = ~ b * ((1 - p)^(-1 / q) - 1)^(1 / a),
    params = list(a = 2, b = 5, q = 0.7),
    exact = ~ 1 - (1 + (t / b)^a)^-q
  ),
  `exponentiated lognormal` = published(
    quantile = ~ qlnorm(p^(1 / a), 0, s),
    params = list(a = 2, s = 0.5),
    exact = ~ plnorm(t, 0, s)^a
  )
)

for (name in names(published_laws)) {
  test_that(paste("the", name, "law compiles, draws and fits as base R has it"), {
    withr::local_seed(1)
    entry <- published_laws[[name]]
    params <- entry$arguments$params
    cdf <- function(t, z = params) {
      eval((entry$exact %||% entry$arguments$cdf)[[2]], c(list(t = t), z))
    }
    law <- expect_silent(do.call(law_custom, entry$arguments))
    expect_follows(rlaw(2e4, law), function(t) cdf(pmin(t, entry$arguments$support[2] %||% 1e30)))
    d <- rcens(400, law, cens_type2(share = 0.25))
    fit <- rcens_fit(d, law)
    events <- d$time[d$status == 1]
    expect_maximum(
      fit,
      function(z) {
        density <- (cdf(events * (1 + 1e-6), z) - cdf(events * (1 - 1e-6), z)) / (2e-6 * events)
        sum(log(density)) + 100 * log1p(-cdf(max(d$time), z))
      },
      1e-6
    )
    expect_within_error(coef(fit), unlist(params), fit$std_errors)
    regression <- law_regression(law, ~x, people, c(x = 0.5))
    found <- rcens_analyse(rcens(400, regression, cens_type2(share = 0.25)), method_ml())
    expect_within_error(found$estimate, c(unlist(params), 0.5), found$std.error)
  })
}

test_that("a function that loses its digits at the start is tabulated rightly", {
  t <- 10^(-12:1)
  laws <- list(
    law_custom(cdf = function(t) sqrt(1 - exp(-2 * t))),
    law_custom(density = function(t) exp(-2 * t) / sqrt(1 - exp(-2 * t))),
    law_custom(quantile = function(p) -log(1 - p^2) / 2),
    law_custom(quantile = ~ -log(1 - p^2) / 2)
  )
  for (law in laws) {
    expect_close(plaw(t, law), sqrt(pexp(t, 2)), 1e-7, 1)
  }
  expect_close(qlaw(1e-9, law_custom(quantile = ~ (1 - p^2)^(-1 / 3) - 1)), 1e-18 / 3, 1e-9)
})

test_that("a location may cross 0, and a scale may not", {
  law <- law_custom(cdf = ~ pnorm((log(t) - mu) / sigma), params = list(mu = 0.1, sigma = 1))
  expect_identical(law$bounds, list(mu = c(-Inf, Inf), sigma = c(0, Inf)))
  y <- seeded(2, rnorm(100, -0.5, 0.8))
  expect_close(coef(rcens_fit(exp(y), law)), c(mean(y), sqrt(mean((y - mean(y))^2))), 1e-7)
  study <- seeded(3, table_of(law, cens_none(), 50, 1000))
  expect_identical(study$failed, c(0L, 0L))
  expect_within_error(study$bias[1], 0, study$bias_mcse[1])
  lower <- function(...) vapply(law_custom(...)$bounds, `[`, 0, 1)
  expect_identical(
    lower(cdf = plnorm, params = list(meanlog = 3, sdlog = 0.5)),
    c(meanlog = -Inf, sdlog = 0)
  )
  expect_identical(
    lower(hazard = ~ a * exp(b * t), params = list(a = 1, b = 1)),
    c(a = 0, b = -Inf)
  )
  expect_identical(
    lower(hazard = ~ r * exp(b * x), params = list(r = 1, b = 1), data = data.frame(x = 0:1)),
    c(r = 0, b = -Inf)
  )
  expect_identical(lower(cumhaz = ~ t / s^2, params = list(s = 1)), c(s = 0))
})

at_edge <- function(x, law, wanted, edge) {
  expect_warning(fit <- rcens_fit(x, law), edge, class = "rcens_boundary")
  expect_close(coef(fit), wanted, 1e-6, pmax(abs(wanted), 1e-3))
  expect_identical(names(which(is.na(fit$std_errors))), edge)
  expect_true(is.finite(plaw(mean(x), fit$law)))
}

test_that("a maximum at a kink or an edge is returned, with no error for that parameter alone", {
  withr::local_seed(4)
  x <- 20 + rexp(1500, 0.1)
  wanted <- c(min(x), 1 / mean(x - min(x)))
  hint <- list(m = 20, rate = 0.1)
  at_edge(x, law_custom(cdf = ~ 1 - exp(-rate * pmax(t - m, 0)), params = hint), wanted, "m")
  at_edge(
    x,
    law_custom(cdf = ~ 1 - exp(-rate * (t - m)), params = hint, support = c(20, Inf)),
    wanted,
    "m"
  )
  x <- x[1:40]
  law <- law_custom(density = ~ rate * exp(-rate * (t - m)), params = hint, support = c(20, Inf))
  at_edge(x, law, c(min(x), 1 / mean(x - min(x))), "m")
  x <- 6 * sqrt(runif(100))
  law <- law_custom(cdf = ~ (t / b)^a, params = list(a = 2, b = 5), support = c(0, 5))
  at_edge(x, law, c(1 / mean(log(max(x) / x)), max(x)), "b")
  y <- 1 + (rexp(101) - rexp(101)) / 2
  law <- law_custom(density = ~ exp(-abs(log(t) - m) / b) / t, params = list(m = 1, b = 0.5))
  at_edge(exp(y), law, c(median(y), mean(abs(y - median(y)))), "m")
  x <- rweibull(200, 3)
  at_edge(
    x,
    law_custom(hazard = ~ a + b * t, params = list(a = 1, b = 1)),
    c(0, 2 / mean(x^2)),
    "a"
  )
  x <- c(rlaw(200, law_pareto(3.5)), 300)
  at_edge(x, law_power_cutoff(2, 1), c(1 + 1 / mean(log(x)), 0), "beta")
})

test_that("a change point is found at the best of all times", {
  x <- seeded(5, rlaw(80, law_pwexp(c(0.1, 0.6), 4)))
  rates <- function(tau) {
    c(sum(x < tau), sum(x >= tau)) / c(sum(pmin(x, tau)), sum(pmax(x - tau, 0)))
  }
  places <- c(outer(x[x > 2 & x < 6], c(1, 1 + 1e-12)), 2, 6)
  tau <- places[which.max(vapply(
    places,
    function(tau) sum(c(sum(x < tau), sum(x >= tau)) * log(rates(tau))),
    0
  ))]
  law <- law_custom(
    hazard = ~ ifelse(t < tau, a, b),
    params = list(a = 0.1, b = 0.6, tau = 4),
    bounds = list(tau = c(2, 6))
  )
  at_edge(x, law, c(rates(tau), tau), "tau")
  expect_identical(seeded(6, table_of(law, cens_none(), 60, 3))$no_interval, c(0L, 0L, 3L))
})

test_that("a support that moves with a parameter is followed, also beyond the hint", {
  withr::local_seed(7)
  hint <- list(g = 10, s = 5, k = 3)
  for (shift in c(7, 13)) {
    x <- shift + rweibull(200, 3, 5)
    for (given in list(
      list(cdf = ~ 1 - exp(-((t - g) / s)^k)),
      list(hazard = ~ k / s * ((t - g) / s)^(k - 1) + 0 * sqrt(t - g))
    )) {
      fit <- rcens_fit(x, do.call(law_custom, c(given, list(params = hint, support = c(10, Inf)))))
      expect_maximum(fit, function(z) sum(dweibull(x - z[1], z[3], z[2], log = TRUE)))
      expect_close(plaw(16, fit$law), pweibull(16 - coef(fit)[1], coef(fit)[3], coef(fit)[2]), 1e-8)
    }
  }
  x <- 2 * (1 - runif(100)^0.4) / 0.4
  fit <- rcens_fit(
    x,
    law_custom(cdf = ~ 1 - pmax(1 + xi * t / s, 0)^(-1 / xi), params = list(xi = -0.4, s = 1))
  )
  expect_maximum(fit, function(z) sum(-log(z[2]) - (1 / z[1] + 1) * log1p(z[1] * x / z[2])))
})

test_that("of two maxima the higher is found from any hint", {
  # The Cauchy likelihood has a mode at each cluster.
  y <- c(-4.1, -4, -3.9, 3.8, 3.9, 4.1, 4.2)
  best <- optimize(function(m) sum(dcauchy(y, m, log = TRUE)), c(0, 8), maximum = TRUE, tol = 1e-10)
  for (hint in c(-4, -1, 4)) {
    law <- law_custom(cdf = ~ pcauchy(t - m), params = list(m = hint), support = c(-Inf, Inf))
    expect_close(coef(rcens_fit(y, law)), best$maximum, 1e-6)
  }
})

test_that("a ridge is reported, and a study does not take its hint for an estimate", {
  law <- law_custom(cumhaz = ~ a * b * t^k, params = list(a = 1, b = 2, k = 1))
  x <- seeded(8, rweibull(100, 1.5))
  expect_warning(
    fit <- rcens_fit(x, law),
    "`a` and `b` cannot be told apart",
    class = "rcens_ridge"
  )
  plain <- rcens_fit(x, "weibull_ph")
  expect_close(
    c(coef(fit)[3], prod(coef(fit)[1:2]), fit$std_errors[3]),
    c(coef(plain), plain$std_errors[1]),
    1e-6
  )
  on_ridge <- despite_failures(seeded(8, table_of(law, cens_none(), 50, 200)))
  expect_identical(on_ridge$failed, rep(200L, 3))
  lomax <- law_custom(survival = ~ (1 + t / s)^-a, params = list(s = 1, a = 2))
  expect_refusal(rcens_fit(x, lomax), "no maximum", "rcens_no_estimate")
})
