# Reads columns of times and statuses as events in (lower, upper].

# A column of times as plain numbers, in the units of `like` if both have units.
as_times <- function(x, name, like = NULL) {
  if (is.null(x)) {
    return(NULL)
  }
  if (NCOL(x) != 1 || !(is_numbers(x) || (is.logical(x) && all(is.na(x))))) {
    text <- if (is.factor(x) || is.character(x)) " Look for text or decimal commas in it." else ""
    abort("`x` must have numeric times, but its `", name, "` is ", describe(x), ".", text)
  }
  if (inherits(x, "difftime") && inherits(like, "difftime")) {
    units(x) <- units(like)
  }
  # A labelled column may declare some of its values missing.
  if (is.object(x)) replace(as.double(x), is.na(x), NA) else as.double(x)
}

check_status <- function(status, n) {
  if (length(status) != n || !is.atomic(status) || is.factor(status)) {
    abort("`x` must have numeric times, each with a status of 0 or 1.")
  }
  if (is.object(status)) {
    status <- replace(as.vector(unclass(status)), is.na(status), NA)
  }
  if (any(status != 0 & status != 1, na.rm = TRUE)) {
    hint <- if (all(status %in% c(1, 2, NA))) {
      " If 2 is an event, give the formula `Surv(time, status) ~ 1`, which reads that coding."
    }
    row <- which.max(status != 0 & status != 1)
    abort(
      "`x` must have a status of 0 or 1, not ", describe(status[row]), " in row ", row, ".", hint
    )
  }
  status
}

censored_times <- function(time, status, right = TRUE, entry = NULL) {
  entry <- as_times(entry, "entry", time)
  time <- as_times(time, "time")
  status <- check_status(status, length(time))
  open <- replace(time, which(status != 1), if (right) Inf else -Inf)
  if (anyNA(status)) {
    open[is.na(status)] <- NA
  }
  list(lower = if (right) time else open, upper = if (right) open else time, entry = entry)
}
