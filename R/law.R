#' Lifetime distributions
#'
#' A distribution says when events happen. We call it a *law*, so the functions that make one begin
#' with `law_`. It is a plain list of class `rcens_law`, with `$family` and `$params`, which can be
#' saved and sent to workers. Most distributions combine with most censoring [schemes]. A pair that
#' has no meaning, such as a cure fraction under left censoring, is refused with the reason.
#'
#' * Families: [law_exp()], [law_weibull()], [law_weibull_ph()], [law_gamma()], [law_lnorm()],
#'   [law_llogis()], [law_gompertz()], [law_gengamma()], [law_pwexp()], [law_pareto()],
#'   [law_power_cutoff()] and [law_unif()].
#' * Your own: [law_custom()].
#' * Models built on other distributions, which they keep in `$law` or `$components`:
#'   [law_mixture()], [law_cure()] and [law_frailty()].
#' * Distributions with [covariates]: [law_arms()], [law_regression()], [law_linked()], and
#'   [law_custom()] with `data`.
#' * More than one event: [law_competing()], [law_recurrent()] and [law_multistate()].
#' * For the entries to a trial: [law_accrual()].
#' * From a fit to real data: [as_law()].
#'
#' [dlaw()] and its siblings evaluate a distribution. `plot()` draws its density, survival and
#' hazard.
#'
#' @param x A distribution.
#' @param xlim The range of times to draw. By default it covers most of the distribution.
#' @param log The axes that are logarithmic, as in [graphics::plot.default()].
#' @param ... Passed to [graphics::lines()] by `plot()`; otherwise ignored.
#' @return `format()` returns one line of text. `print()` and `plot()` return `x`, invisibly.
#' @examples
#' law <- law_cure(law_weibull(2, 10), p = 0.3)
#' law
#' plot(law)
#' @name laws
NULL

# Rust checks the values, so that a law edited by hand meets the same rules.
new_law <- function(family, params, ...) checked_law(list(family = family, params = params, ...))

checked_law <- function(law) {
  class(law) <- "rcens_law"
  if (!is.null(layer_with(law, "strata"))) {
    law <- with_strata(law, law_data(law))
  }
  table <- unwrap(rs_law_check(law, "law"))
  if (table$beyond > 1e-6) {
    warn(
      "A share of ", signif(table$beyond, 2), " of this law lies beyond t = ",
      signif(table$reach, 4), ", where the table of its custom law ends. Those times are ",
      "extrapolated with a Weibull tail.",
      class = "rcens_extrapolated"
    )
  }
  law
}

# What the Rust family declares: the `names` of its parameters, and which are `held` or `many`.
family_of <- function(law) defaults$families[[law$family]]

is_family <- function(law) !is.null(family_of(law))

check_rows <- function(law) {
  unwrap(rs_law_check_rows(law))
  law
}
