#' The restricted mean survival time
#'
#' The area under the Kaplan-Meier curve up to `tau`, as the term `rmst`. By group the terms are
#' `rmst:control` and so on, and for two groups also `rmst:difference`, the second less the first,
#' with a Wald test.
#'
#' A `tau` beyond a group's follow-up fails, unless its curve has reached 0. With no event before
#' it, the estimate is `tau`.
#'
#' @inheritParams method_km
#' @param tau The time limit.
#' @param alternative `"greater"` tests for a longer restricted mean in the second group, which is a
#'   benefit. With `cause` the terms are time lost, so the benefit is `"less"`.
#' @param shorten Whether to lower `tau` to the least of the groups' longest times, where that is
#'   less. The terms then have no true value.
#' @param cause A competing cause, or some [states][law_multistate]. The terms are then `rmtl` and
#'   so on: the restricted mean time lost, which is the area under the cumulative incidence.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(200, law_arms(control = law_exp(1), new = law_exp(0.6)), cens_type1(3))
#' rcens_analyse(d, method_rmst(~arm, tau = 2))
#' @concept RMST
#' @concept restricted mean time lost
#' @concept non-inferiority
#' @export
method_rmst <- function(
  formula = ~1, tau, alternative = c("two.sided", "less", "greater"), shorten = FALSE,
  subset = NULL, null = 0, cause = NULL
) {
  later <- list(
    shorten = if (check_flag(shorten, "shorten")) TRUE, cause = if_given(cause, check_cause_name)
  )
  new_method(
    "rmst", formula, alternative,
    tau = check_positive(tau, "tau"), later = c(later, test_fields(subset, null))
  )
}

bind_rmst <- function(method, setting) {
  bind_curves(method, setting, if (is.null(method[["cause"]])) "rmst" else "rmtl")
}

rmst_type <- list(constructor = method_rmst, bind = bind_rmst, takes = "competing")
