rows <- rbind(reference("calibration.csv"), reference("calibration-designs.csv"))
for (i in seq_len(nrow(rows))) {
  test_that(paste(rows$law[i], rows$censoring[i], "matches mpmath and a large sample"), {
    law <- run_text(rows$law[i])
    scheme <- rcens_calibrate(law, run_text(rows$censoring[i]))
    expect_close(run_text(paste0("scheme$", rows$field[i])), rows$value[i], 1e-8)
    expect_lt(scheme$error, 1e-9)
    expect_close(rcens_share(law, scheme), rows$share[i], 1e-9, 1)
    expect_share(seeded(i, rcens(3e5, law, scheme))$status, rows$share[i])
  })
}

test_that("the share is met in closed form at any time unit and share", {
  for (rate in 10^c(-12, -3, 0, 9)) {
    for (share in c(0.001, 0.4, 0.999)) {
      scheme <- rcens_calibrate(law_exp(rate), cens_random(law_exp(), share = share))
      achieved <- scheme$law$params$rate / (rate + scheme$law$params$rate)
      expect_close(achieved, share, scheme$error, 1)
      span <- rate * rcens_calibrate(law_exp(rate), cens_random(share = share))$lambda
      expect_close(-expm1(-span) / span, share, 1e-11, 1)
      limit <- rcens_calibrate(law_exp(rate), cens_type1(share = share))$time
      expect_close(limit, qexp(share, rate, lower.tail = FALSE), 1e-10)
    }
  }
})

test_that("every law can be the lifetime and the censoring law", {
  for (law in c(families, composites)) {
    scheme <- rcens_calibrate(law, cens_random(law_weibull(2), share = 0.7))
    expect_share(seeded(1, rcens(2e4, law, scheme))$status, 0.7)
    rows <- law_data(law)
    lifetime <- if (is.null(rows)) paper_law else law_regression(paper_law, ~x, rows, c(x = 0.3))
    scheme <- rcens_calibrate(lifetime, cens_random(law, share = 0.3))
    expect_close(rcens_share(lifetime, scheme), 0.3, 1e-9, 1)
    expect_share(seeded(1, rcens(2e4, lifetime, scheme))$status, 0.3)
  }
  for (law in families) {
    expect_identical(
      rcens_calibrate(paper_law, cens_random(law, share = 0.3))$law$family,
      law$family
    )
  }
})

test_that("a function as the law is solved below zero, and within a narrow domain", {
  solve <- function(f, share) rcens_calibrate(law_lnorm(-9), cens_random(f, share = share))$lambda
  expect_close(solve(function(x) law_lnorm(x), 0.3), -9 - sqrt(2) * qnorm(0.3), 1e-9)
  expect_close(expect_silent(solve(function(x) law_lnorm(log(x - 3)), 0.5)), 3 + exp(-9), 1e-9)
  expect_refusal(solve(function(x) x, 0.3), "must return a law")
})

test_that("calibration draws no random numbers, and is not done twice", {
  calls <- 0
  counted <- function(x) {
    calls <<- calls + 1
    law_exp(x)
  }
  withr::local_seed(1)
  before <- .Random.seed
  scheme <- rcens_calibrate(law_exp(3), cens_random(counted, share = 0.25))
  expect_identical(.Random.seed, before)
  made <- calls
  expect_identical(rcens_calibrate(law_exp(1), scheme), scheme)
  expect_close(rcens_share(law_exp(1), scheme), 0.5, 1e-9)
  expect_identical(summary(rcens(10, law_exp(3), scheme))$target, 0.25)
  expect_close(summary(rcens(10, law_exp(1), scheme))$target, 0.5, 1e-9)
  expect_identical(calls, made)
})

test_that("a share that cannot be reached says which can", {
  cured <- law_cure(paper_law, 0.3)
  for (scheme in list(cens_random(share = 0.2), cens_type1(share = 0.2), cens_type1(share = 0.3))) {
    error <- expect_refusal(rcens(10, cured, scheme), "from 0.3 to 1", "rcens_unreachable")
    expect_equal(error$range, c(0.3, 1))
  }
  error <- expect_refusal(
    rcens(5, law_exp(), cens_random(share = 0.1, end = 1)),
    "0.1",
    "rcens_unreachable"
  )
  expect_equal(error$range[1], exp(-1))
  expect_refusal(rcens(5, law_exp(), cens_random(share = 1)), "", "rcens_unreachable")
  expect_refusal(cens_random(share = 40), "Did you mean 0.4?")
  expect_refusal(cens_type1(1, 0.4), "rcens_share")
  expect_refusal(cens_random(), "needs a `law`")
  expect_refusal(rcens_share(law_exp(), cens_type2(m = 3)), "`n`")
})

test_that("a counted share below the cured share cannot be reached either", {
  for (scheme in list(cens_type2(share = 0.2), cens_progressive(share = 0.2))) {
    expect_refusal(rcens(50, law_cure(paper_law, 0.3), scheme), "from 0.3", "rcens_unreachable")
    # This law cures a share of exp(rate / shape).
    expect_refusal(rcens(50, law_gompertz(-0.5, 0.4), scheme), "from 0.449329", "rcens_unreachable")
  }
})

test_that("a censoring law whose rate would underflow is scaled from outside", {
  scheme <- rcens_calibrate(law_exp(1e-12), cens_random(law_weibull_ph(40), share = 0.3))
  expect_close(rcens_share(law_exp(1e-12), scheme), 0.3, 1e-9)
})

test_that("a share that jumps is an error, not a silent miss", {
  counts <- law_custom(quantile = function(p) qpois(p, 3))
  expect_refusal(rcens_calibrate(counts, cens_type1(share = 0.3)), "jumps", "rcens_inexact")
})
