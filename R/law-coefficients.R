# A law's estimable parameters as one named vector, in the order that the Rust fitter uses: those
# of the inner laws, then the wrapper's own.

# The parameters of this layer that set its form, and are never estimated.
held_names <- function(law) {
  family <- family_of(law)
  if (law$family == "cure") "kappa" else family$names[family$held]
}

estimable_names <- function(law) {
  all <- switch(
    law$family,
    custom = names(law$params)[is_estimable(law$params)],
    family_of(law)$names %||% names(law$params)
  )
  setdiff(all, held_names(law))
}

# The held parameters of every layer, outermost first.
held_params <- function(law) {
  do.call(c, lapply(layers_of(law), function(layer) layer$params[held_names(layer)]))
}

with_held_params <- function(law, values) {
  own <- intersect(names(values), held_names(law))
  law$params[own] <- values[own]
  with_inner_laws(law, lapply(inner_laws(law), with_held_params, values))
}

numbered <- function(values, name) stats::setNames(values, sprintf("%s%d", name, seq_along(values)))

own_coefficients <- function(law) {
  family <- family_of(law)
  entry <- function(name) {
    values <- as.double(law$params[[name]])
    if (name %in% family$names[family$many]) numbered(values, name) else `names<-`(values, name)
  }
  switch(
    law$family,
    mixture = numbered(utils::head(law$params$weights, -1), "weight"),
    regression = law$params$coef[colnames(law$design)],
    c(numeric(), unlist(lapply(estimable_names(law), entry)))
  )
}

law_coefficients <- function(law) {
  inner <- lapply(inner_laws(law), law_coefficients)
  if (law$family == "mixture") {
    inner <- Map(function(x, i) `names<-`(x, sprintf("%s%d", names(x), i)), inner, seq_along(inner))
  }
  values <- c(unlist(unname(inner)), own_coefficients(law))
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
  law <- with_inner_laws(law, lapply(inner_laws(law), update))
  if (law$family == "mixture") {
    law$params$weights <- c(values, 1 - sum(values))
  } else if (law$family == "regression") {
    law$params$coef <- stats::setNames(values, colnames(law$design))
  } else {
    for (name in estimable_names(law)) {
      law$params[[name]] <- take(length(law$params[[name]]))
    }
  }
  if (law$family == "custom") tabulate_custom(law) else law
}
