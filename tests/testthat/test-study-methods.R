short_trial <- cens_trial(law_unif(0, 1), law_exp(0.05), events = 40)
resampling <- function(d) c(rate = 1 / mean(sample(d$time, 10)))
mixed_fits <- list(
  cox = method_cox(~arm),
  noisy = resampling,
  logrank = method_logrank(~arm),
  own = method_ml(),
  km = method_km(~arm, 0.5),
  rmst = method_rmst(~arm, 1.2),
  coxph = function(d) survival::coxph(survival::Surv(time, status) ~ arm, d)
)
mixed_study <- function(fit = mixed_fits, ..., reps = 150) {
  withr::local_seed(1)
  despite_failures(rcens_study(two_arms, short_trial, c(61, 80), reps, fit, keep = TRUE, ...))
}
plain_rows <- function(table) `rownames<-`(table, NULL)

test_that("adding a method changes no other's numbers, and neither do threads", {
  whole <- mixed_study()
  expect_identical(with_threads(3, mixed_study()), whole)
  for (name in names(mixed_fits)) {
    alone <- mixed_study(mixed_fits[name])
    for (table in c("results", "estimates", "messages")) {
      expect_identical(plain_rows(whole[[table]][whole[[table]]$method == name, ]), alone[[table]])
    }
  }
  rows <- split(whole$results, whole$results$method)
  expect_equal(
    rows$coxph[names(rows$cox) != "method"],
    rows$cox[names(rows$cox) != "method"],
    tolerance = 1e-6,
    ignore_attr = TRUE
  )
})

test_that("a replicate analysed alone gives the study's numbers, or its reason", {
  study <- mixed_study(mixed_fits[c(1, 3:6)], reps = 30)
  kept <- study$estimates[study$estimates$n == 61, ]
  for (rows in split(kept, kept[c("rep", "method")])) {
    d <- rcens_replicate(study, rows$rep[1], n = 61)
    found <- tryCatch(
      rcens_analyse(d, mixed_fits[[rows$method[1]]]),
      rcens_no_estimate = conditionMessage
    )
    if (is.character(found)) {
      expect_true(all(is.na(rows$estimate)) && found %in% study$messages$message)
    } else {
      expect_equal(
        found[-6],
        rows[c("parameter", kept_columns)],
        tolerance = 1e-9,
        ignore_attr = TRUE
      )
    }
  }
})

test_that("the new measures are those of the kept estimates and samples", {
  study <- mixed_study(alpha = 0.1)
  table <- study$results[study$results$n == 80, ]
  for (i in seq_len(nrow(table))) {
    kept <- merge(study$estimates, table[i, c("n", "method", "parameter")])
    power <- mean(kept$p_value < 0.1, na.rm = TRUE)
    wanted <- with(
      kept,
      c(
        mean(estimate, na.rm = TRUE),
        power,
        sqrt(power * (1 - power) / sum(!is.na(p_value))),
        mean(conf_high - conf_low, na.rm = TRUE),
        mean(conf_low <= truth & truth <= conf_high, na.rm = TRUE),
        sum(is.na(estimate) & is.na(p_value))
      )
    )
    found <- table[i, c("mean", "power", "power_mcse", "width", "coverage", "failed")]
    expect_equal(unlist(found), wanted, ignore_attr = TRUE)
  }
  cuts <- vapply(1:150, function(i) attr(rcens_replicate(study, i, n = 80), "cut"), 0)
  expect_close(c(table$duration, table$events), rep(c(mean(cuts), 40), each = nrow(table)), 1e-12)
  failed <- with(study$results, sum(failed[parameter == "rmst:new"]))
  expect_gt(failed, 0)
  expect_identical(with(study$messages, count[method == "rmst"]), as.double(failed))
})

test_that("a study of several methods is the same on workers, from a checkpoint, and joined", {
  skip_on_cran()
  wanted <- mixed_study()
  path <- withr::local_tempfile()
  plan <- seeded_grid(
    wanted$runs[[1]]$seed, two_arms, short_trial, c(61, 80), 150, mixed_fits, TRUE
  )
  store <- open_checkpoint(path, plan)
  store$save(
    preserving_generator(add_job(store$state, run_job(plan, 1, 57, 1), plan)),
    force = TRUE
  )
  expect_identical(mixed_study(checkpoint = path), wanted)
  changed <- replace(mixed_fits, "logrank", list(method_logrank(~arm, rho = 1)))
  expect_refusal(mixed_study(changed, checkpoint = path), "`fit`", "rcens_checkpoint")
  expect_refusal(mixed_study(checkpoint = path, alpha = 0.01), "`alpha`", "rcens_checkpoint")
  expect_identical(nrow(c(a = wanted, b = wanted)$estimates), 2L * nrow(wanted$estimates))
  expect_refusal(c(wanted, mixed_study(mixed_fits[1], alpha = 0.01)), "`alpha`")
  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_identical(mixed_study(), wanted)
})

test_that("power agrees with published figures", {
  # 100,000 replicates of FastSurvival 0.2.0.
  hazard <- log(2) / 12
  arms <- law_arms(control = law_exp(hazard), new = law_pwexp(hazard * c(1, 0.6), 6))
  logrank <- function(gamma) method_logrank(~arm, gamma = gamma, alternative = "less")
  trial <- cens_trial(law_unif(0, 12), law_exp(0.001), events = 280)
  found <- seeded(2, table_of(arms, trial, 400, 3e4, lapply(0:1, logrank), alpha = 0.025))
  expect_within_error(
    found$power,
    c(0.6920, 0.8567),
    sqrt(found$power_mcse^2 + c(0.0015, 0.0011)^2)
  )
})

test_that("a function is taken at its word", {
  run <- function(fit, ...) seeded(3, rcens_study(law_exp(), cens_none(), 20, 50, fit, ...))
  own <- function(d) {
    data.frame(
      term = "rate",
      estimate = 1,
      std.error = 9,
      conf.low = 5,
      conf.high = 7,
      p.value = 0.01
    )
  }
  expect_equal(
    unlist(run(own)$results[c("coverage", "width", "power", "model_se")]),
    c(0, 2, 1, 9),
    ignore_attr = TRUE
  )
  test <- run(function(d) data.frame(term = "t", p.value = 0.2))$results
  expect_identical(
    test[c("parameter", "power", "failed")],
    data.frame(parameter = "t", power = 0, failed = 0L)
  )
  expect_refusal(run(function(d) data.frame(term = "rate", estimate = 1:2)), "`rate` twice")
  scale <- run(
    function(d) survival::survreg(Surv(time, status) ~ 1, d),
    truth = c(`Log(scale)` = 0)
  )
  expect_identical(scale$results$failed, 0L)
  gaps <- despite_failures(run(function(d) c(rate = if (d$time[1] > 1) NA else 1)))
  expect_identical(gaps$messages$count, as.double(gaps$results$failed))
  expect_match(gaps$messages$message, "no finite estimate of `rate`")
})

test_that("a method that cannot apply is refused before the first replicate", {
  law <- law_regression(law_exp(), ~x, people, c(x = 1))
  refused <- function(method, reason, scheme = cens_none()) {
    fit <- list(function(d) stop("too late"), method)
    expect_refusal(rcens_study(law, scheme, 20, 2, fit), reason)
  }
  refused(method_cox(~arm), "`arm`, which the subjects lack")
  refused(method_cox(~ scale(x)), "depends on the other rows")
  refused(method_cox(~ I(x > median(x))), "depends on the other rows")
  refused(method_cox(~x), "right-censored", cens_interval(1))
  refused(method_km(times = 1), "right-censored", cens_type1(1, side = "left"))
  refused(method_cox(Surv(time, status) ~ x), "Surv\\(entry", cens_delayed(cens_none(), law_unif()))
  expect_refusal(rcens_study(paper_law, cens_none(), 5, 2e9, keep = TRUE), "a table holds")
})

test_that("every method runs with every law and scheme, as it does on the sample alone", {
  schemes <- kinds_of_scheme(100)
  for (kind in covariate_kinds()) {
    group <- if (is.null(arm_names(kind$law))) ~sex else ~arm
    methods <- list(
      ml = method_ml("weibull", group),
      cox = method_cox(group),
      logrank = method_logrank(group),
      km = method_km(group, 0.3),
      rmst = method_rmst(group, 0.3)
    )
    for (label in Filter(function(label) is.null(refusal_of(kind$law, label)), names(schemes))) {
      fit <- if (label %in% c("left", "both_times", "both_counts", "interval")) {
        methods[1]
      } else {
        methods
      }
      withr::local_seed(4)
      study <- despite_failures(rcens_study(kind$law, schemes[[label]], 100, 1, fit, keep = TRUE))
      d <- rcens_replicate(study, 1)
      alone <- function(name) {
        tryCatch(rcens_analyse(d, fit[[name]])$p.value, rcens_no_estimate = function(e) {
          rep(NA, sum(study$results$method == name))
        })
      }
      expect_equal(study$estimates$p_value, unlist(lapply(names(fit), alone)), label = label)
    }
  }
})

test_that("robust errors in a study use the clusters of a shared frailty", {
  law <- law_frailty(two_arms, 1, cluster = 4)
  study <- seeded(
    5,
    rcens_study(law, cens_none(), 80, 1, method_cox(~ arm + cluster(cluster)), keep = TRUE)
  )
  peer <- survival::coxph(Surv(time, status) ~ arm, rcens_replicate(study, 1), cluster = cluster)
  expect_close(study$estimates$std_error, sqrt(c(vcov(peer))), 1e-6)
})

test_that("a study prints within 80 columns, with errors, and draws any measure", {
  withr::local_pdf(NULL)
  study <- mixed_study(stats::setNames(
    mixed_fits[c(1, 3, 6)],
    c("cox", strrep("long name ", 4), "rmst")
  ))
  text <- capture.output(print(study))
  expect_lte(max(nchar(text)), 80)
  expect_match(
    text,
    with(study$results[1, ], sprintf("%.2f \\(%.2f\\)", power, power_mcse)),
    all = FALSE
  )
  for (measure in c(list(NULL), names(measure_titles))) {
    expect_silent(plot(study, measure = measure))
  }
  expect_refusal(plot(study, measure = "powr"), "Did you mean")
  expect_identical(
    glance.rcens_study(study)[c("cells", "reps", "methods")],
    data.frame(cells = 2L, reps = 300, methods = 3L)
  )
})

test_that("an estimate with no true value is printed beside those that have one", {
  crossing <- law_arms(a = law_exp(), b = law_weibull(2))
  fits <- list(cox = method_cox(~arm), km = method_km(times = 1))
  study <- seeded(1, rcens_study(crossing, cens_none(), 100, 50, fits))
  expect_identical(is.na(study$results$truth), c(TRUE, FALSE))
  line <- grep("cox +armb", capture.output(print(study)), value = TRUE)
  expect_match(line, sprintf("%.2f (", study$results$mean[1]), fixed = TRUE)
})

test_that("tiny times warn once in a study with a function, and not with compiled methods", {
  law <- law_regression(law_weibull(1.2), ~age, data.frame(age = 40:80), c(age = 0.5))
  run <- function(fit) rcens_study(law, cens_none(), c(50, 60), 3, fit)
  expect_length(capture_warnings(run(function(d) c(age = 1))), 1)
  expect_silent(run(method_cox(~age)))
})
