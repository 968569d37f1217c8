#' A trial: staggered entry, dropout and one cut
#'
#' Subjects enter at calendar times drawn from `accrual`, and are followed until the event, their
#' dropout or the cut. Those who would enter after the cut are left out, so a sample can have
#' fewer than `n` rows; shares are among those enrolled.
#'
#' `time` runs from entry. The sample adds `enrolled`, the calendar time of entry, and `reason`, a
#' factor with levels `"event"`, `"dropout"` and `"end"`.
#'
#' @param accrual The [law][laws] of the calendar time of entry.
#' @param dropout The law of the time from entry to dropout, or `NULL` for none.
#' @param end,events,share Give one: the calendar time of the cut, the event at which it falls, or
#'   the expected censored share, for which `end` is solved.
#' @return A [scheme][schemes].
#' @examples
#' lifetime <- law_exp(log(2) / 6)
#' rcens_calibrate(lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), share = 0.25))$end
#' summary(rcens(300, lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), events = 150)))
#' @export
cens_trial <- function(accrual, dropout = NULL, end = NULL, events = NULL, share = NULL) {
  check_law(accrual, "accrual")
  check_one_of(end = end, events = events, share = share)
  new_scheme(
    "trial",
    accrual = accrual,
    dropout = if_given(dropout, check_law, "dropout"),
    end = if_given(end, check_number, "end", "a positive time or Inf", function(x) x > 0),
    events = if_given(events, check_count, "events", least = 1),
    share = if_given(share, check_share),
    units = time_units(end = end)
  )
}
