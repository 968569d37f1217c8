# Without the measures whose sums the checkpoints of earlier releases lack.
as_recorded <- function(study) {
  study$results[c("mae", "mae_mcse", "enrolled")] <- NULL
  study
}

for (version in c("1.0.0", "1.1.0", "1.2.0")) {
  folder <- test_path("fixtures", version)
  saved <- readRDS(file.path(folder, "objects.rds"))

  test_that(paste("laws and schemes saved by", version, "open, and give the same samples"), {
    expect_equal(seeded_numbers(saved$laws, saved$schemes), saved$numbers, tolerance = 1e-12)
  })

  test_that(paste("laws and schemes made now give the seeded samples of", version), {
    now <- seeded_numbers(stored_laws(), stored_schemes())
    expect_equal(now[names(saved$numbers)], saved$numbers, tolerance = 1e-10)
  })

  test_that(paste("a fit and a study saved by", version, "open"), {
    withr::local_pdf(NULL)
    again <- rcens_fit(rcens_replicate(saved$study, 1, "plain"), "weibull_ph")
    expect_equal(confint(saved$fit), confint(again), tolerance = 1e-7)
    expect_output(print(plot(saved$fit)), "Fitted")
    expect_output(print(plot(saved$study)), "80 replicates")
    expect_same_study(seeded(1, stored_study()), saved$study)
  })

  test_that(paste("half-done checkpoints saved by", version, "resume"), {
    for (name in c("checkpoint.rds", "shelved.rds")) {
      expect_same_study(resumed_from(folder, name, stored_study), saved$study)
    }
  })

  test_that(paste("a checkpoint of", version, "with a corrected true value is judged anew"), {
    resumed <- resumed_from(folder, "respelt-checkpoint.rds", stored_respelt_study)
    expect_equal(as_recorded(resumed), as_recorded(seeded(1, stored_respelt_study())))
  })

  test_that(paste("checkpoints of", version, "resume after a correction, but as no other study"), {
    for (name in names(stored_corrected_studies())) {
      file <- paste0(name, "-checkpoint.rds")
      study <- stored_corrected_studies()[[name]]
      resumed <- resumed_from(folder, file, study)
      expect_equal(as_recorded(resumed), as_recorded(seeded(1, study())), label = name)
      expect_error(
        resumed_from(folder, file, stored_corrected_studies(2)[[name]]),
        "another study",
        class = "rcens_checkpoint"
      )
    }
  })

  test_that(paste("regression laws give the seeded samples of", version), {
    saved <- readRDS(file.path(folder, "regressions.rds"))
    expect_equal(seeded_regression_numbers(saved$laws), saved$numbers, tolerance = 1e-10)
    expect_equal(seeded_regression_numbers(stored_regressions()), saved$numbers, tolerance = 1e-10)
    expect_identical(summary(saved$sample)$target, 0.3)
  })

  if (package_version(version) >= "1.1.0") {
    test_that(paste("designs, methods and their results saved by", version, "open"), {
      saved <- readRDS(file.path(folder, "designs.rds"))
      expect_equal(lapply(saved$designs, design_results), saved$results, tolerance = 1e-7)
      expect_equal(lapply(stored_designs(), design_results), saved$results, tolerance = 1e-7)
      expect_output(print(saved$study), "logrank")
      expect_equal(
        rcens_replicate(saved$study, 2),
        rcens_replicate(design_study(saved$designs$arms), 2)
      )
      expect_equal(confint(saved$fit), confint(stored_regression_fit()), tolerance = 1e-7)
    })
  }

  if (package_version(version) >= "1.2.0") {
    test_that(paste("estimators, looks, states and scenarios saved by", version, "open"), {
      saved <- readRDS(file.path(folder, "later-designs.rds"))
      for (designs in list(saved$designs, stored_later_designs())) {
        expect_equal(lapply(designs, design_results), saved$results, tolerance = 1e-7)
      }
      for (name in names(saved$samples)) {
        own <- saved$designs[[name]]
        method <- if (is_method(own[[3]])) own[[3]] else own[[3]][[1]]
        expect_equal(
          rcens_analyse(saved$samples[[name]], method),
          rcens_analyse(seeded(1, rcens(100, own[[1]], own[[2]])), method),
          tolerance = 1e-7
        )
      }
      resumed <- resumed_from(folder, "scenario-checkpoint.rds", stored_scenario_study)
      expect_same_study(resumed, saved$study)
      expect_equal(resumed$looks[names(saved$study$looks)], saved$study$looks, tolerance = 1e-7)
      expect_output(print(saved$study), "each look")
      expect_identical(toLatex(saved$table), toLatex(rcens_table(saved$study, "power")))
    })
  }

  test_that(paste("a function that draws random numbers gives the study of", version), {
    saved <- readRDS(file.path(folder, "functions.rds"))$study
    expect_same_study(seeded(1, stored_function_study()), saved)
    expect_same_study(resumed_from(folder, "function-checkpoint.rds", stored_function_study), saved)
  })
}

test_that("an outdated checkpoint is refused, and left alone, if its censoring law was another", {
  saved <- read_checkpoint(test_path("fixtures", "1.0.0", "in_order-checkpoint.rds"))
  on_x <- law_regression(law_exp(), ~x, data.frame(x = 1:40 / 10), c(x = 0.6))
  path <- withr::local_tempfile()
  file.copy(test_path("fixtures", "1.0.0", "in_order-checkpoint.rds"), path, copy.mode = FALSE)
  before <- readBin(path, "raw", 1e6)
  mean_time <- eval(quote(function(d) c(x = mean(d$time))), globalenv())
  for (law in list(law_exp(), law_unif(0.1, 1))) {
    scheme <- list(cens_delayed(cens_random(law, share = 0.3), law_exp()))
    names(scheme) <- names(saved$design$censoring[[1]])
    expect_refusal(
      rcens_study(on_x, scheme, reps = 100, fit = mean_time, checkpoint = path), "another study",
      "rcens_checkpoint"
    )
  }
  expect_identical(readBin(path, "raw", 1e6), before)
})
