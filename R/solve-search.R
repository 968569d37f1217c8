# The search of `rcens_solve()`: bisections over candidates whose power is known only roughly.

# A candidate gets these shares of the replicates in turn, until it is this many errors from the
# goal. A wrong turn then has a chance of about 1 in 5,000.
stage_shares <- c(1, 3, 12) / 16
decisive_errors <- 3.5

# `exceeds(candidate, margin)` is whether its power exceeds the goal by `margin` standard errors of
# a full run, and `fails(candidate)` whether most replicates have no p-value. `seen()` gives
# what is known of each candidate that was tried.
power_oracle <- function(tester, goal) {
  seen <- list()
  error_at <- function(reps) sqrt(goal$power * (1 - goal$power) / reps)
  exceeds <- function(candidate, margin) {
    key <- as.character(candidate)
    known <- seen[[key]] %||%
      list(candidate = candidate, stage = 0, reps = 0, tested = 0, rejected = 0)
    gap <- function() known$rejected / known$tested - goal$power - margin * error_at(goal$reps)
    is_settled <- function() {
      known$tested < known$reps / 2 || isTRUE(abs(gap()) > decisive_errors * error_at(known$tested))
    }
    while (known$stage < length(stage_shares) && !is_settled()) {
      known$stage <- known$stage + 1
      row <- tester(candidate, ceiling(goal$reps * stage_shares[known$stage]), known$stage)
      counts <- list(
        reps = row$reps, tested = row$tested, rejected = sum(row$tested * row$power, na.rm = TRUE)
      )
      known[names(counts)] <- Map(`+`, known[names(counts)], counts)
      known$row <- row
    }
    seen[[key]] <<- known
    known$tested >= known$reps / 2 && gap() >= 0
  }
  fails <- function(candidate) {
    exceeds(candidate, -Inf)
    own <- seen[[as.character(candidate)]]
    own$tested < own$reps / 2
  }
  list(exceeds = exceeds, fails = fails, seen = function() unname(seen))
}

# The first place from `from` to `to` at which `holds`, or `to + 1`.
first_where <- function(holds, from, to) {
  while (from <= to) {
    middle <- (from + to) %/% 2
    if (holds(middle)) to <- middle - 1 else from <- middle + 1
  }
  from
}

# The places of the `answer` and of its `low` and `high` ends, with the measures there.
solution <- function(tester, over, goal) {
  count <- length(over[[1]])
  oracle <- power_oracle(tester, goal)
  # Each search starts within the candidates that earlier ones have settled.
  first <- function(margin, from, to) {
    # If the first candidate works, then one that fails lies beyond all that do.
    holds <- function(candidate) {
      oracle$exceeds(candidate, margin) || (oracle$fails(candidate) && !oracle$fails(1))
    }
    tried <- sort(vapply(oracle$seen(), `[[`, 0, "candidate"))
    tried <- c(from - 1, tried[tried >= from & tried <= to], to + 1)
    above <- first_where(function(i) holds(tried[i]), 2, length(tried) - 1)
    first_where(holds, tried[above - 1] + 1, tried[above] - 1)
  }
  answer <- first(0, 1, count)
  is_solved <- answer <= count && !oracle$fails(answer)
  if (!is_solved) {
    oracle$exceeds(1, 0)
    row <- warn_of_unsolved(oracle$seen(), over, goal)
    places <- list(answer = NA_real_, low = NA_real_, high = NA_real_)
  } else {
    places <- list(
      answer = answer, low = first(-wald_z(0.95), 1, answer - 1),
      high = first(wald_z(0.95), answer, count - 1)
    )
    places$high <- places$high - oracle$fails(places$high)
    row <- tester(answer, goal$reps, 0, is_final = TRUE)
    if (answer == 1 && count > 1) {
      inform(
        "`", row$method, "` reaches the power at the first candidate", row$where,
        ", so the answer may lie before it. The candidates must be in order of rising power.",
        class = "rcens_unsolved"
      )
    }
  }
  spent <- sum(vapply(oracle$seen(), `[[`, 0, "reps")) + is_solved * goal$reps
  c(row[c("method", "parameter", solved_measures)], places, reps = spent)
}

# Returns a row with no measures.
warn_of_unsolved <- function(seen, over, goal) {
  powers <- vapply(
    seen, function(own) if (own$tested < own$reps / 2) NA else own$rejected / own$tested, 0
  )
  best <- seen[[c(which.max(powers), 1)[1]]]
  failing <- seen[is.na(powers)]
  at <- function(own) describe_values(lapply(over, `[`, own$candidate))
  warn(
    "The search found no candidate at which `", best$row$method, "` reaches a power of ",
    goal$power, best$row$where, ".",
    if (!all(is.na(powers))) {
      paste0(
        " The highest power seen is ", round(max(powers, na.rm = TRUE), 3), ", at ", at(best), "."
      )
    },
    if (best$candidate == 1 && length(seen) > 1 && !all(is.na(powers))) {
      " The candidates must be in order of rising power."
    },
    if (length(failing) > 0) {
      paste0(" At ", at(failing[[1]]), " most replicates had no p-value. ", failing[[1]]$row$reason)
    },
    class = "rcens_unsolved"
  )
  replace(best$row, solved_measures, NA_real_)
}

solved_measures <- c("power", "power_mcse", "events", "duration", "enrolled")
