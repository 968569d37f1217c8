# Prepares a formula for the compiler in Rust, or for R when the compiler cannot take it.

# The fields of a custom law: the expression and its constants, or a function.
read_formula <- function(formula, kind, params) {
  code <- formula[[2]]
  unwrap(rs_formula_check_size(list(code)))
  variable <- check_variable(kind, params)
  scope <- environment(formula) %||% globalenv()
  check_uses_variable(code, kind, names(params))
  free <- setdiff(free_names(code), c(variable, names(params)))
  foreign <- character()
  compiled <- normalise_code(code, scope, function(name) foreign <<- c(foreign, name))
  constants <- lapply(stats::setNames(nm = free), capture_name, scope, kind, length(foreign) == 0)
  if (length(foreign) == 0) {
    check_single_params(params, code)
    return(list(definition = compiled, constants = constants))
  }
  inform(
    "`", kind, "` calls ", enumerate(paste0(unique(foreign), "()")), ", which cannot be compiled. ",
    "The formula will run through R, which is slower.",
    class = "rcens_not_compiled"
  )
  arguments <- stats::setNames(
    rep(list(substitute()), 1 + length(params)),
    c(variable, names(params))
  )
  list(definition = as.function(c(arguments, code), envir = list2env(constants, parent = scope)))
}

check_variable <- function(kind, params) {
  variable <- if (kind == "quantile") "p" else "t"
  if (variable %in% names(params)) {
    abort("`params` cannot have a `", variable, "`: that is the variable of `", kind, "`.")
  }
  variable
}

# A formula in `x` would read a number from the workspace, and be a constant.
check_uses_variable <- function(code, kind, known) {
  variable <- if (kind == "quantile") "p" else "t"
  outside <- setdiff(free_names(code), known)
  may_be_constant <- kind %in% c("hazard", "density")
  slips <- if (may_be_constant) {
    intersect(outside, c("x", "X", "y", "z", "u", "q", "T", "time"))
  } else {
    outside
  }
  if (length(slips) > 0 && !variable %in% outside) {
    abort(
      "`", kind, "` must be a formula in `", variable, "`, but it has `", slips[1], "` and no `",
      variable, "`. If `", slips[1], "` is a constant, give it in `params`."
    )
  }
  if (!variable %in% free_names(code) && may_be_constant) {
    inform("`", kind, "` has no `t`, so it is the same at all times.", class = "rcens_constant")
  }
}

check_single_params <- function(params, code) {
  for (name in intersect(names(params), all.vars(code))) {
    check_number(params[[name]], paste0("params$", name))
  }
}

# The variables that `code` reads from outside itself. This and `normalise_code()` recurse from
# loops: through `lapply()`, 200 levels would overflow the C stack.
free_names <- function(code) {
  if (!is.call(code)) {
    return(if (is.name(code)) setdiff(as.character(code), ""))
  }
  parts <- as.list(code)
  head <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
  searched <- switch(
    head,
    "::" = ,
    ":::" = NULL,
    "$" = ,
    "@" = parts[2],
    "function" = parts[3],
    if (nzchar(head)) parts[-1] else parts
  )
  found <- character()
  for (i in seq_along(searched)) {
    found <- c(found, free_names(searched[[i]]))
  }
  setdiff(found, switch(head, "function" = names(parts[[2]]), "{" = assigned_names(parts[-1])))
}

assigned_names <- function(statements) {
  assigns <- function(x) is.call(x) && format_code(x[[1]]) %in% c("<-", "=", "for")
  unlist(lapply(Filter(assigns, statements), function(x) all.vars(x[[2]])))
}

capture_name <- function(name, scope, kind, as_number) {
  value <- get0(name, scope, mode = if (as_number) "numeric" else "any")
  if (as_number && is.null(value)) {
    value <- get0(name, scope, mode = "logical")
  }
  if (is.null(value)) {
    abort(
      "`", kind, "` uses `", name, "`, which is neither in `params` nor a number in the ",
      "formula's environment."
    )
  }
  if (!as_number) {
    return(value)
  }
  check_number(if (is.logical(value)) as.double(value) else value, name, "one number", is_anything)
}

# The standard function that a call means, or NULL if it is masked or not standard.
standard_name <- function(head, scope) {
  name <- if (is.name(head)) as.character(head) else sub("^(base|stats)::", "", format_code(head))
  standard <- get0(name, baseenv(), mode = "function") %||%
    get0(name, asNamespace("stats"), mode = "function", inherits = FALSE)
  meant <- if (is.name(head)) get0(name, scope, mode = "function") %||% standard else standard
  if (!is.null(standard) && identical(meant, standard)) name
}

# Rewrites `code` with plain names and arguments in order. `report` gets each function that the
# compiler lacks.
normalise_code <- function(code, scope, report) {
  if (!is.call(code)) {
    return(if (is.logical(code)) as.double(code) else code)
  }
  name <- standard_name(code[[1]], scope)
  parts <- if (!is.null(name)) positional_form(name, code)
  if (is.null(parts) || !rs_formula_supports(name, length(parts$arguments))) {
    if (
      is.name(code[[1]]) &&
        is.null(name) &&
        !exists(as.character(code[[1]]), scope, mode = "function")
    ) {
      abort("The formula calls `", as.character(code[[1]]), "()`, which is no known function.")
    }
    report(format_code(code[[1]]))
    return(code)
  }
  call <- as.call(c(as.name(name), parts$arguments))
  for (i in seq_along(parts$arguments)) {
    call[[i + 1]] <- normalise_code(parts$arguments[[i]], scope, report)
  }
  (parts$finish %||% identity)(call)
}
