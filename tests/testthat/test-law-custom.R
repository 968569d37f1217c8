expect_tabulated <- function(law, cdf) {
  u <- c(10^-(12:2), 1:499 / 500, 1 - 10^-(3:11))
  u <- u[u < cdf(Inf)]
  t <- qlaw(u, law)
  expect_close(cdf(t), u, 1e-10, 1, format(law))
  expect_close(plaw(t, law), cdf(t), 1e-10, 1, format(law))
}

cumhaz_of <- function(t, law) -plaw(t, law, lower.tail = FALSE, log.p = TRUE)

test_that("any one function defines the law, in any time unit", {
  for (scale in c(1e-9, 1, 1e12)) {
    cdf <- function(t) pweibull(t, 1.7, scale)
    params <- list(shape = 1.7, scale = scale)
    expect_tabulated(law_custom(cdf = pweibull, params = params), cdf)
    expect_tabulated(law_custom(quantile = qweibull, params = params), cdf)
    expect_tabulated(law_custom(density = function(t) 42 * dweibull(t, 1.7, scale)), cdf)
    expect_tabulated(law_custom(survival = function(t) 1 - cdf(t)), cdf)
    expect_tabulated(law_custom(cumhaz = function(t) (t / scale)^1.7), cdf)
    expect_tabulated(law_custom(hazard = function(t) 1.7 * t^0.7 / scale^1.7), cdf)
  }
})

test_that("spikes, windows, poles, plateaus and large scales are found without knots", {
  spike <- law_custom(hazard = function(t) 0.1 + dnorm(t, 2, 0.02))
  expect_close(cumhaz_of(3, spike), 1.3, 1e-10)
  window <- law_custom(hazard = function(t) 0.2 * (1 + 2 * (t %% 1 >= 0.4 & t %% 1 < 0.5)))
  expect_close(cumhaz_of(c(25, 100), window), c(6, 24), 1e-10)
  t <- 10^seq(-80, 8, 4)
  expect_close(cumhaz_of(t, law_custom(hazard = function(t) 0.3 * t^-0.7)), t^0.3, 1e-9)
  fading <- law_custom(hazard = function(t) exp(-2 * t))
  expect_close(plaw(Inf, fading, lower.tail = FALSE), exp(-0.5), 1e-10)
  expect_share(is.finite(seeded(1, rlaw(1e5, fading))), exp(-0.5))
  slow <- law_custom(survival = function(t) exp(-(t / 1e7)^2))
  expect_close(qlaw(0.5, slow), 1e7 * sqrt(log(2)), 1e-10)
})

test_that("a feature of the documented width is found, and knots cover a narrower one", {
  for (at in c(0.0137, 1, 1.9993, 777)) {
    pulse <- function(width) function(t) (0.1 + (t > at & t < at + width) * at / width) / at
    expect_close(cumhaz_of(3 * at, law_custom(hazard = pulse(at / 2000))), 1.3, 1e-9)
    law <- law_custom(hazard = pulse(at / 1e6), knots = at + c(0, at / 1e6))
    expect_close(cumhaz_of(3 * at, law), 1.3, 1e-8)
  }
})

test_that("bounded, two-sided, heavy and defective laws are tabulated", {
  expect_tabulated(law_custom(cdf = function(t) punif(t, 2, 5)), function(t) punif(t, 2, 5))
  expect_tabulated(law_custom(density = function(t) 1, support = 1:2), function(t) punif(t, 1, 2))
  expect_tabulated(law_custom(density = function(t) (1 - t)^-0.25, support = 0:1), function(t) {
    pbeta(t, 1, 0.75)
  })
  expect_tabulated(law_custom(hazard = function(t) 1 / (1 - t), support = 0:1), punif)
  expect_tabulated(law_custom(density = dcauchy, support = c(-Inf, Inf)), pcauchy)
  expect_tabulated(law_custom(density = function(t) t^-1.2, support = c(1, Inf)), \(t) 1 - t^-0.2)
  expect_tabulated(law_custom(density = function(t) dnorm(t, 1000)), function(t) pnorm(t, 1000))
  expect_tabulated(law_custom(density = function(t) t^-7 * exp(-t^-6)), function(t) exp(-t^-6))
  expect_tabulated(law_custom(cdf = function(t) 0.7 * pexp(t)), function(t) 0.7 * pexp(t))
  expect_tabulated(law_custom(quantile = function(p) qexp(pmin(p / 0.7, 1))), function(t) {
    0.7 * pexp(t)
  })
  expect_message(normal <- law_custom(cdf = pnorm), "whole line")
  expect_tabulated(normal, pnorm)
})

test_that("small cumulative hazards keep their digits, for large hazard ratios", {
  t <- 10^-(0:18)
  law <- law_custom(hazard = function(t) 2 + t)
  expect_close(cumhaz_of(t, law), 2 * t + t^2 / 2, 1e-9)
  expect_close(qlaw(-2 * t - t^2 / 2, law, lower.tail = FALSE, log.p = TRUE), t, 1e-9)
})

test_that("functions need not be vectorised, even if they seem to be", {
  steps <- function(t) pexp(0.5 * pmin(t, 1) + 2 * pmax(t - 1, 0))
  expect_tabulated(law_custom(hazard = function(t) if (t < 1) 0.5 else 2), steps)
  expect_tabulated(law_custom(cdf = function(q) q / max(3, q)), function(t) punif(t, 0, 3))
})

test_that("a function that is no law is refused, with the place", {
  expect_refusal(law_custom(hazard = function(t) 1 - t), "`hazard` is -.* at t = 1.0")
  expect_refusal(law_custom(hazard = function(t) 0 * t - 1), "`hazard` is -1 at t = 0.5")
  expect_refusal(law_custom(hazard = function(t) ifelse(t > 1 & t < 1.1, NaN, 1)), "NaN at t = 1.0")
  expect_refusal(law_custom(hazard = function(t) 1 / t), "no finite integral near t = 0")
  expect_refusal(law_custom(hazard = function(t) 0 * t), "no event")
  expect_refusal(law_custom(hazard = function(t) runif(length(t))), "different values each time")
  expect_refusal(law_custom(cdf = \(t) pexp(t) - 0.3 * (t > 2 & t < 3)), "not fall.* near t = 2")
  expect_refusal(law_custom(cdf = function(t) 2 * pexp(t)), "must be a probability")
  expect_refusal(law_custom(survival = function(t) 1 - t), "must be a probability")
  expect_refusal(law_custom(cdf = pexp, support = c(0, 2)), "0.135.* beyond t = 2")
  expect_refusal(law_custom(cdf = pnorm, support = c(0, Inf)), "0.5 at or below t = 0")
  expect_refusal(law_custom(quantile = function(p) 1 - p), "must not fall")
  expect_refusal(law_custom(density = function(t) 1 / (1 + t)), "no finite integral.* t = Inf")
  expect_refusal(law_custom(density = function(t) exp(-t) / t), "no finite integral.* t = 0")
  expect_refusal(law_custom(density = \(t) exp(-t) / abs(t - 1.3)), "no finite integral.* t = 1.3")
  expect_refusal(law_custom(cdf = pexp, params = list(rte = 2)), "Did you mean \"rate\"")
})

test_that("several functions must describe the same law", {
  law <- law_custom(rexp, pexp, quantile = qexp, density = dexp, params = list(rate = 2))
  expect_tabulated(law, function(t) pexp(t, 2))
  expect_refusal(law_custom(cdf = pexp, density = dlnorm), "different laws")
  expect_refusal(law_custom(random = runif, cdf = pexp), "different laws")
})

test_that("a custom law stands in for a built-in one anywhere", {
  custom <- law_custom(hazard = function(t) 3.75 * sqrt(t))
  wrappers <- list(
    identity, function(law) law_cure(law, 0.2, kappa = 1), function(law) law_frailty(law, 0.2),
    function(law) law_mixture(law, law_exp(), weights = c(0.5, 0.5))
  )
  for (wrap in wrappers) {
    draw <- function(law) seeded(1, rcens(200, wrap(law), cens_random(share = 0.4))$time)
    expect_close(draw(custom), draw(paper_law), 1e-8)
  }
  as_censor <- function(law) rcens_calibrate(law_lnorm(), cens_random(law, share = 0.3))
  expect_close(qlaw(0.5, as_censor(custom)$law), qlaw(0.5, as_censor(paper_law)$law), 1e-9)
})

test_that("a custom law never calls R once it is tabulated", {
  calls <- 0
  law <- law_custom(hazard = function(t) {
    calls <<- calls + 1
    t
  })
  before <- calls
  rcens(2e5, law, cens_random(share = 0.3))
  expect_identical(calls, before)
})

test_that("reaching beyond the table is reported", {
  short <- law_custom(cdf = pexp)
  expect_warning(law_frailty(short, 2), class = "rcens_extrapolated")
  expect_refusal(
    rcens(5, short, cens_delayed(cens_none(), law_unif(40, 41))),
    "table of `law` ends"
  )
})

test_that("a generator alone is sampled, and calibrated by simulation with its error", {
  law <- law_custom(random = rweibull, params = list(shape = 2))
  expect_follows(seeded(1, rlaw(2e4, law)), function(t) pweibull(t, 2))
  expect_identical(seeded(1, rlaw(2e5, law)), seeded(1, with_threads(1, rlaw(2e5, law))))
  expect_identical(seeded(1, c(rlaw(0, law), runif(1))), seeded(1, runif(5)[5]))
  expect_identical(seeded(1, c(rlaw(3e3, law), runif(1))[3001]), seeded(1, runif(5)[5]))
  schemes <- list(
    cens_type1(share = 0.4), cens_random(share = 0.4), cens_trial(law_unif(), share = 0.4),
    cens_delayed(cens_random(share = 0.4), law_unif())
  )
  for (scheme in schemes) {
    expect_message(found <- rcens_calibrate(law_cure(law, 0.1), scheme), "Monte Carlo")
    expect_close(rcens_share(law_cure(law_weibull(2), 0.1), found), 0.4, found$error, 1)
    expect_lt(found$error, 0.003)
    expect_share(seeded(2, rcens(5000, law_cure(law, 0.1), found))$status, 0.4)
  }
  expect_message(found <- rcens_calibrate(law_exp(), cens_random(law, share = 0.3)), "Monte Carlo")
  expect_close(
    rcens_share(law_exp(), cens_random(law_weibull(2, found$lambda))), 0.3, found$error, 1
  )
  expect_refusal(plaw(1, law), "`random` alone")
  expect_refusal(law_frailty(law, 1), "`random` alone")
  expect_refusal(law_custom(random = function(n) rep(NaN, n)), "`random` returned NaN")
})
