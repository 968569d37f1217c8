# Fixes the summaries in a term, such as `mean(age)`, so that it means the same for other rows.

frozen <- function(code, data, scope) {
  if (!is.call(code) || !any(free_names(code) %in% names(data))) {
    return(code)
  }
  value <- tryCatch(suppressWarnings(eval(code, data, scope)), error = function(e) NULL)
  if (length(value) > 0 && is.atomic(value) && NROW(value) != nrow(data)) {
    return(if (anyNA(value)) code else value)
  }
  for (i in which(vapply(as.list(code), is.call, NA))) {
    code[[i]] <- frozen(code[[i]], data, scope)
  }
  if (is.matrix(value)) stats::makepredictcall(value, code) else code
}

with_variables <- function(terms, variables) {
  `attr<-`(terms, "predvars", as.call(c(quote(list), variables)))
}

model_variables <- function(terms) {
  as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-1]
}

# `subjects` are by default each layer's own `data`.
with_frozen_terms <- function(law, subjects = NULL) {
  law <- with_inner_laws(law, lapply(inner_laws(law), with_frozen_terms, subjects))
  freeze <- function(code, scope) lapply(code, frozen, subjects %||% law$data, scope)
  if (!is.null(terms <- law$coding$terms)) {
    law$coding$terms <- with_variables(terms, freeze(model_variables(terms), environment(terms)))
  } else if (!is.null(law[["terms"]])) {
    law$terms <- freeze(law$terms, list2env(law$constants, parent = globalenv()))
    law$built_from$terms <- law$terms
  }
  law
}

# A rank, say, has no value for a row that was not among the data.
check_terms_carry_over <- function(law, subjects) {
  for (layer in layers_of(law)) {
    terms <- layer$coding$terms
    scope <- environment(terms) %||% list2env(as.list(layer$constants), parent = globalenv())
    for (code in Filter(is.call, layer[["terms"]] %||% model_variables(terms))) {
      values <- tryCatch(eval(code, subjects, scope), error = function(e) NULL)
      if (!is.null(values) && reads_other_rows(code, values, subjects, scope)) {
        abort(
          "`", format_code(code),
          "` depends on the other rows of the data, so it has no value for ",
          "other subjects. Make it a column of the data, and fit again."
        )
      }
    }
  }
}

reads_other_rows <- function(code, values, subjects, scope) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(x)
  differs <- function(rows) {
    part <- subjects[rows, , drop = FALSE]
    alone <- tryCatch(suppressWarnings(eval(code, part, scope)), error = function(e) NULL)
    !is.null(alone) && !isTRUE(all.equal(plain(alone), plain(take_rows(values, rows))))
  }
  n <- nrow(subjects)
  NROW(values) == n &&
    any(vapply(c(list(seq_len(ceiling(n / 2))), as.list(spread_over(n, 8))), differs, NA))
}
