# Reads every kind of survival data as events in (lower, upper], with entry times if truncated.
# An exact time has equal ends, and an open end is infinite.

as_observations <- function(x, data = NULL) check_observations(read_observations(x, data))

# Missing values stay.
read_observations <- function(x, data = NULL) {
  if (missing(x)) {
    refuse_missing("x")
  }
  if (inherits(x, "formula")) {
    x <- formula_response(x, data)
  } else if (!is.null(data)) {
    abort("`data` is used only when `x` is a formula.")
  }
  found <- if (inherits(x, "Surv")) {
    surv_observations(x)
  } else if (is.data.frame(x)) {
    frame_observations(x)
  } else if (is.list(x) && !is.object(x)) {
    legacy_observations(x)
  } else if (is.table(x)) {
    abort("`x` is a table of counts. Give the times themselves, with the counts as `weights`.")
  } else if (is_numbers(x) && NCOL(x) == 1) {
    censored_times(x, as.double(x) < Inf)
  }
  if (is.null(found)) {
    refuse("x", "a sample, a `Surv`, a formula such as `Surv(time, status) ~ 1`, or times", x)
  }
  found
}

# `rows` are their numbers in the data that the user gave.
check_observations <- function(found, rows = seq_along(found$lower)) {
  found$entry <- as.double(found$entry)
  fail <- function(bad, problem) {
    if (any(bad)) abort("`x` has ", problem, " in row ", rows[which.max(bad)], ".")
  }
  if (anyNA(found$lower) || anyNA(found$upper)) {
    fail(is.na(found$lower) | is.na(found$upper), "a missing value")
  }
  fail(!is.finite(found$entry), "an entry time that is missing or infinite")
  # An interval that only rounding has opened, or reversed, is an exact time.
  narrow <- which(abs(found$upper / found$lower - 1) < 1e-10)
  found$lower[narrow] <- found$upper[narrow]
  fail(found$lower > found$upper | found$upper == -Inf, "an interval that ends before it starts")
  if (length(found$entry) > 0) {
    # A subject who was seen to enter had no event before.
    open <- found$lower == -Inf & found$entry < found$upper
    found$lower[open] <- found$entry[open]
  }
  fail(found$entry > found$lower, "a time before its entry")
  found
}

# A code for a missing value, such as -99, would count as a subject who tells nothing.
refuse_negative_times <- function(observations, rows) {
  for (times in observations[c("lower", "upper", "entry")]) {
    if (length(times) > 0 && min(times) < 0 && any(negative <- times < 0 & times > -Inf)) {
      abort(
        "`x` has the time ", describe(times[negative][1]), " in row ", rows[which.max(negative)],
        ", but no lifetime is negative. If it stands for a missing value, drop the row."
      )
    }
  }
}

formula_response <- function(formula, data) {
  if (length(formula) != 3) {
    abort("`x` must have a response on its left, as in `Surv(time, status) ~ 1`.")
  }
  if (!is.null(data) && !is.list(data)) {
    refuse("data", "a data frame", data)
  }
  scope <- environment(formula) %||% globalenv()
  if (!exists("Surv", scope) && requireNamespace("survival", quietly = TRUE)) {
    scope <- list2env(list(Surv = survival::Surv), parent = scope)
  }
  columns <- data[intersect(all.vars(formula[[2]]), names(data))]
  do.call(time_units, as.list(columns))
  said <- character()
  note <- function(w) {
    said <<- c(said, conditionMessage(w))
    invokeRestart("muffleWarning")
  }
  response <- tryCatch(withCallingHandlers(
    eval(formula[[2]], data, scope), warning = note
  ), error = function(e) {
    refuse_response(formula[[2]], data, conditionMessage(e))
  })
  # With 0, 1 and 2, `Surv()` would take 1 for censored and lose every 0.
  if (any(grepl("Invalid status", said))) {
    abort(
      "`", format_code(formula[[2]]), "` has a status that is not 0 or 1, nor 1 or 2. Say which ",
      "value is the event, as in `status == 2`."
    )
  }
  if (any(is_early <- grepl("Stop time must be", said))) {
    response <- with_instant_rows(response, formula[[2]], data, scope)
    said <- said[!is_early | anyNA(unclass(response)[, 1])]
  }
  lapply(said, function(text) warn("In `", format_code(formula[[2]]), "`: ", text))
  response
}

# `Surv()` blanks the entry of a row that ends as it starts, which the columns themselves keep.
with_instant_rows <- function(response, code, data, scope) {
  if (!is.call(code) || !format_code(code[[1]]) %in% c("Surv", "survival::Surv")) {
    return(response)
  }
  entry <- as.double(eval(match.call(survival::Surv, code)$time, data, scope))
  columns <- unclass(response)
  instant <- which(entry == columns[, 2])
  columns[instant, 1] <- columns[instant, 2]
  `class<-`(columns, class(response))
}

refuse_response <- function(code, data, problem) {
  text <- names(Filter(is.character, data[intersect(all.vars(code), names(data))]))
  abort(
    "The response `", format_code(code), "` cannot be computed: ", problem, ".",
    if (length(text) > 0) paste0(" The column ", enumerate(text), " holds text."),
    if (!all(all.vars(code) %in% names(data)) && length(data) > 0) {
      paste0(" The data have ", enumerate(names(data)), ".")
    }
  )
}

surv_observations <- function(x) {
  type <- attr(x, "type")
  x <- unclass(x)
  switch(
    if (is_string(type)) type else "",
    right = censored_times(x[, 1], x[, 2]),
    left = censored_times(x[, 1], x[, 2], right = FALSE),
    counting = censored_times(x[, 2], x[, 3], entry = x[, 1]),
    # Statuses 0 to 3 are right-censored, exact, left-censored and interval-censored.
    interval = list(
      lower = ifelse(x[, 3] == 2, -Inf, x[, 1]),
      upper = ifelse(x[, 3] == 0, Inf, ifelse(x[, 3] == 3, x[, 2], x[, 1]))
    ),
    abort("`x` is a `Surv` of type ", describe(type), ", but only one kind of event can be fitted.")
  )
}

legacy_observations <- function(x) {
  seen <- x[["sample_censored"]]
  if (is.numeric(x[["data_cf"]])) {
    censored_times(x$data_cf, x$data_cf < Inf)
  } else if (is.numeric(seen) && NCOL(seen) == 2) {
    list(lower = as.double(seen[, 1]), upper = as.double(seen[, 2]))
  } else if (is.numeric(seen) && is.numeric(x[["sample_uncensored"]])) {
    # These results do not record their side, but only left censoring raises a time.
    left <- any(sort(seen) > sort(x$sample_uncensored))
    censored_times(seen, x[["censored_indicator"]], right = !left)
  }
}

some_observations <- function(observations, rows) {
  lapply(observations, function(x) if (length(x) > 0) x[rows] else x)
}
