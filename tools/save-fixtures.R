# Saves objects of the installed version, which every later version must open. Run it once for
# each release, and never change the fixtures of an earlier one.

library(testthat)

helpers <- new.env(parent = asNamespace("rcens"))
invisible(source_test_helpers("tests/testthat", helpers))

evalq(envir = helpers, {
  folder <- file.path("tests/testthat/fixtures", utils::packageVersion("rcens"))
  stopifnot(dir.create(folder, recursive = TRUE))
  study <- seeded(1, stored_study())
  objects <- list(
    laws = stored_laws(), schemes = stored_schemes(), study = study,
    fit = rcens_fit(rcens_replicate(study, 1, "plain"), "weibull_ph")
  )
  objects$numbers <- seeded_numbers(objects$laws, objects$schemes)
  saveRDS(objects, file.path(folder, "objects.rds"), compress = "xz")

  run <- study$runs[[1]]
  plan <- plan_study(run$laws, cens_random(share = 0.5), 60, 40, NULL, NULL, 0.95, TRUE)
  plan$seed <- run$seed
  save_half <- function(name) {
    store <- open_checkpoint(file.path(folder, name), plan)
    state <- add_job(store$state, run_job(plan, 1, 45, 1), plan)
    store$save(add_job(state, run_job(plan, 60, 65, 1), plan), force = TRUE)
  }
  save_half("checkpoint.rds")
  # A study large enough to need a shelf would be too large to ship.
  utils::assignInNamespace("shelving_bytes", 0, "rcens")
  save_half("shelved.rds")
})
