test_that("the chain follows the power law with cutoff", {
  law <- law_power_cutoff(1.5, 0.5)
  x <- seeded(1, rmetropolis(2e4, law, step = 2))
  expect_length(x, 2e4)
  expect_gt(attr(x, "ess"), 1.7e4)
  expect_follows(x, cdf_of(law))
})

test_that("the Hastings correction holds beside a bound, and between close ones", {
  # Without the correction the density would dip to half its value at the bound.
  expect_follows(seeded(1, rmetropolis(2e4, law_exp(), step = 2, thin = 30)), pexp)
  narrow <- seeded(1, rmetropolis(2e4, law_exp(5), lower = 1, upper = 1.3, step = 0.5, thin = 10))
  expect_follows(narrow, function(t) pexp(pmin(t, 1.3) - 1, 5) / pexp(0.3, 5))
})

test_that("a log density gives the same chain as its law", {
  by_law <- seeded(2, rmetropolis(50, law_power_cutoff(1.5, 0.5), start = 2))
  by_function <- seeded(2, rmetropolis(50, function(t) -1.5 * log(t) - 0.5 * t, 2, lower = 1))
  expect_equal(by_function, by_law)
})

test_that("the acceptance rate is that of theory", {
  x <- seeded(3, rmetropolis(1e4, function(x) -x^2 / 2, 0, step = 2, thin = 10))
  expect_within_error(attr(x, "acceptance"), 2 / pi * atan(1), 0.5 / sqrt(1e5 / 2))
})

test_that("bad mixing warns, and a bad target is an error", {
  withr::local_seed(4)
  expect_warning(rmetropolis(500, law_exp(1e-4), thin = 1), "larger `step`")
  expect_warning(rmetropolis(500, law_lnorm(0, 1e-4), thin = 1), "smaller `step`")
  expect_refusal(rmetropolis(5, function(x) -x), "`start` is missing")
  expect_refusal(rmetropolis(5, law_pareto(2), start = 0.5), "`start`")
  expect_refusal(rmetropolis(5, function(x) if (x < 0) NaN else -x, 1), "NaN at -")
  expect_refusal(rmetropolis(5, function(x) c(x, x), 1), "`target`")
})
