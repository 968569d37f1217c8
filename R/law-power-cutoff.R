#' The power law with cutoff
#'
#' The density is proportional to \eqn{t^{-\alpha} e^{-\beta t}}{t^-alpha exp(-beta t)} above
#' `xmin`, so that \eqn{S(t) = \Gamma(1 - \alpha, \beta t) / \Gamma(1 - \alpha, \beta \cdot xmin)}{
#' S(t) = Gamma(1 - alpha, beta t) / Gamma(1 - alpha, beta xmin)}. Draws are exact and independent:
#' they come from rejection sampling, not from a Markov chain.
#'
#' @section Other parameterisations:
#' Ramos et al. (2020) use the same \eqn{\alpha}, \eqn{\beta} and `xmin`. For `alpha < 1` it is the
#' gamma distribution of stats and flexsurv, with shape `1 - alpha` and rate `beta`, cut below at
#' `xmin`. `survreg()` has no such distribution.
#'
#' @param alpha The exponent, any number up to 1e6 in size.
#' @param beta The rate of the cutoff, a positive number, or 0 if `alpha` is above 1.
#' @param xmin The least lifetime, a positive number. A fit does not estimate it.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' rlaw(5, law_power_cutoff(alpha = 1.5, beta = 0.5, xmin = 1))
#' @concept truncated power law
#' @export
law_power_cutoff <- function(alpha, beta, xmin = 1) {
  new_law(
    "power_cutoff",
    list(
      alpha = check_number(alpha, "alpha"),
      beta = check_number(beta, "beta"),
      xmin = check_number(xmin, "xmin")
    )
  )
}
