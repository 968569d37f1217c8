# The table of every estimate, and the measures that need it.

estimate_columns <- c(
  "law", "censoring", "n", "rep", "parameter", "estimate", "std_error", "method", "truth",
  "conf_low", "conf_high", "p_value"
)

# The rows of `results` fall into runs, one for each method in a cell of a scenario. This gives each
# run's `key`, its `first` row, its number of `terms`, and the estimates that come `before` its own.
result_runs <- function(results) {
  runs <- rle(paste(results$scenario, results$cell, results$place))
  before <- cumsum(runs$lengths) - runs$lengths
  list(
    key = runs$values, first = before + 1, terms = runs$lengths,
    before = as.double(before) * results$reps[1]
  )
}

# The columns are filled in place, one job's part at a time. Joining tables of many millions of
# rows would copy them several times, and could not be interrupted.
kept_estimates <- function(results, parts) {
  runs <- result_runs(results)
  rows <- as.double(results$reps[1]) * runs$terms
  column <- function(values, times = sum(rows)) {
    unwrap(rs_check_interrupt())
    rep.int(values, times)
  }
  labels <- lapply(results[c("scenario", "law", "censoring", "n", "method")], `[`, runs$first)
  blanks <- c(
    list(rep = 0L, parameter = "", truth = 0),
    sapply(kept_columns, function(x) 0, simplify = FALSE)
  )
  table <- c(lapply(labels, column, rows), lapply(blanks, column))
  done <- numeric(length(rows))
  key <- function(part) paste(as.integer(c(part$scenario, part$cell, part$method)), collapse = " ")
  run_of <- match(vapply(parts, key, ""), runs$key)
  for (place in seq_along(parts)) {
    unwrap(rs_check_interrupt())
    part <- parts[[place]]
    i <- run_of[place]
    own <- runs$first[i] + seq_len(runs$terms[i]) - 1
    reps <- part[["reps"]] %||% (length(part$values) / length(kept_columns) / length(part$terms))
    values <- array(part$values, c(length(kept_columns), length(part$terms), reps))
    at <- runs$before[i] + done[i] * length(own) + seq_len(length(own) * reps)
    table$rep[at] <- rep(as.integer(done[i]) + seq_len(reps), each = length(own))
    table$parameter[at] <- results$parameter[own]
    table$truth[at] <- results$truth[own]
    for (j in seq_along(kept_columns)) {
      table[[kept_columns[j]]][at] <- values[j, match(results$parameter[own], part$terms), ]
    }
    done[i] <- done[i] + reps
  }
  list2DF(table)
}

# The median error of each row of `results`, and its Monte Carlo error.
median_biases <- function(results, estimates) {
  found <- matrix(NA_real_, 2, nrow(results))
  runs <- result_runs(results)
  runs <- lapply(runs, rep, runs$terms)
  for (row in if (!is.null(estimates)) which(!is.na(results$truth))) {
    first <- runs$before[row] + row - runs$first[row] + 1
    own <- estimates$estimate[seq(first, by = runs$terms[row], length.out = results$reps[row])]
    found[, row] <- median_with_error(own[is.finite(own)] - results$truth[row])
  }
  list(found[1, ], found[2, ])
}

# The error is from the order statistics that bound a 95% interval (McKean and Schrader).
median_with_error <- function(x) {
  count <- length(x)
  low <- max(1, round((count + 1) / 2 - wald_z(0.95) * sqrt(count) / 2))
  ends <- if (count > 1) sort(x, partial = c(low, count + 1 - low))[c(low, count + 1 - low)]
  c(stats::median(x), if (count > 1) diff(ends) / (2 * wald_z(0.95)) else NA)
}
