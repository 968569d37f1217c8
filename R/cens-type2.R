#' Type II censoring: a fixed number of events
#'
#' The `m` longest lifetimes are censored at the last observed event; on the left, the `m`
#' shortest are censored at the first. Rows stay in the order in which they were drawn.
#'
#' With `side = "both"`, `m` or `share` has two numbers, for the left and the right. The sample then
#' has `lower`, `upper` and `status`, as from [cens_interval()].
#'
#' @param m The number censored, below `n`. For the number of failures, use `events`.
#' @param share In place of `m`: it stands for `round(n * share)`.
#' @param events In place of `m`: the number of events that are observed.
#' @inheritParams cens_type1
#' @return A [scheme][schemes].
#' @examples
#' rcens(6, law_weibull_ph(1.5, 2.5), cens_type2(events = 4))
#' @concept failure censoring
#' @concept life test
#' @concept right censoring
#' @concept double censoring
#' @export
cens_type2 <- function(m = NULL, share = NULL, side = "right", events = NULL) {
  check_one_of(m = m, share = share, events = events)
  side <- check_side(side, c("right", "left", "both"))
  if (side == "both" && !is.null(events)) {
    abort("`events` does not say how many are censored on each side. Give `m` or `share`.")
  }
  scheme <- new_scheme(
    "type2",
    m = check_sides(m, "m", side, check_count),
    share = check_side_shares(share, side),
    side = side
  )
  events <- if_given(events, check_count, "events", least = 1)
  with_fields(scheme, Filter(length, list(events = events)))
}
