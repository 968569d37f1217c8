std_errors <- function(fit) sqrt(diag(vcov(fit)))

expect_same_fit <- function(found, wanted, tolerance) {
  label <- format(found$law)
  expect_close(coef(found), coef(wanted), tolerance, label = label)
  expect_close(std_errors(found), std_errors(wanted), tolerance, label = label)
  expect_close(c(logLik(found)), c(logLik(wanted)), tolerance, label = label)
}

# `loglik` is a function of the named parameters, written without the fitter.
expect_like_optim <- function(fit, start, loglik) {
  label <- format(fit$law)
  safe <- function(theta) tryCatch(suppressWarnings(loglik(theta)), rcens_error = function(e) -Inf)
  control <- list(fnscale = -1, parscale = std_errors(fit), reltol = 1e-14, maxit = 1000)
  found <- optim(start, safe, method = "BFGS", control = control)
  expect_close(coef(fit), found$par, 1e-3, std_errors(fit), label)
  expect_close(c(logLik(fit)), found$value, 1e-7, 1, label)
  # optimHess() takes its outer steps on the natural scale, so the parameters are standardised.
  standardised <- function(z) safe(coef(fit) + z * std_errors(fit))
  information <- -optimHess(0 * coef(fit), standardised, control = list(ndeps = 3e-4 + 0 * start))
  expect_close(sqrt(diag(solve(information))), 1, 2e-3, label = label)
}

# The value of `code`, then its first and second derivatives in t, a and b, at each t.
differentiate_formula <- function(code, values) {
  law <- list(
    kind = "hazard",
    params = values[c("a", "b")],
    support = c(0, Inf),
    knots = numeric(),
    bounds = list(a = c(0, Inf), b = c(0, Inf))
  )
  fields <- read_formula(eval(call("~", code)), "hazard", law$params)
  unwrap(rs_formula_derivatives(c(law, fields), values$t))
}

# A fit's coefficients and standard errors, against a log-likelihood written in R.
expect_maximum <- function(fit, loglik, accuracy = 1e-8) {
  at <- coef(fit)
  se <- fit$std_errors
  standard <- function(u) loglik(at + se * u)
  size <- 1e-4 * sqrt(accuracy / 1e-8)
  slopes <- apply(size * diag(length(at)), 1, function(step) standard(step) - standard(-step)) /
    (2 * size)
  expect_close(fit$loglik, loglik(at), accuracy)
  expect_close(slopes, 0, 1e-4, 1)
  information <- -optimHess(0 * at, standard, control = list(ndeps = rep(10 * size, length(at))))
  expect_close(sqrt(diag(solve(information))), 1, 5e-3)
}
