# A model: a law to be fitted, bound to the subjects whose columns it reads.

max_coefficients <- 1000

check_coefficient_count <- function(design) {
  if (ncol(design) > max_coefficients) {
    abort("`formula` gives ", ncol(design), " coefficients, and at most 1,000 can be fitted.")
  }
}

check_fixed <- function(fixed) {
  if (is.null(fixed) || is.character(fixed)) {
    return(fixed)
  }
  if (!(is.numeric(fixed) || is.list(fixed)) || !has_distinct_names(fixed)) {
    refuse("fixed", "named values, or the names of parameters", fixed)
  }
  lapply(as.list(fixed), check_numbers, "fixed")
}

# Returns the `law`, and which of its coefficients are `held`. `covariates` is a one-sided formula
# or NULL, and `held` gives a family name its `xmin` or `breaks`.
bind_model <- function(law, covariates, effect, fixed, subjects, held) {
  values <- if (is.list(fixed)) fixed
  named <- !missing(law) && is_string(law)
  if (named && is.character(fixed) && length(fixed) > 0) {
    abort("`fixed` must give values, as in `c(shape = 1)`, when `law` is a family name.")
  }
  law <- with_held_params(as_model(law, "law", c(values, if (named) held)), values)
  law <- with_moving_ends(law)
  if (is.null(covariates) && !is.null(effect)) {
    abort("`model` says how covariates act, but the formula has none.")
  }
  if (!is.null(covariates) || reads_subjects(law)) {
    law <- bind_law(without_clusters(law), subjects, "law")
  }
  if (!is.null(covariates)) {
    law <- with_covariates(law, covariates, effect %||% default_effect(law, named), subjects)
  }
  with_fixed(law, fixed)
}

# The covariates of a formula, for a model whose law stands for the intercept.
model_covariates <- function(formula, setting, parts = formula_parts(formula, setting)) {
  if (!parts$has_intercept) {
    abort(
      "`formula` drops the intercept, but here the law's own scale plays that part. Leave out ",
      "`- 1` or `0 +`. To set the intercept, hold that parameter with `fixed`."
    )
  }
  parts$covariates
}

default_effect <- function(law, named) {
  if (!named) {
    abort("`model` must say how the covariates act on `law`: \"ph\", \"aft\" or \"po\".")
  }
  family_of(law)$model
}

# A fit, and a true value, take each subject alone.
without_clusters <- function(law) {
  if (law$family == "frailty") {
    law[c("cluster", "membership", "built_from")] <- NULL
  }
  with_inner_laws(law, lapply(inner_laws(law), without_clusters))
}

with_covariates <- function(law, formula, effect, subjects) {
  design <- design_matrix(formula, subjects)
  check_coefficient_count(design)
  coef <- stats::setNames(numeric(ncol(design)), colnames(design))
  outer <- regression_layer(replace(law, "kinds", NULL), design, subjects, coef, effect, formula)
  outer$data <- outer$data[columns_read(outer)]
  outer$kinds <- nrow(subjects)
  outer
}

with_fixed <- function(law, fixed) {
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
    hints[held] <- vapply(fixed[names(hints)[held]], check_number, 0, "fixed")
    law <- with_coefficients(law, hints)
  }
  list(law = law, held = held)
}

columns_of_model <- function(law) unique(unlist(lapply(layers_of(law), columns_read)))

# A bound law as one that can be sampled, with `subjects` as its population.
as_population <- function(law, subjects) {
  arms <- !is.null(arm_names(law))
  read <- unlist(lapply(layers_of(law), function(x) if (x$family != "arms") columns_read(x)))
  data <- subjects[setdiff(names(subjects), if (arms && !"arm" %in% read) "arm")]
  rebuild <- function(law) {
    law <- with_inner_laws(law, lapply(inner_laws(law), rebuild))
    if (!is.null(law[["groups"]])) {
      law$ratio <- as_ratio(tabulate(law$groups, length(law$components)))
    }
    law[c("kinds", "groups")] <- NULL
    if (is.null(law[["data"]])) {
      return(law)
    }
    derived <- setdiff(names(law$built_from) %||% c("formula", "design"), "data")
    columns <- columns_read(law)
    law$data <- data
    with_source(law, derived, columns)
  }
  rebuild(law)
}

# Sizes as the ratio of arms, in which equal ones are 1.
as_ratio <- function(sizes) if (all(sizes == sizes[1])) rep(1, length(sizes)) else pmax(sizes, 1e-9)

# The law that a name or a law stands for. `held` goes to `law_named()`.
as_model <- function(law, arg, held = list()) {
  if (missing(law)) {
    refuse_missing(arg)
  }
  if (is_string(law)) {
    return(law_named(law, arg, held))
  }
  if (!is_law(law)) {
    refuse(arg, "a family name such as \"weibull\", or a law", law)
  }
  check_intact_law(law, arg)
}

# Each row as often as its weight says, or in proportion if that makes more than `most`.
counted_rows <- function(fit, most = Inf) {
  weights <- fit$observations[["weights"]] %||% rep(1, fit$n)
  shrunk <- weights * min(1, max(most, length(weights)) / sum(weights))
  rep(seq_along(weights), diff(c(0, round(cumsum(shrunk)))))
}
