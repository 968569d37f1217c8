# Families by name, as rcens and other packages spell them.

# Keys are in lower case, without punctuation.
family_aliases <- c(
  exp = "exp", exponential = "exp", weibull = "weibull", weibullph = "weibull_ph", gamma = "gamma",
  lnorm = "lnorm", lognormal = "lnorm", loggaussian = "lnorm", llogis = "llogis",
  loglogistic = "llogis", gompertz = "gompertz", gengamma = "gengamma",
  generalizedgamma = "gengamma", generalisedgamma = "gengamma", pwexp = "pwexp",
  piecewiseexponential = "pwexp", pareto = "pareto", powerlaw = "pareto",
  powercutoff = "power_cutoff", unif = "unif", uniform = "unif"
)

# A law of the named family, whose values are only placeholders.
law_named <- function(name, arg, xmin = 1, breaks = NULL) {
  family <- unname(family_aliases[gsub("[^a-z]", "", tolower(name))])
  if (is.na(family)) {
    spellings <- unique(c(family_aliases, "exponential", "lognormal", "loglogistic"))
    abort(
      "`", arg, "` names no family: ", describe(name), ".", suggest(name, spellings),
      " The families are ", enumerate(setdiff(family_aliases, "unif"), "\""), "."
    )
  }
  if (family == "pwexp" && is.null(breaks)) {
    abort("`", arg, "` = \"pwexp\" needs its breaks. Give a `law_pwexp()` instead.")
  }
  switch(
    family,
    exp = law_exp(),
    weibull = law_weibull(1),
    weibull_ph = law_weibull_ph(1),
    gamma = law_gamma(1),
    lnorm = law_lnorm(),
    llogis = law_llogis(1),
    gompertz = law_gompertz(0),
    unif = law_unif(),
    gengamma = law_gengamma(Q = 1),
    pwexp = law_pwexp(rep(1, length(breaks) + 1), breaks),
    pareto = law_pareto(2, xmin),
    power_cutoff = law_power_cutoff(1, 1 / xmin, xmin)
  )
}

# The law that a name or a law stands for. `...` goes to `law_named()`.
as_model <- function(law, arg, ...) {
  if (missing(law)) {
    refuse_missing(arg)
  }
  if (is_string(law)) {
    return(law_named(law, arg, ...))
  }
  if (!is_law(law)) {
    refuse(arg, "a family name such as \"weibull\", or a law", law)
  }
  check_intact_law(law, arg)
}
