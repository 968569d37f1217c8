# Decides which rows of a user's data set can be analysed, and says which are dropped.

# `gaps` has a logical vector for each thing that is read, which is TRUE where that is missing.
complete_rows <- function(gaps, n) {
  gaps <- Filter(any, gaps)
  if (length(gaps) == 0) {
    return(seq_len(n))
  }
  gaps <- lapply(split(gaps, factor(names(gaps), unique(names(gaps)))), Reduce, f = `|`)
  rows <- which(!Reduce(`|`, gaps))
  counts <- enumerate(sprintf("`%s` (%s)", names(gaps), format_count(vapply(gaps, sum, 0))), "")
  if (length(rows) == 0) {
    abort("Every row has a missing value, in ", counts, ".")
  }
  inform(
    "Dropped ", format_count(n - length(rows)), " of ", format_count(n), " rows, for missing ",
    "values in ", counts, ".",
    class = "rcens_dropped_rows"
  )
  rows
}

# The gaps of a value that is computed from `columns`, by the name of the column that causes them.
# A summary such as `mean(age)` spreads one gap over all rows, and counts only where it began.
gaps_by_cause <- function(gaps, columns, label) {
  if (!any(gaps)) {
    return(list())
  }
  causes <- lapply(Filter(is.atomic, columns), function(x) gaps & is_incomplete(x))
  explained <- Reduce(`|`, causes, FALSE)
  c(causes, if (!all(gaps) || !any(explained)) stats::setNames(list(gaps & !explained), label))
}

response_gaps <- function(observations, formula, data) {
  gaps <- is.na(observations$lower) | is.na(observations$upper)
  if (length(observations$entry) > 0) {
    gaps <- gaps | is.na(observations$entry)
  }
  left <- if (length(formula) == 3) formula[[2]]
  columns <- data[intersect(if (is.null(left)) response_columns else all.vars(left), names(data))]
  gaps_by_cause(gaps, columns, if (is.null(left)) "x" else format_code(left))
}

response_columns <- c("time", "status", "lower", "upper", "entry", "cause")

formula_gaps <- function(formula, setting) {
  data <- setting$subjects
  terms <- right_terms(formula, setting)
  gaps <- function(code) {
    values <- raw_values(code, data, environment(formula) %||% globalenv())
    columns <- data[intersect(free_names(code), names(data))]
    if (NROW(values) == nrow(data)) gaps_by_cause(is_incomplete(values), columns, format_code(code))
  }
  variables <- used_variables(terms)
  unwrapped <- lapply(variables, function(x) if (special_of(x) == "") list(x) else as.list(x)[-1])
  do.call(c, lapply(do.call(c, unwrapped), gaps))
}

# The `setting` for the rows of a data set that have all that a `formula`, a `law` and any `others`
# need. It gains those `rows`, and keeps the `whole` data, over which terms are computed.
with_usable_rows <- function(setting, observations, formula, law, others = list()) {
  data <- setting$subjects
  read <- c(data[intersect(if (is_law(law)) columns_of_model(law), names(data))], others)
  gaps <- c(
    response_gaps(observations, formula, data),
    if (!is.null(formula)) formula_gaps(formula, setting),
    lapply(Filter(anyNA, read), is_incomplete)
  )
  setting$whole <- data
  chosen <- setting$chosen %||% seq_len(nrow(data))
  with_rows(setting, chosen[complete_rows(lapply(gaps, `[`, chosen), length(chosen))])
}

with_rows <- function(setting, rows) {
  setting$rows <- rows
  setting$subjects <- some_subjects(setting$whole, rows)
  setting
}

# survival ties times that differ by less than this share, as differences of ages or dates do.
rounding_tolerance <- sqrt(.Machine$double.eps)

# Each run of nearly equal times becomes its first, or any of the `landmarks` that is among them.
with_near_times_tied <- function(observations, landmarks = NULL) {
  fields <- c("lower", "upper", "entry")
  times <- c(unlist(observations[fields], use.names = FALSE), landmarks)
  times <- sort(unique(times[is.finite(times)]))
  is_apart <- function(share) c(TRUE, diff(times) > share * abs(times[-1]))
  is_new <- is_apart(rounding_tolerance)
  # Times such as seconds since 1970 can lie so close in a long chain, and rounding makes none.
  if (any(times - times[is_new][cumsum(is_new)] > 2 * rounding_tolerance * abs(times))) {
    is_new <- is_apart(1e-14)
  }
  # A difference that should be 0 has no size of its own to be measured by.
  is_zero <- abs(times) <= 1e-13 * stats::median(abs(times)) & 0 %in% times
  is_new[which(is_zero)[-1]] <- FALSE
  if (all(is_new)) {
    return(observations)
  }
  starts <- stands_for <- times[is_new]
  landmarks <- c(landmarks, 0[any(is_zero)])
  stands_for[findInterval(landmarks, starts)] <- landmarks
  tie <- function(x) replace(x, is.finite(x), stands_for[findInterval(x[is.finite(x)], starts)])
  replace(observations, fields, lapply(observations[fields], tie))
}

# A row is at risk only after its entry. But no earlier row can end where the first ones begin, so
# those are at risk at that time too.
with_events_at_entry <- function(observations, is_joined = FALSE) {
  at_entry <- which(observations$upper == observations$entry & !is_joined)
  if (length(at_entry) == 0) {
    return(observations)
  }
  start <- min(observations$entry)
  observations$entry[observations$entry == start] <- start - max(abs(start), 1)
  if (length(lost <- at_entry[observations$upper[at_entry] > start]) > 0) {
    inform(
      "Left out ", format_count(length(lost)),
      " events that fall at their own entry time, so that ",
      "they were never at risk. To count them, move those entries a little earlier.",
      class = "rcens_dropped_rows"
    )
  }
  observations
}

is_as_drawn <- function(x) inherits(x, "rcens_sample") && !is_altered(x)

# What a method's formula may know of a data set. `subjects` are its columns.
data_setting <- function(x, observations, formula, subjects = plain_frame(x)) {
  list(
    subjects = subjects,
    outcomes = if (inherits(x, "rcens_sample")) {
      c(sample_columns, "cause")
    } else {
      if (length(formula) < 3) response_columns
    },
    law = if (is_law(attr(x, "law"))) attr(x, "law"),
    schemes = if (is_as_drawn(x)) Filter(is_scheme, list(attr(x, "censoring"))),
    causes = attr(observations, "causes"),
    recurrent = has_histories(x),
    truncated = length(observations$entry) > 0
  )
}
