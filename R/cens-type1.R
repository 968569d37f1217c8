#' Type I censoring: a fixed time
#'
#' This is administrative censoring: lifetimes at or beyond the limit are censored there. Under left
#' censoring, those at or below the limit are.
#'
#' With `side = "both"`, as with two limits of detection, `time` or `share` has two numbers, for the
#' left and the right. The sample then has `lower`, `upper` and `status`, as from [cens_interval()].
#'
#' @param time The limit.
#' @param share The expected censoring proportion, the cured included, in place of `time`.
#' @param side `"right"`, `"left"` or `"both"`.
#' @return A [scheme][schemes].
#' @examples
#' rcens(5, law_weibull_ph(1.5, 2.5), cens_type1(time = 0.5))
#' rcens_calibrate(law_weibull_ph(1.5, 2.5), cens_type1(share = 0.4))$time
#' rcens(5, law_lnorm(), cens_type1(share = c(0.2, 0.1), side = "both"))
#' @concept administrative censoring
#' @concept censoring rate
#' @concept time censoring
#' @concept left censoring
#' @concept limit of detection
#' @concept right censoring
#' @concept censoring proportion
#' @concept double censoring
#' @concept doubly censored
#' @concept detection limit
#' @export
cens_type1 <- function(time = NULL, share = NULL, side = "right") {
  check_one_of(time = time, share = share)
  side <- check_side(side, c("right", "left", "both"))
  limits <- check_sides(time, "time", side, check_time)
  if (is.unsorted(limits, strictly = TRUE)) {
    abort("`time` must be increasing: the lower limit, then the upper.")
  }
  new_scheme(
    "type1",
    time = limits,
    share = check_side_shares(share, side),
    side = side,
    units = time_units(time = time)
  )
}
