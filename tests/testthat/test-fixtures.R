for (folder in list.dirs(test_path("fixtures"), recursive = FALSE)) {
  saved <- readRDS(file.path(folder, "objects.rds"))
  version <- basename(folder)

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
    expect_equal(
      as.data.frame(seeded(1, stored_study())),
      as.data.frame(saved$study),
      tolerance = 1e-7
    )
  })

  test_that(paste("half-done checkpoints saved by", version, "resume"), {
    copy <- withr::local_tempdir()
    file.copy(list.files(folder, full.names = TRUE), copy, recursive = TRUE, copy.mode = FALSE)
    for (path in file.path(copy, c("checkpoint.rds", "shelved.rds"))) {
      expect_message(resumed <- seeded(2, stored_study(path)), "Resuming")
      expect_equal(
        resumed[c("results", "estimates")],
        saved$study[c("results", "estimates")],
        tolerance = 1e-7
      )
    }
  })
}
