# The fields that the constructors of methods share.

# Those of `later` that are not NULL come last, so a method that sets none equals a stored one.
new_method <- function(type, formula, alternative, ..., later = list()) {
  check_formula(formula)
  alternative <- check_choice(alternative, "alternative", c("two.sided", "less", "greater"))
  as_method_of(type, formula = formula, ..., alternative = alternative, later = later)
}

as_method_of <- function(type, ..., later = list()) {
  method <- c(list(type = type, ...), Filter(Negate(is.null), later))
  own <- intersect(c("loss", "prior", "estimate", "weight", "subset", "spending"), names(method))
  method[own] <- lapply(method[own], with_current_values)
  structure(method, class = "rcens_method")
}

# Formulas that keep the single values which they read now, so that methods made in a loop differ.
with_current_values <- function(formula) {
  if (is.list(formula)) {
    return(lapply(formula, with_current_values))
  }
  scope <- environment(formula)
  if (is.null(scope) || isTRUE(attr(scope, "is_kept"))) {
    return(formula)
  }
  read <- function(name) tryCatch(get0(name, scope), error = function(e) NULL)
  values <- lapply(stats::setNames(nm = all.vars(formula)), read)
  values <- Filter(function(x) is.atomic(x) && length(x) == 1, values)
  if (length(values) > 0) {
    environment(formula) <- structure(list2env(values, parent = scope), is_kept = TRUE)
  }
  formula
}

# The arguments `subset` and `null`, as fields.
test_fields <- function(subset, null) {
  list(subset = check_subset(subset), null = if (check_number(null, "null") != 0) as.double(null))
}

check_subset <- function(subset) {
  if (!is.null(subset) && !is_one_sided(subset)) {
    refuse("subset", "a one-sided formula such as `~ marker == \"positive\"`", subset)
  }
  subset
}

# A method, or a bound one, with those that it is wrapped around.
method_chain <- function(method) {
  inner <- .subset2(method, "method") %||% .subset2(method, "test")
  c(list(method), if (is.list(inner)) method_chain(inner))
}

innermost <- function(method) rev(method_chain(method))[[1]]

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
  if (!is.character(cause) || length(cause) == 0 || anyNA(cause)) {
    refuse("cause", "the name of a cause, or those of some states", cause)
  }
  unique(cause)
}

max_wrappers <- 4

# The wrapped method is checked in full with the one around it.
check_inner_method <- function(method, arg) {
  if (!inherits(method, "rcens_method") || !is.list(method)) {
    refuse(arg, "a compiled method such as `method_cox(~ arm)`", method)
  }
  if (length(method_chain(method)) > max_wrappers) {
    abort("`", arg, "` is wrapped more than ", max_wrappers, " deep.")
  }
  method
}
