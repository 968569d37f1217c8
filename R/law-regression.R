#' A law with covariates
#'
#' The rows of `data` are the population. With \eqn{\eta = X \beta}{eta = X beta}, proportional
#' hazards multiply the hazard of `law` by \eqn{e^\eta}{exp(eta)}, and an accelerated failure time
#' model multiplies its time. As a law it is the marginal over the rows, and a censored share is
#' exact over them. Covariates need not be centred.
#'
#' [rcens()] without `n` gives one subject for each row, in order. With `n` it draws rows with
#' replacement. The sample holds the columns of `data`, except unused ones whose names it needs.
#'
#' @param law The baseline law, at \eqn{\eta = 0}{eta = 0}.
#' @param formula A one-sided formula. Factors and interactions work as in
#'   [stats::model.matrix()]. The intercept is dropped, since `law` plays its part.
#' @param data A data frame with no missing value in the columns that `formula` uses.
#' @param coef The coefficients, named as `model.matrix()` names its columns.
#' @param model `"ph"` or `"aft"`.
#' @return A [law][laws], with the baseline in `$law`.
#' @examples
#' patients <- data.frame(arm = gl(2, 100, labels = c("A", "B")), age = rnorm(200, 60, 8))
#' law <- law_regression(law_weibull(1.5, 40), ~ arm + age, patients, c(armB = -0.7, age = 0.03))
#' head(rcens(law = law, censoring = cens_random(share = 0.3)))
#' @export
law_regression <- function(law, formula, data, coef, model = c("ph", "aft")) {
  check_law(law)
  model <- check_choice(model, "model", c("ph", "aft"))
  if (missing(formula)) {
    refuse_missing("formula")
  }
  if (!is_one_sided(formula)) {
    refuse("formula", "a one-sided formula such as `~ arm`", formula)
  }
  if (missing(data)) {
    refuse_missing("data")
  }
  if (!is.data.frame(data) || nrow(data) == 0) {
    refuse("data", "a data frame with rows", data)
  }
  data <- as.data.frame(data)
  design <- design_matrix(formula, data)
  coef <- match_coefficients(coef, colnames(design))
  used <- all.vars(stats::terms(formula, data = data))
  taken <- intersect(names(data), sample_columns)
  if (any(taken %in% used)) {
    abort(
      "`formula` uses ", enumerate(intersect(taken, used)), ", which a sample needs for a ",
      "column of its own. Rename it in `data`."
    )
  }
  # The environment has done its work, and would be saved with the law.
  environment(formula) <- globalenv()
  new_law(
    "regression",
    list(coef = coef),
    law = law,
    model = model,
    formula = formula,
    data = data[!names(data) %in% taken],
    design = design
  )
}

is_one_sided <- function(x) inherits(x, "formula") && length(x) == 2

design_matrix <- function(formula, data) {
  explain <- function(e) abort("`formula` cannot be applied to `data`: ", conditionMessage(e))
  frame <- tryCatch(stats::model.frame(formula, data, na.action = stats::na.pass), error = explain)
  incomplete <- names(frame)[vapply(frame, anyNA, NA)]
  if (length(incomplete) > 0) {
    abort("`data` has a missing value in ", enumerate(incomplete), ". Drop or impute those rows.")
  }
  if (!is.null(stats::model.offset(frame))) {
    abort("`formula` has an offset. Give it as a term with a coefficient of 1.")
  }
  design <- tryCatch(stats::model.matrix(attr(frame, "terms"), frame), error = explain)
  if (nrow(design) != nrow(data)) {
    abort("`formula` must give one value for each row of `data`.")
  }
  rownames(design) <- NULL
  design[, colnames(design) != "(Intercept)", drop = FALSE]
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
