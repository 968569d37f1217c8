for (law in c(families, composites)) {
  test_that(paste(format(law), "obeys the identities of a law"), {
    failing <- plaw(Inf, law)
    p <- c(1e-9, 0.001, 0.1, 0.37, 0.62, 0.9, 0.999) * failing
    t <- qlaw(p, law)
    expect_close(plaw(t, law), p, 1e-9, pmax(p, 1e-6))
    expect_close(plaw(t, law, lower.tail = FALSE), 1 - p, 1e-9)
    expect_close(qlaw(log1p(-p), law, lower.tail = FALSE, log.p = TRUE), t, 1e-9)
    expect_close(hlaw(t, law), dlaw(t, law) / (1 - p), 1e-9)
    expect_close(dlaw(t, law, log = TRUE), log(dlaw(t, law)), 1e-12, 1)
    mass <- integrate(dlaw, t[4], t[5], law = law, rel.tol = 1e-9, subdivisions = 2000)$value
    expect_close(mass, p[5] - p[4], 1e-7)
    expect_identical(c(plaw(c(-Inf, -1), law), dlaw(c(-Inf, -1, Inf), law)), numeric(5))
    if (failing < 1) expect_identical(qlaw((1 + failing) / 2, law), Inf)
  })

  test_that(paste(format(law), "is the law of its draws"), {
    expect_follows(seeded(1, rlaw(5e4, law)), cdf_of(law))
  })

  test_that(paste(format(law), "keeps its shape in another time unit"), {
    t <- qlaw(c(0.2, 0.7) * plaw(Inf, law), law)
    expect_close(plaw(t * 1e5, scale_law(law, 1e5)), plaw(t, law), 1e-10)
  })
}

test_that("the goodness-of-fit check catches a parameter that is 2% off", {
  x <- seeded(1, rlaw(1e6, law_weibull(1.5, 1)))
  expect_follows(x, function(t) pweibull(t, 1.5))
  expect_gt(ks_statistic(x, function(t) pweibull(t, 1.53)), 2.3)
  expect_gt(ks_statistic(x, function(t) pweibull(t, 1.5, 1.02)), 2.3)
})

expect_like_stats <- function(law, name, ...) {
  stats_function <- function(prefix) function(x, ...) match.fun(paste0(prefix, name))(x, ...)
  log_p <- -c(1e-12, 1e-3, 0.7, 5, 40, 200, 600)
  for (lower in c(TRUE, FALSE)) {
    t <- stats_function("q")(log_p, ..., lower.tail = lower, log.p = TRUE)
    t <- t[t > 1e-290 & t < 1e290]
    wanted <- stats_function("p")(t, ..., lower.tail = lower, log.p = TRUE)
    label <- paste(format(law), lower)
    expect_close(plaw(t, law, lower, log.p = TRUE), wanted, 1e-10, label = label)
    expect_close(qlaw(wanted, law, lower, log.p = TRUE), t, 1e-10, label = label)
    density <- stats_function("d")(t, ..., log = TRUE)
    expect_close(dlaw(t, law, log = TRUE), density, 1e-10, pmax(1, abs(density)), label)
  }
}

test_that("families agree with stats in both log tails, at extreme shapes too", {
  for (rate in c(1e-12, 1, 1e9)) {
    expect_like_stats(law_exp(rate), "exp", rate)
  }
  for (shape in c(0.02, 0.5, 1, 3, 200)) {
    expect_like_stats(law_weibull(shape, 7), "weibull", shape, 7)
    expect_like_stats(law_weibull_ph(shape, 2), "weibull", shape, 2^(-1 / shape))
    expect_like_stats(law_gengamma(log(7), 1 / shape, 1), "weibull", shape, 7)
  }
  for (shape in c(1e-4, 0.01, 0.5, 1, 2.5, 170, 9999, 10001, 1e6, 1e8)) {
    expect_like_stats(law_gamma(shape, 2), "gamma", shape, 2)
  }
  expect_like_stats(law_gengamma(0, 0.5, 0.5), "gamma", 4, 4)
  for (sdlog in c(0.01, 1, 15)) {
    expect_like_stats(law_lnorm(1, sdlog), "lnorm", 1, sdlog)
    expect_like_stats(law_gengamma(1, sdlog, 0), "lnorm", 1, sdlog)
  }
  t <- c(1e-250, 1e-9, 1, 3 - 1e-12)
  for (lower in c(TRUE, FALSE)) {
    expect_close(plaw(t, law_unif(0, 3), lower), punif(t, 0, 3, lower), 1e-10)
  }
})

test_that("the other families match their definitions", {
  t <- c(0.3, 1, 2.5, 9)
  upper <- function(law) plaw(t, law, lower.tail = FALSE)
  expect_close(upper(law_llogis(2, 3)), 1 / (1 + (t / 3)^2), 1e-13)
  expect_close(hlaw(t, law_gompertz(-0.5, 0.4)), 0.4 * exp(-0.5 * t), 1e-13)
  expect_close(plaw(Inf, law_gompertz(-0.5, 0.4), FALSE), exp(-0.8), 1e-13)
  expect_close(upper(law_pwexp(c(0.5, 0, 2), 1:2)), exp(-c(0.15, 0.5, 1.5, 14.5)), 1e-13)
  expect_close(upper(law_pareto(2.5, 0.5)), pmin(1, (t / 0.5)^-1.5), 1e-13)
  w <- (log(t) - 1) / 0.6
  expect_close(upper(law_gengamma(1, 0.6, -0.5)), pgamma(4 * exp(-0.5 * w), 4), 1e-12)
  failed <- pweibull(t, 2)
  expect_close(upper(law_cure(law_weibull(2), 0.3)), 1 - 0.7 * failed, 1e-13)
  expect_close(upper(law_cure(law_weibull(2), 0.3, 0)), 0.3^failed, 1e-13)
  expect_close(upper(law_cure(law_weibull(2), 0.3, 2)), (1 + (0.3^-2 - 1) * failed)^-0.5, 1e-13)
  mixture <- law_mixture(law_weibull(2), law_exp(3), weights = c(0.8, 0.2))
  expect_close(plaw(t, mixture), 0.8 * failed + 0.2 * pexp(t, 3), 1e-13)
})

test_that("the generalised gamma law is smooth through Q = 0", {
  t <- c(0.01, 0.5, 1, 3, 80)
  # To first order in Q, F gains Q (w^2 + 2) / 6 times the normal density.
  slope <- (log(t)^2 + 2) / 6 * dnorm(log(t))
  for (q in c(-1e-5, 1e-7)) {
    expect_close((plaw(t, law_gengamma(0, 1, q)) - plnorm(t)) / q, slope, 1e-3)
  }
})

test_that("the power law with cutoff matches mpmath", {
  rows <- reference("power-cutoff.csv")
  for (i in seq_len(nrow(rows))) {
    law <- law_power_cutoff(rows$alpha[i], rows$beta[i], rows$xmin[i])
    expect_close(dlaw(rows$t[i], law, log = TRUE), rows$log_density[i], 1e-10)
    expect_close(plaw(rows$t[i], law, FALSE, log.p = TRUE), rows$log_survival[i], 1e-10)
  }
})

test_that("the power law with cutoff is sampled exactly for any cutoff", {
  for (alpha in c(-2, 0.5, 1, 1.01, 2, 3, 30)) {
    for (beta in c(1e-12, 1e-3, 1, 1e3)) {
      law <- law_power_cutoff(alpha, beta)
      expect_follows(seeded(2, rlaw(2e4, law)), cdf_of(law), format(law))
      # In y = log(t) the density is bounded, so `integrate()` can be trusted.
      density <- function(y) dlaw(exp(y), law) * exp(y)
      ends <- log(qlaw(c(0.01, 0.99), law))
      expect_close(integrate(density, ends[1], ends[2], rel.tol = 1e-10)$value, 0.98, 1e-8)
    }
  }
})

test_that("the law functions follow the conventions of stats", {
  x <- matrix(c(NA, NaN, 0, 1), 2, dimnames = list(c("a", "b"), NULL))
  expect_identical(attributes(dlaw(x, law_exp())), attributes(x))
  expect_equal(dlaw(x, law_exp()), dexp(x))
  expect_identical(is.nan(plaw(x, law_exp())), is.nan(x))
  expect_identical(plaw(NA, law_exp()), NA_real_)
  expect_identical(plaw(numeric(), law_exp()), numeric())
  expect_identical(qlaw(0:1, law_unif(2, 5)), c(2, 5))
  expect_warning(expect_identical(qlaw(c(-1, 2), law_exp()), c(NaN, NaN)), "NaN")
  expect_length(rlaw(c(5, 5, 5), law_exp()), 3)
  for (shape in c(0.5, 1, 2)) {
    expect_equal(dlaw(0, law_weibull(shape, 2)), dweibull(0, shape, 2))
    expect_equal(dlaw(0, law_gengamma(log(2), 1 / shape, 1)), dweibull(0, shape, 2))
    expect_equal(dlaw(0, law_gamma(shape, 2)), dgamma(0, shape, 2))
  }
})

test_that("constructors name the bad argument and its value", {
  expect_refusal(law_weibull(-2), "`shape` must be positive, not -2")
  expect_refusal(law_weibull(), "`shape` is missing")
  expect_refusal(law_unif(3, 1), "`max`")
  expect_refusal(law_pareto(1), "`alpha` must be above 1")
  expect_refusal(law_pwexp(1:3, 1), "`breaks` must hold the 2 times")
  expect_refusal(law_mixture(law_exp(), law_exp(), weights = c(0.5, 0.6)), "sum to 1, not 1.1")
  expect_refusal(law_cure(law_exp(), 30), "Did you mean 0.3?")
  expect_refusal(law_cure(law_exp(), 0, kappa = 0), "`p`")
})

test_that("draws through an interpolated inverse are its roots", {
  gap <- law_mixture(law_unif(0, 1), law_unif(2, 3), law_weibull(2, 5), weights = c(0.3, 0.3, 0.4))
  for (law in list(gap, law_gamma(0.2), law_gengamma(0, 1, -1), law_power_cutoff(1.5, 0.1))) {
    draw <- function(law) {
      law <- law_regression(law, ~x, data.frame(x = 1), c(x = 0.3))
      suppressWarnings(seeded(1, rcens(3000, law))$time, classes = "rcens_tiny_times")
    }
    expect_close(draw(law), qlaw(-draw(law_exp()), law, lower.tail = FALSE, log.p = TRUE), 1e-12)
  }
})
