# The law of `factor` times a lifetime, in the same family where that is possible.
scale_law <- function(law, factor) {
  wrapped <- function() new_law("scaled", list(factor = factor), law = original)
  original <- law
  params <- law$params
  multiply <- function(...) law$params[c(...)] <<- lapply(params[c(...)], `*`, factor)
  divide <- function(...) law$params[c(...)] <<- lapply(params[c(...)], `/`, factor)
  switch(
    law$family,
    exp = ,
    gamma = divide("rate"),
    weibull = ,
    llogis = multiply("scale"),
    weibull_ph = law$params$rate <- exp(log(params$rate) - params$shape * log(factor)),
    lnorm = law$params$meanlog <- params$meanlog + log(factor),
    gengamma = law$params$mu <- params$mu + log(factor),
    gompertz = divide("shape", "rate"),
    unif = multiply("min", "max"),
    pareto = multiply("xmin"),
    power_cutoff = c(multiply("xmin"), divide("beta")),
    pwexp = c(multiply("breaks"), divide("rate")),
    mixture = law$components <- lapply(law$components, scale_law, factor),
    cure = ,
    frailty = ,
    regression = law$law <- scale_law(law$law, factor),
    scaled = multiply("factor"),
    return(wrapped())
  )
  # A rate can leave the range of doubles where the times do not.
  if (inherits(rs_law_check(law, "law"), "rcens_failure")) wrapped() else law
}
