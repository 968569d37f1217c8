# A grid over the logs of two parameters, with the posterior mass of each point.
posterior_grid <- function(log_posterior, a, b) {
  axis <- function(ends) exp(seq(log(ends[1]), log(ends[2]), length.out = 400))
  grid <- expand.grid(a = axis(a), b = axis(b))
  logs <- log_posterior(grid$a, grid$b) + log(grid$a * grid$b)
  transform(grid, mass = exp(logs - max(logs)) / sum(exp(logs - max(logs))))
}

# The mean, the standard deviation and the interval, within their Monte Carlo errors.
expect_posterior <- function(found, values, mass) {
  centre <- sum(values * mass)
  spread <- sqrt(sum((values - centre)^2 * mass))
  kurtosis <- sum((values - centre)^4 * mass) / spread^4
  errors <- spread * c(1, sqrt(kurtosis - 1) / 2) / sqrt(found$draws)
  expect_within_error(c(found$estimate, found$std.error), c(centre, spread), errors)
  tails <- c(sum(mass[values < found$conf.low]), sum(mass[values > found$conf.high]))
  expect_close(tails, 0.025, 0.004, scale = 1)
}

censored <- seeded(1, rcens(25, law_weibull(1.5, 2), cens_random(share = 0.4)))

weibull_loglik <- function(shape, scale) {
  terms <- Map(censored$time, censored$status, f = function(t, status) {
    status * (log(shape / t) + shape * log(t / scale)) - (t / scale)^shape
  })
  Reduce(`+`, terms)
}

test_that("a censored Weibull posterior is that of quadrature", {
  priors <- list(
    ~ dgamma(shape, 2, 1) * dlnorm(scale, 1, 1),
    # Its mode is at an edge.
    ~ dunif(shape, 2, 6) * dlnorm(scale, 1, 1),
    ~ dlnorm(quantile(0.5), 0, 0.3) * dexp(shape)
  )
  for (prior in priors) {
    log_prior <- function(shape, scale) {
      quantile <- function(p) qweibull(p, shape, scale)
      log(eval(prior[[2]]))
    }
    grid <- posterior_grid(
      function(a, b) weibull_loglik(a, b) + log_prior(a, b),
      c(if ("dunif" %in% all.names(prior)) 2.001 else 0.3, 5), c(0.7, 15)
    )
    method <- method_bayes(prior = prior, draws = 3e4, estimands = list(s = ~ survival(1)))
    found <- seeded(2, rcens_analyse(censored, method))
    expect_gte(found$draws[1], 3e4)
    expect_posterior(found[1, ], grid$a, grid$mass)
    expect_posterior(found[2, ], grid$b, grid$mass)
    expect_posterior(found[3, ], exp(-grid$b^-grid$a), grid$mass)
  }
})

test_that("a posterior with two modes is found by the random walk", {
  prior <- ~ dlnorm(rate, -1.4, 0.05) + dlnorm(rate, -0.9, 0.05)
  rate <- seq(0.1, 1, length.out = 1e4)
  mass <- eval(prior[[2]]) * dgamma(rate, sum(censored$status) + 1, sum(censored$time))
  found <- seeded(3, rcens_analyse(censored, method_bayes("exp", prior = prior, draws = 3e4)))
  expect_posterior(found, rate, mass / sum(mass))
})

test_that("a gamma posterior gives each estimate and the shortest interval, with no event too", {
  for (d in list(censored, transform(censored, status = 0))) {
    d <- transform(as.data.frame(d), time = time / 1e4)
    a <- 3 + sum(d$status)
    b <- 1e-4 + sum(d$time)
    bayes <- function(...) {
      method <- method_bayes("exp", prior = ~ dgamma(rate, 3, 1e-4), draws = 1e5, ...)
      seeded(4, rcens_analyse(d, method))
    }
    estimates <- list(
      "median", ~ 1 / mean(1 / x), ~ -log(mean(exp(-x / 1e3))) * 1e3, ~ sqrt(mean((x - mean(x))^2))
    )
    found <- vapply(estimates, function(own) bayes(estimate = own)$estimate, 0)
    wanted <- c(qgamma(0.5, a, b), (a - 1) / b, 1e3 * a * log1p(1e-3 / b), sqrt(a) / b)
    expect_within_error(found, wanted, 1.5 * sqrt(a) / b / sqrt(1e5))
    shortest <- optimise(function(p) diff(qgamma(p + c(0, 0.95), a, b)), c(0, 0.05))
    ends <- unlist(bayes(interval = "hpd")[c("conf.low", "conf.high")])
    expect_close(unname(diff(ends)), shortest$objective, 0.015)
  }
})

test_that("centring a far column leaves the prior on the model as it was given", {
  d <- transform(as.data.frame(censored), x = 30 + rep(0:1, length.out = 25))
  events <- tapply(d$status, d$x, sum)
  exposure <- tapply(d$time, d$x, sum)
  # With the rate integrated out, under a prior of 1 / sqrt(rate).
  beta <- seq(-1.5, 1.5, length.out = 1e4)
  logs <- dnorm(beta, 0, 0.2, log = TRUE) + beta * sum(events * 30:31) -
    (sum(events) + 0.5) * log(exposure[[1]] * exp(30 * beta) + exposure[[2]] * exp(31 * beta))
  method <- method_bayes("exp", ~x, prior = ~ dnorm(x, 0, 0.2) / sqrt(rate), draws = 3e4)
  expect_posterior(seeded(5, rcens_analyse(d, method))[2, ], beta, exp(logs) / sum(exp(logs)))
})

test_that("a prior that is no density, and an improper posterior, fail with the cause", {
  fails <- function(reason, ..., d = censored) {
    expect_refusal(rcens_analyse(d, method_bayes(...)), reason, "rcens_no_estimate")
  }
  fails("negative", "exp", prior = ~ -rate)
  fails("negative", "exp", prior = ~ dgamma(rate, 2, 1, log = TRUE))
  fails("negative", "exp", prior = ~ 0.4 - rate)
  fails("improper.*`rate`", "exp", prior = ~ 1 / rate, d = transform(censored, status = 0))
  fails("improper.*`p`", law_cure(law_exp(), 0.2), prior = ~ 1 / p)
  fails("improper", "exp", ~x, prior = ~1, d = transform(censored, x = 1 - status))
  fails("is 0 wherever", "exp", prior = ~ 0 * rate)
  expect_refusal(rcens_analyse(censored, method_bayes(prior = ~ 1 / rate)), "`rate`")
  fit <- list(method_bayes(prior = ~ 1 / rate, draws = 100), method_ml())
  study <- seeded(6, despite_failures(rcens_study(law_exp(), cens_type1(0.1), 10, 50, fit)))
  expect_identical(study$results$failed[1], study$results$failed[2])
  expect_match(study$messages$message[1], "improper")
})

test_that("a posterior with several peaks is sampled whole", {
  d <- data.frame(
    time = rep(c(0.7, 1), each = 30), x = rep(0:1, each = 30),
    status = rep(c(1, 0, 1, 0), c(20, 10, 10, 20))
  )
  x <- seq(-5, 5, 2e-5)
  likelihood <- exp(10 * x - 30 * log(21 + 30 * exp(x)) + 120)
  priors <- list(
    ~ dnorm(x, 0, 0.02) + dnorm(x, 0, 2), ~ 5 * dnorm(x, 0, 2e-4) + dnorm(x, 0, 2),
    ~ dnorm(x, -0.5, 0.01) + dnorm(x, -1.7, 0.01), ~ dnorm(x, -1, 0.01) + 9 * dnorm(x, -1, 3)
  )
  for (prior in priors) {
    weights <- proportions(likelihood * eval(prior[[2]]))
    centre <- sum(weights * x)
    spread <- sqrt(sum(weights * (x - centre)^2))
    method <- method_bayes("exp", ~x, prior = eval(bquote(~ (.(prior[[2]])) / rate)))
    for (seed in 1:4) {
      found <- seeded(seed, rcens_analyse(d, method))[2, ]
      expect_lt(abs(found$estimate - centre), 4 * spread / sqrt(2000))
      expect_lt(abs(found$std.error / spread - 1), 0.1)
    }
  }
})

test_that("a LINEX estimate that rests on the posterior's tail is withheld", {
  # The mean lifetime is inverse gamma, so this expectation is infinite.
  method <- method_bayes(
    "exp", prior = ~ 1 / rate, estimands = list(m = ~ mean()),
    estimate = ~ 2 * log(mean(exp(x / 2)))
  )
  d <- data.frame(time = rep(100, 20), status = 1)
  expect_warning(found <- seeded(1, rcens_analyse(d, method)), "tail", class = "rcens_doubtful")
  expect_identical(is.na(found$estimate), c(FALSE, TRUE))
})

test_that("a shared frailty under proper priors is proper", {
  d <- seeded(1, rcens(200, law_frailty(law_weibull(1.5, 2), 1, cluster = 5), cens_type1(3)))
  method <- method_bayes(prior = ~ dexp(variance) * dexp(shape) * dexp(scale, 0.1))
  best <- rcens_analyse(d, method_ml())
  expect_lt(
    max(abs(seeded(1, rcens_analyse(d, method))$estimate - best$estimate) / best$std.error), 1
  )
})
