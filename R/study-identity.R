# Tells whether two calls ask for the same study.

# What defines a study, as plain data that compares equal in another R process.
study_design <- function(plan) {
  plain <- function(x) {
    if (is.function(x) || is.language(x)) {
      deparse(x, control = "digits17")
    } else if (is.data.frame(x) || is.matrix(x)) {
      fingerprint(x)
    } else if (is.list(x)) {
      lapply(unclass(x)[setdiff(seq_along(x), which(names(x) %in% c("table", "error")))], plain)
    } else if (!is.environment(x)) {
      x
    }
  }
  plain(list(
    law = plan$laws,
    censoring = plan$schemes,
    n = as.list(plan$cells[c("n", "in_order")]),
    reps = plan$reps,
    fit = plan$fit %||% plan$models,
    truth = plan$truths,
    level = plan$level,
    keep = plan$keep
  ))
}

# Version 2 writes compact vectors out in full, and its header, which names R's version, is cut.
fingerprint <- function(x) cli::hash_raw_md5(serialize(x, NULL, version = 2)[-(1:14)])

# Fingerprints of what the user's functions read from outside themselves, helpers included.
study_surroundings <- function(plan) {
  found <- character()
  visited <- list()
  visit <- function(f) {
    scope <- environment(f)
    packaged <- is.null(scope) || isNamespace(scope)
    if (packaged || any(vapply(visited, identical, NA, f))) {
      return()
    }
    visited <<- c(visited, f)
    for (name in setdiff(
      all.names(as.call(c(quote(c), formals(f), body(f)))),
      c(names(formals(f)), "...")
    )) {
      value <- tryCatch(get0(name, scope), error = function(e) NULL)
      if (is.function(value)) {
        visit(value)
      }
      if (is.function(value) && !isNamespace(environment(value) %||% .BaseNamespaceEnv)) {
        value <- deparse(value)
      }
      if (is.atomic(value) || is.list(value)) found[[name]] <<- fingerprint(value)
    }
  }
  for (f in user_functions(plan)) {
    visit(f)
  }
  found
}

# The names at which two results of `study_surroundings()` differ.
changed_values <- function(before, now) {
  names <- union(names(before), names(now))
  Filter(function(name) !identical(before[name], now[name]), names)
}
