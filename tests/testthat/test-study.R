expect_reference_cells <- function(rows, law, reps) {
  study <- seeded(1, rcens_study(law, run_text(rows$censoring[1]), rows$n[1], reps))
  found <- as.data.frame(study)
  expect_identical(found$parameter, rows$parameter)
  for (measure in c("bias", "mse", "coverage")) {
    error <- paste0(measure, "_mcse")
    expect_within_error(
      found[[measure]],
      rows[[measure]],
      sqrt(found[[error]]^2 + rows[[error]]^2),
      measure
    )
  }
}

cells <- reference("studies.csv")
for (rows in split(cells, cells[c("law", "censoring", "n")], drop = TRUE)) {
  test_that(paste(rows$law[1], rows$censoring[1], rows$n[1], "agrees with NumPy"), {
    expect_reference_cells(rows, run_text(rows$law[1]), 1e5)
    law <- law_custom(survival = ~ exp(-rate * t^shape), params = paper_law$params)
    expect_reference_cells(rows, if (nrow(rows) == 3) law_cure(law, 0.3) else law, 1e4)
  })
}

test_that("the measures are those of the kept estimates, failures and boundaries aside", {
  law <- law_cure(paper_law, 0.1)
  study <- despite_failures(seeded(
    2,
    rcens_study(law, cens_random(share = 0.6), c(10, 40), 700, level = 0.9, keep = TRUE)
  ))
  table <- as.data.frame(study)
  expect_named(table, c(
    "law", "censoring", "n", "parameter", "truth", "bias", "bias_mcse", "mse", "mse_mcse",
    "coverage", "coverage_mcse", "emp_se", "model_se", "share", "reps", "failed", "no_interval",
    "method", "mean", "power", "power_mcse", "width", "events", "duration", "truth_from", "no_test",
    "rmse", "rmse_mcse", "mae", "mae_mcse", "rel_bias", "rel_bias_mcse", "median_bias",
    "median_bias_mcse", "enrolled"
  ))
  expect_named(
    study$estimates,
    c(
      "law",
      "censoring",
      "n",
      "rep",
      "parameter",
      "estimate",
      "std_error",
      "method",
      "truth",
      "conf_low",
      "conf_high",
      "p_value"
    )
  )
  expect_true(any(table$failed > 0) && any(table$no_interval > 0))
  for (i in seq_len(nrow(table))) {
    kept <- merge(study$estimates, table[i, c("n", "parameter")])
    usable <- kept[!is.na(kept$estimate), ]
    e <- usable$estimate - table$truth[i]
    covered <- na.omit(abs(e) <= qnorm(0.95) * usable$std_error)
    wanted <- c(
      bias = mean(e),
      bias_mcse = sd(e) / sqrt(length(e)),
      mse = mean(e^2),
      mse_mcse = sd(e^2) / sqrt(length(e)),
      coverage = mean(covered),
      coverage_mcse = sqrt(mean(covered) * (1 - mean(covered)) / length(covered)),
      emp_se = sd(e),
      model_se = sqrt(mean(usable$std_error^2, na.rm = TRUE)),
      reps = 700,
      failed = 700 - length(e),
      no_interval = length(e) - length(covered)
    )
    expect_close(unlist(table[i, names(wanted)]), wanted, 1e-9)
  }
  expect_within_error(table$share, 0.6, sqrt(0.24 / 700 / table$n))
})

test_that("a replicate can be drawn again, and its schemes share their lifetimes", {
  schemes <- list(
    fixed = cens_type1(share = 0.3),
    visits = cens_interval(0.2),
    late = cens_delayed(cens_none(), law_unif())
  )
  laws <- list(weibull = paper_law, gamma = law_gamma(2, 3))
  study <- seeded(3, rcens_study(laws, schemes, c(30, 2000), 5, keep = TRUE))
  kept <- split(study$estimates, study$estimates[c("law", "censoring", "n", "rep")])
  for (rows in kept) {
    d <- rcens_replicate(study, rows$rep[1], rows$law[1], rows$censoring[1], rows$n[1])
    expect_close(coef(rcens_fit(d, laws[[rows$law[1]]])), rows$estimate, 1e-12)
  }
  lifetimes <- function(...) rcens_replicate(study, ..., n = 30, latent = TRUE)$event_time
  expect_identical(lifetimes(2, 1, "fixed"), lifetimes(2, "weibull", 2))
  expect_false(any(lifetimes(2, 1, 1) %in% lifetimes(3, 1, 1)))
  expect_refusal(lifetimes(6, 1, 1), "`i` must be at most 5")
  expect_refusal(lifetimes(1, "weibul", 1), "Did you mean \"weibull\"")
})

test_that("threads change nothing", {
  run <- function(threads) {
    laws <- list(paper_law, law_cure(paper_law, 0.3), law_lnorm())
    withr::local_options(rcens.threads = threads)
    despite_failures(seeded(4, rcens_study(laws, cens_random(share = 0.5), c(15, 60), 3000)))
  }
  expect_identical(run(2), run(1))
  expect_identical(run(7), run(1))
})

test_that("a function as fit sees the same samples as the compiled route", {
  run <- function(fit) {
    found <- as.data.frame(seeded(5, rcens_study(paper_law, cens_type2(5), 25, 60, fit)))
    found[!names(found) %in% c("method", "power", "power_mcse", "truth_from", "no_test")]
  }
  expect_equal(run(function(d) rcens_fit(d, "weibull_ph")), run(NULL), tolerance = 1e-10)
  expect_equal(
    run(function(d) tidy.rcens_fit(rcens_fit(d, paper_law))[2, ]),
    run(NULL)[2, ],
    ignore_attr = TRUE
  )
  expect_identical(run(function(d) c(shape = 1))$no_interval, 60L)
  expect_refusal(run(function(d) c(other = 1)), "`other`.*`truth`")
})

test_that("a misspecified model is judged against the truth that there is", {
  run <- function(...) as.data.frame(seeded(6, rcens_study(law_exp(2), cens_none(), 50, 200, ...)))
  found <- run("lnorm", truth = c(sdlog = 1))
  expect_identical(found$truth, c(NA, 1))
  expect_identical(is.na(found$bias), c(TRUE, FALSE))
  expect_false(anyNA(found[c("emp_se", "mean")]))
  expect_identical(run("gamma", truth = c(shape = 3))$truth, c(3, 2))
  expect_refusal(run(truth = c(rat = 1)), "Did you mean \"rate\"")
})

test_that("errors and warnings of a fit are counted, and reported once", {
  calls <- 0
  fit <- function(d) {
    calls <<- calls + 1
    if (calls %% 4 == 0) {
      stop("no luck")
    }
    if (calls %% 10 == 1) {
      warning("shaky")
    }
    c(rate = 1)
  }
  warnings <- capture_warnings(study <- rcens_study(law_exp(), cens_none(), 5, 40, fit))
  expect_length(warnings, 1)
  expect_match(warnings, "10 x error: no luck.*4 x warning: shaky")
  expect_identical(as.data.frame(study)$failed, 10L)
  expect_warning(
    study <- rcens_study(law_exp(), cens_none(), 5, 300, function(d) stop(d$time[1])),
    "300 errors"
  )
  expect_identical(nrow(study$messages), 201L)
})

test_that("a sample that cannot be drawn is counted", {
  law <- law_cure(paper_law, 0.5)
  scheme <- cens_trial(law_unif(), events = 10)
  for (fit in list(NULL, function(d) c(p = 0.5))) {
    failed <- despite_failures(seeded(7, table_of(law, scheme, 20, 1000, fit)))$failed[1]
    expect_gt(failed / 1000, pbinom(9, 20, 0.5) - 4 * sqrt(0.25 / 1000))
    if (!is.null(fit)) expect_share(seq_len(1000) > failed, pbinom(9, 20, 0.5))
  }
})

test_that("a study of coxph() has its nominal coverage", {
  skip_if_not_installed("survival")
  law <- law_regression(paper_law, ~arm, data.frame(arm = rep(0:1, 100)), c(arm = -0.5))
  cox <- function(d) survival::coxph(survival::Surv(time, status) ~ arm, d)
  found <- as.data.frame(seeded(
    8,
    rcens_study(law, cens_random(share = 0.3), reps = 300, fit = cox)
  ))
  expect_identical(
    found[c("n", "parameter", "truth")],
    data.frame(n = 200L, parameter = "arm", truth = -0.5)
  )
  expect_within_error(found$coverage, 0.95, sqrt(0.95 * 0.05 / 300))
})

test_that("a fit may draw random numbers, and the caller's generator is left as it was", {
  withr::local_seed(9, .rng_kind = "Wichmann-Hill")
  study <- rcens_study(law_exp(), cens_none(), 3, 2000, function(d) c(rate = runif(1)), keep = TRUE)
  expect_follows(study$estimates$estimate, punif)
  expect_identical(RNGkind()[1], "Wichmann-Hill")
  expect_identical(runif(1), withr::with_seed(9, runif(5)[5], .rng_kind = "Wichmann-Hill"))
})

test_that("studies join", {
  run <- function(n, ...) seeded(n, rcens_study(law_exp(), cens_none(), n, 20, keep = TRUE, ...))
  joined <- c(run(5), run(9))
  expect_identical(as.data.frame(joined), rbind(as.data.frame(run(5)), as.data.frame(run(9))))
  expect_identical(rcens_replicate(joined, 3, n = 9), rcens_replicate(run(9), 3))
  expect_identical(glance.rcens_study(c(run(5), run(5)))$reps, 40)
  expect_refusal(rcens_replicate(c(run(5), run(5)), 1), "Name them")
  expect_identical(rcens_replicate(c(a = run(5), b = run(5)), 1, 2), rcens_replicate(run(5), 1))
  expect_refusal(c(run(5), run(9, level = 0.9)), "`level`")
})
