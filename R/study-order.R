# Decides what the next job is. Only speed depends on this, never a result.
#
# An order holds the job's blocks, `from` and `to`; the time at which it is `due`; and its `limit`
# in seconds. Cells can differ a hundredfold in speed, so it is the limit that keeps jobs short.

# While no speed is known, a job gets at most this many blocks, and the shortest limit.
first_job_blocks <- 256
shortest_limit <- 0.5

# A job may take this many times as long as expected.
overrun <- 1.5

# The order for the next idle worker, or NULL if every block is taken. `latest` is the job that
# finished last.
next_order <- function(grid, state, workers, latest) {
  running <- workers$running()
  gaps <- open_gaps(state, running, grid)
  left <- sum(blocks_in(gaps))
  if (left == 0) {
    return(NULL)
  }
  order <- function(size, pace, limit) {
    size <- min(size, blocks_in(gaps)[1])
    list(
      from = gaps$from[1],
      to = gaps$from[1] + size - 1,
      due = clock() + size * pace,
      limit = max(limit, overrun * size * pace)
    )
  }
  if (!is.null(workers$jobs)) {
    return(order(ceiling(grid$blocks / workers$jobs), 0, Inf))
  }
  if (is.null(latest)) {
    idle <- workers$count - length(running)
    return(order(min(first_job_blocks, max(1, ceiling(left / idle))), 0, shortest_limit))
  }
  pace <- max(latest$seconds, 1e-3) / blocks_in(latest)
  side_by_side <- if (grid$in_r) 1 else latest$threads
  seconds <- job_seconds(left * pace, running, workers)
  order(side_by_side * ceiling(seconds / pace / side_by_side), pace, shortest_limit)
}

# Near the end a job takes three quarters of the time that the study still needs, so that the
# workers finish together although their speeds drift. It is never cut below a tenth.
job_seconds <- function(work_left, running, workers) {
  under_way <- sum(pmax(0, vapply(running, `[[`, 0, "due") - clock()))
  to_the_end <- (work_left + under_way) / workers$count
  usual <- workers$seconds()
  min(usual, max(0.75 * to_the_end, 0.1 * usual))
}
