#' A cure model
#'
#' A proportion `p` of subjects, the cure fraction, never has the event, and has a lifetime of
#' `Inf`. With `F` the distribution function of `law`, \eqn{S = (1 + (p^{-\kappa} - 1) F)^{-1 /
#' \kappa}}{ S = (1 + (p^-kappa - 1) F)^(-1 / kappa)}.
#'
#' * `kappa = -1` is the mixture model, `S = p + (1 - p) (1 - F)`.
#' * `kappa = 0` is the promotion time model, `S = p^F`.
#' * Any other value is the negative binomial model, with that dispersion.
#'
#' Over a [law_regression()], the covariates act on the uncured, and the sample keeps them.
#'
#' @param law The distribution of the uncured, or of each latent cause.
#' @param p The cure fraction: at least 0 and below 1. It may be 0 only if `kappa` is negative.
#' @param kappa The form of the model, at least -1. A fit does not estimate it.
#' @return A [distribution][laws], with the inner distribution in `$law`.
#' @examples
#' law <- law_cure(law_weibull_ph(1.5, 2.5), p = 0.3)
#' rlaw(8, law)
#' rcens_calibrate(law, cens_random(share = 0.6))
#' @concept cure fraction
#' @concept cure rate model
#' @concept long-term survivors
#' @concept promotion time
#' @export
law_cure <- function(law, p, kappa = -1) {
  params <- list(p = check_share(p, "p"), kappa = check_number(kappa, "kappa"))
  new_law("cure", params, law = check_law(law))
}
