#' Censoring that depends on the lifetime
#'
#' As [cens_random()], but a copula `K` ties each censoring time to its lifetime:
#' `P(T > t, C > c) = K(S_T(t), S_C(c))`, given the covariates. Both margins are kept, and the
#' censoring proportion is exact. The cured count as having the longest lifetimes.
#'
#' It needs continuous lifetimes with a distribution function, and does not combine with
#' [cens_delayed()], recurrent events, several states, a shared frailty or [rcens_apply()].
#'
#' @inheritParams cens_random
#' @param tau Kendall's tau of the copula: above -1, or for `"gumbel"` from 0, and below 1.
#' @param copula The family. Clayton's ties long times most, and Gumbel's short ones.
#' @return A [scheme][schemes].
#' @examples
#' d <- rcens(1000, law_weibull(1.5, 2), cens_dependent(share = 0.4, tau = 0.5), latent = TRUE)
#' cor(d$event_time, d$censor_time, method = "kendall")
#' @concept informative censoring
#' @concept dependent censoring
#' @concept copula
#' @export
cens_dependent <- function(
  law = law_unif(), share = NULL, tau, copula = c("clayton", "frank", "gumbel", "normal"), end = Inf
) {
  if (is.null(share) && missing(law)) {
    abort("`cens_dependent()` needs a `law`, a `share` or both.")
  }
  independent <- cens_random(law, share, end = end)
  copula <- check_choice(copula, "copula", c("clayton", "frank", "gumbel", "normal"))
  expected <- paste(if (copula == "gumbel") "from 0" else "above -1", "and below 1 for this copula")
  tau <- check_number(tau, "tau", expected, function(x) abs(x) < 1 & (x >= 0 | copula != "gumbel"))
  new_scheme(
    "dependent",
    law = independent$law, share = independent$share, tau = tau, copula = copula,
    end = independent$end, units = independent$units
  )
}
