whole <- function(..., q = 0.3) {
  law_custom(
    ...,
    params = list(q = q),
    support = c(1, Inf),
    bounds = list(q = 0:1),
    discrete = TRUE
  )
}
geometric <- whole(density = ~ q * (1 - q)^(t - 1))
geometrics <- list(
  geometric,
  whole(density = ~ (1 - q)^t),
  whole(hazard = ~q),
  whole(survival = ~ (1 - q)^t),
  whole(cdf = ~ pgeom(t - 1, q)),
  whole(cdf = function(t, q) pgeom(t - 1, q)),
  whole(density = function(t, q) dgeom(t - 1, q)),
  whole(quantile = ~ ceiling(log1p(-p) / log1p(-q)))
)

test_that("a discrete law has the same values however it is given", {
  for (law in geometrics) {
    expect_close(plaw(c(0.5, 1, 2.7, 30), law), pgeom(c(-1, 0, 1, 29), 0.3), 1e-12, 1)
    expect_close(dlaw(c(0, 1, 1.5, 4), law), c(0, 0.3, 0, 0.3 * 0.7^3), 1e-12, 1)
    expect_close(hlaw(c(1, 9), law), 0.3, 1e-9)
    expect_identical(qlaw(c(0.1, 0.3, 0.31, 0.99), law), qgeom(c(0.1, 0.3, 0.31, 0.99), 0.3) + 1)
  }
})

test_that("draws have their masses, also in a heavy tail and far from 0", {
  withr::local_seed(1)
  x <- rlaw(1e5, law_custom(cdf = ppois, params = list(lambda = 4), discrete = TRUE))
  masses <- dpois(0:9, 4)
  expect_within_error(tabulate(x + 1, 10) / 1e5, masses, sqrt(masses / 1e5))
  far <- law_custom(density = ~ dpois(t, m), params = list(m = 1e6), discrete = TRUE)
  expect_close(plaw(1e6 + c(-2000, 500), far), ppois(1e6 + c(-2000, 500), 1e6), 1e-7)
  expect_warning(
    zipf <- checked_law(law_custom(density = ~ t^-2, support = c(1, Inf), discrete = TRUE)),
    "beyond"
  )
  expect_close(plaw(c(3, 1e7), zipf, lower.tail = FALSE), trigamma(c(4, 1e7 + 1)) * 6 / pi^2, 1e-3)
  cured <- law_custom(hazard = ~ 2^-t, support = c(1, Inf), discrete = TRUE)
  expect_share(is.finite(rlaw(2e4, cured)), prod(1 - 2^-(1:60)))
})

test_that("a tie is an event, in samples and in shares", {
  withr::local_seed(2)
  schemes <- list(
    cens_type1(3),
    cens_random(whole(hazard = ~q, q = 0.2)),
    cens_type1(2, side = "left")
  )
  for (i in 1:3) {
    share <- c(0.7^3, 0.2 * 0.7 / (1 - 0.8 * 0.7), 1 - 0.7^2)[i]
    expect_close(rcens_share(geometric, schemes[[i]]), share, 1e-9)
    expect_share(rcens(2e4, geometric, schemes[[i]])$status, share)
  }
  expect_refusal(rcens_calibrate(geometric, cens_type1(share = 0.4)), "jumps past")
})

test_that("each way to give the law has the fit of the closed form", {
  d <- seeded(3, rcens(200, geometric, cens_random(law_unif(0, 9))))
  trials <- sum(floor(d$time))
  q <- sum(d$status) / trials
  for (law in geometrics) {
    fit <- rcens_fit(d, law)
    expect_close(c(coef(fit), fit$std_errors), c(q, sqrt(q * (1 - q) / trials)), 1e-5)
    expect_close(fit$loglik, trials * (q * log(q) + (1 - q) * log1p(-q)), 1e-9)
  }
  expect_refusal(rcens_fit(c(1, 2.5), geometric), "no whole number")
  expect_refusal(
    rcens_fit(1:9, law_custom(cdf = ppois, params = list(lambda = 9))),
    "discrete = TRUE"
  )
})

test_that("every scheme keeps a discrete law and its share, or is refused", {
  withr::local_seed(4)
  laws <- list(
    geometric,
    law_cure(geometric, 0.1),
    law_frailty(geometric, 0.2),
    law_regression(geometric, ~x, people, c(x = 0.5)),
    law_arms(a = geometric, b = whole(hazard = ~q, q = 0.5)),
    law_custom(
      hazard = ~ plogis(a + b * x),
      params = list(a = -1, b = 0.5),
      data = people,
      discrete = TRUE
    )
  )
  kept <- list(
    cens_random(share = 0.5),
    cens_interval(2, 0.5, end = 9),
    cens_progressive(share = 0.3, times = c(1, 2, 7)),
    cens_trial(law_unif(0, 4), law_exp(0.05), share = 0.5),
    cens_delayed(cens_type1(3), law_unif(0, 2))
  )
  for (law in laws) {
    for (scheme in kept) {
      d <- rcens(3000, law, scheme)
      expect_share(d$status, rcens_share(law, scheme, 3000))
      fit <- suppressWarnings(rcens_fit(d, law), "rcens_boundary")
      known <- !is.na(fit$std_errors)
      expect_within_error(coef(fit)[known], law_coefficients(law)[known], fit$std_errors[known])
    }
  }
  refused <- list(
    cens_type2(2),
    cens_hybrid(2, 3),
    cens_progressive(share = 0.4),
    cens_random(law_exp(), side = "left"),
    cens_type1(c(1, 3), side = "both")
  )
  for (scheme in refused) {
    expect_refusal(rcens(20, geometric, scheme), "discrete")
  }
  expect_refusal(law_regression(geometric, ~x, people, c(x = 1), "aft"), "whole numbers")
  expect_refusal(law_mixture(geometric, law_exp(), weights = c(0.5, 0.5)), "continuous")
})

test_that("a study of a discrete law is unbiased where its estimator is", {
  law <- law_custom(density = ~ dpois(t, m), params = list(m = 4), discrete = TRUE)
  found <- seeded(5, table_of(law, cens_none(), 40, 2000))
  expect_within_error(c(found$bias, found$mse), c(0, 0.1), c(found$bias_mcse, found$mse_mcse))
})
