#' A mixture of distributions
#'
#' Each subject follows one of the distributions, chosen with probabilities `weights`. A fit numbers
#' the parameters by component (`shape1`, `shape2`), and estimates every weight but the last.
#'
#' @param ... Any number of distributions. They may have [covariates], in one `data`. Regression
#'   distributions with different `data` count as their marginal distributions, and so does a
#'   distribution with a frailty.
#' @param weights One probability for each distribution. They sum to 1.
#' @return A [distribution][laws], with its parts in `$components`.
#' @examples
#' law <- law_mixture(law_weibull_ph(5, 2.5), law_weibull_ph(50, 5), weights = c(0.8, 0.2))
#' plot(law)
#' @concept finite mixture
#' @concept latent class
#' @export
law_mixture <- function(..., weights) {
  components <- unname(list(...))
  if (length(components) == 0) {
    abort("`...` must hold at least one law.")
  }
  for (component in components) {
    if (!is_law(component)) refuse("...", "laws", component, " Give `weights` by name.")
  }
  law <- list(
    family = "mixture",
    params = list(weights = check_numbers(weights, "weights")),
    components = lapply(components, check_intact_law, "...")
  )
  law$shared <- if (shares_subjects(components)) TRUE
  checked_law(law)
}

shares_subjects <- function(components) {
  marginal <- function(layer) {
    !has_subjects(layer) || layer$family %in% c("cure", "frailty", "mixture") ||
      layer$family == "regression" && layer$model != "po"
  }
  any(vapply(components, has_subjects, NA)) &&
    tryCatch(is.null(check_one_cohort(components)), rcens_invalid = function(e) {
      if (all(vapply(do.call(c, lapply(components, layers_of)), marginal, NA))) FALSE else stop(e)
    })
}
