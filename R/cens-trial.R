#' A trial: staggered entry, dropout and one cut
#'
#' Subjects enter at calendar times drawn from `accrual`, and are followed until the event, their
#' dropout or the cut. Those who would enter after the cut are left out, so a sample can have
#' fewer than `n` rows; shares are among those enrolled.
#'
#' `time` runs from entry. The sample adds `enrolled`, the calendar time of entry, and `reason`, a
#' factor with levels `"event"`, `"dropout"` and `"end"`, which is the cut or the end of `followup`.
#' Its attribute `"cut"` is the calendar time of the cut.
#'
#' @param accrual The [law][laws] of the calendar time of entry.
#' @param dropout The law of the time from entry to dropout, or `NULL` for none.
#' @param end,events,share The calendar time of the cut, the event at which it falls, and the
#'   expected censored share. `share` alone solves `end`. With `end`, `share` solves the time scale
#'   of `dropout`, and `events` cuts by `rule`.
#' @param followup The longest time for which a subject is followed.
#' @param rule With both `end` and `events`, `"first"` cuts at the earlier and `"last"` at the
#'   later.
#' @return A [scheme][schemes].
#' @examples
#' lifetime <- law_exp(log(2) / 6)
#' rcens_calibrate(lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), share = 0.25))$end
#' summary(rcens(300, lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), events = 150)))
#' @export
cens_trial <- function(
  accrual,
  dropout = NULL,
  end = NULL,
  events = NULL,
  share = NULL,
  followup = Inf,
  rule = c("first", "last")
) {
  check_law(accrual, "accrual")
  if (is.null(end)) {
    check_one_of(end = end, events = events, share = share)
  } else if (!is.null(share) && (is.null(dropout) || !is.null(events))) {
    abort("With `end`, a `share` solves the time scale of `dropout`. Give that, and no `events`.")
  }
  both <- !is.null(end) && !is.null(events)
  rule <- check_choice(rule, "rule", c("first", "last"))
  if (!both && rule == "last") {
    abort("`rule` chooses between `end` and `events`, so it needs both.")
  }
  scheme <- new_scheme(
    "trial",
    accrual = accrual,
    dropout = if_given(dropout, check_law, "dropout"),
    end = if_given(end, check_time_limit, "end"),
    events = if_given(events, check_count, "events", least = 1),
    share = if_given(share, check_share),
    units = time_units(end = end, followup = followup)
  )
  followup <- check_time_limit(followup, "followup")
  with_fields(
    scheme,
    c(
      if (followup < Inf) list(followup = followup),
      if (both) list(rule = rule)
    )
  )
}
