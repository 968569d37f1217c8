test_that("a sample with no event has S = 1 and RMST = tau", {
  d <- data.frame(time = 3:5, status = 0)
  expect_identical(unlist(rcens_analyse(d, method_km(times = 2))[2:3], use.names = FALSE), c(1, 0))
  expect_identical(rcens_analyse(d, method_rmst(tau = 2.5))$estimate, 2.5)
  found <- seeded(1, table_of(law_exp(0.01), cens_type1(1), 100, 4000, method_km(times = 1)))
  expect_identical(found$failed, 0L)
  expect_within_error(found$mean, exp(-0.01), found$bias_mcse)
})

test_that("a curve at 0 adds no variance to a difference", {
  d <- data.frame(time = c(1:3, 1, 5, 5, 5), status = rep(1:0, 4:3), g = rep(c("a", "b"), 3:4))
  expect_equal(rcens_analyse(d, method_km(~g, 4))$std.error, sqrt(c(0, 3, 3) / 64))
})

test_that("`no_test` completes the denominator of power", {
  law <- law_arms(a = law_exp(0.05), b = law_exp(0.1))
  expect_warning(
    study <- seeded(2, rcens_study(law, cens_type1(2), 20, 500, method_km(~arm, 1), keep = TRUE)),
    "no p-value",
    class = "rcens_many_failed"
  )
  p <- study$estimates$p_value[study$estimates$parameter == "S(1):difference"]
  expect_identical(study$results$no_test, c(0L, 0L, sum(is.na(p))))
  expect_share(!is.na(p), exp(-1.5))
})

test_that("one warning gives the commonest reason, its remedy, and the range of power", {
  short <- cens_trial(law_unif(0, 0.5), end = 3.1)
  run <- function(tau) seeded(3, table_of(two_arms, short, 300, 400, method_rmst(~arm, tau)))
  said <- capture_warnings(found <- run(3)[3, ])
  expect_length(said, 1)
  expect_match(said, "beyond the follow-up.*Choose an earlier time")
  rejected <- with(found, power * (reps - failed))
  range <- as.double(strsplit(sub(".*anything from (.*)[.]$", "\\1", said), " to ")[[1]])
  expect_close(range, c(rejected, rejected + found$failed) / 400, 1e-3, scale = 1)
  expect_silent(run(1))
})
