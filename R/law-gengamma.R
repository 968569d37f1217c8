#' The generalised gamma distribution
#'
#' Prentice's form: with \eqn{w = (\log t - \mu) / \sigma}{w = (log t - mu) / sigma}, the variable
#' \eqn{Q^{-2} e^{Q w}}{Q^-2 exp(Q w)} is gamma with shape \eqn{Q^{-2}}{Q^-2}. At `Q = 0`, `w` is
#' standard normal; the distribution and its fit pass smoothly through that point.
#'
#' @section Other parameterisations:
#' * flexsurv's `gengamma`: the same `mu`, `sigma` and `Q`.
#' * stats: `Q = 0` is lognormal; `Q = 1` is Weibull with shape `1 / sigma` and scale `exp(mu)`;
#'   `Q = sigma` is gamma with shape `sigma^-2` and rate `exp(-mu) / sigma^2`.
#' * `survreg()`: at `Q = 0` or `Q = 1`, the intercept is `mu` and its scale is `sigma`.
#' * Ramos et al. (2020): `Q = 1`, with \eqn{\alpha} = `1 / sigma` and \eqn{\beta} =
#'   `exp(-mu / sigma)`.
#'
#' @param mu,sigma The location and the positive scale of the log lifetime.
#' @param Q The shape, any finite number.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' plaw(2, law_gengamma(mu = 0, sigma = 1, Q = 0))
#' plnorm(2)
#' @concept generalized gamma
#' @export
law_gengamma <- function(mu = 0, sigma = 1, Q) {
  new_law(
    "gengamma",
    list(
      mu = check_number(mu, "mu"),
      sigma = check_number(sigma, "sigma"),
      Q = check_number(Q, "Q")
    )
  )
}
