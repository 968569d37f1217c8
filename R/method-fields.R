# The fields that the constructors of methods share.

new_method <- function(type, formula, alternative, ...) {
  check_formula(formula)
  alternative <- check_choice(alternative, "alternative", c("two.sided", "less", "greater"))
  fields <- list(type = type, formula = formula, ..., alternative = alternative)
  structure(fields, class = "rcens_method")
}

check_formula <- function(formula) {
  if (missing(formula)) {
    refuse_missing("formula")
  }
  if (!inherits(formula, "formula") || !is.call(formula)) {
    refuse("formula", "a formula such as `~ arm`", formula)
  }
  formula
}

check_cause_name <- function(cause) {
  if (missing(cause)) {
    refuse_missing("cause")
  }
  if (!is_string(cause)) {
    refuse("cause", "the name of a cause", cause)
  }
  cause
}
