uniform <- list(min = 0, max = "lambda")

for (case in dget(test_path("reference", "original-results.txt"))) {
  test_that(paste(case$call, "gives the results of rcens 0.1.1"), {
    withr::local_seed(case$seed)
    found <- expect_silent(run_text(case$call))
    expect_identical(runif(1), case$next_runif)
    expect_identical(lapply(found, typeof), lapply(case$value, typeof))
    expect_identical(lapply(found, attributes), lapply(case$value, attributes))
    # 0.1.1 solved lambda only to about 1e-4, and censoring times move with it.
    loose <- if (!is.null(found$lambda)) c("lambda", "sample_censored", "censored_time")
    for (name in names(found)) {
      expect_close(
        found[[name]], case$value[[name]], if (name %in% loose) 2e-4 else 1e-14, label = name
      )
    }
  })
}

# The share that the solved lambda gives on the Monte Carlo sample, which is drawn first.
expect_solved <- function(rdistrX, param_X, pdistrC, rdistrC, param_C, theta, below = 0) {
  found <- expect_silent(seeded(
    1,
    rcensT3(rdistrX, pdistrC, rdistrC, param_X, param_C, theta = theta)
  ))
  pilot <- seeded(1, do.call(rdistrX, c(1e4, param_X)))
  params <- replace(param_C, param_C == "lambda", found$lambda)
  expect_close(mean(do.call(pdistrC, c(list(pilot - below), params))), theta, 1e-9)
  expect_within_error(found$n_censored / 1e4, theta, sqrt(2 * theta * (1 - theta) / 1e4))
}

test_that("lambda is solved at any scale, below zero, with ties, and beside an undefined range", {
  expect_solved(rexp, list(1e5), punif, runif, uniform, 0.4)
  expect_solved(rexp, list(1e9), punif, runif, uniform, 0.4)
  expect_solved(rexp, list(1 / 20000), pexp, rexp, list("lambda"), 0.2)
  expect_solved(rexp, list(1 / 3650), pexp, rexp, list("lambda"), 0.2)
  expect_solved(rweibull, list(1.5, 5000), punif, runif, uniform, 0.2)
  expect_solved(rlnorm, list(-5), plnorm, rlnorm, list(meanlog = "lambda"), 0.3)
  expect_solved(rpois, list(4), ppois, rpois, list("lambda"), 0.3, below = 1)
  expect_solved(rpois, list(4), punif, runif, uniform, 0.3)
  expect_solved(rexp, list(1), punif, runif, list(min = 0.5, max = "lambda"), 0.3)
  expect_solved(rexp, list(1), pgamma, rgamma, list(shape = "lambda", scale = "lambda"), 0.3)
})

test_that("a quantile function makes lambda exact, and spares the Monte Carlo draws", {
  found <- seeded(1, rcensT3(rexp, punif, runif, list(2), uniform, 5, 0.4, qdistrX = qexp))
  expect_close(found$lambda, 1.115805942012, 1e-9)
  expect_identical(found$sample_uncensored, seeded(1, rexp(5, 2)))
  cure <- rcenscure(
    rweibull,
    punif,
    runif,
    list(1.5, 2.5^(-2 / 3)),
    uniform,
    0.3,
    5,
    0.6,
    qdistrX = qweibull
  )
  expect_close(cure$lambda, 1.115056309303, 1e-9)
  tied <- rcensT3(rpois, ppois, rpois, list(4), list("lambda"), 5, 0.3, qdistrX = qpois)
  expect_close(sum(dpois(0:60, 4) * ppois(-1:59, tied$lambda)), 0.3, 1e-8)
})

test_that("a bracket that the user gave is kept", {
  expect_refusal(
    rcensT3(rexp, punif, runif, list(1), uniform, theta = 0.1, lambda_tol = 1:2, qdistrX = qexp),
    "from 0.43233.* to 0.63212.*`lambda_tol`",
    "rcens_unreachable"
  )
})

test_that("pdistrC need not be vectorised", {
  solve <- function(cdf) {
    seeded(1, rcensT3(rexp, cdf, \(n, m) runif(n, 0, m), list(1), list(m = "lambda"), n_mc = 500))
  }
  wanted <- solve(function(q, m) punif(q, 0, m))
  expect_equal(solve(function(q, m) q / max(m, q)), wanted)
  expect_equal(solve(function(q, m) min(1, q / m)), wanted)
  expect_equal(expect_silent(solve(function(q, m) if (q < m) q / m else 1)), wanted)
})

test_that("what 0.1.1 answered with a warning and NULL still is", {
  calls <- expression(
    rcensT1(rexp, list(1)), rcensT1(rexp, list(1), qexp, theta = 2),
    rcensT2(rexp, list(1), theta = -1), rcensT3(rexp, punif, runif, list(1), uniform, theta = 2),
    rcuref(rexp, list(1), p = 2), rcurefT3(rexp, punif, runif, list(1), uniform, p = 0.6),
    rcensIfix(rexp, list(1), 1, theta = 2), rcensI(rexp, runif, list(1), list(), theta = 2),
    rcenscure(rexp, punif, runif, list(1), uniform, p = -1)
  )
  for (call in calls) {
    expect_warning(expect_null(eval(call)), class = "rcens_warning")
  }
})

test_that("impossible requests name their cause", {
  for (theta in 0:1) {
    expect_refusal(rcensT3(rexp, punif, runif, list(1), uniform, theta = theta), "`theta`")
  }
  expect_refusal(rcurefT3(rexp, punif, runif, list(1), uniform, p = 0.5), "cured share")
  expect_refusal(rcensT3(rexp, punif, runif, list(1), list(0, 1)), "\"lambda\"")
  expect_refusal(rcurefT3(rexp, punif, runif, list(1), uniform, right = FALSE), "`right = FALSE`")
  expect_refusal(rcensT2(rexp, list(1), theta = 1), "no event")
  for (bad in list(\(n) rep(NaN, n), \(n) c(NA, runif(n - 1)), \(n) runif(n + 1), \(n) letters)) {
    expect_refusal(rcensT1(bad, list(), t_censored = 1), "`rdistrX`")
    expect_refusal(rcuref(bad, list()), "`rdistrX`")
    expect_refusal(rcensT3(rexp, pexp, \(n, rate) bad(n), list(1), list("lambda")), "`rdistrC`")
    expect_refusal(rcensI(rexp, bad, list(1), list()), "`rdistrC`")
  }
})

test_that("types I and II are right at their edges", {
  fixed <- function(n) c(-3, -2, 0.5, 4)
  expect_identical(
    rcensT1(fixed, list(), n = 4, t_censored = -2, right = FALSE)$censored_indicator,
    c(0, 0, 1, 1)
  )
  expect_identical(
    rcensT1(fixed, list(), n = 4, t_censored = -2)$sample_censored,
    c(-3, -2, -2, -2)
  )
  complete <- rcensT2(fixed, list(), n = 4, m_censored = 0)
  expect_identical(
    complete[c("sample_censored", "n_censored")],
    list(sample_censored = fixed(), n_censored = 0)
  )
  expect_warning(expect_identical(rcensT2(fixed, list(), 4, 4)$n_censored, 2), "`m_censored`")
  expect_output(rcensT2(fixed, list(), 4, 1, verbose = TRUE), "Censorship percentage: 0.25")
})

test_that("parameters may be a vector, and may recycle; functions may be named", {
  wanted <- seeded(1, rcensT3(rexp, punif, runif, list(rate = 2), uniform, n = 9))
  expect_identical(
    seeded(1, rcensT3("rexp", "punif", "runif", c(rate = 2), c(min = 0, max = "lambda"), n = 9)),
    wanted
  )
  found <- seeded(1, rcensT1(rexp, list(rate = c(1, 100)), qexp, n = 10))
  expect_identical(
    found$sample_censored,
    pmin(seeded(1, rexp(10, c(1, 100))), qexp(0.5, c(1, 100)))
  )
})

test_that("intervals are right at their edges", {
  expect_length(rcensIfix(rexp, list(1), 0.5, n = 100, theta = 0.07)$censored_indicator, 100)
  times <- function(n) c(0, 0.5, 0.75, 3 * 0.1)
  expect_equal(
    rcensIfix(times, list(), 0.25, n = 4)$sample_censored,
    cbind(Lower = c(0, 0.25, 0.5, 0.25), Upper = c(0.25, 0.5, 0.75, 0.5))
  )
  expect_equal(
    rcensI(times, \(n) rep(0.25, n), list(), list(), n = 4),
    rcensIfix(times, list(), 0.25, n = 4)
  )
  expect_identical(
    rcensI(times, runif, list(), list(), n = 4, theta = 0)$sample_censored[, 2],
    times()
  )
  for (time in c(-1, Inf)) {
    expect_refusal(rcensIfix(function(n) time, list(), 1, n = 1), "`rdistrX`")
    expect_refusal(rcensI(function(n) time, runif, list(), list(), n = 1), "`rdistrX`")
  }
  expect_refusal(rcensI(rexp, numeric, list(1), list()), "`rdistrC`")
  expect_refusal(rcensI(rexp, runif, list(1e-30), list()), "too short")
})
