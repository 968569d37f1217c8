#' The power law with cutoff
#'
#' The density is proportional to \eqn{t^{-\alpha} e^{-\beta t}}{t^-alpha exp(-beta t)} above
#' `xmin`, so that \eqn{S(t) = \Gamma(1 - \alpha, \beta t) / \Gamma(1 - \alpha, \beta \cdot xmin)}{
#' S(t) = Gamma(1 - alpha, beta t) / Gamma(1 - alpha, beta xmin)}. Draws are exact and independent:
#' they come from rejection sampling, not from a Markov chain.
#'
#' @section Other parameterisations:
#' The paper uses the same \eqn{\alpha}, \eqn{\beta} and `xmin`. For `alpha < 1` it is the gamma
#' law of stats and flexsurv, with shape `1 - alpha` and rate `beta`, cut below at `xmin`.
#' `survreg()` has no such law.
#'
#' @param alpha The exponent, any number up to 1e6 in size.
#' @param beta The rate of the cutoff, a positive number, or 0 if `alpha` is above 1.
#' @param xmin The least lifetime, a positive number. A fit holds it.
#' @return A [law][laws].
#' @examples
#' rlaw(5, law_power_cutoff(alpha = 1.5, beta = 0.5, xmin = 1))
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
