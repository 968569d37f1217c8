# The progress of a study: blocks merged in order, and jobs that finished ahead of their turn.

# Distinct messages beyond this many are counted together, so that memory stays bounded.
max_messages <- 200

new_state <- function(plan) {
  list(
    merged = 0,
    waiting = list(),
    totals = vector("list", nrow(plan$cells)),
    truths = plan$truths,
    witnesses = vector("list", length(plan$fits)),
    kept = list(),
    messages = no_messages()
  )
}

# `raised` is TRUE for the conditions of a user's function.
no_messages <- function() {
  data.frame(
    kind = character(),
    message = character(),
    count = numeric(),
    method = numeric(),
    raised = logical()
  )
}

add_job <- function(state, job, plan) {
  state$waiting <- c(state$waiting, list(job[c("from", "to", "parts")]))
  repeat {
    due <- match(state$merged + 1, vapply(state$waiting, `[[`, 0, "from"))
    if (is.na(due)) {
      return(state)
    }
    for (part in state$waiting[[due]]$parts) {
      state <- merge_part(state, part, plan)
    }
    state$merged <- state$waiting[[due]]$to
    state$waiting[[due]] <- NULL
  }
}

merge_part <- function(state, part, plan) {
  cell <- part$cell
  state$totals[[cell]] <- state$totals[[cell]] %||% vector("list", length(plan$fits))
  for (method in seq_along(plan$fits)) {
    merge <- if (plan$in_r[method]) merge_function else merge_compiled
    state <- merge(state, part$results[[method]], cell, method, plan)
  }
  state
}

merge_compiled <- function(state, result, cell, method, plan) {
  terms <- names(plan$truths[[cell]][[method]]$value)
  total <- unwrap(rs_study_merge(state$totals[[cell]][[method]], result$summaries, length(terms)))
  state$totals[[cell]][[method]] <- total
  state$witnesses[[method]] <- state$witnesses[[method]] %||% result$summaries[seq_along(total)]
  reasons <- unlist(Map(naming_term, result$reasons, terms[result$terms], USE.NAMES = FALSE))
  state$messages <- count_messages(
    state$messages, result[["kinds"]] %||% "error", reasons, result$counts, method
  )
  with_kept(state, plan, list(cell = cell, values = result$kept, method = method, terms = terms))
}

with_kept <- function(state, plan, part) {
  if (plan$keep) {
    state$kept <- c(state$kept, list(part))
  }
  state
}

# A function's replicates are added one by one, so blocks play no part in its digits.
merge_function <- function(state, result, cell, method, plan) {
  truths <- with_found_truths(state$truths[[cell]][[method]], result, plan, cell, method)
  state$truths[[cell]][[method]] <- truths
  truth <- check_term_count(truths$value)
  values <- result$values[, match(names(truth), result$terms), , drop = FALSE]
  total <- state$totals[[cell]][[method]]
  state$totals[[cell]][[method]] <- unwrap(rs_study_add(
    total,
    result$replicates,
    values,
    truth,
    plan$alpha
  ))
  if (length(state$witnesses[[method]]$terms) == 0) {
    state$witnesses[[method]] <- witness_of(result, cell)
  }
  undrawn <- result$undrawn
  messages <- count_messages(
    state$messages,
    "error",
    rs_too_few_events()[undrawn > 0],
    undrawn,
    method
  )
  kinds <- sub(":.*", "", result$messages)
  state$messages <- count_messages(
    messages,
    kinds,
    sub("^[a-z]*:", "", result$messages),
    1,
    method,
    raised = TRUE
  )
  part <- list(cell = cell, values = c(result$values), method = method, terms = result$terms)
  with_kept(state, plan, c(part, reps = ncol(result$replicates)))
}

# One replicate, with a result if any has, against which a checkpoint can test the function.
witness_of <- function(result, cell) {
  at <- which.max(result$replicates[nrow(result$replicates), ])
  values <- matrix(result$values[, , at], length(kept_columns))
  own <- colSums(!is.na(values)) > 0
  by_name <- order(result$terms[own], method = "radix")
  list(
    cell = cell,
    replicate = result$first + at - 1,
    terms = result$terms[own][by_name],
    values = values[, own, drop = FALSE][, by_name]
  )
}

count_messages <- function(table, kind, message, count, method, raised = FALSE) {
  if (length(message) == 0) {
    return(table)
  }
  table <- rbind(table, data.frame(kind, message, count, method, raised))
  key <- function() paste(table$method, table$kind, table$raised, table$message)
  # Each method counts its own, so that adding one changes no other's.
  own <- table$method == method & table$raised
  rank <- match(key(), unique(key()[own]))
  table$message[own & rank > max_messages] <- "(other messages)"
  first <- match(key(), key())
  replace(table[unique(first), ], "count", list(c(rowsum(table$count, first))))
}

blocks_in <- function(job) job$to - job$from + 1

blocks_done <- function(state) state$merged + sum(vapply(state$waiting, blocks_in, 0))

# The runs of blocks that are neither finished nor `running`, in order.
open_gaps <- function(state, running, plan) {
  taken <- c(state$waiting, running)
  from <- c(state$merged, sort(vapply(taken, `[[`, 0, "to"))) + 1
  to <- c(sort(vapply(taken, `[[`, 0, "from")) - 1, block_count(plan))
  list(from = from[from <= to], to = to[from <= to])
}
