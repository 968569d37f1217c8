#' Formulas in methods
#'
#' Estimands, losses, priors and log-rank weights are one-sided formulas. They share one vocabulary,
#' and are compiled, so a method of your own runs as fast as a built-in one.
#'
#' | Quantity | Meaning |
#' |---|---|
#' | `survival(t)`, `cdf(t)` | The chance of a lifetime beyond `t`, and up to `t` |
#' | `density(t)`, `hazard(t)` | The density and the hazard at `t` |
#' | `quantile(p)` | The time by which a proportion `p` have failed |
#' | `rmst(tau)` | The restricted mean survival time |
#' | `mean()`, `sd()` | The mean and the standard deviation of the lifetime, which may be infinite |
#'
#' They describe the fitted distribution. In a log-rank weight they describe the pooled Kaplan-Meier
#' curve just before that time, which has no density, hazard, mean or standard deviation. A discrete
#' distribution has `survival()` and `cdf()`, and in a loss `density()` is its probability mass.
#'
#' | Formula | Also reads | Example |
#' |---|---|---|
#' | `estimands` of [method_ml()] | The parameters | `~ quantile(0.75) - quantile(0.25)` |
#' | `loss` of [method_loss()] | The parameters, and a row's values | `~ (cdf(t) - rank / n)^2` |
#' | `prior` of [method_bayes()] | The parameters | `~ dgamma(rate, 2, 1) / shape` |
#' | `weight` of [method_logrank()] | `t`, `at_risk`, `n` | `~ 1 / pmax(survival(t), 0.5)` |
#'
#' A row's values are `t`, `status`, `entry`, its `rank`, and the number `n` of rows.
#'
#' All may call the functions that [law_custom()] compiles, and read single numbers from where they
#' were written: an estimand when it is used, and the others when the method is made.
#' Put a parameter such as `rate:control` in backticks. A quantity is taken at a
#' number, or in a loss or a weight at any formula of the data, but not of the parameters.
#'
#' @section With covariates:
#' In a loss, a quantity is that of the row's own subject. In an estimand or a prior it is that of a
#' subject taken at random from the sample's rows, so `survival(2)` is the mean of their curves.
#' Further arguments fix columns for all of them: `~ survival(2, arm = "new") - survival(2, arm =
#' "control")` is the standardised difference. Its standard error takes the rows as fixed.
#' @examples
#' arms <- law_arms(control = law_weibull(1.5, 2), new = law_weibull(1.5, 3))
#' gain <- ~ rmst(3, arm = "new") - rmst(3, arm = "control")
#' method <- method_ml("weibull", ~arm, estimands = list(mean = ~ mean(), gain = gain))
#' rcens_analyse(rcens(200, arms, cens_type1(4)), method)
#' @name method_formulas
#' @concept estimand
NULL

quantity_names <- c("survival", "cdf", "density", "hazard", "quantile", "rmst", "mean", "sd")

check_estimands <- function(estimands) {
  named <- is.null(estimands) || (is.list(estimands) && has_distinct_names(estimands))
  if (!named || !all(vapply(estimands, is_one_sided, NA))) {
    expected <- "a named list of formulas, such as `list(median = ~ quantile(0.5))`"
    refuse("estimands", expected, estimands)
  }
  as.list(estimands)
}

# Replaces each call of one of `heads` by the name that `name_of(call)` gives.
hoisted <- function(code, heads, name_of) {
  if (!is.call(code)) {
    return(code)
  }
  if (format_code(code[[1]]) %in% heads) {
    return(name_of(code))
  }
  for (i in seq_along(code)[-1]) {
    code[[i]] <- hoisted(code[[i]], heads, name_of)
  }
  code
}

compiled_code <- function(code, scope, arg) {
  unwrap(rs_formula_check_size(list(code)))
  normalise_code(code, scope, function(name) {
    abort("`", arg, "` calls `", name, "()`, which cannot be compiled: see `?law_custom`.")
  })
}

# The numbers that `codes` read from outside. `known` says what else they may read.
outside_constants <- function(codes, inputs, scope, arg, known) {
  outside <- stats::setNames(nm = setdiff(unlist(lapply(codes, all.vars)), inputs))
  if (length(unknown <- Filter(function(x) !exists(x, scope, mode = "numeric"), outside)) > 0) {
    abort(
      "`", arg, "` uses `", unknown[1], "`, which it does not know. It may use ", known, ".",
      suggest(unknown[1], inputs[!startsWith(inputs, ".")])
    )
  }
  lapply(outside, capture_name, scope, arg, TRUE)
}

# A formula as Rust reads it. The `inputs` of its `code` are the `parameters`, the names of the
# `data`, and one name for each of its `quantities`. `setting_of(columns)` numbers fixed columns.
read_phrase <- function(formula, arg, parameters, data = character(), setting_of = NULL) {
  unwrap(rs_formula_check_size(list(formula[[2]])))
  scope <- environment(formula) %||% globalenv()
  if (length(both <- intersect(intersect(parameters, data), all.vars(formula))) > 0) {
    abort("`", arg, "` uses `", both[1], "`, which is also a parameter of `law`. Rename that.")
  }
  quantities <- list()
  settings <- numeric()
  code <- hoisted(formula[[2]], quantity_names, function(call) {
    parts <- quantity_arguments(call, arg, !is.null(setting_of))
    at <- quantity_place(parts$at, call, arg, parameters, data, scope)
    quantities <<- c(quantities, stats::setNames(list(at), format_code(call[[1]])))
    settings <<- c(settings, if (length(parts$fixed) > 0) setting_of(parts$fixed, scope) else 0)
    as.name(paste0(".quantity", length(quantities)))
  })
  code <- compiled_code(code, scope, arg)
  inputs <- c(parameters, data, sprintf(".quantity%d", seq_along(quantities)))
  known <- paste(
    enumerate(c(parameters, data), last = "or"), "and the quantities of `?method_formulas`"
  )
  constants <- outside_constants(c(list(code), quantities), inputs, scope, arg, known)
  phrase <- list(code = code, inputs = inputs, constants = constants, quantities = quantities)
  if (any(settings > 0)) c(phrase, list(settings = settings)) else phrase
}

# For a formula that is pointless unless it depends on the fit.
check_reads_model <- function(phrase, parameters, formula, arg) {
  if (length(phrase$quantities) == 0 && !any(all.vars(phrase$code) %in% parameters)) {
    abort(
      "`", arg, "` has `", format_code(formula), "`, which must use the parameters, ",
      enumerate(parameters), ", or ", enumerate(paste0(quantity_names, "()"), last = "or"), "."
    )
  }
  phrase
}

# Where a quantity is taken, and the columns that are `fixed` for it.
quantity_arguments <- function(call, arg, takes_columns) {
  arguments <- as.list(call)[-1]
  is_placed <- !format_code(call[[1]]) %in% c("mean", "sd")
  names <- names(arguments) %||% character(length(arguments))
  is_place <- names %in% c("", "t", "p", "tau", "at") | (is_placed && length(arguments) == 1)
  if (sum(is_place) != is_placed || (!takes_columns && !all(is_place))) {
    abort(
      "`", arg, "` has `", format_code(call), "`, which takes ",
      if (is_placed) "one time or probability" else "no time",
      if (takes_columns) ", and any columns to fix by name", ": see `?method_formulas`."
    )
  }
  list(at = if (is_placed) arguments[[which(is_place)]] else 0, fixed = arguments[!is_place])
}

quantity_place <- function(at, call, arg, parameters, data, scope) {
  is_free <- !any(all.vars(at) %in% parameters)
  if (is_free && any(all.vars(at) %in% data)) {
    return(compiled_code(at, scope, arg))
  }
  at <- if (is_free) tryCatch(eval(at, scope), error = function(e) NULL)
  if (!is.numeric(at) || length(at) != 1 || is.na(at)) {
    abort(
      "`", arg, "` has `", format_code(call), "`, which must be taken at one fixed number",
      if (length(data) > 0) paste0(", or at a formula in ", enumerate(data)), "."
    )
  }
  as.double(at)
}
