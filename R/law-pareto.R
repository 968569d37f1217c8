#' The power law
#'
#' The density is proportional to \eqn{t^{-\alpha}}{t^-alpha} above `xmin`, so that
#' \eqn{S(t) = (t / xmin)^{1 - \alpha}}{S(t) = (t / xmin)^(1 - alpha)}.
#'
#' @section Other parameterisations:
#' Ramos et al. (2020) use the same \eqn{\alpha} and `xmin`. The Pareto "shape" of other texts is
#' `alpha - 1`: in stats, `log(t / xmin)` is exponential with that rate. flexsurv and `survreg()`
#' have no power law.
#'
#' @param alpha The exponent of the density, above 1.
#' @param xmin The least lifetime, a positive number. A fit does not estimate it.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' qlaw(0.5, law_pareto(alpha = 2.5, xmin = 1))
#' @concept Pareto
#' @concept heavy tail
#' @export
law_pareto <- function(alpha, xmin = 1) {
  new_law("pareto", list(alpha = check_number(alpha, "alpha"), xmin = check_number(xmin, "xmin")))
}
