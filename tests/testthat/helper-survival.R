# Data sets and tables for comparisons with the survival package.

Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata
cluster <- survival::cluster

lung <- transform(stats::na.omit(survival::lung[1:6]), sex = factor(sex, labels = c("m", "f")))

# Rounding gives ties, and `year` lies far from 0.
random_cohort <- function(seed, n = 300, digits = 1) {
  withr::local_seed(seed)
  d <- data.frame(
    x = rnorm(n), year = rnorm(n, 2000, 5), g = gl(3, 1, n, c("a", "b", "c")),
    site = sample(4, n, TRUE), id = sample(60, n, TRUE), entry = round(runif(n), digits)
  )
  lifetime <- rweibull(n, 1.4, 3 * exp(0.4 * d$x - 0.02 * (d$year - 2000) + 0.3 * (d$g == "b")))
  limit <- runif(n, 0, 9)
  d$time <- round(d$entry + pmin(lifetime, limit) + 10^-digits, digits)
  d$status <- as.integer(lifetime <= limit)
  d
}

expect_same_terms <- function(found, estimate, std_error, terms = names(estimate)) {
  expect_identical(found$term, terms)
  expect_close(found$estimate, unname(estimate), 1e-6, unname(std_error))
  expect_close(found$std.error, unname(std_error), 1e-6)
}

table_of <- function(...) as.data.frame(rcens_study(...))

# The positive values at which `f` is least.
least <- function(f, start) {
  control <- list(reltol = 1e-15, maxit = 5000)
  search <- function(from, ...) optim(from, function(logs) f(exp(logs)), control = control)$par
  unname(exp(Reduce(search, 1:4, log(start))))
}

# Each of `methods` gives a study's replicate the numbers that it gives the sample alone.
expect_study_is_analysis <- function(law, scheme, n, methods) {
  for (method in methods) {
    study <- seeded(1, rcens_study(law, scheme, n, 2, method, keep = TRUE))
    columns <- c("parameter", "estimate", "std_error", "p_value")
    found <- study$estimates[study$estimates$rep == 2, columns]
    alone <- rcens_analyse(as.data.frame(rcens_replicate(study, 2)), method)[c(1:3, 7)]
    expect_equal(found, alone, tolerance = 1e-7, ignore_attr = TRUE, label = format(method))
  }
}
