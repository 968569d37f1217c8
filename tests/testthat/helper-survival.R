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
