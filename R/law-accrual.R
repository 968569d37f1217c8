#' Accrual at so many subjects a month
#'
#' The dates of entry to a trial, as a protocol states them: `rate` subjects a unit of time,
#' changing at `breaks`. Accrual goes on until the expected number is the sample's `n`, so it takes
#' longer in a larger trial. The entries are independent, so the number enrolled by a date varies
#' from trial to trial.
#'
#' It depends on `n`, so it can only be the `accrual` of [cens_trial()]. For a fixed period of
#' accrual, whatever `n` is, use [law_unif()].
#'
#' @param rate The subjects who enter in a unit of time, in each period. A rate may be 0.
#' @param breaks The `length(rate) - 1` dates at which it changes, increasing.
#' @return A [distribution][laws].
#' @examples
#' ramp <- law_accrual(c(10, 20, 30), breaks = c(6, 12))
#' range(rcens(600, law_exp(0.06), cens_trial(ramp, end = 36))$enrolled)
#' @concept recruitment rate
#' @concept enrolment
#' @concept enrollment
#' @export
law_accrual <- function(rate, breaks = NULL) {
  rate <- check_numbers(rate, "rate", "rates of 0 or more", function(x) is.finite(x) & x >= 0)
  breaks <- if (length(breaks) > 0) check_increasing_times(breaks, "breaks")
  if (length(breaks) != length(rate) - 1) {
    abort(
      "`breaks` must hold the ", length(rate) - 1, " dates at which `rate` changes, not ",
      length(breaks), "."
    )
  }
  if (all(rate == 0)) {
    abort("`rate` must not be 0 throughout.")
  }
  structure(
    list(family = "accrual", params = list(rate = rate, breaks = breaks)), class = "rcens_law"
  )
}

has_accrual_rates <- function(scheme) {
  is_law(accrual <- .subset2(scheme, "accrual")) && identical(accrual[["family"]], "accrual")
}

# Subjects a month are easily typed as a hazard, which enrols everyone at once.
report_rates_as_hazards <- function(accrual) {
  breaks <- if (identical(accrual[["family"]], "pwexp")) {
    check_intact_law(accrual, "accrual")$params$breaks
  }
  if (length(breaks) > 0 && plaw(breaks[1], accrual) > 0.99) {
    inform(
      "`accrual` enrols over 99% before its first break, because the rates of `law_pwexp()` are ",
      "hazards. For subjects a unit of time, use `law_accrual()`.",
      class = "rcens_accrual"
    )
  }
}
