#' A Metropolis-Hastings sampler
#'
#' The sampler of Ramos et al. (2020): a random walk whose normal proposal is truncated to `lower`
#' and `upper`, with Hastings' correction for that truncation. With a distribution as target it
#' never calls R. Its draws are dependent, so prefer [rlaw()], with [law_custom()] if need be, when
#' exact independent draws will do.
#'
#' @param n The number of values to return.
#' @param target A [distribution][laws], or a function that gives the log density at one point, up
#'   to a constant.
#' @param start The first state. For a distribution it defaults to the median.
#' @param lower,upper Bounds on the values. A distribution's support narrows them.
#' @param step The standard deviation of the proposal before truncation.
#' @param burnin The steps to discard at the start.
#' @param thin The steps between the values kept.
#' @return Exactly `n` values, with attributes `acceptance` (the proportion of proposals accepted)
#'   and `ess` (the effective sample size). It warns if that is below a tenth of `n`, or if under 1%
#'   of proposals are accepted.
#' @inherit rcens-package references
#' @examples
#' x <- rmetropolis(1000, law_power_cutoff(1.5, 0.5, xmin = 1))
#' attributes(x)
#'
#' y <- rmetropolis(200, function(t) -1.5 * log(t) - 0.5 * t, start = 2, lower = 1)
#' @export
rmetropolis <- function(
  n, target, start, lower = -Inf, upper = Inf, step = 0.5, burnin = 1000, thin = 50
) {
  n <- check_count(n, "n")
  if (missing(target)) {
    refuse_missing("target")
  }
  if (!is.function(target) && !is_law(target)) {
    refuse("target", "a law or a function", target)
  }
  settings <- c(
    if (missing(start) && is_law(target)) NA else check_number(start, "start"),
    check_time(lower, "lower"), check_time(upper, "upper"), check_positive(step, "step"),
    check_count(burnin, "burnin"), check_count(thin, "thin", least = 1)
  )
  chain <- unwrap(rs_metropolis(target, n, settings, draw_seed()))
  if (n > 0 && (chain$ess < n / 10 || chain$acceptance < 0.01)) {
    warn(
      "The chain mixes badly: its ", n, " values are worth about ", round(chain$ess),
      " independent ones, and ", percent(chain$acceptance), " of proposals were accepted. Try a ",
      if (chain$acceptance < 0.3) "smaller" else "larger", " `step`, or a larger `thin`.",
      class = "rcens_poor_mixing"
    )
  }
  structure(chain$draws, acceptance = chain$acceptance, ess = chain$ess)
}
