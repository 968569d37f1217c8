#' Draw a censored sample
#'
#' `rcens()` draws lifetimes from `law` and observes them through `censoring`. Under one seed,
#' every scheme but [cens_delayed()] sees the same lifetimes. A scheme with a `share` is calibrated
#' first; in a loop, do that once with [rcens_calibrate()].
#'
#' @param n The number of subjects, at most 2^31 - 1. If `law` has `data`, leave it out for
#'   one subject a row, in order.
#' @param law A [distribution][laws].
#' @param censoring A [scheme][schemes].
#' @param latent Whether to add what an observer would not see: `event_time`, `censor_time` and,
#'   where they exist, `cured` and `frailty`.
#' @return A data frame of class [`rcens_sample`][rcens_sample], with `time`, `status` (1 for an
#'   event, 0 if censored), the scheme's own columns, and then any covariates.
#' @examples
#' set.seed(1)
#' d <- rcens(200, law_weibull_ph(1.5, 2.5), cens_random(share = 0.4))
#' summary(d)
#' plot(d)
#' @concept simulate survival data
#' @concept censoring rate
#' @concept time-to-event data
#' @concept censoring proportion
#' @concept seed
#' @export
rcens <- function(n, law, censoring = cens_none(), latent = FALSE) {
  if (!missing(n) && is_law(n)) {
    refuse("n", "a number", n, " To leave `n` out, name the others: `rcens(law = , censoring = )`.")
  }
  n <- if (!missing(n)) check_count(n, "n")
  latent <- check_flag(latent, "latent")
  check_law(law)
  censoring <- calibrated(law, check_scheme(censoring), n)
  sample <- draw_sample(law, censoring, n, latent, draw_seed(), thread_option())
  if (has_covariates(law)) {
    warn_of_tiny_times(sample)
  }
  sample
}

draw_sample <- function(law, censoring, n, latent, seed, threads) {
  drawn <- unwrap(rs_sample(law, bound_scheme(censoring, law), n, latent, seed, threads))
  report_late_looks(drawn[["subjects"]] %||% drawn)
  new_sample(drawn, law, censoring, in_order = is.null(n))
}

#' Censor lifetimes that you already have
#'
#' A `share` is calibrated on the values of `time` themselves. A fixed limit can only censor a
#' whole number of them, so [cens_type1()] meets the nearest such proportion.
#'
#' @param time Lifetimes, with no missing value. `Inf` is a subject who never fails.
#' @param censoring A [scheme][schemes] other than [cens_delayed()].
#' @inheritParams rcens
#' @return A data frame of class [`rcens_sample`][rcens_sample], in the order of `time`. Where a
#'   trial leaves subjects out, the row names are their places in `time`.
#' @examples
#' rcens_apply(c(2.1, 0.4, 3.3, 1.8, 0.9), cens_type1(share = 0.4))
#' @export
rcens_apply <- function(time, censoring, latent = FALSE) {
  if (!missing(time) && NCOL(time) != 1) {
    refuse("time", "a vector of lifetimes that are not yet censored", time)
  }
  lifetimes <- check_numbers(time, "time", "lifetimes", function(x) x > -Inf, empty = TRUE)
  if (!is.null(check_scheme(censoring)[["entry"]])) {
    abort(
      "`censoring` cannot be `cens_delayed()` here: truncation decides which subjects are ",
      "drawn, and `time` is drawn already."
    )
  }
  if (is_string(censoring[["units"]])) {
    time_units(time = time, censoring = as.difftime(1, units = censoring$units))
  }
  latent <- check_flag(latent, "latent")
  # An empty sample has no share to meet.
  scheme <- calibrated(if (length(lifetimes) > 0) lifetimes else law_exp(), censoring, NA_real_)
  bound <- bound_scheme(scheme, lifetimes)
  columns <- unwrap(rs_apply(lifetimes, bound, latent, draw_seed(), thread_option()))
  report_late_looks(columns)
  new_sample(columns, NULL, scheme)
}

report_late_looks <- function(drawn) {
  if (!is.null(drawn[["lacks_events"]])) {
    inform(rs_event_shortages()$warning, class = "rcens_late_look")
  }
}
