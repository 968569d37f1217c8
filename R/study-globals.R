# Finds what the user's functions need from the calling process in order to run on a worker.

# The `globals` and `packages` of a future.
#
# A closure carries its local variables with it, so only the names that lead to the search path
# matter. future finds the names in one piece of code. This goes on to the code that their values
# hold, and to the S3 methods in the global environment, which no code names.
worker_needs <- function(grid) {
  names <- character()
  packages <- character()
  visited <- list()
  visit <- function(x) {
    if (is_packaged(x) || any(vapply(visited, identical, NA, x))) {
      return()
    }
    visited[[length(visited) + 1]] <<- x
    if (is.environment(x)) {
      return(visit_values(tryCatch(as.list.environment(x, TRUE), error = function(e) NULL)))
    }
    found <- names_used(x)
    packages <<- union(packages, found$packages)
    visit_values(found$values)
    visit_names(names(found$values))
  }
  visit_values <- function(values) {
    lapply(c(Filter(is.language, values), leaves(values, holds_code)), visit)
  }
  visit_names <- function(fresh) {
    fresh <- setdiff(fresh, names)
    homes <- vapply(fresh, function(name) utils::find(name)[1], "")
    attached <- grepl("^package:", homes)
    packages <<- union(packages, sub("^package:", "", homes[attached]))
    fresh <- fresh[!is.na(homes) & !attached]
    names <<- c(names, fresh)
    visit_values(mget(fresh, globalenv(), inherits = TRUE))
  }
  functions <- user_functions(grid)
  lapply(functions, visit)
  if (length(functions) > 0) {
    visit_names(global_methods())
  }
  list(
    globals = if (length(names) > 0) mget(names, globalenv(), inherits = TRUE) else FALSE,
    # Attached in this order, they mask one another as they do here.
    packages = intersect(rev(.packages()), packages)
  )
}

# The `values` that a function, formula or call names, and the attached `packages` that it uses.
names_used <- function(code) {
  scope <- environment(code) %||% globalenv()
  if (is.function(code)) {
    scope <- list2env(list(.rcens_code = code), parent = baseenv())
    code <- quote(.rcens_code)
  }
  found <- future::getGlobalsAndPackages(code, envir = scope, globals = TRUE)
  values <- as.list(unclass(found$globals))
  list(values = values[names(values) != ".rcens_code"], packages = found$packages)
}

global_methods <- function() {
  is_method <- function(name) {
    tryCatch(
      suppressWarnings(utils::isS3method(name, envir = globalenv())),
      error = function(e) FALSE
    )
  }
  Filter(is_method, ls(globalenv(), pattern = ".[.]."))
}

holds_code <- function(x) is.function(x) || is.environment(x) || inherits(x, "formula")

# Whether `x` is part of a package or of the search path, which a worker has for itself.
is_packaged <- function(x) {
  if (is.environment(x)) {
    nzchar(environmentName(x))
  } else {
    is.function(x) && isNamespace(environment(x) %||% .BaseNamespaceEnv)
  }
}

# Of the functions that scenarios make from one piece of code and different numbers, one will do.
user_functions <- function(grid) {
  functions <- leaves(lapply(grid$plans, `[`, c("fits", "laws", "schemes")), is.function)
  likeness <- function(f) {
    scope <- environment(f) %||% baseenv()
    if (is_packaged(scope)) {
      return(f)
    }
    values <- tryCatch(as.list.environment(scope, TRUE), error = function(e) list(scope))
    list(body(f), formals(f), parent.env(scope), Filter(Negate(is.atomic), values))
  }
  if (length(grid$plans) > 1) functions[!duplicated(lapply(functions, likeness))] else functions
}

# The elements of a list that are `wanted`, at any depth.
leaves <- function(x, wanted) {
  if (wanted(x)) {
    list(x)
  } else if (is.list(x) && !is.data.frame(x)) {
    do.call(c, lapply(unname(unclass(x)), leaves, wanted))
  }
}
