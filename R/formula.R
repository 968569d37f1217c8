# Prepares a formula for the compiler in Rust, or for R when the compiler cannot take it.

# The fields of a custom law: the expression and its constants, or a function.
read_formula <- function(formula, kind, params) {
  code <- formula[[2]]
  unwrap(rs_formula_check_size(list(code)))
  variable <- check_variable(kind, params)
  scope <- environment(formula) %||% globalenv()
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

# The arguments in order, with a function that finishes the call; NULL if they cannot be matched.
positional_form <- function(name, code) {
  arguments <- as.list(code)[-1]
  if (any(vapply(arguments, identical, NA, substitute()))) {
    return(NULL)
  }
  signature <- switch(
    name,
    pnorm = ,
    plogis = ,
    dnorm = ,
    qnorm = getExportedValue("stats", name),
    log = function(x, base) NULL,
    ifelse = ifelse
  )
  if (is.null(signature)) {
    return(if (all(names(arguments) %in% c("", "x"))) list(arguments = unname(arguments)))
  }
  matched <- tryCatch(as.list(match.call(signature, code))[-1], error = function(e) NULL)
  if (!names(formals(signature))[1] %in% names(matched)) {
    return(NULL)
  }
  if (name %in% c("log", "ifelse")) {
    return(list(arguments = unname(matched)))
  }
  distribution_form(name, utils::modifyList(as.list(formals(signature)), matched))
}

# `arguments` holds the value, location and scale, then the flags.
distribution_form <- function(name, arguments) {
  flag <- function(x) c("TRUE" = TRUE, "T" = TRUE, "FALSE" = FALSE, "F" = FALSE)[format_code(x)]
  upper <- !flag(arguments[["lower.tail"]] %||% TRUE)
  logged <- flag(arguments[["log.p"]] %||% arguments[["log"]])
  if (is.na(upper) || is.na(logged)) {
    return(NULL)
  }
  arguments <- unname(arguments[1:3])
  if (name == "qnorm") {
    if (logged) {
      arguments[[1]] <- call("exp", arguments[[1]])
    }
    if (upper) {
      arguments[[2]] <- call("-", arguments[[2]])
    }
    return(list(arguments = arguments, finish = if (upper) function(x) call("-", x)))
  }
  # Both laws are symmetric, so the upper tail swaps the value and the location.
  if (upper) {
    arguments[1:2] <- arguments[2:1]
  }
  list(arguments = arguments, finish = if (logged) function(x) call("log", x))
}
