# The one warning with which a study may end.

# A measure that lacks more than this share of a cell's replicates describes a selection of them.
most_missing <- 0.05

report_problems <- function(results, messages, scenarios) {
  texts <- c(
    rcens_many_failed = describe_missing(results, messages, scenarios),
    rcens_fit_problems = describe_conditions(messages[messages$raised, ])
  )
  if (length(texts) > 0) {
    warn(paste(texts, collapse = "\n"), class = names(texts))
  }
}

# `raised` holds the conditions of the user's functions.
describe_conditions <- function(raised) {
  if (nrow(raised) == 0) {
    return(NULL)
  }
  count <- function(kind) format_count(sum(raised$count[raised$kind == kind]))
  same <- label_codes(raised[c("method", "kind", "message")])$codes
  distinct <- replace(raised[!duplicated(same), ], "count", list(c(rowsum(raised$count, same))))
  top <- utils::head(distinct[order(-distinct$count), ], 5)
  paste0(
    "`fit` gave ", count("error"), " errors, which count as failures, and ", count("warning"),
    " warnings. The commonest:\n",
    paste0("* ", format_count(top$count), " x ", top$kind, ": ", top$message, collapse = "\n")
  )
}

describe_missing <- function(results, messages, scenarios) {
  # A term that never has an interval has no coverage to lose.
  no_interval <- ifelse(is.na(results$width), 0, results$no_interval)
  no_test <- replace(results$no_test, is.na(results$no_test), 0)
  missing <- (results$failed + pmax(no_interval, no_test)) / results$reps
  if (!any(missing > most_missing)) {
    return(NULL)
  }
  worst <- which.max(missing)
  row <- results[worst, ]
  reason <- if (row$failed >= max(no_interval[worst], no_test[worst])) {
    own <- messages[messages$method == row$method & messages$scenario == row$scenario, ]
    own <- own[own$kind == "error", ]
    own$message[which.max(own$count)]
  } else if (no_test[worst] > no_interval[worst]) {
    "The estimate has no p-value, as when its standard error is 0."
  } else {
    "The estimate has no interval, as when it lies on a boundary."
  }
  paste0(
    "In ", sum(missing > most_missing), " of ", nrow(results), " rows, over 5% of the replicates ",
    "are missing from a measure, which describes only the rest. The worst is ",
    describe_row(row, scenarios),
    ", with ", signif(100 * missing[worst], 3), "%. The commonest reason: ", reason, " ",
    remedy_for(reason), describe_power_range(results, no_test, scenarios)
  )
}

describe_row <- function(row, scenarios) {
  values <- replace(scenario_values(scenarios, row$scenario), "n", row$n)
  paste0("`", row$parameter, "` of ", row$method, " at ", describe_values(values))
}

remedy_for <- function(reason) {
  remedies <- c(
    "beyond the follow-up" = "Choose an earlier time, or follow the subjects for longer.",
    "waits for" = "Wait for fewer events, or raise `n`.",
    "outside its support" = "Fit a law whose support holds the times.",
    "boundary|no maximum" = "Raise `n`, censor less, or fit a simpler model.",
    "no events|no subject|collinear|no variance|no p-value" = "Raise `n`, or censor less."
  )
  found <- vapply(names(remedies), function(pattern) any(grepl(pattern, reason)), NA)
  c(remedies[found], "To see one such sample, use `keep = TRUE` and `rcens_replicate()`.")[[1]]
}

# The missing replicates could all reject, or none of them.
describe_power_range <- function(results, no_test, scenarios) {
  untested <- ifelse(is.na(results$power), 0, (results$failed + no_test) / results$reps)
  if (max(untested) > most_missing) {
    row <- results[which.max(untested), ]
    range <- signif(row$power * (1 - max(untested)) + c(0, max(untested)), 3)
    paste0(
      " The power of ", describe_row(row, scenarios), " could be anything from ", range[1], " to ",
      range[2], "."
    )
  }
}
