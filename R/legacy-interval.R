#' Interval censoring, as in rcens 0.1.1
#'
#' The first `round((1 - theta) * n)` subjects are exact, with both columns equal. The rest get the
#' two visits around their time, counted from 0; a time on a visit ends its interval. `rcensI()`
#' draws the gaps between each subject's visits, and `rcensIfix()` spaces them evenly. See
#' [migration] for what has changed.
#'
#' @param rdistrC The generator of the gaps, or its name.
#' @param param_C A list or vector of its parameters.
#' @param epsilon A number from 0 to below 1 that sets how many gaps are drawn at a time. It changes
#'   which random numbers are used, but not the distribution of the result.
#' @param n_mc The number of gaps drawn first to size those batches.
#' @param interval_length The gap between visits.
#' @inheritParams rcensT1
#' @return A list of `sample_censored` (a matrix with columns `Lower` and `Upper`),
#'   `sample_uncensored`, `censored_indicator` (1 for an exact time) and `n_censored`.
#' @examples
#' rcensI(rexp, runif, list(rate = 0.5), list(min = 0, max = 1), n = 4)$sample_censored
#' rcensIfix(rexp, list(rate = 0.5), interval_length = 0.5, n = 4, theta = 0.5)$sample_censored
#' @export
rcensI <- function(
  rdistrX, rdistrC, param_X, param_C, n = 1e4, epsilon = 0.5, n_mc = 1e4, theta = 1, verbose = FALSE
) {
  draw <- lifetime_generator(rdistrX, param_X, parent.frame())
  gaps <- legacy_generator(
    legacy_function(rdistrC, "rdistrC", parent.frame()),
    legacy_params(param_C, "param_C"),
    "rdistrC"
  )
  n <- check_count(n, "n")
  epsilon <- check_number(epsilon, "epsilon", "from 0 to below 1", function(x) x >= 0 && x < 1)
  n_mc <- check_count(n_mc, "n_mc", least = 2)
  verbose <- legacy_flag(verbose, "verbose")
  if (outside_unit(theta, "theta")) {
    return(invisible())
  }
  pilot <- gaps(n_mc)
  lifetimes <- draw(n)
  interval_result(
    rs_random_visits(lifetimes, as.double(theta), pilot, epsilon, gaps),
    lifetimes,
    verbose
  )
}

#' @rdname rcensI
#' @export
rcensIfix <- function(rdistrX, param_X, interval_length, n = 1e4, theta = 1, verbose = FALSE) {
  draw <- lifetime_generator(rdistrX, param_X, parent.frame())
  step <- check_positive(interval_length, "interval_length")
  n <- check_count(n, "n")
  verbose <- legacy_flag(verbose, "verbose")
  if (outside_unit(theta, "theta")) {
    return(invisible())
  }
  lifetimes <- draw(n)
  interval_result(rs_regular_visits(lifetimes, as.double(theta), step), lifetimes, verbose)
}

interval_result <- function(outcome, lifetimes, verbose) {
  seen <- unwrap(outcome)
  legacy_result(cbind(Lower = seen$time, Upper = seen$upper), lifetimes, seen$status, NULL, verbose)
}
