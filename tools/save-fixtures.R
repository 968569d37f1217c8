# Saves objects of the installed version, which every later version must open. Run it once for
# each release. A file that exists is left alone: the fixtures of a release never change.

library(testthat)

helpers <- new.env(parent = asNamespace("rcens"))
# Only these two, which earlier releases can read too.
for (file in c("helper.R", "helper-fixtures.R")) {
  sys.source(file.path("tests/testthat", file), helpers)
}

evalq(envir = helpers, {
  folder <- file.path("tests/testthat/fixtures", utils::packageVersion("rcens"))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  unless_saved <- function(name, write) {
    if (!file.exists(file.path(folder, name))) write(file.path(folder, name))
  }
  save_objects <- function(name, objects) {
    unless_saved(name, function(path) saveRDS(objects, path, compress = "xz"))
  }
  # Stops `study` once blocks 1 to 20, and 30 to 35 ahead of their turn, are saved.
  save_unfinished <- function(name, study) {
    whole <- run_study
    on.exit(utils::assignInNamespace("run_study", whole, "rcens"))
    utils::assignInNamespace("run_study", ns = "rcens", function(plan, store) {
      state <- add_job(store$state, run_job(plan, 1, 20, 1), plan)
      store$save(add_job(state, run_job(plan, 30, 35, 1), plan), force = TRUE)
      abort("Stopped.", class = "stopped")
    })
    unless_saved(name, function(path) tryCatch(seeded(1, study(path)), stopped = identity))
  }

  study <- seeded(1, stored_study())
  objects <- list(
    laws = stored_laws(), schemes = stored_schemes(), study = study,
    fit = rcens_fit(rcens_replicate(study, 1, "plain"), "weibull_ph")
  )
  objects$numbers <- seeded_numbers(objects$laws, objects$schemes)
  save_objects("objects.rds", objects)
  save_objects("functions.rds", list(
    study = seeded(1, stored_function_study()), respelt = seeded(1, stored_respelt_study())
  ))
  save_objects("regressions.rds", list(
    laws = stored_regressions(), numbers = seeded_regression_numbers(stored_regressions()),
    sample = seeded(1, rcens(law = stored_regressions()$ph, censoring = cens_type1(share = 0.3)))
  ))
  if (utils::packageVersion("rcens") >= "1.1.0") {
    save_objects("designs.rds", list(
      designs = stored_designs(), results = lapply(stored_designs(), design_results),
      study = design_study(stored_designs()$arms), fit = stored_regression_fit()
    ))
  }
  if (utils::packageVersion("rcens") >= "1.2.0") {
    designs <- stored_later_designs()
    study <- seeded(1, stored_scenario_study())
    save_objects("later-designs.rds", list(
      designs = designs, results = lapply(designs, design_results), study = study,
      table = rcens_table(study, "power"),
      samples = lapply(designs, function(own) seeded(1, rcens(100, own[[1]], own[[2]])))
    ))
    save_unfinished("scenario-checkpoint.rds", stored_scenario_study)
  }
  save_unfinished("checkpoint.rds", stored_study)
  save_unfinished("function-checkpoint.rds", stored_function_study)
  save_unfinished("respelt-checkpoint.rds", stored_respelt_study)
  corrected <- stored_corrected_studies()
  Map(save_unfinished, paste0(names(corrected), "-checkpoint.rds"), corrected)
  # A study large enough to need a shelf would be too large to ship.
  utils::assignInNamespace("shelving_bytes", 0, "rcens")
  save_unfinished("shelved.rds", stored_study)
})
