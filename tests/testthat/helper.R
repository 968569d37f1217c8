paper_law <- law_weibull_ph(1.5, 2.5)

two_arms <- law_arms(control = law_exp(1), new = law_exp(0.6))

reference <- function(name) utils::read.csv(test_path("reference", name))

run_text <- function(text) eval(str2lang(text), parent.frame())

# Element by element, unlike `expect_equal()`, which averages. Equal infinities agree.
expect_close <- function(found, wanted, tolerance, scale = abs(wanted), label = NULL) {
  gap <- ifelse(found == wanted, 0, abs(found - wanted) / scale)
  expect_true(length(found) > 0 && length(wanted) %in% c(1, length(found)))
  expect_lte(max(gap), tolerance, label = label %||% deparse1(substitute(found)))
}

# A statistical check, at four standard errors: it fails by chance once in 16,000.
expect_within_error <- function(found, wanted, std_error, label = NULL) {
  expect_close(found, wanted, 4, std_error, label %||% deparse1(substitute(found)))
}

expect_share <- function(status, share) {
  expect_within_error(mean(status == 0), share, sqrt(share * (1 - share) / length(status)))
}

# Kolmogorov's statistic, scaled so that 2.3 is passed by chance once in 20,000. It allows for
# subjects who never fail.
ks_statistic <- function(x, cdf) {
  n <- length(x)
  finite <- sort(x[is.finite(x)])
  p <- cdf(finite)
  steps <- seq_along(finite) / n
  sqrt(n) * max(steps - p, p - steps + 1 / n, abs(cdf(Inf) - length(finite) / n))
}

expect_follows <- function(x, cdf, label = NULL) expect_lt(ks_statistic(x, cdf), 2.3, label = label)

cdf_of <- function(law) function(t) plaw(t, law)

expect_refusal <- function(code, pattern, class = "rcens_error") {
  expect_error(code, pattern, class = class)
}

# Compares the Kaplan-Meier curve of survival with the truth, at the given times.
expect_kaplan_meier <- function(response, times, survival) {
  curve <- summary(survival::survfit(response ~ 1), times = times)
  expect_within_error(curve$surv, survival(times), curve$std.err)
}

hushed <- function(code) suppressWarnings(suppressMessages(code))

despite_failures <- function(code) suppressWarnings(code, classes = "rcens_many_failed")

with_threads <- function(threads, code) withr::with_options(list(rcens.threads = threads), code)

seeded <- function(seed, code) withr::with_seed(seed, code)

# One or more members of every built-in family, with awkward shapes among them.
families <- list(
  law_exp(3), law_weibull(0.4, 2e6), law_weibull_ph(7, 2.5), law_gamma(0.2, 3), law_gamma(40, 1e-3),
  law_lnorm(-3, 1.7), law_unif(2, 5), law_llogis(0.8, 12), law_gompertz(0.3, 0.02),
  law_gompertz(-0.5, 0.4), law_gompertz(0, 2), law_gengamma(1, 0.6, -1.3), law_gengamma(0, 1, 0),
  law_gengamma(0.5, 0.8, 2e-4), law_gengamma(-2, 0.4, 3), law_pwexp(c(0.5, 0, 2), c(1, 2)),
  law_pwexp(c(1, 0), 0.7), law_pareto(2.5, 3), law_power_cutoff(1.5, 0.5),
  law_power_cutoff(2, 1e-3), law_power_cutoff(-3, 0.5, 0.1)
)

composites <- list(
  law_mixture(paper_law, law_lnorm(2, 0.2), law_unif(1, 2), weights = c(0.5, 0.3, 0.2)),
  law_cure(paper_law, 0.3), law_cure(law_gamma(2), 0.2, kappa = 0),
  law_cure(law_unif(), 0.4, kappa = 2), law_cure(paper_law, 0.1, kappa = -0.5),
  law_frailty(paper_law, 0.7), law_frailty(law_exp(), 2, "lnorm"),
  law_regression(law_lnorm(), ~x, data.frame(x = c(-1, 0, 0, 2)), c(x = 0.8)),
  law_regression(law_llogis(3), ~x, data.frame(x = c(-1, 0, 0, 2)), c(x = 0.8), "aft"),
  law_cure(law_frailty(law_regression(paper_law, ~x, data.frame(x = 0:2), c(x = 1)), 0.5), 0.25),
  law_custom(hazard = function(t) 0.5 + sin(t)^2),
  law_custom(survival = ~ (1 + (t / s)^c)^(-k), params = list(s = 3, c = 2, k = 0.7))
)

# Runs `f` in a fresh R process that has this package attached.
in_new_process <- function(f, args = list(), start = callr::r, ...) {
  environment(f) <- globalenv()
  start(
    function(f, args) {
      library(rcens)
      do.call(f, args)
    },
    list(f, args),
    ...
  )
}

wait_until <- function(condition, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (!condition()) {
    if (Sys.time() > deadline) {
      stop("The condition did not come true in time.")
    }
    Sys.sleep(0.02)
  }
}

right_schemes <- function(n) {
  list(
    cens_none(), cens_type1(share = 0.4), cens_type2(share = 0.4), cens_random(share = 0.4),
    cens_random(law_exp(), share = 0.5, end = 2), cens_hybrid(0.6, n / 2, "last"),
    cens_progressive(share = 0.4), cens_progressive(n / c(10, 20), times = c(0.1, 0.3, 0.8))
  )
}

# What `rcens_study()` would run from this seed.
seeded_grid <- function(seed, law, censoring, n, reps, fit, keep = TRUE) {
  with_seeds(new_grid(list(plan_study(law, censoring, n, reps, fit, NULL, 0.95, keep))), seed)
}
