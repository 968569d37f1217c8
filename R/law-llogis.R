#' The log-logistic distribution
#'
#' \eqn{S(t) = 1 / (1 + (t / scale)^{shape})}{S(t) = 1 / (1 + (t / scale)^shape)}.
#'
#' @section Other parameterisations:
#' * flexsurv: the same `shape` and `scale`.
#' * stats: the log lifetime follows `plogis(location = log(scale), scale = 1 / shape)`.
#' * `survreg(dist = "loglogistic")`: the intercept is `log(scale)`, and its scale is `1 / shape`.
#'
#' @param shape,scale Positive numbers. `scale` is the median.
#' @return A [distribution][laws].
#' @examples
#' hlaw(1:5, law_llogis(shape = 2, scale = 3))
#' @concept loglogistic
#' @concept Fisk
#' @export
law_llogis <- function(shape, scale = 1) {
  new_law(
    "llogis",
    list(shape = check_number(shape, "shape"), scale = check_number(scale, "scale"))
  )
}
