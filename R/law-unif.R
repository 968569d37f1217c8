#' The uniform law
#'
#' Every time between `min` and `max` is equally likely. It mostly serves for censoring and entry
#' times, and cannot be fitted.
#'
#' @section Other parameterisations:
#' stats uses the same `min` and `max`. The paper's censoring law \eqn{U(0, \lambda)} is
#' `law_unif(0, lambda)`. flexsurv and `survreg()` have no uniform law.
#'
#' @param min,max Finite numbers, with `min < max`.
#' @return A [law][laws].
#' @examples
#' rlaw(3, law_unif(0, 12))
#' @export
law_unif <- function(min = 0, max = 1) {
  new_law("unif", list(min = check_number(min, "min"), max = check_number(max, "max")))
}
