# What the merged blocks of one scenario add up to.

# Distinct messages beyond this many are counted together, so that memory stays bounded.
max_messages <- 200

# `raised` is TRUE for the conditions of a user's function.
no_messages <- data.frame(
  kind = character(), message = character(), count = numeric(), method = numeric(),
  raised = logical()
)

new_tally <- function(plan) {
  list(
    totals = vector("list", nrow(plan$cells)),
    truths = plan$truths,
    witnesses = vector("list", length(plan$fits)),
    messages = no_messages
  )
}

merge_part <- function(tally, part, plan) {
  cell <- part$cell
  tally$totals[[cell]] <- tally$totals[[cell]] %||% vector("list", length(plan$fits))
  for (method in seq_along(plan$fits)) {
    merge <- if (plan$in_r[method]) merge_function else merge_compiled
    tally <- merge(tally, part$results[[method]], cell, method, plan)
  }
  tally
}

merge_compiled <- function(tally, result, cell, method, plan) {
  terms <- names(plan$truths[[cell]][[method]]$value)
  total <- tally$totals[[cell]][[method]]
  total <- unwrap(rs_study_merge(total, result$summaries, length(terms), result$looks))
  tally$totals[[cell]][[method]] <- total
  tally$witnesses[[method]] <- tally$witnesses[[method]] %||% result$summaries[seq_along(total)]
  reasons <- unlist(Map(naming_term, result$reasons, terms[result$terms], USE.NAMES = FALSE))
  tally$messages <- count_messages(
    tally$messages, result[["kinds"]] %||% "error", reasons, result$counts, method
  )
  tally
}

# A function's replicates are added one by one, so blocks play no part in its digits.
merge_function <- function(tally, result, cell, method, plan) {
  truths <- with_found_truths(tally$truths[[cell]][[method]], result, plan, cell, method)
  tally$truths[[cell]][[method]] <- truths
  truth <- check_term_count(truths$value)
  values <- result$values[, match(names(truth), result$terms), , drop = FALSE]
  total <- tally$totals[[cell]][[method]]
  tally$totals[[cell]][[method]] <- unwrap(rs_study_add(
    total,
    result$replicates,
    values,
    truth,
    plan$alpha
  ))
  if (length(tally$witnesses[[method]]$terms) == 0) {
    tally$witnesses[[method]] <- witness_of(result, cell)
  }
  counts <- c(result$undrawn, result$late)
  shortages <- unlist(rs_event_shortages())[counts > 0]
  messages <- count_messages(
    tally$messages, names(shortages), unname(shortages), counts[counts > 0], method
  )
  kinds <- sub(":.*", "", result$messages)
  tally$messages <- count_messages(
    messages,
    kinds,
    sub("^[a-z]*:", "", result$messages),
    1,
    method,
    raised = TRUE
  )
  tally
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
