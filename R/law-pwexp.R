#' The piecewise exponential distribution
#'
#' The hazard is `rate[1]` until `breaks[1]`, then `rate[2]`, and so on. If the last rate is 0,
#' those who reach it never fail.
#'
#' @section Other parameterisations:
#' With one rate it is the exponential distribution of stats, flexsurv and `survreg()`, which have
#' no piecewise form. A fit names the rates `rate1`, `rate2`, and so on.
#'
#' @param rate The hazard of each piece. A rate may be 0.
#' @param breaks The `length(rate) - 1` times at which it changes, increasing.
#' @return A [distribution][laws].
#' @examples
#' plaw(1:4, law_pwexp(rate = c(0.5, 0, 0.2), breaks = c(1, 3)))
#' @concept delayed effect
#' @concept piecewise constant hazard
#' @concept change point
#' @concept non-proportional hazards
#' @export
law_pwexp <- function(rate, breaks) {
  rate <- check_numbers(rate, "rate")
  if (length(rate) == 1 && (missing(breaks) || is.null(breaks))) {
    breaks <- numeric()
  }
  new_law("pwexp", list(rate = rate, breaks = check_numbers(breaks, "breaks", empty = TRUE)))
}
