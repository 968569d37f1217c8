#' Go between a scheme's parameter and its censored share
#'
#' `rcens_calibrate()` solves the parameter that gives the scheme's `share`. `rcens_share()` gives
#' the expected censored share of a scheme. Both use quadrature over probability, so they need no
#' bracket, no random numbers and no particular time unit, and are accurate to 1e-9 or fail.
#'
#' A share that the scheme cannot give, such as one below the cured share, is an error of class
#' `rcens_unreachable` that states the range. A law given by `random` alone is replaced by 500,000
#' of its draws; a message then gives the Monte Carlo error.
#'
#' @param law A [law][laws].
#' @param censoring A [scheme][schemes].
#' @param n The sample size, for schemes that count events or withdrawals.
#' @return `rcens_calibrate()` returns the scheme with its parameter (`$time`, `$law`, `$end` or
#'   `$chance`) filled in, plus `$lambda`, the number solved, and `$error`, a bound on the error of
#'   the share. A scaled built-in law stays in its family. The result is never calibrated again:
#'   with another law it keeps its parameter. A scheme with nothing to solve is returned as it is.
#'
#'   `rcens_share()` returns a number.
#' @examples
#' lifetime <- law_weibull_ph(1.5, 2.5)
#' scheme <- rcens_calibrate(lifetime, cens_random(share = 0.4))
#' scheme$law
#' rcens_share(law_cure(lifetime, p = 0.3), scheme)
#' @export
rcens_calibrate <- function(law, censoring) {
  check_intact_law(law)
  calibrated(law, check_scheme(censoring))
}

#' @rdname rcens_calibrate
#' @export
rcens_share <- function(law, censoring, n = NULL) {
  check_law(law)
  n <- if_given(n, check_count, "n", least = 1) %||% nrow(find_layer(law, "regression")$design)
  found <- unwrap(rs_share(law, calibrated(law, check_scheme(censoring)), n))
  if (found$standard_error > 0) {
    report_simulation(found$standard_error)
  }
  found$value
}

# The field that a scheme's share stands in for, or NULL if there is nothing to solve.
unknown_field <- function(scheme) {
  scheme <- unclass(scheme)
  if (!is.null(scheme[["share"]]) && is.null(scheme[["lambda"]])) {
    switch(
      scheme[["type"]],
      type1 = "time",
      random = "law",
      trial = "end",
      progressive = if (!is.null(scheme[["times"]])) "chance"
    )
  }
}

# `law` may also be a vector of lifetimes.
calibrated <- function(law, scheme) {
  field <- unknown_field(scheme)
  if (is.null(field)) {
    check_counted_share(law, scheme)
    return(scheme)
  }
  found <- unwrap(rs_calibrate(law, scheme))
  lambda <- found$value
  scheme[[field]] <- if (field != "law") {
    lambda
  } else if (is.function(scheme$law)) {
    scheme$law(lambda)
  } else {
    scale_law(scheme$law, lambda)
  }
  scheme$lambda <- lambda
  scheme$error <- found$error + 4 * found$standard_error
  if (found$standard_error > 0) {
    report_simulation(found$standard_error)
  }
  scheme
}

# A share fixed by a count needs no solving, but can still lie below the cured share.
check_counted_share <- function(law, scheme) {
  counted <- .subset2(scheme, "type") %in% c("type2", "progressive") &&
    !is.null(scheme[["share"]]) && is.null(scheme[["times"]])
  if (counted && is_law(law) && isTRUE(unwrap(rs_law_can_cure(law))) && has_distribution(law)) {
    unwrap(rs_share(law, scheme, NULL))
  }
}

report_simulation <- function(standard_error) {
  inform(
    "A law is given by `random` alone, so the share is a Monte Carlo estimate, with a standard ",
    "error of about ", signif(standard_error, 2), ".",
    class = "rcens_monte_carlo"
  )
}
