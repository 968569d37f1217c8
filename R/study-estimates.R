# Reads the terms of what a user's function returned.

# The `terms`, and their `values` in the order of `kept_columns`. An interval or a p-value that the
# function does not give is Wald's.
read_estimates <- function(fitted, z) {
  found <- if (is.data.frame(fitted)) {
    unclass(fitted)
  } else if (is.atomic(fitted)) {
    list(term = names(fitted), estimate = fitted)
  } else {
    model_estimates(fitted)
  }
  terms <- as.character(found[["term"]])
  column <- function(name) {
    values <- found[[name]]
    if (!is.null(values) && (!(is.numeric(values) || is.logical(values)) || length(values) != length(terms))) {
      refuse_result(fitted)
    }
    if (!is.null(values)) as.double(values)
  }
  estimate <- column("estimate")
  p_value <- column("p.value")
  if (length(terms) == 0 || anyNA(terms) || (is.null(estimate) && is.null(p_value))) {
    refuse_result(fitted)
  }
  if (any(p_value < 0 | p_value > 1, na.rm = TRUE)) {
    abort("`fit` returned a `p.value` outside 0 to 1.")
  }
  estimate <- estimate %||% (NA * p_value)
  std_error <- column("std.error") %||% (NA * estimate)
  usable <- replace(std_error, !is.finite(std_error) | std_error < 0, NA)
  low <- column("conf.low")
  high <- column("conf.high")
  if (is.null(low) != is.null(high)) {
    abort("`fit` must return both `conf.low` and `conf.high`, or neither.")
  }
  values <- rbind(
    estimate, std_error, low %||% (estimate - z * usable), high %||% (estimate + z * usable),
    p_value %||% (2 * stats::pnorm(-abs(estimate / usable))),
    deparse.level = 0
  )
  list(terms = terms, values = values, own_intervals = !is.null(low), own_tests = !is.null(p_value))
}

refuse_result <- function(fitted) {
  abort(
    "`fit` must return a model with named `coef()` and `vcov()`, or a data frame with ",
    "`term`, `estimate` and `std.error`, not ", describe(fitted), "."
  )
}

model_estimates <- function(model) {
  if (inherits(model, "rcens_fit")) {
    tests <- wald_tests(model)
    p_value <- if (is.null(tests)) NA * model$std_errors else tests[, "p.value"]
    estimate <- coef(model)
    return(list(term = names(estimate), estimate = estimate, std.error = model$std_errors, p.value = p_value))
  }
  estimate <- if (isS4(model)) stats4::coef(model) else stats::coef(model)
  variance <- diag(as.matrix(if (isS4(model)) stats4::vcov(model) else stats::vcov(model)))
  if (inherits(model, "survreg") && length(variance) > length(estimate)) {
    estimate <- c(estimate, stats::setNames(log(model$scale), names(variance)[-seq_along(estimate)]))
  }
  named <- all(names(estimate) %in% names(variance)) && !anyDuplicated(names(variance))
  variance <- variance[if (named) names(estimate) else seq_along(estimate)]
  list(
    term = names(estimate),
    estimate = estimate,
    std.error = sqrt(replace(variance, variance < 0, NA))
  )
}
