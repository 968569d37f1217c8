#' Random censoring
#'
#' Each subject has an independent censoring time, and follow-up stops at `end`. An event at the
#' censoring time itself is observed.
#'
#' With `share`, `law` gives only the form, and its time scale \eqn{\lambda} is solved: `law_unif()`
#' becomes \eqn{U(0, \lambda)} and `law_unif(1, 2)` becomes \eqn{U(\lambda, 2\lambda)}. To solve
#' some other parameter, give a function from that one number to a distribution. The search skips
#' any value that the distribution's constructor refuses.
#'
#' @param law The distribution of the censoring times, or with `share` a function that returns one.
#' @param share The expected censoring proportion, the cured included.
#' @param end The end of follow-up.
#' @param side `"right"` or `"left"`.
#' @return A [scheme][schemes].
#' @examples
#' lifetime <- law_weibull_ph(1.5, 2.5)
#' rcens_calibrate(lifetime, cens_random(share = 0.4))
#' rcens_calibrate(lifetime, cens_random(law_exp(), share = 0.4, end = 1))
#' rcens_calibrate(lifetime, cens_random(function(x) law_unif(0.25, x), share = 0.2))
#' @concept censoring rate
#' @concept independent censoring
#' @concept type III censoring
#' @concept loss to follow-up
#' @concept dropout
#' @concept right censoring
#' @concept censoring proportion
#' @concept percent censored
#' @export
cens_random <- function(law = law_unif(), share = NULL, side = "right", end = Inf) {
  if (is.null(share) && (missing(law) || is.function(law))) {
    abort("`cens_random()` needs a `law`, a `share` or both. A function as `law` needs a `share`.")
  }
  if (is.numeric(law)) {
    refuse("law", "a law", law, " Give a share by name, as `share = `.")
  }
  new_scheme(
    "random",
    law = if (is.function(law)) law else check_law(law),
    share = if_given(share, check_share),
    side = check_side(side),
    end = check_number(end, "end", "a time or Inf", function(x) x > -Inf),
    units = time_units(end = end)
  )
}
