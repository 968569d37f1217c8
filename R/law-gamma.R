#' The gamma law
#'
#' The density is proportional to \eqn{t^{shape - 1} e^{-rate \cdot t}}{t^(shape - 1) exp(-rate t)}.
#'
#' @section Other parameterisations:
#' stats and flexsurv use the same `shape` and `rate`. `survreg()` and the paper have no gamma law.
#'
#' @param shape,rate Positive numbers.
#' @return A [law][laws].
#' @examples
#' plaw(2, law_gamma(shape = 3, rate = 2))
#' @export
law_gamma <- function(shape, rate = 1) {
  new_law("gamma", list(shape = check_number(shape, "shape"), rate = check_number(rate, "rate")))
}
