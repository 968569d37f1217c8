#' No censoring
#'
#' Every lifetime is seen. A subject who never fails has a time of `Inf` and status 0.
#'
#' @return A [scheme][schemes].
#' @examples
#' rcens(3, law_exp(), cens_none())
#' @concept complete data
#' @concept uncensored
#' @export
cens_none <- function() new_scheme("none")
