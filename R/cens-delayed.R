#' Delayed entry: left truncation
#'
#' The sample holds `n` subjects who outlived their entry time, with a column `entry` for
#' `survival::Surv(entry, time, status)`. Censoring times are measured from entry, and a `share` is
#' the proportion censored among the subjects who enter.
#'
#' Entry times, covariates and frailties follow their distribution given survival to entry. That
#' distribution is sampled directly, so the speed does not depend on how few survive. Only a
#' distribution given by `random` alone needs trial and error.
#'
#' @param censoring A [scheme][schemes] that acts on the time from entry: any but left censoring,
#'   [cens_dependent()], [cens_trial()] and another `cens_delayed()`.
#' @param entry The [distribution][laws] of the entry time, before truncation.
#' @return The scheme `censoring`, with `$entry` added.
#' @examples
#' scheme <- cens_delayed(cens_type1(time = 10), entry = law_unif(60, 80))
#' rcens(5, law_gompertz(0.1, 3e-5), scheme)
#' @concept left truncation
#' @concept late entry
#' @concept prevalent cohort
#' @export
cens_delayed <- function(censoring, entry) {
  check_scheme(censoring)
  left <- isTRUE(censoring[["side"]] %in% c("left", "both"))
  if (left || censoring$type %in% c("trial", "dependent") || !is.null(censoring[["entry"]])) {
    abort(
      "`censoring` must run on from entry. Left and dependent censoring do not, and ",
      "`cens_trial()` and `cens_delayed()` have an entry of their own."
    )
  }
  censoring$entry <- check_law(entry, "entry")
  class(censoring) <- c("cens_delayed", class(censoring))
  censoring
}
