#' The log-rank test
#'
#' For two groups the statistic is a z, with the name and the sign of the coefficient in
#' [method_cox()]. Under the usual contrasts it is negative when the second group has fewer events
#' than expected. It has no estimate. For more groups it is
#' a chi-square, named by the variable.
#'
#' An event at `t` has Fleming and Harrington's weight `S(t-)^rho * (1 - S(t-))^gamma`, where `S`
#' is the pooled Kaplan-Meier curve of its stratum. `rho = 1` stresses early differences, and
#' `gamma = 1` late ones.
#'
#' @param formula The groups, such as `~ arm` or `~ arm + strata(site)`.
#' @param rho,gamma The powers in the weight.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' late <- law_arms(control = law_exp(1), new = law_pwexp(c(1, 0.4), breaks = 0.5))
#' rcens_analyse(rcens(300, late, cens_type1(3)), method_logrank(~arm, gamma = 1))
#' @export
method_logrank <- function(
  formula,
  rho = 0,
  gamma = 0,
  alternative = c("two.sided", "less", "greater")
) {
  power <- function(x, arg) check_number(x, arg, "a number from 0", function(x) x >= 0 & x < Inf)
  new_method(
    "logrank",
    formula,
    alternative,
    rho = power(rho, "rho"),
    gamma = power(gamma, "gamma")
  )
}

bind_logrank <- function(method, setting) {
  parts <- formula_parts(method$formula, setting, "strata")
  if (is.null(parts$covariates)) {
    abort("`formula` needs the groups to compare, as in `~ arm`.")
  }
  groups <- group_factor(parts$variables)
  name <- paste(names(parts$variables), collapse = ":")
  if (nlevels(groups) < 2) {
    abort("`", name, "` has one group only, so the other is empty.", class = "rcens_no_estimate")
  }
  if (nlevels(groups) > 2 && method$alternative != "two.sided") {
    abort("`alternative` must be \"two.sided\" for more than two groups: a chi-square has no sign.")
  }
  is_reversed <- FALSE
  if (nlevels(groups) == 2 && length(parts$variables) == 1) {
    # The statistic has the name of Cox's coefficient, and so must have its sign.
    design <- design_matrix(parts$covariates, setting$subjects)
    name <- colnames(design)[1]
    is_reversed <- isTRUE(diff(design[match(levels(groups), groups), 1]) < 0)
  }
  list(
    terms = name, groups = factor_codes(groups), strata = label_codes(parts$strata),
    is_reversed = is_reversed
  )
}

logrank_type <- list(constructor = method_logrank, bind = bind_logrank)
