#' Type I censoring: a fixed time
#'
#' Lifetimes at or beyond the limit are censored there. On the left, those at or below it are.
#'
#' @param time The limit.
#' @param share The expected censored share, the cured included, in place of `time`.
#' @param side `"right"` or `"left"`.
#' @return A [scheme][schemes].
#' @examples
#' rcens(5, law_weibull_ph(1.5, 2.5), cens_type1(time = 0.5))
#' rcens_calibrate(law_weibull_ph(1.5, 2.5), cens_type1(share = 0.4))$time
#' @export
cens_type1 <- function(time = NULL, share = NULL, side = "right") {
  check_one_of(time = time, share = share)
  new_scheme(
    "type1",
    time = if_given(time, check_time, "time"),
    share = if_given(share, check_share),
    side = check_side(side),
    units = time_units(time = time)
  )
}
