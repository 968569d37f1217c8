#' Cox's proportional hazards model
#'
#' The terms are log hazard ratios, named as [stats::model.matrix()] names them, with Wald
#' intervals and tests. `strata()` gives each stratum its own baseline hazard. With `cluster()` the
#' standard errors are robust to dependence within clusters. Delayed entry is taken into account.
#' With `cause` it models that cause's hazard, and on [recurrent][law_recurrent] rows it is Andersen
#' and Gill's model.
#'
#' @param formula The covariates, such as `~ arm + age + strata(site)`. See [rcens_methods].
#' @param ties Efron's or Breslow's rule for events at one time.
#' @param cause The name of a competing cause, or those of some [states][law_multistate], whose
#'   first entry is the endpoint. Without it an event of any cause counts, with a message.
#' @param alternative `"less"` tests for a hazard ratio below 1, which is a benefit, and `"greater"`
#'   for one above. Intervals are always two-sided.
#' @param subset A one-sided formula that picks the rows to analyse, as `~ marker == "positive"`.
#' @param null The log hazard ratio that is tested. For non-inferiority at a margin of 1.3, give
#'   `log(1.3)` with `alternative = "less"`. It applies to every term.
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(200, law_arms(control = law_exp(1), new = law_exp(0.6)), cens_random(share = 0.3))
#' rcens_analyse(d, method_cox(~arm))
#' @concept hazard ratio
#' @concept non-inferiority
#' @concept Andersen-Gill
#' @concept Cox regression
#' @export
method_cox <- function(
  formula,
  ties = c("efron", "breslow"),
  cause = NULL,
  alternative = c("two.sided", "less", "greater"),
  subset = NULL,
  null = 0
) {
  ties <- check_choice(ties, "ties", c("efron", "breslow"))
  new_method(
    "cox", formula, alternative,
    ties = ties, cause = if_given(cause, check_cause_name), later = test_fields(subset, null)
  )
}

bind_cox <- function(method, setting, specials = c("strata", "cluster")) {
  parts <- formula_parts(method$formula, setting, specials)
  if (is.null(parts$covariates)) {
    abort("`formula` needs a covariate, as in `~ arm`.")
  }
  design <- design_matrix(parts$covariates, setting$subjects)
  check_coefficient_count(design)
  list(
    terms = colnames(design),
    design = design,
    strata = label_codes(parts$strata),
    clusters = parts$clusters
  )
}

cox_type <- list(constructor = method_cox, bind = bind_cox, takes = c("histories", "covariates"))
