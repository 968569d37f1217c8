# Formulas that read columns. R evaluates the parts that read nothing else, and Rust the rest.

# `read(formula, arg)` returns code for the compiler, in which each such part is a name. `fields()`
# then gives those `terms`, their `columns` and the `constants`, and `used()` the columns of `data`.
# `inputs` are the names that Rust gives values to.
column_reader <- function(data, inputs, refuse_call = refuse_uncompiled) {
  terms <- list()
  columns <- list()
  constants <- list()
  name_of <- function(code) {
    place <- Position(function(term) identical(term, code), terms, nomatch = length(terms) + 1)
    terms[[paste0(".column", place)]] <<- code
    as.name(paste0(".column", place))
  }
  hoist <- function(code) {
    names <- free_names(code)
    if (!any(names %in% names(data))) {
      return(code)
    }
    if (!any(names %in% inputs)) {
      return(name_of(code))
    }
    for (i in seq_along(code)[-1]) {
      code[[i]] <- hoist(code[[i]])
    }
    code
  }
  read <- function(formula, arg) {
    unwrap(rs_formula_check_size(list(formula[[2]])))
    scope <- environment(formula) %||% globalenv()
    names <- free_names(formula[[2]])
    if (length(both <- intersect(intersect(names, inputs), names(data))) > 0) {
      abort("`", arg, "` uses ", enumerate(both), ", which is also a column of `data`. Rename one.")
    }
    check_has_columns(data, intersect(names, names(data)), arg)
    code <- normalise_code(hoist(formula[[2]]), scope, function(name) refuse_call(name, arg))
    for (name in setdiff(names, c(inputs, names(data)))) {
      constants[[name]] <<- capture_outside(name, scope, arg, name %in% all.vars(code), names(data))
    }
    fresh <- terms[setdiff(names(terms), names(columns))]
    columns <<- c(columns, evaluate_terms(fresh, data, constants, scope, arg))
    code
  }
  list(
    read = read,
    fields = function() list(terms = terms, constants = constants, columns = columns),
    used = function() intersect(unlist(lapply(terms, free_names)), names(data))
  )
}

refuse_uncompiled <- function(name, arg) {
  abort(
    "`", arg, "` calls `", name, "()` on a parameter or on time, which cannot be compiled. A ",
    "formula with `data` must compile: see `?law_custom`."
  )
}

capture_outside <- function(name, scope, arg, as_number, columns) {
  value <- get0(name, scope)
  if (is.null(value) || (is.function(value) && !exists(name, scope, mode = "numeric"))) {
    abort(
      "`", arg, "` uses `", name, "`, which is neither a column of `data` nor in `params`.",
      suggest(name, columns)
    )
  }
  capture_name(name, scope, arg, as_number)
}

evaluate_terms <- function(terms, data, constants, scope, arg) {
  scope <- list2env(constants, parent = scope)
  lapply(terms, function(code) {
    fail <- function(...) abort("`", arg, "` has the part `", format_code(code), "`, which ", ...)
    check_compared_levels(code, data, fail)
    values <- tryCatch(eval(code, data, scope), error = function(e) {
      fail("fails: ", conditionMessage(e))
    })
    if (!(is_numbers(values) || is.logical(values)) || !length(values) %in% c(1, nrow(data))) {
      fail("must give a number for each row, not ", describe(values), ".")
    }
    if (anyNA(values)) {
      fail("is missing in row ", which.max(is.na(values)), ".")
    }
    if (length(values) == 1) rep(as.double(values), nrow(data)) else as.double(values)
  })
}

# `sex == "F"` would be false in every row of a column that spells it "f".
check_compared_levels <- function(code, data, fail) {
  if (!is.call(code)) {
    return()
  }
  parts <- as.list(code)[-1]
  if (format_code(code[[1]]) %in% c("==", "!=")) {
    name <- intersect(vapply(Filter(is.name, parts), as.character, ""), names(data))
    level <- unlist(Filter(is.character, parts))
    column <- if (length(name) == 1) data[[name]]
    if (length(level) == 1 && !is.null(column) && !level %in% (levels(column) %||% column)) {
      fail("compares `", name, "` with \"", level, "\", a value that it never has.")
    }
  }
  for (part in Filter(is.call, parts)) {
    check_compared_levels(part, data, fail)
  }
}
