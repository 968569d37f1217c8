#' The gamma distribution
#'
#' The density is proportional to \eqn{t^{shape - 1} e^{-rate \cdot t}}{t^(shape - 1) exp(-rate t)}.
#'
#' @section Other parameterisations:
#' stats and flexsurv use the same `shape` and `rate`. `survreg()` has no gamma distribution.
#'
#' @param shape,rate Positive numbers.
#' @return A [distribution][laws].
#' @examples
#' plaw(2, law_gamma(shape = 3, rate = 2))
#' @concept Erlang
#' @export
law_gamma <- function(shape, rate = 1) {
  new_law("gamma", list(shape = check_number(shape, "shape"), rate = check_number(rate, "rate")))
}
