# Reads the right side of a method's formula over a table of subjects.
#
# A `setting` has those `subjects`, any generating `law`, and `held` parameters for family names.
# In a study it also says whether samples `vary` in their rows, and which `clusters` Rust finds by
# itself. It names any `causes`, and says whether rows are `recurrent` or `truncated`. For a data
# set, the subjects are some `rows` of the `whole`, and a dot does not stand for its `outcomes`.

special_terms <- c("strata", "cluster", "frailty", "tt", "pspline", "ridge", "offset")

special_of <- function(code) {
  name <- if (is.call(code)) sub("^(survival|stats)::", "", format_code(code[[1]])) else ""
  if (name %in% special_terms || startsWith(name, "frailty.")) name else ""
}

is_plain_formula <- function(formula) identical(formula[[length(formula)]], 1)

right_terms <- function(formula, setting) {
  covariates <- setting$subjects[setdiff(names(setting$subjects), setting$outcomes)]
  tryCatch(stats::delete.response(stats::terms(formula, data = covariates)), error = function(e) {
    abort("`formula` cannot be read: ", conditionMessage(e))
  })
}

used_variables <- function(terms) {
  uses <- attr(terms, "factors")
  if (length(uses) > 0) as.list(attr(terms, "variables"))[-1][rowSums(uses) > 0]
}

# The formula of the `covariates` or NULL, and the values of their `variables` and of each special.
formula_parts <- function(formula, setting, specials = character()) {
  if (is_plain_formula(formula)) {
    return(list(has_intercept = TRUE))
  }
  terms <- right_terms(formula, setting)
  labels <- attr(terms, "term.labels")
  variables <- as.list(attr(terms, "variables"))[-1]
  kinds <- vapply(variables, special_of, "")
  if (length(foreign <- setdiff(kinds, c("", specials))) > 0) {
    abort("`formula` has `", foreign[1], "()`, which this model does not take.")
  }
  has_intercept <- attr(terms, "intercept") == 1
  if (length(labels) == 0) {
    return(list(has_intercept = has_intercept))
  }
  uses <- attr(terms, "factors") > 0
  is_special <- colSums(uses[kinds != "", , drop = FALSE]) > 0
  if (any(colSums(uses)[is_special] > 1) || sum(kinds %in% c("cluster", "frailty")) > 1) {
    abort(
      "`formula` may have one `cluster()` or `frailty()`, and no interaction with that or with ",
      "`strata()`."
    )
  }
  has_frailty <- "frailty" %in% kinds
  kinds[kinds == "frailty"] <- "cluster"
  scope <- environment(formula) %||% globalenv()
  values <- function(code, is_covariate = FALSE) {
    found <- lapply(code, variable_values, setting, scope, is_covariate)
    stats::setNames(found, vapply(code, format_code, ""))
  }
  used <- rowSums(uses) > 0
  inside <- function(kind) do.call(c, lapply(variables[used & kinds == kind], special_arguments))
  known <- if (length(inside("cluster")) == 1) {
    setting$clusters[[format_code(inside("cluster")[[1]])]]
  }
  covariates <- if (!all(is_special)) stats::reformulate(labels[!is_special], env = scope)
  list(
    variables = values(variables[used & kinds == ""], is_covariate = TRUE),
    covariates = if (is.null(setting$whole)) {
      covariates
    } else {
      if_given(covariates, over_whole, setting)
    },
    has_intercept = has_intercept,
    has_frailty = has_frailty,
    strata = values(inside("strata")),
    clusters = known %||% label_codes(values(inside("cluster")))
  )
}

special_arguments <- function(code) {
  if (length(code) < 2 || any(nzchar(names(code)))) {
    abort("`formula` has `", format_code(code), "`, which may hold only columns.")
  }
  as.list(code)[-1]
}

raw_values <- function(code, subjects, scope, arg = "formula") {
  names <- free_names(code)
  is_constant <- function(name) !is.null(value <- get0(name, scope)) && !is.function(value)
  wanted <- if (any(names %in% names(subjects))) Filter(Negate(is_constant), names) else names
  # `C()` takes the name of a contrast.
  is_contrast <- is.call(code) && identical(code[[1]], quote(C))
  wanted <- if (is_contrast) intersect(wanted, free_names(code[[2]])) else wanted
  check_has_columns(subjects, setdiff(wanted, names(subjects)), arg)
  values <- tryCatch(suppressWarnings(eval(code, subjects, scope)), error = function(e) {
    # Such a term may work once the incomplete rows are gone.
    if (!anyNA(subjects[intersect(names, names(subjects))])) {
      abort("`", arg, "` cannot be applied to the data: ", conditionMessage(e))
    }
  })
  if (is.atomic(values) && length(values) > 0) values else NA[rep(1, nrow(subjects))]
}

variable_values <- function(code, setting, scope, is_covariate) {
  subjects <- setting$subjects
  label <- format_code(code)
  values <- raw_values(frozen_over_whole(code, setting, scope), subjects, scope)
  if (NROW(values) != nrow(subjects) || anyNA(values)) {
    abort("`formula` has `", label, "`, which must give a value for every row.")
  }
  if (is.double(values) && any(is.infinite(values))) {
    row <- which.max(is_incomplete(values * 0))
    abort(
      "`formula` has `", label, "`, which is infinite in row ", c(setting$rows[row], row)[1], "."
    )
  }
  if (isTRUE(setting$vary) && is.call(code) && reads_other_rows(code, values, subjects, scope)) {
    abort(
      "`formula` has `", label, "`, which depends on the other rows, and those differ between ",
      "samples or are picked by `subset`. Make it a column of `data`."
    )
  }
  if (is.null(setting$whole)) {
    return(values)
  }
  check_labels(values, label, is_covariate)
  if (has_unused_levels(values) && is.matrix(attr(values, "contrasts"))) {
    warn_untidy(label, "loses its contrasts, because some of its levels have no rows.")
  }
  if (has_unused_levels(values)) droplevels(values) else values
}

has_unused_levels <- function(x) is.factor(x) && any(tabulate(x, nlevels(x)) == 0)

# As in `model.frame()`, a term is computed before any row is dropped.
frozen_over_whole <- function(code, setting, scope) {
  if (NROW(setting$whole) > nrow(setting$subjects)) frozen(code, setting$whole, scope) else code
}

# The covariates of a data set, whose factors keep only the levels that have rows.
over_whole <- function(covariates, setting) {
  terms <- stats::terms(covariates)
  variables <- lapply(model_variables(terms), function(code) {
    code <- frozen_over_whole(code, setting, environment(terms))
    values <- raw_values(code, setting$subjects, environment(terms))
    if (has_unused_levels(values)) call("droplevels", code) else code
  })
  if (identical(variables, model_variables(terms))) covariates else with_variables(terms, variables)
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

# The rows that a one-sided formula picks. Where they may `vary`, none can depend on the others.
chosen_rows <- function(formula, subjects, arg, vary = FALSE) {
  code <- formula[[2]]
  scope <- environment(formula) %||% globalenv()
  fail <- function(...) abort("`", arg, "` is `", format_code(code), "`, which ", ...)
  check_compared_levels(code, subjects, fail)
  values <- raw_values(code, subjects, scope, arg)
  if (!is.logical(values) || length(values) != nrow(subjects)) {
    fail("must be TRUE or FALSE in each row.")
  }
  if (vary && is.call(code) && reads_other_rows(code, values, subjects, scope)) {
    fail("depends on the other rows, and those differ between samples. Make it a column of `data`.")
  }
  if (anyNA(values)) {
    inform(
      "Left out ", format_count(sum(is.na(values))), " rows in which `", arg, "` is missing.",
      class = "rcens_dropped_rows"
    )
  }
  if (any(values, na.rm = TRUE)) which(values) else fail("picks no row.")
}
