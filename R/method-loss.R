#' An estimator that minimises a loss
#'
#' Fits a distribution by the least sum of `loss` over the rows. The terms are the coefficients,
#' then the `estimands`, as in [method_ml()].
#'
#' With `F = cdf(t)` and `i = rank`, the named losses are these, summed over the events:
#'
#' | `loss` | Term |
#' |---|---|
#' | `"least_squares"` | `(F - i / (n + 1))^2` |
#' | `"weighted_least_squares"` | That over `i * (n - i + 1)` |
#' | `"cramer_von_mises"` | `(F - (i - 0.5) / n)^2` |
#' | `"anderson_darling"` | `-(2 * i - 1) * log(F) - (2 * n + 1 - 2 * i) * log(1 - F)` |
#'
#' `"spacings"` is the maximum product of spacings: the steps of the cdf between the events, of
#' which the last reaches 1, times the survival function at each censored time. A tie contributes
#' its density.
#'
#' @section A loss of your own:
#' A [formula][method_formulas] may read the parameters, quantities such as `cdf(t)`, and each row's
#' `t`, `status`, `entry` and `rank`, with the number of rows `n`. `rank` is 1 to `n` in a complete
#' sample, and Johnson's adjusted rank under right censoring. Multiplying a term by `status` drops
#' it for censored rows, even where it is infinite there, and `1 - status` drops it for events.
#'
#' A loss fails on a sample that it would misread: on censored rows unless it reads `status`, on
#' delayed entry unless it reads `entry`, and on left-censored or interval-censored times. Ranks and
#' spacings take no delayed entry, no covariates and no discrete distribution.
#'
#' @section Standard errors:
#' They are from the Hessian for spacings, and from the sandwich for a loss that does not read
#' `rank`, over the clusters of any `cluster()`. A loss that reads `rank`, or whose minimum is at a
#' kink, has none, and nor have the spacings of clustered data. Wrap it in [method_bootstrap()].
#'
#' @param loss The name of a loss, or a one-sided formula.
#' @inheritParams method_ml
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(50, law_weibull(1.5, 10), cens_random(share = 0.2))
#' rcens_analyse(d, method_loss("spacings"))
#' rcens_analyse(d, method_loss(~ status * (t - quantile(rank / (n + 1)))^2))
#' @concept maximum product of spacings
#' @concept least squares
#' @concept minimum distance
#' @concept M-estimator
#' @export
method_loss <- function(
  loss, law = NULL, formula = ~1, model = NULL, fixed = NULL, estimands = list(), subset = NULL,
  alternative = c("two.sided", "less", "greater"), cause = NULL
) {
  if (missing(loss)) {
    refuse_missing("loss")
  }
  if (!is_one_sided(loss)) {
    loss <- check_choice(loss, "loss", c("spacings", names(named_losses)))
  }
  fields <- model_fields(law, model, fixed, estimands)
  new_method(
    "loss", formula, alternative,
    loss = loss, law = law, model = fields$model, fixed = fields$fixed,
    estimands = fields$estimands,
    later = list(subset = check_subset(subset), cause = if_given(cause, check_cause_name))
  )
}

named_losses <- list(
  least_squares = ~ status * (cdf(t) - rank / (n + 1))^2,
  weighted_least_squares = ~ status * (cdf(t) - rank / (n + 1))^2 / (rank * (n - rank + 1)),
  cramer_von_mises = ~ status * (cdf(t) - (rank - 0.5) / n)^2,
  anderson_darling =
    ~ -status * ((2 * rank - 1) * log(cdf(t)) + (2 * n + 1 - 2 * rank) * log(survival(t)))
)

loss_formula <- function(loss) if (is_string(loss)) named_losses[[loss]] else loss

reads_ranks <- function(method) "rank" %in% all.vars(loss_formula(method[["loss"]]))

bind_loss <- function(method, setting) {
  model <- bind_specification(method, setting, shares_frailty = FALSE)
  formula <- loss_formula(method$loss)
  loss <- if (is.null(formula)) {
    "spacings"
  } else {
    phrase <- read_phrase(formula, "loss", model$parameters, c("t", "status", "rank", "entry", "n"))
    check_reads_model(phrase, model$parameters, formula, "loss")
  }
  c(model$bound, list(loss = loss, interval = "wald"))
}

# A sample with intervals fails when it is met, so that a study's other schemes go on.
loss_type <- list(constructor = method_loss, bind = bind_loss, takes = c("intervals", "covariates"))
