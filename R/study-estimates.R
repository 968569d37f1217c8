# Reads the terms of what a user's function returned.

# The `terms`, and such of `estimate`, `std_error`, `low`, `high` and `p_value` as it gives.
read_estimates <- function(fitted) {
  if (is.double(fitted) && !is.null(terms <- names(fitted)) && !anyNA(terms)) {
    return(list(terms = terms, estimate = fitted))
  }
  given <- if (inherits(fitted, "data.frame")) {
    unclass(fitted)
  } else if (is.atomic(fitted)) {
    list(term = names(fitted), estimate = fitted)
  } else {
    model_estimates(fitted)
  }
  terms <- as.character(given[["term"]])
  found <- list(
    estimate = given[["estimate"]],
    std_error = given[["std.error"]],
    low = given[["conf.low"]],
    high = given[["conf.high"]],
    p_value = given[["p.value"]]
  )
  check_estimates(found, terms, fitted)
  found$terms <- terms
  found
}

check_estimates <- function(found, terms, fitted) {
  for (values in found) {
    if (
      !is.null(values) &&
        (!(is.numeric(values) || is.logical(values)) || length(values) != length(terms))
    ) {
      refuse_result(fitted)
    }
  }
  if (length(terms) == 0 || anyNA(terms) || (is.null(found$estimate) && is.null(found$p_value))) {
    refuse_result(fitted)
  }
  if (any(found$p_value < 0 | found$p_value > 1, na.rm = TRUE)) {
    abort("`fit` returned a `p.value` outside 0 to 1.")
  }
  if (is.null(found$low) != is.null(found$high)) {
    abort("`fit` must return both `conf.low` and `conf.high`, or neither.")
  }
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
    return(list(
      term = names(estimate),
      estimate = estimate,
      std.error = model$std_errors,
      p.value = p_value
    ))
  }
  estimate <- if (isS4(model)) stats4::coef(model) else stats::coef(model)
  variance <- diag(as.matrix(if (isS4(model)) stats4::vcov(model) else stats::vcov(model)))
  if (inherits(model, "survreg") && length(variance) > length(estimate)) {
    estimate <- c(
      estimate,
      stats::setNames(log(model$scale), names(variance)[-seq_along(estimate)])
    )
  }
  named <- all(names(estimate) %in% names(variance)) && !anyDuplicated(names(variance))
  variance <- variance[if (named) names(estimate) else seq_along(estimate)]
  list(
    term = names(estimate),
    estimate = estimate,
    std.error = sqrt(replace(variance, variance < 0, NA))
  )
}
