#' The censoring proportion of a scheme, and the scheme for a proportion
#'
#' `rcens_share()` gives the expected censoring proportion of a scheme, also called its censoring
#' rate. `rcens_calibrate()` goes the other way: it finds the parameter, such as the upper limit of
#' uniform censoring times, that gives the scheme's `share`. Both integrate numerically, so they
#' need no search interval and no random numbers. They are accurate to 1e-9, or give an error.
#'
#' A `share` of 0 means no censoring. One that the scheme cannot give, such as one below the cure
#' fraction, is an error of class `rcens_unreachable` that states the possible range. A custom
#' distribution that has only a `random` generator is replaced by 500,000 of its draws, and a
#' message gives the Monte Carlo error.
#'
#' The proportion allows for any covariates and arms. Under [cens_delayed()] it depends on whether
#' the rows of `data` are each used once or are drawn at random, so a calibrated scheme holds a
#' parameter for each case.
#'
#' The result is only approximate, with a message of class `rcens_approximate`, in three cases that
#' count events among subjects who are not independent draws:
#'
#' * a trial that reaches its target number of events while accrual is still going on;
#' * progressive type I censoring with listed `removals`;
#' * a count of events among very many distinct rows that are each used once.
#'
#' @param law A [distribution][laws].
#' @param censoring A [scheme][schemes].
#' @param n The sample size, for schemes that count events or withdrawals, and for arms whose sizes
#'   are rounded. Without it, `rcens_share()` takes the rows of a distribution's `data` in order, as
#'   [rcens()] does.
#' @param by The name of a factor among the subjects' columns, such as `"arm"`. With competing
#'   risks, `"cause"` splits the sample into the censored and those who fail of each cause. That is
#'   not computed under delayed entry, or for a scheme that stops at a count of events.
#' @return `rcens_calibrate()` returns the scheme with its parameter (`$time`, `$law`, `$end`,
#'   `$dropout` or `$chance`) filled in, plus `$lambda`, the number solved, and `$error`, a bound on
#'   the error of the proportion. A scaled built-in distribution stays in its family. The result is
#'   never calibrated again: with another distribution it keeps its parameter. A scheme with nothing
#'   to solve is returned as it is.
#'
#'   `rcens_share()` returns a number. With `by` it returns one for each level: the expected number
#'   censored there over the expected number of subjects. With `by = "cause"` it returns the
#'   expected proportion of the sample with each outcome.
#' @examples
#' lifetime <- law_weibull_ph(1.5, 2.5)
#' scheme <- rcens_calibrate(lifetime, cens_random(share = 0.4))
#' scheme$law
#' rcens_share(law_cure(lifetime, p = 0.3), scheme)
#' @concept censoring rate
#' @concept censoring proportion
#' @concept censoring percentage
#' @concept percent censored
#' @export
rcens_calibrate <- function(law, censoring, n = NULL) {
  check_intact_law(law)
  n <- if_given(n, check_count, "n", least = 1)
  scheme <- calibrated(law, check_scheme(censoring), n %||% NA_real_)
  if (is.null(n) && !is.null(censoring[["entry"]]) && has_covariates(law)) {
    scheme <- with_in_order_solution(scheme, law, censoring)
  }
  scheme
}

# Truncation favours the hardy among rows that are drawn, and nobody among rows in order, so the
# two need different parameters.
with_in_order_solution <- function(scheme, law, censoring) {
  field <- solved_field(censoring)
  if (identical(scheme, censoring)) {
    return(scheme)
  }
  solved <- tryCatch(
    unclass(suppressMessages(calibrated(law, censoring, NULL)))[c(field, "lambda", "error")],
    rcens_error = conditionMessage
  )
  with_fields(scheme, list(in_order = list(replaces = unclass(scheme)[field], by = solved)))
}

for_rows_in_order <- function(scheme) {
  stored <- scheme$in_order
  if (!is.list(stored) || !identical(unclass(scheme)[names(stored$replaces)], stored$replaces)) {
    return(scheme)
  }
  if (!is.list(stored$by)) {
    abort("`censoring` was not calibrated for rows in order, so give `n`. ", stored$by[1])
  }
  with_fields(scheme, c(stored$by, list(in_order = NULL)))
}

#' @rdname rcens_calibrate
#' @export
rcens_share <- function(law, censoring, n = NULL, by = NULL) {
  check_law(law)
  n <- if_given(n, check_count, "n", least = 1)
  if (identical(by, "cause") && !is.null(causes <- cause_names(check_intact_law(law)))) {
    if (has_states(law)) {
      abort(
        "A subject can enter several states, so they have no shares. See `summary()` of a sample."
      )
    }
    scheme <- calibrated(law, check_scheme(censoring), n)
    seen <- unwrap(rs_cause_shares(law, bound_scheme(scheme, law), n, length(causes)))$value
    return(stats::setNames(c(rcens_share(law, scheme, n), seen), c("censored", causes)))
  }
  groups <- if (!is.null(by)) share_groups(check_intact_law(law), by)
  scheme <- calibrated(law, check_scheme(censoring), n)
  found <- unwrap(rs_share(law, bound_scheme(scheme, law), n, as.double(groups), nlevels(groups)))
  if (found$standard_error > 0) {
    report_simulation(found$standard_error)
  }
  if (found$approximate) {
    inform(
      "This share takes the subjects for independent draws. Their arms or rows are fixed, so the ",
      "true share differs a little, by less than about 1 / n.",
      class = "rcens_approximate"
    )
  }
  stats::setNames(found$value, levels(groups))
}

share_groups <- function(law, by) {
  subjects <- subject_table(law)
  if (!is_string(by)) {
    refuse("by", "the name of a column, such as \"arm\"", by)
  }
  check_has_columns(subjects, by, "by")
  groups <- if (is.atomic(subjects[[by]]) && NCOL(subjects[[by]]) == 1) as.factor(subjects[[by]])
  if (!nlevels(groups) %in% seq_len(max_groups)) {
    abort("`by` must name a factor, or a column with at most ", max_groups, " distinct values.")
  }
  groups
}

max_groups <- 1000

# The field that a share stands in for, or NULL if the scheme meets its share by itself.
solved_field <- function(scheme) {
  switch(
    .subset2(scheme, "type"),
    type1 = "time",
    random = ,
    dependent = "law",
    trial = if (is.null(scheme[["end"]])) "end" else "dropout",
    progressive = if (!is.null(scheme[["times"]])) "chance"
  )
}

# `law` may also be a vector of lifetimes. `n` is NULL for rows in order, and NA for a large sample.
calibrated <- function(law, scheme, n) {
  if (is.null(.subset2(scheme, "share")) || !is.null(.subset2(scheme, "lambda"))) {
    in_order <- is.null(n) && !is.null(.subset2(scheme, "in_order")) && has_covariates(law)
    return(if (in_order) for_rows_in_order(scheme) else scheme)
  }
  field <- solved_field(scheme)
  check_not_overdetermined(unclass(scheme))
  if (is.null(field)) {
    check_counted_share(law, scheme)
    return(scheme)
  }
  if (identical(.subset2(scheme, "share"), 0) && !is.null(idle <- uncensored(law, scheme, n))) {
    return(idle)
  }
  found <- if (identical(.subset2(scheme, "side"), "both")) {
    solve_both_limits(law, scheme, n)
  } else {
    unwrap(rs_calibrate(law, bound_scheme(scheme, law), n))
  }
  if (found$standard_error > 0) {
    report_simulation(found$standard_error)
  }
  value <- solved_value(.subset2(scheme, field), found$value)
  solved <- list(value, lambda = found$value, error = found$error + 4 * found$standard_error)
  with_fields(scheme, `names<-`(solved, c(field, "lambda", "error")))
}

# The scheme without the censoring that its share would solve, or NULL if some would remain.
uncensored <- function(law, scheme, n) {
  field <- solved_field(scheme)
  scheme <- with_fields(scheme, list(share = NULL))
  scheme <- if (field %in% c("time", "law")) {
    side <- scheme[["side"]] %||% "right"
    never <- if (side == "left") -Inf else scheme[["end"]] %||% Inf
    limit <- new_scheme("type1", time = never, share = NULL, side = side, units = scheme$units)
    with_fields(limit, Filter(length, list(entry = scheme[["entry"]])))
  } else {
    with_fields(scheme, list(end = Inf, dropout = NULL, chance = 0)[field])
  }
  share <- unless_refused(unwrap(rs_share(law, bound_scheme(scheme, law), n, NULL, 0)))
  if (isTRUE(share$value < 1e-12)) scheme
}

# `form` is what the solved field holds before: a law to be scaled, a function, or nothing.
solved_value <- function(form, lambda) {
  if (is.function(form)) form(lambda) else if (is.list(form)) scale_law(form, lambda) else lambda
}

# Only an edit gives a scheme both a share and the parameter that the share stands in for.
check_not_overdetermined <- function(scheme) {
  given <- switch(
    scheme[["type"]],
    type1 = "time", type2 = c("m", "events"), trial = "events",
    progressive = c("removals", "chance")
  )
  for (name in given) {
    if (!is.null(scheme[[name]])) abort("`censoring` has both `share` and `", name, "`. Keep one.")
  }
}

solve_both_limits <- function(law, scheme, n) {
  shares <- check_pair(scheme$share, "censoring$share")
  solve <- function(share, side, none) {
    if (share == 0) {
      return(list(value = none, error = 0, standard_error = 0))
    }
    one_side <- with_fields(scheme, list(share = share, side = side))
    unwrap(rs_calibrate(law, bound_scheme(one_side, law), n))
  }
  found <- Map(c, solve(shares[1], "both", -Inf)[1:3], solve(shares[2], "right", Inf)[1:3])
  list(value = found$value, error = sum(found$error), standard_error = sum(found$standard_error))
}

# A share fixed by a count needs no solving, but can still lie below the cured share.
check_counted_share <- function(law, scheme) {
  counted <- .subset2(scheme, "type") %in% c("type2", "progressive") && is.null(scheme[["times"]])
  if (counted && is_law(law) && isTRUE(unwrap(rs_law_can_cure(law))) && has_distribution(law)) {
    unwrap(rs_share(law, bound_scheme(scheme, law), NA_real_, NULL, 0))
  }
}

report_simulation <- function(standard_error) {
  inform(
    "A law is given by `random` alone, so the share is a Monte Carlo estimate, with a standard ",
    "error of about ", signif(standard_error, 2), ".",
    class = "rcens_monte_carlo"
  )
}
