# Prepares the formulas of estimands for the compiler.

quantity_names <- c("survival", "hazard", "quantile", "rmst")

check_estimands <- function(estimands) {
  named <- is.null(estimands) || (is.list(estimands) && has_distinct_names(estimands))
  if (!named || !all(vapply(estimands, is_one_sided, NA))) {
    expected <- "a named list of formulas, such as `list(median = ~ quantile(0.5))`"
    refuse("estimands", expected, estimands)
  }
  as.list(estimands)
}

# The inputs of the `code` are the parameters, then one name for each of the `quantities`.
read_estimand <- function(formula, parameters) {
  unwrap(rs_formula_check_size(list(formula[[2]])))
  scope <- environment(formula) %||% globalenv()
  quantities <- list()
  hoist <- function(code) {
    if (!is.call(code)) {
      return(code)
    }
    kind <- format_code(code[[1]])
    if (kind %in% quantity_names) {
      quantities <<- c(quantities, stats::setNames(quantity_point(code, parameters, scope), kind))
      return(as.name(paste0(".quantity", length(quantities))))
    }
    for (i in seq_along(code)[-1]) {
      code[[i]] <- hoist(code[[i]])
    }
    code
  }
  code <- normalise_code(hoist(formula[[2]]), scope, function(name) {
    abort("`estimands` calls `", name, "()`, which cannot be compiled: see `?law_custom`.")
  })
  inputs <- c(parameters, sprintf(".quantity%d", seq_along(quantities)))
  outside <- stats::setNames(nm = setdiff(all.vars(code), inputs))
  unknown <- Filter(function(name) !exists(name, scope, mode = "numeric"), outside)
  if (length(unknown) > 0 || length(outside) == length(all.vars(code))) {
    abort(
      "`estimands` has `", format_code(formula), "`, which must use the parameters, ",
      enumerate(parameters), ", or ", enumerate(paste0(quantity_names, "()"), last = "or"), ".",
      if (length(outside) > 0) paste0(" `", c(unknown, outside)[1], "` is none of them.")
    )
  }
  constants <- lapply(outside, capture_name, scope, "estimands", TRUE)
  list(code = code, inputs = inputs, constants = constants, quantities = quantities)
}

quantity_point <- function(code, parameters, scope) {
  fixed <- length(code) == 2 && !any(all.vars(code) %in% parameters)
  at <- if (fixed) tryCatch(eval(code[[2]], scope), error = function(e) NULL)
  if (!is.numeric(at) || length(at) != 1 || is.na(at)) {
    abort("`estimands` has `", format_code(code), "`, which must be taken at one fixed number.")
  }
  as.double(at)
}
