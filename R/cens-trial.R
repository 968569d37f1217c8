#' A trial: staggered entry, dropout and data cut-offs
#'
#' Subjects enter at calendar times drawn from `accrual`, and are followed until the event, their
#' dropout or the data cut-off, which we call the cut. Those who would enter after the cut are left
#' out, so a sample can have fewer than `n` rows. The censoring proportion is that among those
#' enrolled.
#'
#' `time` runs from entry. The sample adds `enrolled`, the calendar time of entry, and `reason`, a
#' factor with levels `"event"`, `"dropout"` and `"end"`, which is administrative censoring, at the
#' data cut-off or at the end of `followup`. Its attribute `"cut"` is the data cut-off date.
#'
#' @section Interim looks:
#' A look is an interim or final analysis. `events`, `end` or both may be increasing vectors, with
#' one value for each look. A single value beside a vector holds for every look. A look that would
#' come less than `gap` after the one before is put off until then. A look whose events never come
#' falls at the last entry, event or dropout, and a study counts that in `$messages`. With one look,
#' such a trial fails instead.
#'
#' The sample stands at the last look, and `"cut"` has the date of every look. [rcens_cut()] goes
#' back to an earlier one. [method_sequential()] tests at each, and other methods see only the last.
#'
#' @param accrual The [distribution][laws] of the date of entry, such as [law_accrual()] or
#'   [law_unif()].
#' @param dropout The distribution of the time from entry to dropout, or `NULL` for none. For 5% a
#'   year, in months, that is `law_exp(-log(0.95) / 12)`.
#' @param end The data cut-off date.
#' @param events The target number of events, at which the data are cut.
#' @param share The expected censoring proportion. Without `end`, rcens finds the data cut-off date
#'   that gives it. With `end`, it rescales the times of `dropout` instead.
#' @param followup The longest time for which a subject is followed.
#' @param rule With both `end` and `events`, `"first"` cuts at the earlier and `"last"` at the
#'   later.
#' @param gap The least time from one look to the next.
#' @param among A one-sided formula in `arm` and the columns of the distribution's `data`, such as
#'   `~ marker == "positive"`. Only the events of those subjects count towards `events`.
#' @param cause The causes, or the [states][law_multistate], whose events count towards `events`.
#'   With this or `among`, the `events` of a study are those that count.
#' @return A [scheme][schemes].
#' @examples
#' lifetime <- law_exp(log(2) / 6)
#' rcens_calibrate(lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), share = 0.25))$end
#' summary(rcens(300, lifetime, cens_trial(law_unif(0, 9), law_exp(0.0115), events = 150)))
#' attr(rcens(300, lifetime, cens_trial(law_accrual(30), events = c(50, 100, 150))), "cut")
#' @concept administrative censoring
#' @concept interim analysis
#' @concept event-driven trial
#' @concept data cut-off
#' @concept loss to follow-up
#' @concept clinical trial
#' @concept staggered entry
#' @export
cens_trial <- function(
  accrual, dropout = NULL, end = NULL, events = NULL, share = NULL, followup = Inf,
  rule = c("first", "last"), gap = 0, among = NULL, cause = NULL
) {
  report_rates_as_hazards(check_law(accrual, "accrual"))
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
    end = if_given(end, check_looks, "end", check_time_limit),
    events = if_given(events, check_look_events, among),
    share = if_given(share, check_share),
    units = time_units(end = end, followup = followup, gap = gap)
  )
  followup <- check_time_limit(followup, "followup")
  later <- list(
    followup = if (followup < Inf) followup, rule = if (both) rule, gap = check_gap(gap, scheme),
    among = if_given(among, check_among), cause = if_given(cause, check_cause_name)
  )
  if (is.null(events) && length(idle <- names(Filter(length, later[c("among", "cause")]))) > 0) {
    abort("`", idle[1], "` says which `events` count, so it needs those.")
  }
  with_fields(scheme, Filter(length, later))
}

# One value for each look, each passed through `check`.
check_looks <- function(x, arg, check) {
  if (!is_numbers(x) || length(x) < 2) {
    return(check(x, arg))
  }
  x <- vapply(as.double(x), check, 0, arg)
  if (is.unsorted(x, strictly = TRUE) || length(x) > max_looks) {
    abort("`", arg, "` must hold up to ", max_looks, " looks in order, each larger than the last.")
  }
  x
}

max_looks <- 1000

check_look_events <- function(events, among) {
  counts <- check_looks(events, "events", function(x, arg) check_count(x, arg, least = 1))
  if (!is.null(names(events)) && is.null(among)) {
    inform(
      "The names of `events` are not read: ",
      if (length(events) > 1) "each value is a look, and ", "the events of all subjects count. ",
      "To count those of a subgroup, use `among`.",
      class = "rcens_unused"
    )
  }
  counts
}

# NULL for none.
check_gap <- function(gap, scheme) {
  counts <- lengths(unclass(scheme)[c("end", "events")])
  if (min(counts) > 1 && counts[1] != counts[2]) {
    abort("`end` has ", counts[1], " looks, and `events` has ", counts[2], ". They must agree.")
  }
  gap <- check_number(gap, "gap", "a finite time of 0 or more", function(x) x >= 0 && x < Inf)
  if (gap > 0 && max(counts) < 2) {
    abort("`gap` is the least time between looks, so `events` or `end` must give several.")
  }
  if (gap > 0) gap
}

check_among <- function(among) {
  if (!is_one_sided(among)) {
    refuse("among", "a one-sided formula such as `~ marker == \"positive\"`", among)
  }
  with_current_values(among)
}

is_trial <- function(scheme) scheme$type == "trial"

look_count <- function(scheme) max(1, length(scheme[["end"]]), length(scheme[["events"]]))

# Adds which kinds of subject are `counted`, and the codes of the `causes` that are.
bound_trial <- function(scheme, lifetime, subjects) {
  law <- if (is.list(lifetime)) lifetime
  if (!is.null(layer_with(law, "block")) && "arm" %in% columns_of_model(scheme$accrual)) {
    abort("Permuted blocks are filled in order of entry, so `accrual` cannot depend on the arm.")
  }
  if (!is.null(scheme[["among"]])) {
    rows <- chosen_rows(check_among(scheme$among), subjects, "among", vary = TRUE)
    scheme$counted <- replace(numeric(nrow(subjects)), rows, 1)
  }
  if (!is.null(scheme[["cause"]])) {
    scheme$causes <- vapply(check_cause_name(scheme$cause), check_cause, 0, cause_names(law))
  }
  scheme
}
