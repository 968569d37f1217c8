#' A distribution with covariates
#'
#' The rows of `data` are the population. With \eqn{\eta = X \beta}{eta = X beta}, proportional
#' hazards multiply the hazard of `law` by \eqn{e^\eta}{exp(eta)}, an accelerated failure time model
#' multiplies its time, and proportional odds multiply its odds of failure by any time. [plaw()] and
#' its siblings average over the rows, and so does a censoring proportion. Covariates need not be
#' centred.
#'
#' [rcens()] without `n` gives one subject for each row, in order. With `n` it draws rows with
#' replacement, so for covariates that follow distributions, give many rows:
#' `data.frame(age = rnorm(1e5, 60, 8))`. The sample holds the columns of `data`, except unused ones
#' whose names it needs.
#'
#' @param law The baseline distribution, at \eqn{\eta = 0}{eta = 0}.
#' @param formula A one-sided formula. Factors and interactions work as in
#'   [stats::model.matrix()]. The intercept is dropped, since `law` plays its part.
#' @param data A data frame with no missing value in the columns that `formula` uses.
#' @param coef The coefficients, named as `model.matrix()` names its columns.
#' @param model `"ph"`, `"aft"` or `"po"`.
#' @return A [distribution][laws], with the baseline in `$law`.
#' @examples
#' patients <- data.frame(arm = gl(2, 100, labels = c("A", "B")), age = rnorm(200, 60, 8))
#' law <- law_regression(law_weibull(1.5, 40), ~ arm + age, patients, c(armB = -0.7, age = 0.03))
#' head(rcens(law = law, censoring = cens_random(share = 0.3)))
#' @concept proportional hazards
#' @concept accelerated failure time
#' @concept proportional odds
#' @concept hazard ratio
#' @concept AFT
#' @export
law_regression <- function(law, formula, data, coef, model = c("ph", "aft", "po")) {
  check_intact_law(law)
  # The choices of earlier releases, which a caller may pass on whole.
  model <- if (identical(model, c("ph", "aft"))) "ph" else check_choice(model, "model", models)
  check_one_sided(formula, "formula")
  data <- check_data(data)
  design <- design_matrix(formula, data)
  new_regression(law, design, data, match_coefficients(coef, colnames(design)), model, formula)
}

models <- c("ph", "aft", "po")

new_regression <- function(law, design, data, coef, model, formula, centres = NULL) {
  used <- intersect(all.vars(attr(design, "coding")$terms), names(data))
  data <- kept_data(data, used, "formula")
  check_one_cohort(list(law), data)
  layer <- regression_layer(law, design, data, coef, model, formula)
  layer$centres <- centres
  checked_law(layer)
}

regression_layer <- function(law, design, data, coef, model, formula) {
  coding <- attr(design, "coding")
  attr(design, "coding") <- NULL
  # The environment has done its work, and would be saved with the law.
  formula <- stats::formula(formula)
  environment(formula) <- globalenv()
  environment(coding$terms) <- small_scope(coding$terms, names(data))
  fields <- list(law = law, model = model, formula = formula, data = data, design = design)
  law <- c(list(family = "regression", params = list(coef = coef)), fields, list(coding = coding))
  used <- intersect(all.vars(coding$terms), names(data))
  structure(with_source(law, c("formula", "design"), used), class = "rcens_law")
}

# An environment with only the local values that `code` names.
small_scope <- function(code, columns) {
  scope <- environment(code) %||% globalenv()
  values <- mget(setdiff(all.names(code), columns), scope, ifnotfound = list(NULL), inherits = TRUE)
  global <- function(name) identical(values[[name]], get0(name, globalenv()))
  local <- Filter(function(name) is.atomic(values[[name]]) || !global(name), names(values))
  values <- Filter(Negate(is.null), values[local])
  if (length(values) == 0) globalenv() else list2env(values, parent = globalenv())
}

is_one_sided <- function(x) inherits(x, "formula") && length(x) == 2

check_one_sided <- function(x, arg) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_one_sided(x)) {
    refuse(arg, "a one-sided formula such as `~ arm`", x)
  }
  x
}

match_coefficients <- function(coef, columns) {
  values <- check_numbers(coef, "coef", empty = length(columns) == 0)
  expected <- paste0(
    " The model matrix has ", if (length(columns)) enumerate(columns) else "none", "."
  )
  if (!has_distinct_names(coef)) {
    abort("`coef` needs a distinct name for each value.", expected)
  }
  unknown <- setdiff(names(coef), columns)
  if (length(unknown) > 0) {
    abort(
      "`coef` names ", enumerate(unknown), ", which matches no column.", expected,
      suggest(unknown[1], columns)
    )
  }
  absent <- setdiff(columns, names(coef))
  if (length(absent) > 0) {
    abort("`coef` has no value for ", enumerate(absent), ".")
  }
  stats::setNames(values[match(columns, names(coef))], columns)
}
