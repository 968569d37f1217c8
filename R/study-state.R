# The progress of a study: blocks merged in order, and jobs that finished ahead of their turn.

# Distinct messages beyond this many are counted together, so that memory stays bounded.
max_messages <- 200

new_state <- function(plan) {
  list(
    merged = 0,
    waiting = list(),
    totals = vector("list", nrow(plan$cells)),
    kept = list(),
    terms = character(),
    messages = data.frame(kind = character(), message = character(), count = numeric())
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
  parameters <- length(plan$truths[[plan$cells$law[cell]]])
  # The first block is kept whole, for a checkpoint to test a changed `fit` against.
  state$opening <- state$opening %||%
    utils::head(part$summaries, length(part$summaries) / part$blocks)
  state$totals[[cell]] <- unwrap(rs_study_merge(state$totals[[cell]], part$summaries, parameters))
  if (plan$keep) {
    state$kept <- c(state$kept, list(list(cell = cell, values = part$kept)))
  }
  state$terms <- union(state$terms, part$terms)
  if (length(part$messages) > 0) {
    state$messages <- count_messages(state$messages, part$messages)
  }
  state
}

# `fresh` holds "kind:message" for each occurrence.
count_messages <- function(table, fresh) {
  known <- sprintf("%s:%s", table$kind, table$message)
  keys <- union(known, fresh)
  keys <- keys[seq_along(keys) <= max(max_messages, length(known))]
  others <- !fresh %in% keys
  fresh[others] <- sub(":.*", ":(other messages)", fresh[others])
  keys <- union(keys, fresh)
  data.frame(
    kind = sub(":.*", "", keys),
    message = sub("^[a-z]*:", "", keys),
    count = c(table$count, numeric(length(keys) - length(known))) +
      tabulate(match(fresh, keys), length(keys))
  )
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
