# The table of a custom law, and the parameters that it depends on.

is_estimable <- function(params) vapply(params, function(x) is.numeric(x) && length(x) == 1, NA)

# The table records what it was built from, so that Rust can refuse a law edited since.
tabulate_custom <- function(law) {
  inputs <- c(
    "kind", "definition", "constants", "params", "support", "knots", "reference", "discrete"
  )
  law$table <- list(
    numbers = unwrap(rs_law_tabulate(law)),
    built_from = unclass(law)[intersect(inputs, names(law))]
  )
  law
}
