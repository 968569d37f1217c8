# A law's estimable parameters as one named vector, in the order that the Rust fitter uses: those
# of the inner laws, then the wrapper's own.

# Parameters that set a law's form, and are never estimated.
structural_params <- c("xmin", "breaks", "kappa")

estimable_names <- function(law) {
  if (law$family == "custom") {
    return(names(law$params)[is_estimable(law$params)])
  }
  setdiff(names(law$params), structural_params)
}

numbered <- function(values, name) stats::setNames(values, sprintf("%s%d", name, seq_along(values)))

own_coefficients <- function(law) {
  switch(
    law$family,
    pwexp = numbered(law$params$rate, "rate"),
    mixture = numbered(utils::head(law$params$weights, -1), "weight"),
    regression = law$params$coef,
    vapply(law$params[estimable_names(law)], as.double, 0)
  )
}

law_coefficients <- function(law) {
  inner <- if (law$family == "mixture") {
    unlist(lapply(seq_along(law$components), function(i) {
      values <- law_coefficients(law$components[[i]])
      stats::setNames(values, sprintf("%s%d", names(values), i))
    }))
  } else if (!is.null(law[["law"]])) {
    law_coefficients(law[["law"]])
  }
  values <- c(inner, own_coefficients(law))
  stats::setNames(values, make.unique(as.character(names(values)), sep = "_"))
}

with_coefficients <- function(law, values) {
  values <- unname(values)
  take <- function(count) {
    taken <- values[seq_len(count)]
    values <<- values[seq_along(values) > count]
    taken
  }
  update <- function(inner) with_coefficients(inner, take(length(law_coefficients(inner))))
  if (law$family == "mixture") {
    law$components <- lapply(law$components, update)
    law$params$weights <- c(values, 1 - sum(values))
  } else if (law$family == "pwexp") {
    law$params$rate <- values
  } else {
    if (!is.null(law[["law"]])) {
      law$law <- update(law[["law"]])
    }
    law$params[estimable_names(law)] <- as.list(values)
  }
  if (law$family == "custom") tabulate_custom(law) else law
}
