# Shapes the merged blocks of a study into its result.

new_study <- function(plan, state) {
  report_messages(state$messages)
  if (!plan$by_name && length(unused <- unused_truths(plan, state$truths)) > 0) {
    warn(unused_truth_message(unused, state$truths))
  }
  # Each row of `pairs` is a method in a cell.
  pairs <- expand.grid(method = seq_along(plan$fits), cell = seq_len(nrow(plan$cells)))
  results <- do.call(rbind, Map(method_results, list(plan), list(state), pairs$cell, pairs$method))
  rownames(results) <- NULL
  run <- c("laws", "schemes", "cells", "reps", "level", "seed", "alpha", "cell_schemes")
  structure(
    list(
      results = results[names(results) != "unexplained"],
      estimates = if (plan$keep) kept_estimates(plan, state, pairs),
      messages = all_messages(state$messages, results, names(plan$fits)),
      runs = list(plan[intersect(run, names(plan))])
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
reported_truth <- function(plan, state, cell, method) {
  law <- plan$cells$law[cell]
  truth <- state$truths[[law]][[method]]
  wanted <- if (plan$in_r[method]) wanted_terms(plan, plan$laws[[law]])
  if (length(truth) == 0) {
    # A function that never gave a result still has its failures to show.
    known <- c(with_given_truth(named_truths(plan$laws[[law]]), plan, law, method), `(none)` = NA)
    terms <- if (length(wanted) > 0) unique(wanted) else "(none)"
    return(stats::setNames(as.double(known[terms]), terms))
  }
  if (plan$by_name) truth[order(match(names(truth), wanted))] else truth
}

method_results <- function(plan, state, cell, method) {
  truth <- reported_truth(plan, state, cell, method)
  summed <- state$truths[[plan$cells$law[cell]]][[method]]
  summed <- if (length(summed) > 0) summed else truth
  measures <- unwrap(rs_study_measures(state$totals[[cell]][[method]], unname(summed)))
  measures <- lapply(measures, `[`, match(names(truth), names(summed)))
  counts <- c("reps", "failed", "no_interval")
  measures[counts] <- lapply(measures[counts], as.integer)
  measures <- append(
    measures,
    list(method = names(plan$fits)[method]),
    match("no_interval", names(measures))
  )
  data.frame(cell_labels(plan, cell), parameter = names(truth), truth = unname(truth), measures)
}

# The columns are filled in place, one job's part at a time. Joining tables of many millions of
# rows would copy them several times, and could not be interrupted.
kept_estimates <- function(plan, state, pairs) {
  truths <- Map(reported_truth, list(plan), list(state), pairs$cell, pairs$method)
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
    reasons <- sprintf("The replicate gave no finite estimate of `%s`.", own$parameter)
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

report_messages <- function(messages) {
  messages <- messages[messages$raised, ]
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
