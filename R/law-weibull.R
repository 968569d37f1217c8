#' The Weibull distribution
#'
#' `law_weibull()` has \eqn{S(t) = \exp(-(t / scale)^{shape})}{S(t) = exp(-(t / scale)^shape)}.
#' `law_weibull_ph()` has \eqn{S(t) = \exp(-rate \cdot t^{shape})}{S(t) = exp(-rate t^shape)}, in
#' which `rate` multiplies the hazard. They are the same distribution when `rate = scale^-shape`.
#'
#' @section Other parameterisations:
#' * stats and flexsurv's `weibull`: as `law_weibull()`.
#' * flexsurv's `weibullPH`: as `law_weibull_ph()`, with `rate` called `scale`.
#' * `survreg(dist = "weibull")`: the intercept is `log(scale)`, and its scale is `1 / shape`.
#' * Ramos et al. (2020): `law_weibull_ph()`, with \eqn{\alpha} = `shape` and \eqn{\beta} = `rate`.
#'
#' @param shape,scale,rate Positive numbers.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' plaw(1, law_weibull(1.5, scale = 2.5^(-1 / 1.5)))
#' plaw(1, law_weibull_ph(1.5, rate = 2.5))
#' @concept Rayleigh
#' @concept reliability
#' @export
law_weibull <- function(shape, scale = 1) {
  new_law(
    "weibull",
    list(shape = check_number(shape, "shape"), scale = check_number(scale, "scale"))
  )
}

#' @rdname law_weibull
#' @export
law_weibull_ph <- function(shape, rate = 1) {
  new_law(
    "weibull_ph",
    list(shape = check_number(shape, "shape"), rate = check_number(rate, "rate"))
  )
}
