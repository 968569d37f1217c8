bounds_at <- function(fractions, spending, sides = 1, information = fractions) {
  method <- list(spending = read_spending(spending), alpha = 0.025 * sides, sides = sides)
  unwrap(rs_bounds(method, fractions, information))
}

benefit <- method_logrank(~arm, alternative = "less")

sequential_study <- function(law, test, reps, ..., scheme = protocol(events = c(120, 210, 300))) {
  seeded(1, rcens_study(law, scheme, 500, reps, method_sequential(test, ...), alpha = 0.025))
}

test_that("bounds are rpact's", {
  table <- reference("bounds.csv")
  numbers <- function(text) scan(text = text, quiet = TRUE)
  for (i in seq_len(nrow(table))) {
    spending <- if (table$spending[i] == "cubic") ~ alpha * t^3 else table$spending[i]
    found <- bounds_at(numbers(table$fractions[i]), spending, table$sides[i])
    # rpact spends 1.0005 times too little at this one look, where the next test has the integral.
    doubtful <- if (table$sides[i] == 2 && length(found) == 10 && found[1] > 6) 2 else 99
    expect_close(found[-doubtful], numbers(table$bounds[i])[-doubtful], 1e-6, 1)
  }
})

test_that("bounds spend what they should, far out and at looks close together", {
  z <- bounds_at(1:10 / 10, "obrien_fleming", 2)
  second <- integrate(
    function(x) dnorm(x) * pnorm(x - sqrt(2) * z[2]), -z[1], z[1], rel.tol = 1e-12
  )
  expect_close(second$value, diff(2 * pnorm(qnorm(0.0125) / sqrt(1:2 / 10))), 1e-6)
  skip_if_not_installed("mvtnorm")
  # The information may all but stop growing while much is left to spend.
  informations <- list(
    c(0.5, 0.99, 1), c(0.3, 0.301, 0.302), c(0.13, 0.39, 1), c(0.6, 1, 1.00011), c(1, 1.0002, 1.01)
  )
  for (information in informations) {
    correlation <- sqrt(
      outer(information, information, pmin) / outer(information, information, pmax)
    )
    for (fractions in list(c(0.5, 0.99, 1), 1:3 / 3, c(0.05, 0.1, 1))) {
      for (spending in c("pocock", "obrien_fleming")) {
        z <- bounds_at(fractions, spending, information = information)
        inside <- mvtnorm::pmvnorm(
          upper = z, corr = correlation, algorithm = mvtnorm::TVPACK(1e-12)
        )
        expect_close(1 - c(inside), 0.025, 1e-6)
      }
    }
  }
})

test_that("a study stops where survival's statistics cross, and so does one analysis", {
  skip_if_not_installed("survival")
  bounds <- c(2.8, 2.3, 2)
  method <- method_sequential(benefit, bounds = bounds, futility = c(1, NA, NA))
  study <- seeded(
    1,
    rcens_study(
      trial_arms(), protocol(events = c(40, 70, 100)), 160, 60, method, alpha = 0.025, keep = TRUE
    )
  )
  stops <- t(vapply(1:60, FUN.VALUE = numeric(4), function(i) {
    d <- rcens_replicate(study, i)
    samples <- lapply(attr(d, "cut"), rcens_cut, x = d)
    z <- vapply(samples, FUN.VALUE = 0, function(own) {
      test <- survival::survdiff(survival::Surv(time, status) ~ arm, own)
      (test$exp[2] - test$obs[2]) / sqrt(test$var[1])
    })
    look <- which.max(z >= bounds | c(z[1] <= 1, FALSE, TRUE))
    expect_identical(rcens_analyse(d, method, 0.975)$look, look)
    c(look, z[look] >= bounds[look], attr(d, "cut")[look], nrow(samples[[look]]))
  }))
  expect_identical(study$estimates$p_value < 0.025, stops[, 2] == 1)
  expect_equal(study$looks$efficacy, tabulate(stops[stops[, 2] == 1, 1], 3) / 60)
  expect_equal(study$looks$futility[1], mean(stops[, 1] == 1 & stops[, 2] == 0))
  expect_equal(
    unlist(study$results[c("power", "duration", "enrolled")]), colMeans(stops[, -1]),
    ignore_attr = TRUE
  )
})

test_that("spending holds the size of weighted tests, of the restricted mean and at a margin", {
  skip_on_cran()
  cases <- list(
    list(1, method_logrank(~arm, gamma = 1)), list(1, method_rmst(~arm, 15, "greater")),
    list(1.3, method_cox(~arm, alternative = "less", null = log(1.3))),
    list(1.3, method_logrank(~arm, alternative = "less", null = log(1.3)))
  )
  for (case in cases) {
    study <- sequential_study(trial_arms(case[[1]]), case[[2]], 2e4, "pocock")
    expect_within_error(na.omit(study$results$power), 0.025, sqrt(0.025 * 0.975 / 2e4))
  }
  # Three tests at the full level would not.
  naive <- sequential_study(trial_arms(1), benefit, 2e4, bounds = rep(qnorm(0.975), 3))
  expect_gt(naive$results$power, 0.025 + 4 * naive$results$power_mcse)
})

test_that("a look with no test is skipped, counted, and leaves its error", {
  late <- method_rmst(~arm, 15, "greater")
  study <- sequential_study(trial_arms(1), late, 50, scheme = protocol(end = c(10, 40)))
  expect_identical(study$looks$bound[1], Inf)
  expect_close(study$looks$bound[2], qnorm(0.975), 1e-9)
  expect_identical(study$messages$count, 50)
})

test_that("looks go through scenarios, threads, joins, print and plot", {
  run <- function(threads) {
    with_threads(threads, seeded(1, rcens_study(
      ~ trial_arms(hr), ~ protocol(events = events * 1:2 / 2), 300, 200,
      list(method_sequential(benefit, futility = c(0, NA)), benefit),
      scenarios = data.frame(hr = c(1, 0.6), events = 150)
    )))
  }
  study <- run(1)
  expect_identical(run(3)$looks, study$looks)
  expect_identical(study$looks$events_mean, c(75, 150, 75, 150))
  expect_equal(c(rowsum(study$looks$efficacy, -study$looks$hr)), study$results$power[c(1, 3)])
  expect_identical(nrow(c(a = study, b = study)$looks), 8L)
  expect_output(print(study), "look +efficacy +futility +bound")
  expect_identical(illegible_text(text_boxes(plot(study))), character())
})

test_that("what spending cannot serve is refused with the reason", {
  refused <- function(pattern, test = benefit, ...) {
    expect_refusal(sequential_study(trial_arms(), test, 1, ...), pattern)
  }
  combo <- method_logrank(~arm, weight = list(~1, ~ cdf(t)))
  refused("MaxCombo", combo)
  expect_identical(nrow(sequential_study(trial_arms(), combo, 2, bounds = c(Inf, 3, 2))$looks), 3L)
  refused("at_risk", method_logrank(~arm, weight = ~at_risk))
  refused("shorten", method_rmst(~arm, 9, shorten = TRUE))
  refused("no p-value", method_km(times = 3))
  refused("2 values, for 3 looks", bounds = 3:2)
  refused("above the efficacy bound", bounds = 4:2, futility = c(0, 3.5, NA))
  refused("above the efficacy bound", futility = c(0, 3.5, NA))
  refused("falls", spending = ~ alpha * (t + sin(2 * pi * t)))
  refused("must end at `alpha`", spending = ~ 0.05 * t)
  refused("cens_trial", scheme = cens_none())
})

test_that("one trial is refused where its earlier looks cannot be recovered", {
  trial <- cens_trial(law_unif(0, 12), law_exp(0.02), events = c(40, 80))
  d <- seeded(1, rcens(200, trial_arms(), trial))
  refused <- function(test, reason) {
    expect_refusal(rcens_analyse(d, method_sequential(test)), reason)
  }
  refused(method_cox(survival::Surv(time / 12, status) ~ arm), "another response")
  refused(method_cox(~arm, subset = ~ reason != "dropout"), "only for its last look")
  early <- rcens_cut(d, attr(d, "cut")[1])
  expect_warning(rcens_analyse(early, method_sequential(benefit)), "as a final analysis")
  expect_refusal(rcens_cut(d[c("time", "status")], 5), "`enrolled`")
  for (unit in c(12, 1 / 12)) {
    expect_refusal(rcens_cut(replace(d, "time", d$time * unit), 5), "no longer agrees")
  }
  expect_refusal(method_sequential(benefit, bounds = c(-3, -2)), "count as positive")
})

test_that("the cured leave a trial its looks, and a look with no error left is counted", {
  study <- function(law, ...) {
    seeded(
      2, rcens_study(law, cens_trial(law_unif(0, 12), ...), 200, 20, method_sequential(benefit))
    )
  }
  expect_equal(study(law_cure(trial_arms(), 0.6), events = c(40, 150))$results$failed, 0)
  spent <- study(trial_arms(1), events = 150, end = c(12, 500), rule = "last")
  expect_match(spent$messages$message, "spent all of the error")
  expect_refusal(study(trial_arms(), end = c(24, Inf)), "must be finite")
})
