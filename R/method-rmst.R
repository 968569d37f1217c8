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
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(200, law_arms(control = law_exp(1), new = law_exp(0.6)), cens_type1(3))
#' rcens_analyse(d, method_rmst(~arm, tau = 2))
#' @export
method_rmst <- function(formula = ~1, tau, alternative = c("two.sided", "less", "greater")) {
  new_method("rmst", formula, alternative, tau = check_positive(tau, "tau"))
}

bind_rmst <- function(method, setting) {
  bound <- bind_curves(method, setting, "rmst")
  if (method$alternative != "two.sided" && !identical(bound$groups$count, 2L)) {
    abort("`alternative` belongs to the difference of two groups, so `formula` must give two.")
  }
  bound
}

rmst_type <- list(constructor = method_rmst, bind = bind_rmst)
