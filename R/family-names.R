# Families by name, as rcens and other packages spell them.

# Other packages' spellings, in lower case and without punctuation.
family_aliases <- c(
  exponential = "exp", lognormal = "lnorm", loggaussian = "lnorm", loglogistic = "llogis",
  generalizedgamma = "gengamma", generalisedgamma = "gengamma", piecewiseexponential = "pwexp",
  powerlaw = "pareto", uniform = "unif"
)

# The family that `name` spells, or NA.
family_named <- function(name) {
  plain <- function(x) gsub("[^a-z]", "", tolower(x))
  families <- names(defaults$families)
  unname(c(stats::setNames(families, plain(families)), family_aliases)[plain(name)])
}

# A law of the named family, whose values are only placeholders. `held` gives `xmin` or `breaks`.
law_named <- function(name, arg, held = list()) {
  family <- family_named(name)
  if (is.na(family)) {
    families <- names(defaults$families)
    abort(
      "`", arg, "` names no family: ", describe(name), ".",
      suggest(name, c(families, "exponential", "lognormal", "loglogistic")),
      " The families are ", enumerate(setdiff(families, "unif"), "\""), "."
    )
  }
  declared <- defaults$families[[family]]
  params <- stats::setNames(as.list(declared$standard), declared$names)
  if ("breaks" %in% declared$names) {
    params$breaks <- held[["breaks"]] %||%
      abort("`", arg, "` = \"", family, "\" needs its breaks. Give a `law_", family, "()` instead.")
    params$rate <- rep(params$rate, length(params$breaks) + 1)
  }
  if ("xmin" %in% declared$names) {
    params <- unwrap(rs_family_scale(family, params, check_positive(held[["xmin"]] %||% 1, "xmin")))
  }
  new_law(family, params)
}
