# The true values of a study: those that the user gives, over those that follow from the law.

# A table of `parameter` and `truth`, with a `law` and a `method`, where NA means all.
check_truth <- function(truth, laws, methods) {
  if (is.null(truth)) {
    return(NULL)
  }
  if (!is_truth_table(truth)) {
    if (!has_distinct_names(truth)) {
      refuse("truth", "a vector of named values, or a data frame", truth)
    }
    values <- check_numbers(if (is.list(truth)) unlist(truth) else truth, "truth")
    truth <- data.frame(parameter = names(truth), truth = values)
  }
  if (length(stray <- setdiff(names(truth), c("parameter", "truth", "law", "method"))) > 0) {
    abort("`truth` has the column ", enumerate(stray), ". It may add only `law` and `method`.")
  }
  label <- function(column, labels) {
    given <- as.character(truth[[column]] %||% rep(NA, nrow(truth)))
    vapply(
      given,
      function(x) if (is.na(x)) x else check_choice(x, paste0("truth$", column), labels),
      ""
    )
  }
  values <- as.vector(truth[["truth"]])
  check_numbers(values[!is.na(values)], "truth$truth", empty = TRUE)
  table <- data.frame(
    parameter = as.character(truth[["parameter"]]),
    truth = as.double(values),
    law = unname(label("law", laws)),
    method = unname(label("method", methods))
  )
  if (anyDuplicated(table[-2])) {
    abort("`truth` gives two values for `", table$parameter[anyDuplicated(table[-2])], "`.")
  }
  table
}

is_truth_table <- function(truth) {
  is.data.frame(truth) && all(c("parameter", "truth") %in% names(truth))
}

# The rows of `table` that apply, the most specific first.
truth_rows <- function(table, law, method) {
  rows <- which(table$law %in% c(NA, law) & table$method %in% c(NA, method))
  rows[order(is.na(table$law[rows]) + is.na(table$method[rows]))]
}

with_given_truth <- function(values, plan, law, method) {
  given <- plan$given[truth_rows(plan$given, names(plan$laws)[law], names(plan$fits)[method]), ]
  at <- match(names(values), given$parameter)
  replace(values, !is.na(at), given$truth[at[!is.na(at)]])
}

# The names in `truth` that no method has among its terms.
unused_truths <- function(plan, truths) {
  used <- lapply(seq_along(plan$laws), function(law) {
    lapply(seq_along(plan$fits), function(method) {
      rows <- truth_rows(plan$given, names(plan$laws)[law], names(plan$fits)[method])
      rows[plan$given$parameter[rows] %in% names(truths[[law]][[method]])]
    })
  })
  unique(plan$given$parameter[setdiff(seq_len(NROW(plan$given)), unlist(used))])
}

unused_truth_message <- function(unused, truths) {
  terms <- unique(unlist(lapply(truths, lapply, names)))
  paste0(
    "`truth` names ",
    enumerate(unused),
    ", which `fit` does not estimate.",
    suggest(unused[1], terms)
  )
}

# The values that a function's terms are matched to by name.
named_truths <- function(law) {
  c(layer_with(law, "design")$params$coef, law_coefficients(law))
}

# What is needed of a function's result to derive its true values, or NULL if names must serve.
model_description <- function(fitted) {
  if (inherits(fitted, "rcens_fit")) {
    return(list(kind = "ml", law = fitted$law, fixed = names(fitted$fixed)))
  }
  if (inherits(fitted, c("coxph", "survreg")) && inherits(fitted$terms, "terms")) {
    formula <- stats::formula(stats::delete.response(fitted$terms))
    environment(formula) <- small_scope(formula, character())
    kind <- if (inherits(fitted, "coxph")) "cox" else "survreg"
    list(kind = kind, formula = formula, dist = if (is_string(fitted$dist)) fitted$dist else "")
  }
}

function_truth <- function(terms, model, law, setting) {
  values <- if (is.null(model)) {
    named_truths(law)
  } else {
    # A model that cannot be read here, as one with `frailty()`, still shares the law's effects.
    regression <- layer_with(law, "design")
    alike <- !setting$recurrent &&
      identical(regression$model, switch(model$kind, cox = "ph", survreg = "aft", ""))
    unless_refused(described_truth(model, law, setting), if (alike) regression$params$coef)
  }
  stats::setNames(as.double(c(numeric(), values)[terms]), terms)
}

described_truth <- function(model, law, setting) {
  if (model$kind == "survreg" && is.null(setting$causes) && !setting$recurrent) {
    covariates <- formula_parts(model$formula, setting)$covariates %||% ~1
    design <- design_matrix(covariates, setting$subjects)
    values <- survreg_truth(design, model$dist, bound_to_own_subjects(law))
    scale <- switch(model$dist, exponential = 0, rayleigh = log(0.5), values[["Log(scale)"]])
    return(if (isTRUE(abs(values[["Log(scale)"]] - scale) < same_cumhaz)) values)
  }
  if (!is.null(setting$causes) || (setting$recurrent && model$kind != "cox")) {
    # The response of the function's model may be any one cause, or any one episode.
    return(NULL)
  }
  method <- if (model$kind == "cox") {
    method_cox(model$formula)
  } else {
    # A fit by family name takes `xmin` from its sample.
    held <- held_params(law)
    method_ml(with_held_params(model$law, held[names(held) == "xmin"]), fixed = model$fixed)
  }
  method_truth(bind_method(method, setting), law, nrow(setting$subjects))
}
