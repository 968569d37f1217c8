#' Maximum likelihood as a method
#'
#' Fits a distribution by the likelihood of [rcens_fit()]. For a custom distribution it climbs from
#' the starting values in `law` to the nearest maximum, while [rcens_fit()] searches widely for the
#' highest, so the two can differ where there are several. The terms are the coefficients, then the
#' `estimands`. Coefficients of covariates and the `params` of a link have a Wald test against 0.
#'
#' @section Estimands:
#' Each is a one-sided formula in the parameters and in
#' [quantities of the distribution][method_formulas]:
#' `list(median = ~ quantile(0.5), mean = ~ mean())`. Standard errors are by the delta method.
#'
#' @section Clusters:
#' `~ x + frailty(site)` fits a gamma frailty that each site shares, and adds the term `variance`.
#' So does a `law` whose last layer is a [law_frailty()] with a `cluster`. It needs exact or
#' right-censored times, and a row with an entry time counts from then on. `~ x + cluster(site)`
#' takes the subjects as independent, and gives standard errors that are robust to their clusters.
#'
#' @param law A family name or a distribution, as in [rcens_fit()]. `NULL` is the form of the
#'   distribution that generates the data; a `formula` then replaces that of its outermost
#'   [law_regression()].
#' @param formula Any covariates, such as `~ arm + age`.
#' @inheritParams rcens_fit
#' @param estimands A named list of formulas.
#' @param interval `"wald"`; `"log"`, which is Wald's on the log scale for positive quantities and
#'   on the logit scale for probabilities; or `"profile"`, from the profile likelihood. An estimate
#'   on its boundary has none.
#' @param alternative `"less"` tests for a coefficient below 0, and `"greater"` for one above. A
#'   benefit, which is longer survival, is `"less"` under `"ph"` and `"po"`, and `"greater"` under
#'   `"aft"`.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(60, law_weibull(1.5, 10), cens_random(share = 0.3))
#' median <- method_ml("weibull", estimands = list(median = ~ quantile(0.5)), interval = "profile")
#' rcens_analyse(d, median)
#' @concept MLE
#' @concept profile likelihood
#' @concept median survival
#' @export
method_ml <- function(
  law = NULL, formula = ~1, model = NULL, fixed = NULL, estimands = list(),
  interval = c("wald", "log", "profile"), alternative = c("two.sided", "less", "greater"),
  subset = NULL, cause = NULL
) {
  fields <- model_fields(law, model, fixed, estimands)
  new_method(
    "ml", formula, alternative,
    law = law, model = fields$model, fixed = fields$fixed, estimands = fields$estimands,
    interval = check_choice(interval, "interval", c("wald", "log", "profile")),
    later = list(subset = check_subset(subset), cause = if_given(cause, check_cause_name))
  )
}

bind_ml <- function(method, setting) {
  bound <- bind_specification(method, setting)$bound
  if (method$interval == "profile" && isFALSE(bound$dependence$is_frailty)) {
    (if (bound$dependence$is_asked) abort else warn)(
      "A profile likelihood takes the subjects as independent, so its intervals ignore the ",
      "clusters. Use another `interval`."
    )
  }
  bound
}

# The method that fits a `law` which is bound already.
bound_ml <- function(law, held, interval = "wald") {
  list(
    type = "ml", terms = names(law_coefficients(law))[!held], law = law, held = as.double(held),
    estimands = list(), interval = interval, alternative = "two.sided"
  )
}

ml_type <- list(constructor = method_ml, bind = bind_ml, takes = c("intervals", "covariates"))
