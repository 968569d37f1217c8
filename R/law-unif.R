#' The uniform distribution
#'
#' Every time between `min` and `max` is equally likely. It mostly serves for censoring and entry
#' times, and cannot be fitted.
#'
#' @section Other parameterisations:
#' stats uses the same `min` and `max`. The censoring distribution \eqn{U(0, \lambda)} of Ramos et
#' al. (2020) is `law_unif(0, lambda)`. flexsurv and `survreg()` have no uniform distribution.
#'
#' @param min,max Finite numbers, with `min < max`.
#' @return A [distribution][laws].
#' @inherit rcens-package references
#' @examples
#' rlaw(3, law_unif(0, 12))
#' @concept uniform accrual
#' @export
law_unif <- function(min = 0, max = 1) {
  new_law("unif", list(min = check_number(min, "min"), max = check_number(max, "max")))
}
