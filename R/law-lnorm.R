#' The lognormal distribution
#'
#' The log of the lifetime is normal.
#'
#' @section Other parameterisations:
#' * stats and flexsurv: the same `meanlog` and `sdlog`.
#' * `survreg(dist = "lognormal")`: the intercept is `meanlog`, and its scale is `sdlog`.
#'
#' @param meanlog,sdlog The mean and the positive standard deviation of the log lifetime.
#' @return A [distribution][laws].
#' @examples
#' qlaw(c(0.25, 0.5, 0.75), law_lnorm(meanlog = 2, sdlog = 0.5))
#' @concept log-normal
#' @export
law_lnorm <- function(meanlog = 0, sdlog = 1) {
  new_law(
    "lnorm",
    list(meanlog = check_number(meanlog, "meanlog"), sdlog = check_number(sdlog, "sdlog"))
  )
}
