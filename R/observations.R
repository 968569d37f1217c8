# Reads every kind of survival data as events in (lower, upper], with entry times if truncated.
# An exact time has equal ends, and an open end is infinite.

as_observations <- function(x, data = NULL) {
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
  } else if (is_numbers(x) && NCOL(x) == 1) {
    censored_times(x, as.double(x) < Inf)
  }
  if (is.null(found)) {
    refuse("x", "a sample, a `Surv`, a formula such as `Surv(time, status) ~ 1`, or times", x)
  }
  check_observations(found)
}

check_observations <- function(found) {
  found$entry <- as.double(found$entry)
  fail <- function(bad, problem) {
    if (any(bad)) abort("`x` has ", problem, " in row ", which.max(bad), ".")
  }
  if (anyNA(found$lower) || anyNA(found$upper)) {
    fail(is.na(found$lower) | is.na(found$upper), "a missing value")
  }
  fail(!is.finite(found$entry), "an entry time that is missing or infinite")
  fail(found$lower > found$upper | found$upper == -Inf, "an interval that ends before it starts")
  fail(found$entry > found$lower, "a time before its entry")
  found
}

censored_times <- function(time, status, right = TRUE, entry = NULL) {
  matched <- is_numbers(time) && length(status) == length(time) &&
    is.atomic(status) && !is.factor(status)
  censored <- if (matched) which(status != 1)
  if (!matched || any(status[censored] != 0)) {
    abort("`x` must have numeric times, each with a status of 0 or 1.")
  }
  time <- as.double(time)
  open <- replace(time, censored, if (right) Inf else -Inf)
  if (anyNA(status)) {
    open[is.na(status)] <- NA
  }
  list(lower = if (right) time else open, upper = if (right) open else time, entry = entry)
}

formula_response <- function(formula, data) {
  if (length(formula) != 3) {
    refuse("x", "a formula such as `Surv(time, status) ~ 1`", formula)
  }
  if (!identical(formula[[3]], 1)) {
    abort(
      "`x` has covariates, which `rcens_fit()` does not fit. Use `survival::survreg()` or ",
      "`survival::coxph()`."
    )
  }
  if (!is.null(data) && !is.list(data)) {
    refuse("data", "a data frame", data)
  }
  scope <- environment(formula) %||% globalenv()
  if (!exists("Surv", scope) && requireNamespace("survival", quietly = TRUE)) {
    scope <- list2env(list(Surv = survival::Surv), parent = scope)
  }
  tryCatch(eval(formula[[2]], data, scope), error = function(e) {
    abort("The response of `x` cannot be found in `data`: ", conditionMessage(e))
  })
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

frame_observations <- function(x) {
  scheme <- attr(x, "censoring")
  if (inherits(x, "rcens_sample") && !is_scheme(scheme)) {
    abort("`x` has lost its scheme, so its side is unknown. Give it as a `Surv`.")
  }
  if (!is.null(scheme[["entry"]]) && is.null(x[["entry"]])) {
    abort("`x` is left-truncated, but has lost its `entry` column.")
  }
  if (all(c("time", "status") %in% names(x))) {
    censored_times(x$time, x$status, !identical(scheme[["side"]], "left"), x[["entry"]])
  } else if (is_numbers(x[["lower"]]) && is_numbers(x[["upper"]])) {
    unknown <- is.na(x$lower) & is.na(x$upper)
    close <- function(end, limit) replace(as.double(end), is.na(end) & !unknown, limit)
    list(lower = close(x$lower, -Inf), upper = close(x$upper, Inf), entry = x[["entry"]])
  } else {
    abort("`x` must have columns `time` and `status`, or `lower` and `upper`.")
  }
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
