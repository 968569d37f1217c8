# Argument checks. Each returns its argument in the form that the rest of the code expects.

max_count <- .Machine$integer.max

refuse <- function(arg, expected, x, hint = "") {
  abort("`", arg, "` must be ", expected, ", not ", describe(x), ".", hint)
}

refuse_missing <- function(arg) abort("`", arg, "` is missing, and has no default.")

is_numbers <- function(x) is.numeric(x) || inherits(x, "difftime")

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

has_distinct_names <- function(x) {
  labels <- names(x)
  length(x) == 0 ||
    !(is.null(labels) || anyNA(labels) || any(labels == "") || anyDuplicated(labels))
}

# Whether the list `x` has numeric fields of the named lengths.
has_numbers <- function(x, sizes) {
  fits <- function(name) is.numeric(x[[name]]) && isTRUE(length(x[[name]]) == sizes[[name]])
  is.list(x) && !is.null(names(sizes)) && all(vapply(names(sizes), fits, NA))
}

# `valid` is a vectorised test, which `expected` describes.
check_number <- function(x, arg, expected = "a finite number", valid = is.finite) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_numbers(x) || length(x) != 1 || is.na(x) || !valid(as.double(x))) {
    refuse(arg, expected, if (is_numbers(x)) as.double(x) else x)
  }
  as.double(x)
}

check_numbers <- function(x, arg, expected = "finite numbers", valid = is.finite, empty = FALSE) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_numbers(x) || (length(x) == 0 && !empty)) {
    refuse(arg, paste("a vector of", expected), x)
  }
  x <- as.double(x)
  if (anyNA(x) || !all(valid(x))) {
    at <- which.max(is.na(x) | !valid(x))
    abort("`", arg, "` must hold ", expected, ", but element ", at, " is ", describe(x[at]), ".")
  }
  x
}

is_positive <- function(x) is.finite(x) & x > 0

is_count <- function(x) x >= 0 & x <= max_count & x == trunc(x)

is_anything <- function(x) TRUE

check_positive <- function(x, arg) check_number(x, arg, "a positive finite number", is_positive)

check_time <- function(x, arg) check_number(x, arg, "a single time", is_anything)

# Arithmetic such as `0.07 * 100` misses a whole number by rounding, which is forgiven.
check_count <- function(x, arg, least = 0) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (is.numeric(x) && length(x) == 1 && !is.na(x) && x >= least && is_count(x)) {
    return(as.double(x))
  }
  valid <- function(x) is_count(round(x)) && abs(x - round(x)) < 1e-9 && round(x) >= least
  round(check_number(x, arg, paste("a whole number from", least, "to 2^31 - 1"), valid))
}

check_share <- function(x, arg = "share") {
  if (arg == "share" && !missing(x) && is.numeric(x) && length(x) > 1) {
    refuse(arg, "one number", x, " To compare several in a study, see `?scenarios`.")
  }
  x <- check_number(x, arg, "a number between 0 and 1")
  if (x < 0 || x > 1) {
    hint <- if (x > 1 && x <= 100) paste0(" Did you mean ", x / 100, "?") else ""
    refuse(arg, "between 0 and 1", x, hint)
  }
  x
}

check_level <- function(x, arg = "level") {
  check_number(check_share(x, arg), arg, "above 0 and below 1", function(x) x > 0 && x < 1)
}

check_flag <- function(x, arg) {
  if (!is.logical(x) || length(x) != 1 || is.na(x)) {
    refuse(arg, "TRUE or FALSE", x)
  }
  x[[1]]
}

# As `match.arg()` does, it takes the first choice when given them all.
check_choice <- function(x, arg, choices) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (!is_string(x) || !x %in% choices) {
    hint <- if (is_string(x)) suggest(x, choices) else ""
    refuse(arg, enumerate(choices, "\"", "or"), x, hint)
  }
  x[[1]]
}

check_increasing_times <- function(x, arg) {
  x <- check_numbers(x, arg, "positive finite times", is_positive)
  if (is.unsorted(x, strictly = TRUE)) {
    abort("`", arg, "` must be increasing.")
  }
  x
}

# Applies `check` unless `x` is NULL.
if_given <- function(x, check, ...) if (!is.null(x)) check(x, ...)

# For a method of a generic, whose `...` would swallow a slip.
warn_of_unused <- function(...) {
  if (...length() > 0) {
    names <- setdiff(...names(), c("", NA))
    warn(
      if (length(names) > 0) enumerate(names) else "An unnamed argument", " is not used here.",
      class = "rcens_unused"
    )
  }
}

check_term_name <- function(x, arg) if (is_string(x)) x else refuse(arg, "the name of one term", x)

check_most <- function(x, arg) {
  check_number(x, arg, "a whole number from 1, or Inf", function(x) x >= 1 & x == floor(x))
}
