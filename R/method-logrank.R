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
#' @section Any weight, and MaxCombo:
#' `weight` is a [formula][method_formulas] in the time `t`, the number `at_risk`, the size `n` and
#' the pooled curve, all within the stratum. `~ 1 / pmax(survival(t), 0.5)` is Magirr and Burman's
#' modestly weighted test, `~ sqrt(at_risk)` Tarone and Ware's, and `~ at_risk` Gehan's.
#'
#' A list of up to eight formulas is their MaxCombo test, for two groups. Its statistic is the most
#' extreme z. Its p-value allows for their correlation, uses no random numbers, and is within 1e-5.
#'
#' @param formula The groups, such as `~ arm` or `~ arm + strata(site)`.
#' @param rho,gamma The powers in the weight.
#' @param weight A formula, or a list of them, in place of `rho` and `gamma`.
#' @param alternative `"less"` tests for a lower hazard in the second group, which is a benefit, and
#'   `"greater"` for a higher one.
#' @param null For two groups, the log hazard ratio at which this score test is taken.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' late <- law_arms(control = law_exp(1), new = law_pwexp(c(1, 0.4), breaks = 0.5))
#' d <- rcens(300, late, cens_type1(3))
#' rcens_analyse(d, method_logrank(~arm, gamma = 1))
#' rcens_analyse(d, method_logrank(~arm, weight = list(~1, ~ cdf(t), ~ survival(t) * cdf(t))))
#' @concept MaxCombo
#' @concept weighted log-rank
#' @concept logrank
#' @concept Fleming-Harrington
#' @export
method_logrank <- function(
  formula, rho = 0, gamma = 0, alternative = c("two.sided", "less", "greater"), weight = NULL,
  subset = NULL, null = 0, cause = NULL
) {
  power <- function(x, arg) check_number(x, arg, "a number from 0", function(x) x >= 0 & x < Inf)
  later <- list(weight = if_given(weight, check_weight), cause = if_given(cause, check_cause_name))
  method <- new_method(
    "logrank", formula, alternative,
    rho = power(rho, "rho"), gamma = power(gamma, "gamma"),
    later = c(later, test_fields(subset, null))
  )
  if (!is.null(weight) && rho + gamma > 0) {
    abort("`weight` replaces `rho` and `gamma`, so give only one of them.")
  }
  method
}

weight_list <- function(weight) if (is.list(weight)) unname(weight) else list(weight)

check_weight <- function(weight) {
  each <- weight_list(weight)
  if (!length(each) %in% 1:8 || !all(vapply(each, is_one_sided, NA))) {
    refuse("weight", "a formula such as `~ sqrt(at_risk)`, or a list of up to eight", weight)
  }
  weight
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
  step <- 1
  if (nlevels(groups) == 2 && length(parts$variables) == 1) {
    # The statistic has the name of Cox's coefficient, and so must have its sign.
    design <- design_matrix(parts$covariates, setting$subjects)
    name <- colnames(design)[1]
    step <- diff(design[match(levels(groups), groups), 1])
  }
  bound <- list(
    terms = name, groups = factor_codes(groups), strata = label_codes(parts$strata),
    is_reversed = isTRUE(step < 0)
  )
  bound$null <- if (!is.null(method[["null"]])) unname(method$null * abs(step))
  bound$weight <- if (!is.null(method[["weight"]])) {
    lapply(weight_list(method$weight), read_phrase, "weight", character(), c("t", "at_risk", "n"))
  }
  bound
}

logrank_type <- list(constructor = method_logrank, bind = bind_logrank)
