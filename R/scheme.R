#' Censoring schemes
#'
#' A scheme says what is observed of each lifetime. It is a plain list of class `rcens_scheme`. One
#' that has no meaning for a [distribution][laws] refuses it, with the reason.
#'
#' * [cens_none()] leaves the data complete.
#' * [cens_type1()] censors at a fixed time, which is administrative censoring.
#' * [cens_type2()] stops at a number of events, and [cens_hybrid()] at a time or a number.
#' * [cens_random()] gives each subject an independent censoring time.
#' * [cens_dependent()] ties that time to the lifetime, which is informative censoring.
#' * [cens_interval()] finds events only at visits.
#' * [cens_progressive()] withdraws subjects along the way.
#' * [cens_trial()] has staggered entry, dropout and data cut-offs.
#' * [cens_delayed()] adds left truncation to another scheme.
#'
#' A distribution inside a scheme may depend on the subject: see [covariates].
#'
#' Most schemes take a `share`, our word for the censoring proportion or censoring rate. It is the
#' expected fraction of subjects who are censored, the cured included. Give it in place of the
#' scheme's own parameter, and rcens solves for that parameter: see [rcens_calibrate()]. No event is
#' relabelled as censored to meet the proportion.
#'
#' @param x A scheme.
#' @param i,name,value A field and its new value. A new `share` undoes a calibration.
#' @param ... Ignored.
#' @return `format()` returns one line of text. `print()` returns `x`, invisibly.
#' @examples
#' cens_random(share = 0.4)
#' rcens_calibrate(law_exp(2), cens_random(share = 0.4))
#' @name schemes
NULL

# Fields that are NULL stay in the list, so that `$` cannot match a longer name by its start.
new_scheme <- function(type, ..., units = NULL) {
  scheme <- list(type = type, ..., units = units, lambda = NULL, error = NULL)
  class(scheme) <- c(paste0("cens_", type), "rcens_scheme")
  scheme
}

with_fields <- function(scheme, fields) {
  `class<-`(replace(unclass(scheme), names(fields), fields), class(scheme))
}

#' @rdname schemes
#' @export
`[[<-.rcens_scheme` <- function(x, i, value) edited_scheme(x, `[[<-`(unclass(x), i, value = value))

#' @rdname schemes
#' @export
`[<-.rcens_scheme` <- function(x, i, value) edited_scheme(x, `[<-`(unclass(x), i, value = value))

# A new share undoes the calibration that met the old one.
edited_scheme <- function(old, new) {
  is_recalibrated <- !identical(new[["lambda"]], old[["lambda"]])
  has_new_share <- !is.null(new[["share"]]) && !identical(new[["share"]], old[["share"]])
  if (has_new_share && !is.null(new[["lambda"]]) && !is_recalibrated) {
    solved <- c("time", "chance", if (identical(new[["end"]], new[["lambda"]])) "end")
    new[intersect(c(solved, "lambda", "error", "in_order"), names(new))] <- list(NULL)
  }
  `class<-`(new, class(old))
}

#' @rdname schemes
#' @export
`$<-.rcens_scheme` <- function(x, name, value) `[[<-`(x, name, value) # nolint: object_name_linter.

# The default of earlier releases is the first two, which a caller may pass on whole.
check_side <- function(side, sides = c("right", "left")) {
  if (identical(side, c("right", "left"))) "right" else check_choice(side, "side", sides)
}

# One value for each side that is censored, each passed through `check`.
check_sides <- function(x, arg, side, check) {
  if (is.null(x) || side != "both") {
    return(if_given(x, check, arg))
  }
  vapply(check_pair(x, arg), check, 0, arg)
}

check_pair <- function(x, arg) {
  if (!is_numbers(x) || length(x) != 2 || anyNA(x)) {
    refuse(arg, "two numbers, for the left and the right, when `side` is \"both\"", x)
  }
  as.double(x)
}

check_side_shares <- function(share, side) {
  share <- check_sides(share, "share", side, check_share)
  if (side == "both" && sum(share) >= 1) {
    abort("`share` must sum to less than 1 over the two sides, not ", sum(share), ".")
  }
  share
}

check_time_limit <- function(x, arg) {
  check_number(x, arg, "a positive time or Inf", function(x) x > 0)
}

# The units of the named times that are `difftime`s, which must agree.
time_units <- function(...) {
  times <- Filter(function(x) inherits(x, "difftime"), list(...))
  found <- vapply(times, units, "")
  if (length(unique(found)) > 1) {
    abort(enumerate(names(times)), " must be in the same units, not ", enumerate(found, ""), ".")
  }
  if (length(found) > 0) found[[1]]
}

# Fails unless exactly one of the named arguments is given.
check_one_of <- function(...) {
  arguments <- list(...)
  given <- names(arguments)[!vapply(arguments, is.null, NA)]
  if (length(given) == 0) {
    abort("Give ", enumerate(names(arguments), last = "or"), ".")
  }
  if (length(given) > 1) {
    abort(
      "Give only one of ", enumerate(given), ": each fixes the other. `rcens_share()` tells ",
      "the share that a scheme gives."
    )
  }
}

#' @rdname schemes
#' @export
format.rcens_scheme <- function(x, ...) {
  check_scheme(x, "x")
  hidden <- c("type", "units", "lambda", "error", "entry", "regular", "in_order")
  defaults <- list(side = "right", end = Inf, followup = Inf, deadline = Inf)
  shown <- unclass(x)[setdiff(names(x), hidden)]
  for (name in intersect(names(defaults), names(shown))) {
    if (identical(shown[[name]], defaults[[name]])) shown[name] <- NULL
  }
  if (!is.null(x[["lambda"]])) {
    shown$share <- NULL
  }
  if (identical(shown[["law"]], law_unif()) && !is.null(shown$share)) {
    shown$law <- NULL
  }
  text <- format_call(paste0("cens_", x$type), arguments = shown)
  if (is.null(x[["entry"]])) text else format_call("cens_delayed", text, x["entry"])
}

#' @rdname schemes
#' @export
print.rcens_scheme <- function(x, ...) {
  print_wrapped(format(x))
  if (!is.null(x[["lambda"]])) {
    print_wrapped(
      "Calibrated to a share of ", format_value(x$share), ", within ", format(x$error, digits = 2),
      "."
    )
  }
  invisible(x)
}
