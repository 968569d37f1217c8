# Reads the right side of a method's formula over a table of subjects.
#
# A `setting` has those `subjects`, any generating `law`, and `held` parameters for family names.
# In a study it also says whether samples `vary` in their rows, and which `clusters` Rust finds by
# itself. It names any `causes`, and says whether rows are `recurrent` or `truncated`.

special_terms <- c("strata", "cluster", "frailty", "tt", "pspline", "ridge", "offset")

special_of <- function(code) {
  name <- if (is.call(code)) sub("^(survival|stats)::", "", format_code(code[[1]])) else ""
  if (name %in% special_terms || startsWith(name, "frailty.")) name else ""
}

right_terms <- function(formula, subjects) {
  covariates <- subjects[setdiff(names(subjects), sample_columns)]
  tryCatch(stats::delete.response(stats::terms(formula, data = covariates)), error = function(e) {
    abort("`formula` cannot be read: ", conditionMessage(e))
  })
}

# The formula of the `covariates` or NULL, and the values of their `variables` and of each special.
formula_parts <- function(formula, setting, specials = character()) {
  terms <- right_terms(formula, setting$subjects)
  labels <- attr(terms, "term.labels")
  variables <- as.list(attr(terms, "variables"))[-1]
  kinds <- vapply(variables, special_of, "")
  if (length(foreign <- setdiff(kinds, c("", specials))) > 0) {
    abort("`formula` has `", foreign[1], "()`, which this model does not take.")
  }
  if (length(labels) == 0) {
    return(list())
  }
  uses <- attr(terms, "factors") > 0
  is_special <- colSums(uses[kinds != "", , drop = FALSE]) > 0
  if (any(colSums(uses)[is_special] > 1) || sum(kinds == "cluster") > 1) {
    abort("`formula` may have one `cluster()`, and no interaction with that or with `strata()`.")
  }
  scope <- environment(formula) %||% globalenv()
  values <- function(code) {
    stats::setNames(lapply(code, variable_values, setting, scope), vapply(code, format_code, ""))
  }
  used <- rowSums(uses) > 0
  inside <- function(kind) do.call(c, lapply(variables[used & kinds == kind], special_arguments))
  known <- if (length(inside("cluster")) == 1) {
    setting$clusters[[format_code(inside("cluster")[[1]])]]
  }
  list(
    covariates = if (!all(is_special)) stats::reformulate(labels[!is_special], env = scope),
    variables = values(variables[used & kinds == ""]),
    strata = values(inside("strata")),
    cluster = if (is.null(known)) values(inside("cluster")),
    known_clusters = known
  )
}

special_arguments <- function(code) {
  if (length(code) < 2 || any(nzchar(names(code)))) {
    abort("`formula` has `", format_code(code), "`, which may hold only columns.")
  }
  as.list(code)[-1]
}

variable_values <- function(code, setting, scope) {
  subjects <- setting$subjects
  names <- free_names(code)
  columns <- intersect(names, names(subjects))
  is_constant <- function(name) !is.null(value <- get0(name, scope)) && !is.function(value)
  wanted <- if (length(columns) == 0) names else Filter(Negate(is_constant), names)
  check_has_columns(subjects, union(columns, wanted), "formula")
  values <- tryCatch(eval(code, subjects, scope), error = function(e) {
    abort("`formula` cannot be applied to the data: ", conditionMessage(e))
  })
  if (!is.atomic(values) || NROW(values) != nrow(subjects) || anyNA(values)) {
    abort("`formula` has `", format_code(code), "`, which must give a value for every row.")
  }
  if (isTRUE(setting$vary) && is.call(code) && reads_other_rows(code, values, subjects, scope)) {
    abort(
      "`formula` has `", format_code(code), "`, which depends on the other rows, and those differ ",
      "between samples. Make it a column of `data`."
    )
  }
  values
}

reads_other_rows <- function(code, values, subjects, scope) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(x)
  differs <- function(rows) {
    part <- subjects[rows, , drop = FALSE]
    alone <- tryCatch(suppressWarnings(eval(code, part, scope)), error = function(e) NULL)
    !is.null(alone) && !isTRUE(all.equal(plain(alone), plain(take_rows(values, rows))))
  }
  n <- nrow(subjects)
  any(vapply(c(list(seq_len(ceiling(n / 2))), as.list(spread_over(n, 8))), differs, NA))
}

check_single_columns <- function(variables) {
  if (any(wide <- vapply(variables, NCOL, 0) > 1)) {
    abort("`formula` has `", names(variables)[wide][1], "`, which must be one column.")
  }
}

# Groups keep their order, and any empty level of a single factor.
group_factor <- function(variables) {
  check_single_columns(variables)
  if (prod(vapply(variables, function(x) length(unique(x)), 0)) > max_groups) {
    abort("`formula` must give at most ", max_groups, " groups. Is a covariate continuous?")
  }
  if (length(variables) == 1) {
    return(as.factor(variables[[1]]))
  }
  interaction(variables, sep = ", ", drop = TRUE, lex.order = TRUE)
}

factor_codes <- function(groups) list(codes = as.integer(groups), count = nlevels(groups))

# A number for each distinct row of `variables`, or NULL if there are none.
label_codes <- function(variables) {
  if (length(variables) == 0) {
    return(NULL)
  }
  check_single_columns(variables)
  number <- function(x) match(x, unique(x))
  codes <- Reduce(function(a, b) number(a + max(a) * (b - 1)), lapply(variables, number))
  list(codes = codes, count = max(codes))
}
