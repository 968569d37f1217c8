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

regression_coefficients <- function(law) {
  values <- law$params$coef
  columns <- colnames(law$design)
  if (is.null(names(values))) stats::setNames(values, columns) else values[columns]
}

own_coefficients <- function(law) {
  family <- family_of(law)
  entry <- function(name) {
    values <- as.double(law$params[[name]])
    if (name %in% family$names[family$many]) numbered(values, name) else `names<-`(values, name)
  }
  switch(
    law$family,
    mixture = numbered(utils::head(law$params$weights, -1), "weight"),
    regression = regression_coefficients(law),
    c(numeric(), unlist(lapply(estimable_names(law), entry)))
  )
}

law_coefficients <- function(law) {
  inner <- lapply(inner_laws(law), law_coefficients)
  suffixes <- switch(
    law$family,
    mixture = seq_along(inner),
    competing = ,
    multistate = ,
    arms = paste0(":", names(inner))
  )
  if (!is.null(suffixes)) {
    inner <- Map(function(x, end) `names<-`(x, sprintf("%s%s", names(x), end)), inner, suffixes)
  }
  if (law$family == "linked") {
    inner[[1]] <- inner[[1]][-law$replaces]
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
  update <- function(inner) {
    own <- law_coefficients(inner)
    left <- setdiff(seq_along(own), law[["replaces"]])
    with_coefficients(inner, replace(own, left, take(length(left))))
  }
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
