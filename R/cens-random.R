#' Random censoring
#'
#' Each subject has an independent censoring time, cut at `end`. A tie is an event.
#'
#' With `share`, `law` gives only the form, and its time scale \eqn{\lambda} is solved:
#' `law_unif()` becomes \eqn{U(0, \lambda)} and `law_unif(1, 2)` becomes \eqn{U(\lambda, 2\lambda)}.
#' To solve some other parameter, give a function from that one number to a law. Values that the
#' law's constructor refuses are passed over.
#'
#' @param law The law of the censoring times, or with `share` a function that returns one.
#' @param share The expected censored share, the cured included.
#' @param end The end of follow-up.
#' @inheritParams cens_type1
#' @return A [scheme][schemes].
#' @examples
#' lifetime <- law_weibull_ph(1.5, 2.5)
#' rcens_calibrate(lifetime, cens_random(share = 0.4))
#' rcens_calibrate(lifetime, cens_random(law_exp(), share = 0.4, end = 1))
#' rcens_calibrate(lifetime, cens_random(function(x) law_unif(0.25, x), share = 0.2))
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
