#' The Gompertz distribution
#'
#' The hazard is \eqn{rate \cdot e^{shape \cdot t}}{rate exp(shape t)}. With a negative `shape` a
#' proportion `exp(rate / shape)` never fails, and has a lifetime of `Inf`.
#'
#' @section Other parameterisations:
#' flexsurv uses the same `shape` and `rate`. A `shape` of 0 is the exponential distribution of
#' stats. `survreg()` has no Gompertz distribution.
#'
#' @param shape Any finite number.
#' @param rate The hazard at time 0, a positive number.
#' @return A [distribution][laws].
#' @examples
#' plaw(Inf, law_gompertz(shape = -0.5, rate = 0.4), lower.tail = FALSE)
#' @concept mortality
#' @concept defective distribution
#' @export
law_gompertz <- function(shape, rate = 1) {
  new_law("gompertz", list(shape = check_number(shape, "shape"), rate = check_number(rate, "rate")))
}
