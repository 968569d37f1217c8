# Shapes the merged blocks of a study into its result.

new_study <- function(plan, state) {
  if (!plan$by_name && length(unused <- unused_truths(plan, state$truths)) > 0) {
    warn(unused_truth_message(unused, state$truths))
  }
  # Each row of `pairs` is a method in a cell.
  pairs <- expand.grid(method = seq_along(plan$fits), cell = seq_len(nrow(plan$cells)))
  results <- do.call(rbind, Map(method_results, list(plan), list(state), pairs$cell, pairs$method))
  rownames(results) <- NULL
  messages <- all_messages(state$messages, results, names(plan$fits))
  report_problems(state$messages[state$messages$raised, ], results, messages)
  run <- c("laws", "schemes", "cells", "reps", "level", "seed", "alpha", "cell_schemes")
  structure(
    list(
      results = results[!names(results) %in% c("unexplained", "note")],
      estimates = if (plan$keep) kept_estimates(plan, state, pairs),
      messages = messages,
      runs = list(plan[intersect(run, names(plan))]),
      no_truth = missing_truths(results)
    ),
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

# The true values of the terms that are reported, in their order.
reported_truths <- function(plan, state, cell, method) {
  law <- plan$cells$law[cell]
  truths <- state$truths[[cell]][[method]]
  wanted <- if (plan$in_r[method]) wanted_terms(plan, plan$laws[[law]])
  if (length(truths$value) == 0) {
    # A function that never gave a result still has its failures to show.
    terms <- if (length(wanted) > 0) unique(wanted) else "(none)"
    return(with_given_truth(truths_by_name(terms, plan$laws[[law]]), plan, law, method))
  }
  if (plan$by_name) lapply(truths, `[`, order(match(names(truths$value), wanted))) else truths
}

# With the columns `unexplained` and `note`, which the study does not keep.
method_results <- function(plan, state, cell, method) {
  truths <- reported_truths(plan, state, cell, method)
  truth <- established(truths)
  summed <- state$truths[[cell]][[method]]$value
  summed <- if (length(summed) > 0) summed else truth
  measures <- unwrap(rs_study_measures(state$totals[[cell]][[method]], unname(summed)))
  measures <- lapply(measures, `[`, match(names(truth), names(summed)))
  judged <- c(outer(c("bias", "mse", "coverage"), c("", "_mcse"), paste0))
  measures[judged] <- lapply(measures[judged], replace, is.na(truth), NA)
  measures$no_test[which(is.na(measures$power) & !(truths[["tested"]] %||% FALSE))] <- 0
  counts <- c("reps", "failed", "no_interval", "no_test")
  measures[counts] <- lapply(measures[counts], as.integer)
  before <- function(columns, name, more) append(columns, more, match(name, names(columns)) - 1)
  measures <- before(measures, "mean", list(method = names(plan$fits)[method]))
  measures <- before(measures, "no_test", list(truth_from = replace(truths$note, is.na(truth), NA)))
  labels <- cell_labels(plan, cell)
  data.frame(labels, parameter = names(truth), truth = unname(truth), measures, note = truths$note)
}

# Why the terms that were estimated without a true value have none.
missing_truths <- function(results) {
  rows <- results[is.na(results$truth) & !is.na(results$mean) & !is.na(results$note), ]
  table <- unique(data.frame(rows[c("law", "method", "parameter")], reason = rows$note))
  `rownames<-`(table, NULL)
}

# The columns are filled in place, one job's part at a time. Joining tables of many millions of
# rows would copy them several times, and could not be interrupted.
kept_estimates <- function(plan, state, pairs) {
  truths <- Map(reported_truths, list(plan), list(state), pairs$cell, pairs$method)
  truths <- lapply(truths, established)
  rows <- plan$reps * lengths(truths)
  column <- function(values, times = sum(rows)) {
    unwrap(rs_check_interrupt())
    rep.int(values, times)
  }
  labels <- c(cell_labels(plan, pairs$cell), list(method = names(plan$fits)[pairs$method]))
  blanks <- c(
    list(rep = 0L, parameter = "", truth = 0),
    sapply(kept_columns, function(x) 0, simplify = FALSE)
  )
  table <- c(lapply(labels, column, rows), lapply(blanks, column))
  done <- numeric(nrow(pairs))
  for (part in state$kept) {
    unwrap(rs_check_interrupt())
    i <- (part$cell - 1) * length(plan$fits) + part$method
    truth <- truths[[i]]
    reps <- part[["reps"]] %||% (length(part$values) / length(kept_columns) / length(part$terms))
    values <- array(part$values, c(length(kept_columns), length(part$terms), reps))
    at <- sum(rows[seq_len(i - 1)]) + done[i] * length(truth) + seq_len(length(truth) * reps)
    table$rep[at] <- rep(as.integer(done[i]) + seq_len(reps), each = length(truth))
    table$parameter[at] <- names(truth)
    table$truth[at] <- truth
    for (j in seq_along(kept_columns)) {
      table[[kept_columns[j]]][at] <- values[j, match(names(truth), part$terms), ]
    }
    done[i] <- done[i] + reps
  }
  list2DF(table[estimate_columns])
}

estimate_columns <- c(
  "law", "censoring", "n", "rep", "parameter", "estimate", "std_error", "method", "truth",
  "conf_low", "conf_high", "p_value"
)

# With a reason for each term that is missing from a replicate that did not fail as a whole.
all_messages <- function(messages, results, methods) {
  gaps <- results[which(results$unexplained > 0), ]
  for (method in unique(gaps$method)) {
    own <- gaps[gaps$method == method, ]
    reasons <- sprintf("The replicate gave no finite estimate of `%s`, and no test.", own$parameter)
    messages <- count_messages(messages, "error", reasons, own$unexplained, match(method, methods))
  }
  # Threads meet the reasons of compiled methods in any order.
  text <- ifelse(messages$raised, "", messages$message)
  messages <- messages[order(messages$method, text, method = "radix"), ]
  data.frame(
    messages[c("kind", "message", "count")],
    method = methods[messages$method],
    row.names = NULL
  )
}
