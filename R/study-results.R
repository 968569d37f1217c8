# Shapes the merged blocks of a study into its result.

new_study <- function(plan, state) {
  report_messages(state$messages)
  cells <- seq_len(nrow(plan$cells))
  results <- do.call(rbind, lapply(cells, function(i) cell_results(plan, i, state$totals[[i]])))
  # A function need not estimate every parameter of the law.
  reported <- if (plan$default_truth && length(state$terms) > 0) state$terms else results$parameter
  results <- `rownames<-`(results[results$parameter %in% reported, ], NULL)
  estimates <- if (plan$keep) kept_estimates(plan, state$kept, reported)
  run <- plan[c("laws", "schemes", "cells", "reps", "level", "seed")]
  structure(
    list(results = results, estimates = estimates, messages = state$messages, runs = list(run)),
    class = "rcens_study"
  )
}

cell_labels <- function(run, i) {
  cell <- run$cells[i, ]
  data.frame(
    law = names(run$laws)[cell$law],
    censoring = names(run$schemes[[1]])[cell$scheme],
    n = cell$n
  )
}

cell_results <- function(plan, i, total) {
  truth <- plan$truths[[plan$cells$law[i]]]
  measures <- unwrap(rs_study_measures(total, unname(truth)))
  counts <- c("reps", "failed", "no_interval")
  measures[counts] <- lapply(measures[counts], as.integer)
  data.frame(cell_labels(plan, i), parameter = names(truth), truth = unname(truth), measures)
}

# The columns are filled in place, one job's part at a time. Joining tables of many millions of
# rows would copy them several times, and could not be interrupted.
kept_estimates <- function(plan, kept, reported) {
  cells <- seq_len(nrow(plan$cells))
  parameters <- lapply(plan$truths, names)[plan$cells$law]
  wanted <- lapply(parameters, function(names) which(names %in% reported))
  rows <- plan$reps * lengths(wanted)
  column <- function(values, times = sum(rows)) {
    unwrap(rs_check_interrupt())
    rep.int(values, times)
  }
  labels <- lapply(cell_labels(plan, cells), column, rows)
  replicate <- column(0L)
  parameter <- column("")
  estimate <- column(0)
  std_error <- column(0)
  done <- numeric(length(cells))
  filled <- 0
  for (part in kept) {
    unwrap(rs_check_interrupt())
    i <- part$cell
    values <- matrix(part$values, nrow = 2 * length(parameters[[i]]))
    at <- filled + seq_len(length(wanted[[i]]) * ncol(values))
    replicate[at] <- rep(as.integer(done[i]) + seq_len(ncol(values)), each = length(wanted[[i]]))
    parameter[at] <- parameters[[i]][wanted[[i]]]
    estimate[at] <- values[wanted[[i]], ]
    std_error[at] <- values[wanted[[i]] + length(parameters[[i]]), ]
    done[i] <- done[i] + ncol(values)
    filled <- filled + length(at)
  }
  list2DF(c(
    labels,
    list(rep = replicate, parameter = parameter, estimate = estimate, std_error = std_error)
  ))
}

report_messages <- function(messages) {
  if (nrow(messages) == 0) {
    return()
  }
  count <- function(kind) format_count(sum(messages$count[messages$kind == kind]))
  top <- utils::head(messages[order(-messages$count), ], 5)
  warn(
    "`fit` gave ", count("error"), " errors, which count as failures, and ", count("warning"),
    " warnings. The commonest:\n",
    paste0("* ", format_count(top$count), " x ", top$kind, ": ", top$message, collapse = "\n"),
    class = "rcens_fit_problems"
  )
}
