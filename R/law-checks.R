# Checks that an argument is a law or a scheme, and that it is whole.

is_law <- function(x) inherits(x, "rcens_law") && is.list(x)

is_scheme <- function(x) inherits(x, "rcens_scheme") && is.list(x)

check_law <- function(x, arg = "law") {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_law(x)) {
    family <- if (is_string(x)) family_named(x) else NA
    hint <- if (is.na(family)) "" else paste0(" Call `law_", family, "()` with its parameters.")
    refuse(arg, "a law such as `law_weibull(2, 10)`", x, hint)
  }
  if (length(x) > 2) check_old_designs(x)
  x
}

# A regression of release 1.0.0 has no record of its source, by which Rust would notice an edit.
# Rust refuses a law with more layers than are looked at here.
check_old_designs <- function(law) {
  pending <- list(law)
  for (step in 1:10000) {
    law <- pending[[1]]
    if (is.list(law) && !is.null(.subset2(law, "design")) && is.null(.subset2(law, "built_from"))) {
      check_design(law)
    }
    pending <- c(pending[-1], if (is.list(law)) inner_laws(law))
    if (length(pending) == 0) break
  }
}

check_scheme <- function(x, arg = "censoring") {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is_scheme(x)) {
    refuse(arg, "a scheme such as `cens_random(share = 0.4)`", x)
  }
  if (!is_string(.subset2(x, "type"))) {
    abort("`", arg, "` is damaged: it has no `type`.")
  }
  x
}

# For code in R that is about to read a law's fields.
check_intact_law <- function(x, arg = "law") {
  unwrap(rs_law_check(check_law(x, arg), arg))
  x
}
