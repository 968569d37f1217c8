#' Bayes estimates, under any prior
#'
#' Samples the posterior of the model that [method_ml()] fits. The terms are the coefficients, then
#' the `estimands`. `std.error` is the posterior standard deviation, and there are no p-values.
#' [rcens_analyse()] adds the column `draws`, the effective number that was reached.
#'
#' Draws are independent, from a t distribution around the mode, and are weighted to the posterior.
#' Further peaks, as under a spike-and-slab prior, are sought along each parameter and get their own
#' draws. Where all that fits badly, a random walk takes over. Either way the Monte Carlo error of a
#' posterior mean is about `std.error / sqrt(draws)`. Some improper priors leave a parameter with no
#' finite posterior mean in a small sample, and the median is then the safer `estimate`. A formula
#' whose means rest on under 20 effective draws, as a harsh LINEX loss does, gives `NA` and a
#' warning.
#'
#' A prior that is negative, a posterior that does not fall off in some parameter, and a sampler
#' that ends with under a quarter of `draws` are errors of class `rcens_no_estimate`.
#'
#' @inheritParams method_ml
#' @param prior A [formula][method_formulas] for the joint density of the parameters, up to a
#'   constant. It may be improper: `~ dgamma(rate, 2, 1) / shape`. A parameter that it leaves out
#'   has a flat prior.
#' @param estimate `"mean"`, `"median"`, or a formula in posterior means of the term `x`. For LINEX
#'   loss that is `~ -log(mean(exp(-0.5 * x))) / 0.5`, and for entropy loss `~ 1 / mean(1 / x)`.
#' @param interval The credible interval: with `"equal_tails"`, or of the highest density.
#' @param draws The effective number of draws that is aimed at.
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(30, law_weibull(1.5, 10), cens_random(share = 0.3))
#' rcens_analyse(d, method_bayes(prior = ~ 1 / (shape * scale), interval = "hpd"))
#' @concept Bayesian
#' @concept MCMC
#' @concept posterior
#' @concept LINEX
#' @export
method_bayes <- function(
  law = NULL, formula = ~1, model = NULL, fixed = NULL, estimands = list(), prior,
  estimate = "mean", interval = c("equal_tails", "hpd"), draws = 2000, subset = NULL, cause = NULL
) {
  if (missing(prior)) {
    refuse_missing("prior")
  }
  if (!is_one_sided(prior)) {
    refuse("prior", "a formula for a density, such as `~ dgamma(rate, 2, 1)`", prior)
  }
  if (!is_one_sided(estimate)) {
    estimate <- check_choice(estimate, "estimate", c("mean", "median"))
  }
  fields <- model_fields(law, model, fixed, estimands)
  as_method_of(
    "bayes",
    formula = check_formula(formula), law = law, model = fields$model, fixed = fields$fixed,
    estimands = fields$estimands, prior = prior, estimate = estimate,
    interval = check_choice(interval, "interval", c("equal_tails", "hpd")),
    draws = check_count(draws, "draws", least = 10),
    later = list(subset = check_subset(subset), cause = if_given(cause, check_cause_name))
  )
}

bind_bayes <- function(method, setting) {
  bound <- bind_specification(method, setting, list(prior = method$prior))$bound
  if (isFALSE(bound$dependence$is_frailty)) {
    abort(
      "A posterior would take these clustered subjects as independent. It can allow for clusters ",
      "only as a shared frailty: see `?method_ml`."
    )
  }
  c(bound, if (is_one_sided(method$estimate)) list(estimate = read_point_estimate(method$estimate)))
}

# The `code` in its `inputs`, which are its `means`. Those are in `x`, and in the means before them.
read_point_estimate <- function(formula) {
  scope <- environment(formula) %||% globalenv()
  unwrap(rs_formula_check_size(list(formula[[2]])))
  means <- list()
  name_of <- function(call) {
    if (length(call) != 2) {
      abort("`estimate` has `", format_code(call), "`, but `mean()` takes one formula in `x`.")
    }
    inner <- compiled_code(hoisted(call[[2]], "mean", name_of), scope, "estimate")
    means[[paste0(".mean", length(means) + 1)]] <<- inner
    as.name(names(means)[length(means)])
  }
  code <- compiled_code(hoisted(formula[[2]], "mean", name_of), scope, "estimate")
  if ("x" %in% all.vars(code) || !"x" %in% all.vars(formula)) {
    abort("`estimate` must read `x`, and only inside `mean()`, as in `~ exp(mean(log(x)))`.")
  }
  constants <- outside_constants(
    c(list(code), means), c("x", names(means)), scope, "estimate", "`x`"
  )
  list(code = code, inputs = names(means), constants = constants, means = means)
}

bayes_type <- list(
  constructor = method_bayes, bind = bind_bayes, takes = c("intervals", "covariates", "seed")
)
