# Model matrices, and the coding that gives the same columns for other rows.

# A model matrix with more columns and more cells than these is refused.
max_columns <- 1000
max_cells <- 1e8

model_frame <- function(formula, data, arg) {
  frame <- tryCatch(
    stats::model.frame(formula, data, na.action = stats::na.pass),
    error = function(e) abort("`", arg, "` cannot be applied to the data: ", conditionMessage(e))
  )
  incomplete <- names(frame)[vapply(frame, anyNA, NA)]
  if (length(incomplete) > 0) {
    abort("`data` has a missing value in ", enumerate(incomplete), ". Drop or impute those rows.")
  }
  if (!is.null(stats::model.offset(frame))) {
    abort("`", arg, "` has an offset. Give it as a term with a coefficient of 1.")
  }
  if (nrow(frame) != nrow(data)) {
    abort("`", arg, "` must give one value for each row of `data`.")
  }
  frame
}

# A factor's contrasts alone are a square matrix, so the size is checked before any is built.
check_design_size <- function(frame, arg) {
  levels <- function(x) if (is.character(x)) length(unique(x)) else max(nlevels(x), NCOL(x))
  uses <- attr(attr(frame, "terms"), "factors")
  columns <- if (length(uses) > 0) sum(exp(log(vapply(frame, levels, 0)) %*% (uses > 0))) else 0
  if (columns > max_columns && columns * max(columns, nrow(frame)) > max_cells) {
    abort(
      "`", arg, "` makes a model matrix of about ", format_count(round(columns)),
      " columns, which ",
      "is beyond the limit (see `?limits`). Give a factor with so many levels as one numeric ",
      "column of its effects."
    )
  }
}

# The model matrix without its intercept, with the attribute "coding".
design_matrix <- function(formula, data, arg = "formula", contrasts = NULL) {
  frame <- model_frame(formula, data, arg)
  check_design_size(frame, arg)
  is_single <- function(x) (is.factor(x) || is.character(x)) && nlevels(as.factor(x)) < 2
  if (length(single <- Filter(is_single, frame)) > 0) {
    abort(
      "`", names(single)[1], "` has one group only, so it has no effect to estimate.",
      class = "rcens_no_estimate"
    )
  }
  terms <- attr(frame, "terms")
  full <- tryCatch(
    stats::model.matrix(terms, frame, contrasts),
    error = function(e) abort("`", arg, "` cannot be applied to the data: ", conditionMessage(e))
  )
  rownames(full) <- NULL
  design <- full[, colnames(full) != "(Intercept)", drop = FALSE]
  attr(design, "coding") <- list(
    terms = terms,
    levels = stats::.getXlevels(terms, frame),
    contrasts = attr(full, "contrasts"),
    columns = colnames(design)
  )
  design
}

design_coding <- function(formula, data) attr(design_matrix(formula, data), "coding")

coded_design <- function(coding, data, arg) {
  frame <- model_frame(coding$terms, data, arg)
  for (name in names(coding$levels)) {
    levels <- coding$levels[[name]]
    codes <- match_levels(frame[[name]], levels, name, arg)
    frame[[name]] <- structure(codes, levels = levels, class = "factor")
  }
  attr(frame, "terms") <- coding$terms
  design <- tryCatch(
    stats::model.matrix(coding$terms, frame, coding$contrasts),
    error = function(e) abort("`", arg, "` cannot be applied to the data: ", conditionMessage(e))
  )
  columns <- setdiff(colnames(design), "(Intercept)")
  if (!identical(columns, as.character(coding$columns))) {
    abort(
      "`", arg, "` has coefficients for ", enumerate(coding$columns),
      ", but the subjects' columns ", "give ", enumerate(columns), ". Give them the same types."
    )
  }
  rownames(design) <- NULL
  design[, columns, drop = FALSE]
}

check_design <- function(law) {
  # A formula that read local variables can no longer be evaluated, and is taken on trust.
  again <- tryCatch(design_matrix(law$formula, law$data), error = function(e) law$design)
  if (!isTRUE(all.equal(c(again), c(law$design)))) {
    abort(
      "`law` was edited after `law_regression()` read its `data`. Call `law_regression()` again."
    )
  }
}
