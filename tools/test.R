# Runs the R tests on the installed package, and writes how many passed and failed to a file.

results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "rcens",
  load_package = "installed",
  reporter = "check",
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sum(!failed & !results$skipped), sum(failed), "\n", file = commandArgs(trailingOnly = TRUE)[1])
quit(status = as.integer(any(failed)))
