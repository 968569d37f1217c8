# Tells whether two calls ask for the same study.

# Fields that only repeat what others say.
derived_fields <- c(
  "table", "error", "coding", "built_from", "shared", "in_order", "is_own_form", "is_reversed",
  "proof", "dependence"
)

# An object as plain data that compares equal in another R process.
plain_data <- function(x) {
  if (is.function(x) || is.language(x)) {
    deparse(x, control = "digits17")
  } else if (is.data.frame(x) || is.matrix(x)) {
    fingerprint(x)
  } else if (is.list(x)) {
    lapply(unclass(x)[setdiff(seq_along(x), which(names(x) %in% derived_fields))], plain_data)
  } else if (!is.environment(x)) {
    x
  }
}

# What defines a study. With scenarios, each part is a list over them.
study_design <- function(grid) {
  designs <- lapply(grid$plans, plan_design)
  if (is.null(grid$scenarios)) {
    return(c(designs[[1]], list(scenarios = NULL)))
  }
  over_scenarios <- function(part) lapply(designs, `[[`, part)
  c(
    list(scenarios = as.list(grid$scenarios)),
    sapply(names(designs[[1]]), over_scenarios, simplify = FALSE)
  )
}

plan_design <- function(plan) {
  design <- plain_data(list(
    law = plan$laws,
    censoring = plan$schemes,
    reps = plan$reps,
    fit = list(plan$fits[plan$in_r], plan$methods, names(plan$fits), plan$by_name),
    truth = as.list(plan$given),
    level = plan$level,
    keep = plan$keep,
    alpha = plan$alpha
  ))
  c(design, list(n = as.list(plan$cells[c("n", "in_order")])))
}

# Version 2 writes compact vectors out in full, and its header, which names R's version, is cut.
fingerprint <- function(x) cli::hash_raw_md5(serialize(x, NULL, version = 2)[-(1:14)])

# Fingerprints of what the user's functions read from outside themselves, helpers included.
study_surroundings <- function(grid) {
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
      # A function in a list changes its bytes when it is compiled.
      if (length(value) > 0 && (is.atomic(value) || is.list(value))) {
        found[[name]] <<- fingerprint(if (is.list(value)) plain_data(value) else value)
      }
    }
  }
  for (f in user_functions(grid)) {
    visit(f)
  }
  found
}

# The names at which two results of `study_surroundings()` differ.
changed_values <- function(before, now) {
  before <- before[before != fingerprint(NULL)]
  names <- union(names(before), names(now))
  Filter(function(name) !identical(before[name], now[name]), names)
}

is_same <- function(a, b) identical(a, b) || isTRUE(all.equal(a, b, tolerance = 1e-10))

check_same_design <- function(saved, current, path) {
  differing <- Filter(function(part) !is_same(saved[[part]], current[[part]]), names(current))
  if (length(differing) > 0) {
    differing <- if ("scenarios" %in% differing) "scenarios" else differing
    refuse_checkpoint(
      path, "belongs to another study: it differs in ", enumerate(differing), ".",
      if ("law" %in% differing) " If covariates are drawn at random, repeat their `set.seed()`.",
      untouched
    )
  }
}

# For work that a correction has outdated, which no replicate can be held against.
check_same_surroundings <- function(saved, current, path) {
  if (length(changed <- changed_values(saved$surroundings, current$surroundings)) > 0) {
    refuse_checkpoint(
      path, "may belong to another study: values that your functions use have changed (",
      enumerate(changed), ").", untouched
    )
  }
}
