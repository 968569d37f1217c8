# Shapes the merged blocks of a study into its result.

measure_columns <- c(
  "bias", "bias_mcse", "mse", "mse_mcse", "coverage", "coverage_mcse", "emp_se", "model_se",
  "share", "reps", "failed", "no_interval", "method", "mean", "power", "power_mcse", "width",
  "events", "duration", "truth_from", "no_test", "rmse", "rmse_mcse", "mae", "mae_mcse", "rel_bias",
  "rel_bias_mcse", "median_bias", "median_bias_mcse", "enrolled"
)

result_columns <- c("law", "censoring", "n", "parameter", "truth", measure_columns)

message_columns <- c("kind", "message", "count", "method")

# Those that no factor may be called.
study_columns <- function(grid) {
  has_looks <- any(lengths(lapply(grid$plans, sequential_methods)) > 0)
  c(
    result_columns, message_columns, if (grid$plans[[1]]$keep) estimate_columns,
    if (has_looks) look_columns
  )
}

new_study <- function(grid, state) {
  each_message_once(Map(warn_of_unused_truths, grid$plans, state$tallies))
  tables <- Map(scenario_results, grid$plans, state$tallies)
  results <- stacked(tables, "scenario")
  estimates <- if (grid$plans[[1]]$keep) kept_estimates(results, state$kept)
  results[c("median_bias", "median_bias_mcse")] <- median_biases(results, estimates)
  messages <- stacked(Map(all_messages, state$tallies, tables, grid$plans), "scenario")
  report_problems(results, messages, grid$scenarios)
  labelled <- function(table, columns) with_factors(table[columns], grid$scenarios, table$scenario)
  study <- list(
    results = labelled(results, result_columns),
    estimates = labelled(estimates, estimate_columns),
    messages = labelled(messages, message_columns),
    runs = lapply(seq_along(grid$plans), study_run, grid),
    no_truth = missing_truths(results)
  )
  study$factors <- names(grid$scenarios)
  study$looks <- labelled(study_looks(grid, state), look_columns)
  structure(study, class = "rcens_study")
}

# What is needed to draw a scenario's samples again.
study_run <- function(i, grid) {
  plan <- grid$plans[[i]]
  fields <- c("laws", "schemes", "cells", "reps", "level", "seed", "alpha", "cell_schemes")
  c(
    plan[intersect(fields, names(plan))],
    if (!is.null(grid$scenarios)) list(scenario = i, written = grid$written)
  )
}

warn_of_unused_truths <- function(plan, tally) {
  if (!plan$by_name && length(unused <- unused_truths(plan, tally$truths)) > 0) {
    warn(unused_truth_message(unused, tally$truths))
  }
}

# The true values of the terms that are reported, in their order.
reported_truths <- function(plan, tally, cell, method) {
  law <- plan$cells$law[cell]
  truths <- tally$truths[[cell]][[method]]
  wanted <- if (plan$in_r[method]) wanted_terms(plan, plan$laws[[law]])
  if (length(truths$value) == 0) {
    # A function that never gave a result still has its failures to show.
    terms <- if (length(wanted) > 0) unique(wanted) else "(none)"
    return(with_given_truth(truths_by_name(terms, plan$laws[[law]]), plan, law, method))
  }
  if (plan$by_name) lapply(truths, `[`, order(match(names(truths$value), wanted))) else truths
}

scenario_results <- function(plan, tally) {
  methods <- length(plan$fits)
  cells <- rep(seq_along(tally$totals), each = methods)
  stacked(Map(method_results, list(plan), list(tally), cells, seq_len(methods)))
}

# With the columns `cell`, `place`, `unexplained` and `note`, which the study does not keep.
method_results <- function(plan, tally, cell, method) {
  truths <- reported_truths(plan, tally, cell, method)
  truth <- established(truths)
  summed <- tally$truths[[cell]][[method]]$value
  summed <- if (length(summed) > 0) summed else truth
  measures <- unwrap(rs_study_measures(tally$totals[[cell]][[method]], unname(summed)))
  measures <- lapply(measures, `[`, match(names(truth), names(summed)))
  if (anyNA(truth)) {
    judged <- c("bias", "mse", "coverage", "rmse", "mae", "rel_bias")
    judged <- c(judged, paste0(judged, "_mcse"))
    measures[judged] <- lapply(measures[judged], replace, is.na(truth), NA)
  }
  measures$no_test[which(is.na(measures$power) & !(truths[["tested"]] %||% FALSE))] <- 0
  counts <- c("reps", "failed", "no_interval", "no_test")
  measures[counts] <- lapply(measures[counts], as.integer)
  labels <- c(
    cell_labels(plan, cell), method = names(plan$fits)[method], cell = cell, place = method
  )
  c(
    lapply(labels, rep_len, length(truth)), measures,
    list(parameter = names(truth), truth = unname(truth), note = truths$note),
    list(truth_from = replace(truths$note, is.na(truth), NA))
  )
}

# Why the terms that were estimated without a true value have none.
missing_truths <- function(results) {
  rows <- which(is.na(results$truth) & !is.na(results$mean) & !is.na(results$note))
  columns <- c(law = "law", method = "method", parameter = "parameter", reason = "note")
  `rownames<-`(unique(list2DF(lapply(columns, function(name) results[[name]][rows]))), NULL)
}

# With a reason for each term that is missing from a replicate that did not fail as a whole.
all_messages <- function(tally, results, plan) {
  messages <- tally$messages
  gaps <- which(results$unexplained > 0)
  for (rows in split(gaps, results$place[gaps])) {
    reasons <- sprintf(
      "The replicate gave no finite estimate of `%s`, and no test.", results$parameter[rows]
    )
    messages <- count_messages(
      messages, "error", reasons, results$unexplained[rows], results$place[rows[1]]
    )
  }
  messages <- unclass(messages)
  if (length(messages$method) > 1) {
    # Threads meet the reasons of compiled methods in any order.
    text <- ifelse(messages$raised, "", messages$message)
    messages <- lapply(messages, `[`, order(messages$method, text, method = "radix"))
  }
  replace(messages, "method", list(names(plan$fits)[messages$method]))
}
