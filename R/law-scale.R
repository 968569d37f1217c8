# The law of `factor` times a lifetime, in the same family where that is possible.
scale_law <- function(law, factor) {
  wrapped <- function() new_law("scaled", list(factor = factor), law = law)
  scaled <- law
  if (is_family(law)) {
    scaled$params <- unwrap(rs_family_scale(law$family, law$params, factor))
  } else if (law$family == "scaled") {
    scaled$params$factor <- law$params$factor * factor
  } else if (law$family %in% c("custom", "linked")) {
    return(wrapped())
  } else {
    scaled <- with_inner_laws(law, lapply(inner_laws(law), scale_law, factor))
  }
  # A rate can leave the range of doubles where the times do not.
  if (inherits(rs_law_check(scaled, "law"), "rcens_failure")) wrapped() else scaled
}
