#' The exponential distribution
#'
#' The hazard is constant: \eqn{S(t) = \exp(-rate \cdot t)}{S(t) = exp(-rate t)}.
#'
#' @section Other parameterisations:
#' * stats and flexsurv: the same `rate`.
#' * `survreg(dist = "exponential")`: the intercept is `-log(rate)`.
#' * Ramos et al. (2020): their Weibull distribution with \eqn{\alpha = 1} and \eqn{\beta} = `rate`.
#'
#' @param rate The hazard, a positive number.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' qlaw(0.5, law_exp(rate = log(2) / 6))
#' @concept constant hazard
#' @export
law_exp <- function(rate = 1) {
  new_law("exp", list(rate = check_number(rate, "rate")))
}
