factors <- expand.grid(shape = c(0.8, 2), family = c("exp", "weibull"), n = c(20L, 40L))

moment_of <- function(power) function(d) c(moment = mean(d$time^power) + runif(1))

over_grid <- function(grid = factors, ...) {
  seeded(1, rcens_study(
    ~ law_weibull(shape), ~ list(cens_type1(share = shape / 10), cens_none()), reps = 150,
    fit = ~ list(family, own = moment_of(shape)), truth = ~ c(moment = shape), scenarios = grid,
    keep = TRUE, ...
  ))
}

test_that("each scenario is its own study, and its factors lead every table", {
  study <- over_grid()
  for (i in c(1, 8)) {
    values <- factors[i, ]
    alone <- seeded(1, rcens_study(
      law_weibull(values$shape), list(cens_type1(share = values$shape / 10), cens_none()), values$n,
      150, truth = c(moment = values$shape), keep = TRUE,
      fit = list(as.character(values$family), own = function(d) {
        c(moment = mean(d$time^values$shape) + runif(1))
      })
    ))
    for (table in c("results", "estimates")) {
      expect_identical(lapply(study[[table]][1:3], class), lapply(factors, class))
      own <- merge(values, cbind(study[[table]], row = seq_len(nrow(study[[table]]))))
      expect_equal(
        own[order(own$row), names(alone[[table]])], alone[[table]], ignore_attr = TRUE,
        tolerance = 0
      )
    }
    expect_identical(
      rcens_replicate(study, 7, censoring = 1, scenario = i),
      rcens_replicate(alone, 7, censoring = 1)
    )
  }
  expect_named(study$messages, c(names(factors), message_columns))
  expect_identical(sort(over_grid(factors[8:1, ])$results$mean), sort(study$results$mean))
  expect_refusal(rcens_replicate(study, 1), "from 1 to 8")
})

test_that("covariates that a formula draws are those of the study alone", {
  law <- function(n) law_regression(law_exp(), ~x, data.frame(x = rnorm(n)), c(x = 1))
  study <- seeded(
    1, rcens_study(~ law(rows), cens_none(), reps = 20, scenarios = data.frame(rows = c(30, 50)))
  )
  alone <- seeded(1, rcens_study(law(50), cens_none(), reps = 20))
  expect_identical(study$results$mean[3:4], alone$results$mean)
})

test_that("scenarios resume from a checkpoint, which knows them", {
  path <- withr::local_tempfile()
  run <- function(rates = 1:3, ...) {
    fit <- list("exp", function(d) c(rate = runif(1)))
    seeded(1, rcens_study(~ law_exp(rate), cens_none(), 9, 64, fit, keep = TRUE, ...,
      scenarios = data.frame(rate = rates)
    ))
  }
  whole <- run()
  unbroken <- run_study
  withr::defer(utils::assignInNamespace("run_study", unbroken, "rcens"))
  utils::assignInNamespace("run_study", ns = "rcens", function(grid, store) {
    store$save(add_job(store$state, run_job(grid, 1, 100, 1), grid), force = TRUE)
    abort("Stopped.")
  })
  expect_refusal(run(checkpoint = path), "Stopped")
  utils::assignInNamespace("run_study", unbroken, "rcens")
  expect_refusal(run(c(1, 2, 4), checkpoint = path), "differs in `scenarios`", "rcens_checkpoint")
  expect_identical(run(checkpoint = path), whole)
})

test_that("workers give the same scenarios", {
  skip_on_cran()
  skip_if_not_installed("future")
  wanted <- over_grid()
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(over_grid()[1:3], wanted[1:3])
})

test_that("a fault names its scenario before any work, and keeps its class", {
  fit <- function(d) stop("ran")
  cured <- law_cure(law_exp(), 0.3)
  run <- function(grid, ...) {
    rcens_study(cured, ~ cens_type1(share = s), 9, 2, fit, scenarios = grid, ...)
  }
  error <- expect_refusal(
    run(data.frame(s = c(0.5, 0.1))), "In scenario 2 \\(s = 0.1\\)", "rcens_unreachable"
  )
  expect_close(error$range[1], 0.3, 1e-9)
  expect_refusal(run(data.frame(s = 0.5, power = 1)), "`power`, which the results need")
  expect_refusal(run(data.frame(s = 0.5, n = 4)), "leave the argument `n` out")
  expect_refusal(run(data.frame(s = I(list(0.5)))), "one label or number")
  expect_refusal(run(NULL), "needs `scenarios`")
  expect_refusal(cens_random(share = c(0.2, 0.4)), "scenarios")
  expect_warning(
    rcens_study(law_exp(), cens_none(), 9, 2, scenarios = data.frame(rate = 1:2)),
    "No formula reads"
  )
})

test_that("a measure makes way for a factor, also in joined studies", {
  grid <- data.frame(share = c(0, 0.5))
  study <- rcens_study(law_exp(), ~ cens_type2(share = share), 10, 5, scenarios = grid)
  joined <- c(study, plain = rcens_study(law_exp(), cens_type2(2), 10, 5))
  expect_identical(as.list(joined$results[c("share", "share_mean")]), list(
    share = c(0, 0.5, NA), share_mean = c(0, 0.5, 0.2)
  ))
  expect_identical(rcens_table(joined, "share")$share_mean, c(0, 0.5, 0.2))
  expect_identical(sum(rcens_replicate(joined, 1, scenario = 2)$status), 5L)
  expect_identical(head(joined, 2), joined$results[1:2, ])
})

test_that("a share of 0 censors nobody, unless some must be", {
  none <- list(
    cens_type1(share = 0), cens_type1(share = 0, side = "left"), cens_random(share = 0),
    cens_random(law_exp(), 0, "left"), cens_trial(law_unif(), share = 0), cens_type2(share = 0),
    cens_trial(law_unif(), law_exp(), end = Inf, share = 0), cens_progressive(share = 0),
    cens_dependent(law_exp(), "clayton", tau = 0.3, share = 0)
  )
  for (scheme in none) {
    d <- seeded(1, rcens(50, paper_law, scheme))
    expect_identical(d$time, seeded(1, rcens(50, paper_law))$time, label = format(scheme))
  }
  expect_true(
    all(rcens(50, paper_law, cens_delayed(cens_random(share = 0), law_unif()))$status == 1)
  )
  expect_error(
    rcens(5, law_cure(paper_law, 0.2), cens_random(share = 0)), class = "rcens_unreachable"
  )
  expect_error(rcens(5, paper_law, cens_random(share = 0, end = 1)), class = "rcens_unreachable")
})

test_that("the new measures are those of the estimates, and their errors are right", {
  study <- seeded(1, rcens_study(law_exp(2), cens_none(), 10, 1e4, keep = TRUE))
  error <- study$estimates$estimate - 2
  with(study$results, {
    expect_close(
      c(rmse, mae, rel_bias), c(sqrt(mean(error^2)), mean(abs(error)), mean(error) / 2), 1e-12
    )
    expect_close(c(median_bias, mae_mcse), c(median(error), sd(abs(error)) / 100), 1e-12)
    # The estimate is 20 over a gamma variate.
    middle <- qgamma(0.5, 10)
    expect_close(median_bias_mcse, 0.005 / (dgamma(middle, 10) * middle^2 / 20), 4 / sqrt(392))
    expect_close(c(rmse_mcse, enrolled), c(sd(error^2) / 200 / rmse, 10), 1e-12)
  })
})

test_that("print says when a few wild estimates dominate", {
  printed <- function(n) capture.output(seeded(1, rcens_study(law_exp(), cens_none(), n, 2000)))
  expect_match(printed(1), "wild estimates", all = FALSE)
  expect_no_match(printed(30), "wild estimates")
})

test_that("a table holds the study's numbers, and its labels stay text", {
  fits <- list(`a_&{b}` = "exp", `[%]` = "exp")
  grid <- expand.grid(rate = c(2, 1), label = c("$\\x^2", "[1] <a>"), stringsAsFactors = FALSE)
  study <- hushed(
    seeded(1, rcens_study(~ law_exp(rate), cens_none(), c(5, 9), 50, fits, scenarios = grid))
  )
  table <- rcens_table(study, c("bias", "mse"), digits = c(4, 2), mcse = TRUE)
  expect_identical(table$rate, rep(c(1, 2), each = 4))
  long <- merge(table, study$results[study$results$method == "[%]", ])
  expect_identical(long$`bias_[%]`, round(long$bias, 4))
  expect_identical(long$`mse_mcse_[%]`, round(long$mse_mcse, 2))
  path <- withr::local_tempfile()
  utils::write.csv(table, path, row.names = FALSE)
  expect_equal(utils::read.csv(path, check.names = FALSE), table, ignore_attr = TRUE)
  expect_snapshot({
    table[c(1, 3), ]
    toLatex(table[c(1, 3), ])
    rcens_table(study, "coverage", columns = c("n", "rate"))
  })
  expect_refusal(rcens_table(c(study, study)), "nothing tells apart")
  expect_refusal(rcens_table(study, "median_bias"), "keep = TRUE")
  expect_message(rcens_table(study, "rel_bias", digits = 0), "rounds to 0")
})

test_that("labels say only what differs", {
  labels <- function(...) short_labels(vapply(list(...), format, ""))
  expect_identical(labels(law_weibull(1, 2), law_weibull(3, 2)), c("shape = 1", "shape = 3"))
  expect_identical(labels(law_weibull(1), law_exp()), c("weibull", "exp"))
  expect_identical(
    labels(law_pwexp(1:2, 1), law_pwexp(c(1, 3), 1)), c("rate = c(1, 2)", "rate = c(1, 3)")
  )
  expect_identical(
    split_key(c("a = 1, b = 2", "a = 3, b = 4"), "law"), list(a = c(1, 3), b = c(2, 4))
  )
})

test_that("a solved size is that of the exact test", {
  # The z test of a mean of 0.2, with a known variance of 1.
  z_test <- function(d) data.frame(term = "z", p.value = pnorm(-sum(log(d$time)) / sqrt(nrow(d))))
  found <- seeded(1, rcens_solve(
    ~ law_lnorm(shift), cens_none(), fit = z_test, over = list(n = 2:80), power = 0.8,
    scenarios = data.frame(shift = c(0.4, 0.8)), mcse = 0.015
  ))
  power_at <- function(n) pnorm(found$shift * sqrt(n) - qnorm(0.95))
  expect_true(all(power_at(found$n) > 0.8 - 4 * 0.015 & power_at(found$n - 1) < 0.8 + 4 * 0.015))
  expect_within_error(found$power, power_at(found$n), found$power_mcse)
  expect_true(all(found$low <= found$n & found$n <= found$high))
})

test_that("solving for events agrees with Schoenfeld, or says what it saw", {
  arms <- law_arms(control = law_exp(0.06), new = law_exp(0.042))
  solve <- function(events, ...) {
    trial <- ~ cens_trial(law_unif(0, 12), events = events)
    seeded(1, rcens_solve(arms, trial, 600, method_logrank(~arm), list(events = events), ...))
  }
  found <- solve(50:590, mcse = 0.004)
  # One event adds 0.00086 to the power there.
  expect_within_error(found$events, 4 * (qnorm(0.975) + qnorm(0.9))^2 / log(0.7)^2, 0.004 / 0.00086)
  expect_identical(found$events_mean, as.double(found$events))
  expect_lt(found$reps, 1e5)
  expect_warning(
    found <- solve(c(50, 100)), "highest power seen is 0.4.*events = 100", class = "rcens_unsolved"
  )
  expect_identical(found$events, NA_real_)
  expect_refusal(
    rcens_solve(arms, cens_none(), 9, method_cox(~arm), list(x = 1)), "no formula reads"
  )
  expect_refusal(rcens_solve(arms, cens_none(), fit = "exp", over = list(n = 9)), "no p-value")
})

test_that("joined scenarios show what else differs, and keep every level", {
  run <- function(law, scheme, k) rcens_study(law, scheme, 20, 5, scenarios = data.frame(k = k))
  first <- run(~ law_exp(as.double(k)), cens_none(), 1:2)
  keys <- function(study) as.list(rcens_table(study, "truth"))[-1]
  expect_identical(
    keys(c(first, run(~ law_exp(as.double(k)), cens_type2(1), 3:4)))$censoring,
    rep(c("none", "type2"), each = 2)
  )
  named <- c(a = first, b = run(~ law_exp(as.double(k)), cens_none(), factor(c("3", "4"))))
  expect_identical(keys(named)$law, c("a", "a", "b", "b"))
  expect_identical(named$results$k, c("1", "2", "3", "4"))
  grid <- data.frame(g = c("NA", NA, ""), rate = 1:3)
  study <- rcens_study(~ law_exp(rate), cens_none(), 9, 2, scenarios = grid)
  wide <- rcens_table(study, c("truth", "share"), columns = "g", digits = c(share = 0, truth = 2))
  expect_identical(unname(unlist(wide[1:3])), c(1, 2, 3))
  expect_match(names(wide), "rate=")
  expect_identical(attr(wide, "header")$digits, rep(c(2, 0), each = 3))
})

test_that("`n` in a formula is the sample size", {
  n <- 5
  law <- ~ law_regression(law_exp(), ~x, data.frame(x = seq_len(n) / n), c(x = b))
  study <- rcens_study(law, cens_none(), 50, 1, scenarios = data.frame(b = 1))
  expect_identical(nrow(study$runs[[1]]$laws[[1]]$data), 50L)
  expect_refusal(rcens_study(law, cens_none(), 8:9, 1, scenarios = data.frame(b = 1)), "several")
})

test_that("the search passes over candidates that fail, and says when the first will do", {
  solve <- function(tau) {
    seeded(1, rcens_solve(
      two_arms, cens_type1(2), 300, ~ method_rmst(~arm, tau), list(tau = tau), 0.8, mcse = 0.01
    ))
  }
  inside <- solve(1:20 / 10)
  expect_true(with(solve(1:50 / 10), inside$low <= tau && tau <= inside$high))
  expect_message(solve(c(2, 1, 0.1)), "first candidate", class = "rcens_unsolved")
})
