#' Progressive censoring
#'
#' Survivors chosen at random are withdrawn along the way.
#'
#' **Type II**, without `times`: `removals[i]` are withdrawn at the i-th event, so `n` must be
#' `length(removals) + sum(removals)`. `share` instead spreads `round(n * share)` withdrawals
#' evenly over the events. With a `deadline` it is the adaptive scheme of Ng, Kundu and Chan (2009):
#' later events withdraw nobody, until the last withdraws all who are left.
#'
#' **Type I**, with `times`: `removals[i]` are withdrawn at `times[i]`, or all who are left if they
#' are fewer. Everyone left at the last time is censored, so its count may be left out. `share`
#' instead withdraws each survivor at each time with a common probability, `$chance`, which is
#' solved to give that censoring proportion.
#'
#' @param removals The numbers withdrawn.
#' @param share The expected censoring proportion, in place of `removals`.
#' @param times The increasing times of the withdrawals, for type I.
#' @param deadline The time after which withdrawals wait for the last event, for type II.
#' @return A [scheme][schemes].
#' @examples
#' rcens(10, law_exp(), cens_progressive(removals = c(2, 0, 1, 3)))
#' rcens(10, law_exp(), cens_progressive(removals = c(2, 1), times = c(0.2, 0.5, 1)))
#' @concept life test
#' @concept random removals
#' @concept adaptive progressive censoring
#' @export
cens_progressive <- function(removals = NULL, share = NULL, times = NULL, deadline = Inf) {
  check_one_of(removals = removals, share = share)
  units <- time_units(times = times, deadline = deadline)
  deadline <- check_time_limit(deadline, "deadline")
  if (!is.null(times) && deadline < Inf) {
    abort("`deadline` belongs to type II, so it cannot be given with `times`.")
  }
  removals <- if_given(removals, check_numbers, "removals", "whole numbers from 0", is_count)
  times <- if_given(times, check_increasing_times, "times")
  if (!is.null(times) && !is.null(removals) && !(length(times) - length(removals)) %in% 0:1) {
    abort(
      "`removals` must have one count for each of the ", length(times), " `times`, not ",
      length(removals), "."
    )
  }
  scheme <- new_scheme(
    "progressive",
    removals = removals,
    share = if_given(share, check_share),
    times = times,
    chance = NULL,
    units = units
  )
  if (deadline < Inf) with_fields(scheme, list(deadline = deadline)) else scheme
}
