#' Density, distribution function, quantiles, hazard and draws of a distribution
#'
#' These follow the conventions of stats: a missing value stays missing, attributes are kept, and
#' a probability outside its range gives `NaN` with a warning. Both tails keep their digits.
#'
#' A subject who never fails has a lifetime of `Inf`, which `plaw()` never counts as an event:
#' `plaw(Inf, law, lower.tail = FALSE)` is the cure fraction.
#'
#' @param x,q Times.
#' @param p Probabilities.
#' @param n The number of draws. As in stats, a longer vector stands for its length.
#' @param law A [distribution][laws]. One given by `random` alone works only in `rlaw()`.
#' @param log,log.p Whether densities, hazards or probabilities are on the log scale.
#' @param lower.tail Whether probabilities are of a lifetime up to the time, or beyond it.
#' @param cause One or more causes of [law_competing()], or states of [law_multistate()]. The
#'   probability is then that of having reached any of them: the cumulative incidence. Its error is
#'   absolute, so a far upper tail loses its digits.
#' @return A numeric vector. `rlaw()` draws independently, even under a shared frailty.
#' @examples
#' law <- law_gamma(2, 0.5)
#' plaw(1:3, law)
#' qlaw(-500, law, lower.tail = FALSE, log.p = TRUE)
#' hlaw(1:3, law)
#' rlaw(3, law)
#' @export
dlaw <- function(x, law, log = FALSE) {
  evaluate_law(law, "density", x, "x", log = check_flag(log, "log"))
}

#' @rdname dlaw
#' @export
plaw <- function(q, law, lower.tail = TRUE, log.p = FALSE, cause = NULL) {
  values <- evaluate_law(
    law,
    "probability",
    q,
    "q",
    check_flag(lower.tail, "lower.tail"),
    check_flag(log.p, "log.p")
  )
  if (!is.null(cause)) {
    of_cause <- function(own) incidence(law, q, check_cause(own, cause_names(law)))
    found <- if (has_states(law)) {
      reaching(law, q, cause)
    } else {
      Reduce(`+`, lapply(check_cause_name(cause), of_cause))
    }
    values[] <- (if (log.p) log else identity)(if (lower.tail) found else 1 - found)
  }
  values
}

#' @rdname dlaw
#' @export
qlaw <- function(p, law, lower.tail = TRUE, log.p = FALSE) {
  evaluate_law(
    law,
    "quantile",
    p,
    "p",
    check_flag(lower.tail, "lower.tail"),
    check_flag(log.p, "log.p")
  )
}

#' @rdname dlaw
#' @export
hlaw <- function(x, law, log = FALSE) {
  evaluate_law(law, "hazard", x, "x", log = check_flag(log, "log"))
}

#' @rdname dlaw
#' @export
rlaw <- function(n, law) {
  if (!missing(n) && is.numeric(n) && length(n) > 1) {
    n <- length(n)
  }
  n <- check_count(n, "n")
  unwrap(rs_law_sample(check_law(law), n, draw_seed(), thread_option()))
}

evaluate_law <- function(law, role, x, arg, lower_tail = TRUE, log = FALSE) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_numbers(x) && !is.logical(x)) {
    refuse(arg, "numeric", x)
  }
  values <- unwrap(rs_law_evaluate(check_law(law), role, as.double(x), lower_tail, log))
  if (anyNA(values) && sum(is.na(values)) > sum(is.na(x))) {
    warn("NaNs produced")
  }
  kept <- attributes(x)
  if (inherits(x, "difftime")) {
    kept[c("class", "units")] <- NULL
  }
  attributes(values) <- kept
  values
}
