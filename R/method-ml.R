#' Maximum likelihood as a method
#'
#' Fits a law by the likelihood of [rcens_fit()]. For a custom law it climbs from the law's own
#' values to the nearest maximum, while [rcens_fit()] searches widely for the highest, so the two
#' can differ where there are several. The terms are the coefficients, then the `estimands`.
#' Coefficients of covariates and the `params` of a link have a Wald test against 0.
#'
#' @section Estimands:
#' Each is a one-sided formula in the parameters, and in `survival(t)`, `hazard(t)`, `quantile(p)`
#' and `rmst(tau)` at fixed numbers: `list(median = ~ quantile(0.5), mean = ~ 1 / rate)`. Standard
#' errors are by the delta method. Write a name such as `rate:control` in backticks. With
#' covariates each subject has its own curve, so only the parameters can be used.
#'
#' @param law A family name or a law, as in [rcens_fit()]. `NULL` is the form of the law that
#'   generates the data; a `formula` then replaces that of its outermost [law_regression()].
#' @param formula Any covariates, such as `~ arm + age`.
#' @inheritParams rcens_fit
#' @param estimands A named list of formulas.
#' @param interval `"wald"`; `"log"`, which is Wald's on the log scale for positive quantities and
#'   on the logit scale for probabilities; or `"profile"`, from the profile likelihood. An estimate
#'   on its boundary has none.
#' @inheritParams method_cox
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(60, law_weibull(1.5, 10), cens_random(share = 0.3))
#' median <- method_ml("weibull", estimands = list(median = ~ quantile(0.5)), interval = "profile")
#' rcens_analyse(d, median)
#' @export
method_ml <- function(
  law = NULL, formula = ~1, model = NULL, fixed = NULL, estimands = list(),
  interval = c("wald", "log", "profile"), alternative = c("two.sided", "less", "greater")
) {
  if (!is.null(law)) {
    as_model(law, "law", list(breaks = 1))
  }
  new_method(
    "ml", formula, alternative,
    law = law,
    model = if_given(model, check_choice, "model", models),
    fixed = check_fixed(fixed),
    estimands = check_estimands(estimands),
    interval = check_choice(interval, "interval", c("wald", "log", "profile"))
  )
}

bind_ml <- function(method, setting) {
  covariates <- model_covariates(method$formula, setting)
  law <- method[["law"]] %||% setting$law %||%
    abort("`method` needs a `law`, because `x` does not say which law it came from.")
  bind <- function(law, covariates, effect) {
    bind_model(law, covariates, effect, method[["fixed"]], setting$subjects, setting$held)
  }
  effect <- method[["model"]]
  replaced <- NULL
  if (is.null(method[["law"]]) && !is.null(covariates) && law$family == "regression") {
    effect <- effect %||% law$model
    law <- law$law
  } else if (is.null(method[["law"]]) && !is.null(covariates)) {
    replaced <- with_inner_formula(law, covariates, effect, setting$subjects)
  }
  model <- if (is.null(replaced)) bind(law, covariates, effect) else bind(replaced, NULL, NULL)
  names <- names(law_coefficients(model$law))
  if (length(names) == 0) {
    abort("`fit` is needed, because `law` has no parameters.")
  }
  if (length(twice <- intersect(names(method$estimands), names)) > 0) {
    abort("`estimands` has ", enumerate(twice), ", which names a parameter. Rename it.")
  }
  if (method$alternative != "two.sided" && !has_subjects(model$law)) {
    abort("`alternative` belongs to the tests of covariates, and this model has none.")
  }
  list(
    terms = c(names[!model$held], names(method$estimands)),
    law = model$law,
    held = as.double(model$held),
    is_own_form = identical(law, setting$law) && is.null(covariates) && !is.list(method[["fixed"]]),
    estimands = unname(lapply(method$estimands, read_estimand, names))
  )
}

# `law` with other covariates in the regression under its frailty or cure, or NULL if it has none.
with_inner_formula <- function(law, covariates, effect, subjects) {
  if (law$family == "regression") {
    replace(with_covariates(law$law, covariates, effect %||% law$model, subjects), "kinds", NULL)
  } else if (law$family %in% c("frailty", "cure")) {
    inner <- with_inner_formula(law$law, covariates, effect, subjects)
    if (!is.null(inner)) replace(law, "law", list(inner))
  }
}

# The method that fits a `law` which is bound already.
bound_ml <- function(law, held, interval = "wald") {
  list(
    type = "ml", terms = names(law_coefficients(law))[!held], law = law, held = as.double(held),
    estimands = list(), interval = interval, alternative = "two.sided"
  )
}

ml_type <- list(constructor = method_ml, bind = bind_ml, takes = "intervals")
