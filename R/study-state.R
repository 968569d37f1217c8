# The progress of a study: blocks merged in order, and jobs that finished ahead of their turn.

new_state <- function(grid) {
  list(merged = 0, waiting = list(), kept = list(), tallies = lapply(grid$plans, new_tally))
}

add_job <- function(state, job, grid) {
  state$waiting <- c(state$waiting, list(job[c("from", "to", "parts")]))
  repeat {
    due <- match(state$merged + 1, vapply(state$waiting, `[[`, 0, "from"))
    if (is.na(due)) {
      return(state)
    }
    parts <- state$waiting[[due]]$parts
    for (part in parts) {
      i <- part$scenario
      state$tallies[[i]] <- merge_part(state$tallies[[i]], part, grid$plans[[i]])
    }
    state$kept <- c(state$kept, do.call(c, lapply(parts, kept_parts, grid)))
    state$merged <- state$waiting[[due]]$to
    state$waiting[[due]] <- NULL
  }
}

# The estimates of each method, if they are kept.
kept_parts <- function(part, grid) {
  plan <- grid$plans[[part$scenario]]
  lapply(if (plan$keep) seq_along(plan$fits), function(method) {
    result <- part$results[[method]]
    own <- if (plan$in_r[method]) {
      list(values = c(result$values), terms = result$terms, reps = ncol(result$replicates))
    } else {
      list(values = result$kept, terms = names(plan$truths[[part$cell]][[method]]$value))
    }
    c(part[c("scenario", "cell")], method = method, own)
  })
}

blocks_in <- function(job) job$to - job$from + 1

blocks_done <- function(state) state$merged + sum(vapply(state$waiting, blocks_in, 0))

# The runs of blocks that are neither finished nor `running`, in order.
open_gaps <- function(state, running, grid) {
  taken <- c(state$waiting, running)
  from <- c(state$merged, sort(vapply(taken, `[[`, 0, "to"))) + 1
  to <- c(sort(vapply(taken, `[[`, 0, "from")) - 1, grid$blocks)
  list(from = from[from <= to], to = to[from <= to])
}
