# Checks that a study is whole, and brings one that was stored up to date.

is_table <- function(x) {
  is.data.frame(x) && all(vapply(x, is.atomic, NA)) && all(lengths(x) == nrow(x))
}

has_columns <- function(table, columns) {
  is_table(table) && has_numbers(table, stats::setNames(rep(nrow(table), length(columns)), columns))
}

is_results <- function(table) {
  measures <- c("bias", "mse", "coverage")
  has_columns(
    table,
    c("n", "truth", measures, paste0(measures, "_mcse"), "reps", "failed", "no_interval")
  ) &&
    all(vapply(c("law", "censoring", "parameter"), function(name) is.character(table[[name]]), NA))
}

is_run <- function(run) {
  cells <- if (has_numbers(run, c(seed = 4, reps = 1, level = 1))) run$cells
  if (!has_columns(cells, c("law", "scheme", "n")) || !is.list(run$schemes)) {
    return(FALSE)
  }
  if (!is.null(run[["alpha"]]) && !has_numbers(run, c(alpha = 1))) {
    return(FALSE)
  }
  is_labelled <- function(x, used) is.list(x) && all(used %in% seq_along(names(x)))
  all(
    !anyNA(c(run$reps, run$level, cells$n, cells$in_order)),
    is.logical(cells$in_order),
    is_labelled(run$laws, cells$law),
    is_labelled(run$schemes, cells$law),
    vapply(run$schemes, is_labelled, NA, cells$scheme)
  )
}

check_study <- function(study, arg = "x") {
  if (missing(study)) {
    refuse_missing(arg)
  }
  if (!inherits(study, "rcens_study") || !is.list(study)) {
    refuse(arg, "a result of `rcens_study()`", study)
  }
  tables <- Filter(Negate(is.null), study[c("estimates", "messages", "no_truth")])
  whole <- is_results(study$results) &&
    all(vapply(tables, is_table, NA)) &&
    all(study[["factors"]] %in% names(study$results)) &&
    is.list(study$runs) &&
    length(study$runs) > 0 &&
    all(vapply(study$runs, is_run, NA))
  if (!whole) {
    abort("`", arg, "` is damaged: it is not a whole result of `rcens_study()`.")
  }
  study
}

# The study with every column of today's, which one that was stored may lack.
with_all_columns <- function(study) {
  numbers <- list(
    results = c("mean", "power", "power_mcse", "width", "events", "duration"),
    estimates = estimate_columns[-(1:8)]
  )
  for (name in c("results", "estimates", "messages")) {
    table <- study[[name]]
    if (!is.null(table) && !"method" %in% names(table)) {
      table$method <- rep("fit", nrow(table))
      table[numbers[[name]]] <- list(rep(NA_real_, nrow(table)))
      study[[name]] <- table
    }
  }
  if (!"no_test" %in% names(study$results)) {
    study$results[c("truth_from", "no_test")] <- list(NA_character_, NA_integer_)
  }
  if (!"rmse" %in% names(study$results)) {
    study$results <- with_derived_measures(study$results)
  }
  own <- study$results
  if (
    !is.character(own$method) ||
      !has_columns(own, measure_names(study, c(numbers$results, "emp_se", "model_se", "share")))
  ) {
    abort("`x` is damaged: it is not a whole result of `rcens_study()`.")
  }
  study
}

# The measures that a stored study lacks, as far as they follow from those that it has.
with_derived_measures <- function(results) {
  unit <- replace(results$truth, results$truth == 0, NA)
  results[setdiff(measure_columns, names(results))] <- NA_real_
  results$rmse <- sqrt(results$mse)
  results$rmse_mcse <- results$mse_mcse / (2 * results$rmse)
  results$rel_bias <- results$bias / unit
  results$rel_bias_mcse <- results$bias_mcse / abs(unit)
  results
}

# The columns that hold these measures.
measure_names <- function(study, measures) {
  names(making_way(stats::setNames(measures, measures), study[["factors"]]))
}
