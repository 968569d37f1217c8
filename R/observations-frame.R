# Reads a data frame by the names of its columns, or says why they are unclear.

frame_observations <- function(x) {
  scheme <- attr(x, "censoring")
  if (inherits(x, "rcens_sample") && !is_scheme(scheme)) {
    abort("`x` has lost its scheme, so its side is unknown. Give it as a `Surv`.")
  }
  if (is_scheme(scheme) && !is.null(scheme[["entry"]]) && is.null(x[["entry"]])) {
    abort("`x` is left-truncated, but has lost its `entry` column.")
  }
  if (has_mixed_sides(x) && !is.null(x[["time"]])) {
    abort(
      "`x` stacks left-censored rows with others, and `time` and `status` do not tell them apart. ",
      "Give each row a `lower` and an `upper` instead."
    )
  }
  check_column_names(names(x))
  has <- function(...) all(c(...) %in% names(x))
  if (has("time", "status")) {
    found <- censored_times(x[["time"]], x[["status"]], !is_left_censored(x), x[["entry"]])
    if (has("lower", "upper") && (!is_scheme(scheme) || has_intervals(scheme))) {
      check_same_observations(found, interval_observations(x))
    } else if (!is_scheme(scheme) && !is_left_censored(x)) {
      check_looks_right_censored(found)
    }
    found
  } else if (has("lower", "upper")) {
    interval_observations(x)
  } else {
    refuse_columns(names(x))
  }
}

refuse_columns <- function(names) {
  abort(
    "`x` must have columns `time` and `status`, or `lower` and `upper`. It has ",
    if (length(names) > 0) enumerate(names) else "none", ".",
    if (length(names) == 1 && grepl("time.+status|status.+time|lower.+upper", names)) {
      " Its file may have another separator: try `read.csv2()` or `read.delim()`."
    }
  )
}

has_intervals <- function(scheme) {
  identical(scheme[["type"]], "interval") || identical(scheme[["side"]], "both")
}

check_column_names <- function(names) {
  read <- c("time", "status", "lower", "upper", "entry")
  if (length(twice <- intersect(names[duplicated(names)], read)) > 0) {
    abort("`x` has more than one column ", enumerate(twice), ".")
  }
  # Capitals, spaces, or what `read.csv()` makes of a byte order mark.
  plain <- gsub("^x[.]+(u[.]feff)?|[^a-z]", "", tolower(iconv(names, to = "ASCII", sub = "")))
  if (!"entry" %in% names && "entry" %in% plain) {
    abort(
      "`x` has a column \"", names[match("entry", plain)], "\". Name it `entry` if it holds entry ",
      "times, and drop it otherwise."
    )
  }
}

interval_observations <- function(x) {
  lower <- as_times(x[["lower"]], "lower")
  upper <- as_times(x[["upper"]], "upper", x[["lower"]])
  if (is.numeric(x[["status"]]) && any(bad <- x[["status"]] == 0 & lower == upper, na.rm = TRUE)) {
    abort("`x` has equal ends, which mean an event, but a status of 0 in row ", which.max(bad), ".")
  }
  unknown <- is.na(lower) & is.na(upper)
  close <- function(end, limit) replace(end, is.na(end) & !unknown, limit)
  entry <- as_times(x[["entry"]], "entry", x[["lower"]])
  list(lower = close(lower, -Inf), upper = close(upper, Inf), entry = entry)
}

check_same_observations <- function(times, intervals) {
  if (!identical(times[c("lower", "upper")], intervals[c("lower", "upper")])) {
    abort(
      "`x` has `time` and `status`, and also `lower` and `upper`, and they disagree. Drop one ",
      "pair, or choose with a formula such as `Surv(time, status) ~ 1`."
    )
  }
}

# Fewer censored rows than this can precede every event by chance.
least_telling_rows <- 5

# A limit of detection that has lost its mark, as in a file, shows as one time below all events.
check_looks_right_censored <- function(found) {
  censored <- found$lower[which(found$upper == Inf)]
  if (length(censored) < least_telling_rows || !isTRUE(all(censored == censored[1]))) {
    return()
  }
  events <- found$upper[which(found$upper < Inf)]
  if (length(events) >= least_telling_rows && censored[1] <= min(events)) {
    # Withdrawals at the first event look the same, and are a common design.
    (if (censored[1] < min(events)) abort else warn)(
      "Every censored time of `x` is ", describe(censored[1]), ", and no event is earlier, as ",
      "under left censoring. Say which side is meant with `Surv(time, status, type = \"left\")` ",
      "or `Surv(time, status)`."
    )
  }
}
