#' Type II censoring: a fixed number of events
#'
#' The `m` longest lifetimes are censored at the last observed event; on the left, the `m`
#' shortest are censored at the first. Rows stay in the order in which they were drawn.
#'
#' @param m The number censored, below `n`.
#' @param share In place of `m`: it stands for `round(n * share)`.
#' @inheritParams cens_type1
#' @return A [scheme][schemes].
#' @examples
#' rcens(6, law_weibull_ph(1.5, 2.5), cens_type2(m = 2))
#' @export
cens_type2 <- function(m = NULL, share = NULL, side = "right") {
  check_one_of(m = m, share = share)
  new_scheme(
    "type2",
    m = if_given(m, check_count, "m"),
    share = if_given(share, check_share),
    side = check_side(side)
  )
}
