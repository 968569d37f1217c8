#' Type II censoring: a fixed number of events
#'
#' The `m` longest lifetimes are censored at the last observed event; on the left, the `m`
#' shortest are censored at the first. Rows stay in the order in which they were drawn.
#'
#' With `side = "both"`, `m` or `share` has two numbers, for the left and the right. The sample then
#' has `lower`, `upper` and `status`, as from [cens_interval()].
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
  side <- check_side(side, c("right", "left", "both"))
  new_scheme(
    "type2",
    m = check_sides(m, "m", side, check_count),
    share = check_side_shares(share, side),
    side = side
  )
}
