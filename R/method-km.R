#' Survival at fixed times, by Kaplan and Meier
#'
#' The term for time 2 is `S(2)`. By group the terms are `S(2):control` and so on, and for two
#' groups also `S(2):difference`, the second less the first, with a Wald test. Standard errors are
#' Greenwood's, and intervals for survival are on the log scale, as in `survival::survfit()`.
#'
#' With `cause` the terms are `F(2)` and so on: Aalen and Johansen's cumulative incidence, with the
#' errors of `survfit()` for several states.
#'
#' A time beyond a group's follow-up fails, unless its curve has reached 0. A curve at 0, or at 1
#' because there is no event yet, has a standard error of 0.
#'
#' @param formula `~ 1`, or the groups, such as `~ arm`.
#' @param times The times.
#' @param null The difference between two groups that is tested, as for a non-inferiority margin.
#' @param alternative `"greater"` tests for a difference above `null`, which is a benefit of the
#'   second group. With `cause` the benefit is `"less"`. Intervals are always two-sided.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(200, law_arms(control = law_exp(1), new = law_exp(0.6)), cens_type1(3))
#' rcens_analyse(d, method_km(~arm, times = 1:2))
#' @concept Kaplan-Meier
#' @concept Aalen-Johansen
#' @concept milestone survival
#' @concept non-inferiority
#' @export
method_km <- function(
  formula = ~1, times, cause = NULL, subset = NULL, null = 0,
  alternative = c("two.sided", "less", "greater")
) {
  times <- check_numbers(times, "times")
  if (anyDuplicated(time_labels(times))) {
    refuse("times", "distinct", times)
  }
  new_method(
    "km", formula, alternative,
    times = times, cause = if_given(cause, check_cause_name), later = test_fields(subset, null)
  )
}

time_labels <- function(times) {
  vapply(times, format, "", digits = 12, scientific = FALSE, decimal.mark = ".")
}

bind_km <- function(method, setting) {
  bind_curves(
    method,
    setting,
    paste0(if (is.null(method[["cause"]])) "S(" else "F(", time_labels(method$times), ")")
  )
}

# Each of `stems` is a summary of each group's curve.
bind_curves <- function(method, setting, stems) {
  parts <- formula_parts(method$formula, setting)
  groups <- if (!is.null(parts$covariates)) group_factor(parts$variables)
  if ((method$alternative != "two.sided" || !is.null(method[["null"]])) && nlevels(groups) != 2) {
    abort(
      "`alternative` and `null` belong to the difference of two groups, so `formula` must give two."
    )
  }
  if (is.null(groups)) {
    return(list(terms = stems))
  }
  ends <- make.unique(c(levels(groups), if (nlevels(groups) == 2) "difference"))
  list(terms = paste0(rep(stems, each = length(ends)), ":", ends), groups = factor_codes(groups))
}

km_type <- list(constructor = method_km, bind = bind_km, takes = "competing")
