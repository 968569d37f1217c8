#' A mixture of laws
#'
#' Each subject follows one of the laws, chosen with probabilities `weights`. A fit numbers the
#' parameters by component (`shape1`, `shape2`), and estimates every weight but the last.
#'
#' @param ... Any number of laws. One with covariates or a frailty counts as its marginal law.
#' @param weights One probability for each law. They sum to 1.
#' @return A [law][laws], with the laws in `$components`.
#' @examples
#' law <- law_mixture(law_weibull_ph(5, 2.5), law_weibull_ph(50, 5), weights = c(0.8, 0.2))
#' plot(law)
#' @export
law_mixture <- function(..., weights) {
  components <- unname(list(...))
  if (length(components) == 0) {
    abort("`...` must hold at least one law.")
  }
  for (component in components) {
    if (!is_law(component)) refuse("...", "laws", component, " Give `weights` by name.")
  }
  new_law("mixture", list(weights = check_numbers(weights, "weights")), components = components)
}
