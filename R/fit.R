#' Fit a law by maximum likelihood
#'
#' Fits any built-in family but the uniform, their cure forms, mixtures and gamma frailty forms,
#' and custom laws, under right, left and interval censoring and left truncation. Standard errors
#' come from the observed information. Derivatives are exact, except for a law given by an R
#' function or a quantile formula.
#'
#' Starting values come from the data, so the time unit and a poor hint do not matter. For a custom
#' law they come from the hint, and failing that from a wide search around it. A mixture's
#' likelihood is unbounded, so its estimate is the best local maximum from several starts, with
#' components in the order of the hint's medians.
#'
#' No events, all times equal, or a likelihood with no maximum is an error of class
#' `rcens_no_estimate`. A cured share, frailty variance or piecewise rate estimated at 0 is
#' returned with a warning and no standard error.
#'
#' @param x The data: a [sample][rcens_sample]; a result of the [0.1.1 functions][migration]; a
#'   `Surv` of type right, left, interval or counting; a formula `Surv(...) ~ 1`; a data frame with
#'   `time` and `status`, or `lower` and `upper`, and perhaps `entry`; or complete times. A missing
#'   value is an error.
#' @param law A family name, also as other packages spell it (`"Weibull"`, `"lognormal"`), or a
#'   [law][laws] whose form is fitted. `xmin`, `breaks` and `kappa` are held. With a name, `xmin` is
#'   the least time unless `fixed` gives it.
#' @param data A data frame, when `x` is a formula.
#' @param fixed Parameters to hold: named values, or names alone to hold those of `law`.
#' @return A list of class `rcens_fit`, with `$law` (the fitted law), `$coefficients`, `$vcov`,
#'   `$loglik`, `$fixed`, `$n` and `$events`. See [its methods][rcens_fit_methods].
#' @examples
#' d <- rcens(300, law_cure(law_weibull_ph(1.5, 2.5), p = 0.3), cens_random(share = 0.5))
#' rcens_fit(d, "weibull_ph")
#' rcens_fit(d, law_cure(law_weibull_ph(1, 1), p = 0.5))
#' rcens_fit(d, "weibull", fixed = c(shape = 1))
#' @export
rcens_fit <- function(x, law, data = NULL, fixed = NULL) {
  observations <- as_observations(x, data)
  if (!is.null(fixed) && !is.character(fixed)) {
    fixed <- check_fixed(fixed)
  }
  law <- fit_model(law, fixed, observations)
  if (!inherits(x, "rcens_sample") || is_altered(x)) {
    check_times_possible(observations, law)
  }
  hints <- law_coefficients(law)
  named <- if (is.character(fixed)) fixed else names(fixed)
  unknown <- setdiff(named, c(names(hints), names(held_params(law))))
  if (length(unknown) > 0) {
    abort(
      "`fixed` names ", enumerate(unknown), ", but the parameters are ", enumerate(names(hints)),
      ".", suggest(unknown[1], names(hints))
    )
  }
  held <- names(hints) %in% named
  if (is.list(fixed) && any(held)) {
    hints[held] <- vapply(
      names(hints)[held],
      function(name) check_number(fixed[[name]], "fixed"),
      0
    )
    law <- with_coefficients(law, hints)
  }
  new_fit(observations, law, held)
}

check_times_possible <- function(observations, law) {
  signed <- function(layer) layer$family == "custom" && layer$support[1] < 0
  if (!any(vapply(layers_of(law), signed, NA))) {
    refuse_negative_times(observations)
  }
}

check_fixed <- function(fixed) {
  if (!(is.numeric(fixed) || is.list(fixed)) || !has_distinct_names(fixed)) {
    refuse("fixed", "named values, or the names of parameters", fixed)
  }
  lapply(as.list(fixed), check_numbers, "fixed")
}

# The law to fit, with any held parameters of `fixed` put in.
fit_model <- function(law, fixed, observations) {
  values <- if (is.list(fixed)) fixed
  if (!missing(law) && is_string(law) && is.character(fixed) && length(fixed) > 0) {
    abort("`fixed` must give values, as in `c(shape = 1)`, when `law` is a family name.")
  }
  least_time <- function() {
    times <- c(observations$lower[observations$upper < Inf], observations$upper)
    times <- times[is_positive(times)]
    if (length(times) > 0) min(times) else 1
  }
  with_held_params(as_model(law, "law", c(values, list(xmin = least_time()))), values)
}

new_fit <- function(observations, law, held, tuned = TRUE) {
  found <- unwrap(rs_fit(
    observations$lower,
    observations$upper,
    observations$entry,
    law,
    held,
    tuned
  ))
  labels <- names(law_coefficients(law))
  estimates <- stats::setNames(found$estimates, labels)
  covariance <- matrix(found$covariance, length(labels), dimnames = list(labels, labels))
  on_boundary <- labels[!held & is.na(found$standard_errors)]
  if (length(on_boundary) > 0) {
    warn(
      "The estimate of ", enumerate(on_boundary), " is 0, on the boundary, so it has no ",
      "standard error.",
      class = "rcens_boundary"
    )
  }
  structure(
    list(
      law = with_coefficients(law, estimates),
      coefficients = estimates[!held],
      std_errors = stats::setNames(found$standard_errors, labels)[!held],
      vcov = covariance[!held, !held, drop = FALSE],
      loglik = found$loglik,
      fixed = estimates[held],
      n = length(observations$lower),
      events = sum(observations$upper < Inf),
      observations = observations
    ),
    class = "rcens_fit"
  )
}
