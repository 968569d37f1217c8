#' Fine and Gray's model
#'
#' Proportional hazards for the subdistribution of one cause, as `cmprsk::crr()` fits them. Those
#' who fail of another cause stay at risk, weighted by the Kaplan-Meier curve of the censoring
#' times, and the standard errors allow for that curve. Ties follow Breslow's rule. It takes
#' `cluster()`, but neither strata nor delayed entry.
#'
#' @param formula The covariates. For data with other column names, put `Surv(time, cause)` on the
#'   left, with a factor whose first level means censored.
#' @param cause The name of the cause, or those of some [states][law_multistate].
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' relapse <- law_arms(control = law_exp(0.3), new = law_exp(0.15))
#' d <- rcens(400, law_competing(relapse = relapse, death = law_exp(0.1)), cens_type1(5))
#' rcens_analyse(d, method_fine_gray(~arm, "relapse"))
#' @concept Fine-Gray
#' @concept competing risks
#' @export
method_fine_gray <- function(
  formula, cause, alternative = c("two.sided", "less", "greater"), subset = NULL, null = 0
) {
  new_method(
    "fine_gray", formula, alternative,
    cause = check_cause_name(cause), later = test_fields(subset, null)
  )
}

bind_fine_gray <- function(method, setting) {
  if (setting$truncated) {
    abort("Fine and Gray's weights do not allow for delayed entry. Use `method_cox(cause = )`.")
  }
  bound <- bind_cox(method, setting, "cluster")
  bound$clusters <- bound[["clusters"]] %||% 1
  c(bound, ties = "breslow")
}

fine_gray_type <- list(
  constructor = method_fine_gray, bind = bind_fine_gray, takes = c("covariates", "competing")
)
