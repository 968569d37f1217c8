truth_of <- function(law, fit, ...) {
  found <- suppressWarnings(table_of(law, cens_none(), 60, 2, fit, ...))
  stats::setNames(found$truth, found$parameter)
}

test_that("a model that contains the law has true values in its own parameters", {
  aft <- law_regression(law_weibull(2, 3), ~x, people, c(x = 0.5), "aft")
  expect_equal(truth_of(law_weibull(2, 3), "weibull_ph"), c(shape = 2, rate = 1 / 9))
  expect_equal(truth_of(law_exp(2), "weibull"), c(shape = 1, scale = 0.5))
  expect_equal(truth_of(law_exp(2), "gompertz"), c(shape = 0, rate = 2))
  expect_equal(truth_of(law_gamma(4, 2), "gengamma"), c(mu = log(2), sigma = 0.5, Q = 0.5))
  expect_equal(truth_of(law_exp(2), law_cure(law_exp(), 0.5)), c(rate = 2, p = 0))
  expect_equal(
    truth_of(aft, method_ml("weibull_ph", ~ x + sex)),
    c(shape = 2, rate = 1 / 9, x = -1, sexm = 0)
  )
  expect_identical(truth_of(aft, method_cox(~ x + sex)), c(x = -1, sexm = 0))
  expect_equal(
    truth_of(two_arms, method_ml("weibull", ~arm)),
    c(shape = 1, scale = 1, armnew = -log(0.6))
  )
  expect_equal(truth_of(two_arms, method_cox(~arm)), c(armnew = log(0.6)))
  expect_identical(truth_of(covariate_kinds()$linked$law, method_cox(~x))[[1]], NA_real_)
  shapes <- law_regression(law_arms(a = law_exp(), b = law_lnorm()), ~x, people, c(x = 0.3))
  expect_identical(truth_of(shapes, method_cox(~ x + strata(arm))), c(x = 0.3))
  odds <- law_regression(law_llogis(2), ~x, people, c(x = 1), "po")
  expect_equal(truth_of(odds, method_ml("llogis", ~x)), c(shape = 2, scale = 1, x = -0.5))
})

test_that("a shared name gives no true value", {
  ph <- law_regression(paper_law, ~ x + sex, people, c(x = 1, sexm = 0.5))
  cases <- list(
    list(paper_law, "gompertz"),
    list(paper_law, "exp"),
    list(ph, method_cox(~x)),
    list(law_frailty(ph, 1), method_cox(~ x + sex)),
    list(ph, method_ml("lnorm", ~ x + sex)),
    list(law_arms(a = law_exp(), b = law_pwexp(c(1, 0.6), 2)), method_cox(~arm)),
    list(paper_law, method_ml("weibull_ph", fixed = c(shape = 1))),
    list(ph, function(d) survival::coxph(Surv(time, status) ~ x, d)),
    list(paper_law, function(d) rcens_fit(d, "gompertz"))
  )
  for (case in cases) {
    expect_identical(unique(truth_of(case[[1]], case[[2]])), NA_real_)
  }
})

test_that("survival, quantiles and restricted means always have true values", {
  areas <- -expm1(-2 * c(1, 0.6)) / c(1, 0.6)
  expect_close(truth_of(two_arms, method_rmst(~arm, 2)), c(areas, diff(areas)), 1e-9)
  law <- law_regression(law_exp(), ~x, people, c(x = 1))
  survival <- tapply(exp(-0.3 * exp(people$x)), people$sex, mean)
  expect_close(truth_of(law, method_km(~sex, 0.3)), c(survival, diff(survival)), 1e-9)
  estimands <- list(m = ~ quantile(0.5), h = ~ hazard(1), mean = ~ 1 / rate)
  found <- truth_of(law_lnorm(1, 1), method_ml("exp", estimands = estimands))
  expect_equal(found, c(rate = NA, m = exp(1), h = dnorm(-1) / pnorm(1), mean = NA))
})

test_that("coxph() and survreg() in a function have the true values of their models", {
  aft <- law_regression(law_weibull(2, 3), ~x, people, c(x = 0.5), "aft")
  expect_identical(truth_of(aft, function(d) survival::coxph(Surv(time, status) ~ x, d)), c(x = -1))
  survreg <- function(dist) function(d) survival::survreg(Surv(time, status) ~ x, d, dist = dist)
  ph <- law_regression(law_weibull_ph(2, 1 / 9), ~x, people, c(x = -1))
  expect_identical(truth_of(ph, survreg("weibull")), c(x = 0.5))
  expect_equal(
    truth_of(ph, list(survreg("weibull"))),
    c(`(Intercept)` = log(3), x = 0.5, `Log(scale)` = -log(2))
  )
  expect_identical(truth_of(ph, survreg("exponential")), c(x = NA_real_))
  expect_identical(truth_of(ph, survreg("lognormal")), c(x = NA_real_))
})

test_that("truth may be given for one law or one method", {
  laws <- list(a = law_lnorm(), b = law_llogis(2))
  truth <- data.frame(
    parameter = "rate",
    truth = 1:3,
    law = c(NA, "b", "b"),
    method = c(NA, NA, "gamma")
  )
  expect_identical(unname(truth_of(laws, list("exp", "gamma"), truth)), c(1, NA, 1, 2, NA, 3))
  expect_refusal(
    truth_of(laws, "exp", data.frame(parameter = "rate", truth = 1, law = "c")),
    "truth\\$law"
  )
  expect_refusal(truth_of(laws, "exp", c(shape = 1)), "does not estimate")
})

by_x <- function(law, b, rows = people) law_regression(law, ~x, rows, c(x = b))

in_order <- function(law, fit, scheme = cens_type1(2)) {
  found <- suppressWarnings(table_of(law, scheme, reps = 2, fit = fit))
  stats::setNames(found$truth, found$parameter)
}

test_that("one subject who breaks the model is enough to void it", {
  rows <- seeded(1, data.frame(x = rbinom(5000, 1, 0.5), pair = rep(1:2500, each = 2), odd = 0))
  rows$odd[which(rows$x[c(TRUE, FALSE)] != rows$x[c(FALSE, TRUE)])[777] * 2] <- 1
  law <- function(odd, model = "ph") {
    law_regression(law_lnorm(), ~ x + odd, rows, c(x = -0.5, odd = odd), model)
  }
  for (fit in list(method_cox(~x), method_cox(~ x + strata(pair)))) {
    expect_identical(in_order(law(0), fit), c(x = -0.5))
    expect_identical(in_order(law(0.01), fit), c(x = NA_real_))
  }
  expect_identical(in_order(law(0, "aft"), method_ml("lnorm", ~x))[["x"]], -0.5)
  expect_identical(in_order(law(0.01, "aft"), method_ml("lnorm", ~x))[["x"]], NA_real_)
})

test_that("a rare cause is judged over its own range", {
  causes <- function(new) {
    law_competing(a = law_arms(c = law_exp(1e-5), n = new), b = law_exp(1e-5))
  }
  fit <- method_cox(~arm, cause = "a")
  expect_identical(truth_of(causes(law_pwexp(c(1e-5, 1e-6), 28)), fit), c(armn = NA_real_))
  expect_equal(truth_of(causes(law_exp(1e-6)), fit), c(armn = log(0.1)))
})

test_that("a right model keeps its true values at any size", {
  withr::local_seed(2)
  rows <- data.frame(x = rnorm(1e5), site = sample(1000, 1e5, TRUE))
  rows$u <- rnorm(1000)[rows$site]
  law <- law_regression(law_weibull(1.5), ~ x + u, rows, c(x = -0.5, u = 1))
  expect_identical(in_order(law, method_cox(~ x + strata(site))), c(x = -0.5))
  expect_equal(in_order(law, method_ml("weibull", ~ x + u))[3:4], c(x = 0.5, u = -1) / 1.5)
  wide <- as.data.frame(matrix(rnorm(2e5), 2000))
  effects <- stats::setNames(rnorm(100, 0, 0.1), names(wide))
  law <- law_regression(law_weibull(2), reformulate(names(wide)), wide, effects, "aft")
  expect_equal(in_order(law, method_cox(reformulate(names(wide)))), -2 * effects)
})

test_that("a frailty that a stratum shares leaves its hazard ratio", {
  rows <- data.frame(x = 0:1, site = rep(1:100, each = 4))
  law <- law_frailty(by_x(law_exp(), 0.7, rows), 1, cluster = "site")
  expect_identical(in_order(law, method_cox(~ x + strata(site))), c(x = 0.7))
  expect_identical(in_order(law, method_cox(~x)), c(x = NA_real_))
})

test_that("truncated arms are weighted as in the population behind them", {
  law <- law_arms(a = law_exp(2), b = law_exp(0.3))
  late <- cens_delayed(cens_type1(3), law_exp(1))
  found <- table_of(law, late, 500, 2, method_km(times = 1))
  expect_close(found$truth, weighted.mean(exp(-c(2, 0.3)), 1 + c(2, 0.3)), 1e-8)
})

test_that("a function's model is judged by what it was fitted to", {
  rows <- seeded(3, data.frame(x = rbinom(300, 1, 0.5), age = rnorm(300, 60, 9), g = gl(3, 100)))
  effects <- c(x = -1.5, age = 0.01, g2 = 0.3, g3 = 0.9, `x:age` = 0.02)
  law <- law_regression(law_weibull(2, 3), ~ x * age + g, rows, effects)
  cox <- function(d, ...) survival::coxph(Surv(time, status) ~ x * age + g, d, model = TRUE, ...)
  of <- function(f) in_order(law, list(f), cens_type1(4))
  expect_identical(of(cox), effects)
  relevelled <- function(d) cox(transform(d, g = relevel(g, "3")))
  expect_equal(of(relevelled)[c("g1", "g2")], c(g1 = -0.9, g2 = -0.6))
  expect_equal(of(function(d) cox(transform(d, age = age - 60)))[["x"]], -1.5 + 0.02 * 60)
  expect_identical(of(function(d) cox(d[d$age > 55, ])), effects)
  in_years <- function(d) survival::survreg(Surv(time / 12, status) ~ x * age + g, d)
  expect_equal(of(in_years)[["(Intercept)"]], log(3 / 12))
  biased <- list(
    function(d) cox(d[d$status == 1, ]),
    function(d) cox(transform(d, status = 1 - status)),
    function(d) cox(transform(d, x = x * (time > 1))),
    function(d) cox(transform(d, age = age + rnorm(300, 0, 5)))
  )
  for (f in biased) {
    expect_identical(unique(of(f)), NA_real_)
  }
})

test_that("each true value says where it is from, and a missing one why", {
  cox <- function(d) survival::coxph(Surv(time, status) ~ x, d)
  fits <- list(
    compiled = method_cox(~x), model = cox, plain = function(d) coef(cox(d)),
    told = method_cox(~x), wrong = method_cox(~sex)
  )
  truth <- data.frame(parameter = "x", truth = 1, method = "told")
  study <- seeded(4, rcens_study(by_x(law_exp(), 0.5), cens_none(), 80, 3, fits, truth))
  expect_identical(study$results$truth_from, c("law", "law", "name", "given", NA))
  expect_match(
    paste(trimws(capture.output(print(study))), collapse = " "),
    "by name alone: `x` of plain. No true value for `sexm` of wrong: the subjects differ"
  )
  causes <- law_competing(a = by_x(law_exp(), 0.5), b = by_x(law_exp(), -0.4))
  expect_identical(truth_of(causes, fits["plain"]), c(x = NA_real_))
})

test_that("a model that is chosen from the data has the same true values in any jobs", {
  law <- law_regression(law_exp(), ~ x + sex, people, c(x = 0.5, sexm = 0.4))
  select <- function(d) {
    full <- survival::coxph(Surv(time, status) ~ x + sex, d)
    if (coef(full)[2] > 0.4) full else survival::coxph(Surv(time, status) ~ x, d)
  }
  plan <- seeded_grid(seeded(5, draw_seed()), law, cens_none(), 60, 12, list(select), FALSE)
  in_jobs <- function(size) {
    jobs <- lapply(seq(1, 12, size), function(from) run_job(plan, from, from + size - 1, 1))
    state <- Reduce(function(state, job) add_job(state, job, plan), jobs, new_state(plan))
    despite_failures(new_study(plan, state))$results
  }
  expect_identical(in_jobs(1), in_jobs(12))
  expect_identical(in_jobs(1)$truth, c(NA, 0.4))
})

test_that("a curve has no true value once its group had failures that no one could see", {
  km <- function(entry, followup, time) {
    scheme <- cens_delayed(cens_type1(followup), entry)
    despite_failures(table_of(two_arms, scheme, 400, 2, method_km(~arm, time)))$truth
  }
  late <- law_arms(control = law_unif(0, 1), new = law_unif(0.5, 2))
  expect_equal(km(late, 3, 1), c(exp(-1), NA, NA))
  waves <- law_mixture(law_unif(0, 0.1), law_unif(1, 2), weights = c(0.5, 0.5))
  expect_identical(km(waves, 0.2, 1.5), rep(NA_real_, 3))
  for (late in c(0.6, 0.8, 1)) {
    apart <- law_mixture(law_unif(0, 0.1), law_unif(late, 1.5), weights = c(0.5, 0.5))
    expect_identical(km(apart, late - 0.15, 1.2), rep(NA_real_, 3))
  }
  expect_equal(km(waves, 0.2, 0.15)[1], exp(-0.15))
  expect_equal(km(waves, 1.2, 1.5)[1], exp(-1.5))
  stopped <- function(scheme) {
    scheme <- cens_delayed(scheme, waves)
    despite_failures(table_of(law_exp(1), scheme, 400, 2, method_km(~1, 1.5)))$truth
  }
  early <- list(
    cens_type2(share = 0.8), cens_hybrid(5, 80), cens_progressive(c(rep(0, 79), 320)),
    cens_progressive(c(1, 1), times = c(0.2, 0.3)), cens_progressive(c(400, 0), times = c(0.3, 2))
  )
  expect_identical(vapply(early, stopped, 0), rep(NA_real_, 5))
  late <- list(
    cens_type2(share = 0.1), cens_hybrid(0.2, 360, "last"), cens_progressive(share = 0.5)
  )
  expect_equal(vapply(late, stopped, 0), rep(exp(-1.5), 3))
})

test_that("a replicate in which coxph() gives up on a term voids nothing", {
  rows <- data.frame(s = factor(rep(c("a", "b", "c"), c(50, 45, 5))), x = 0:1)
  law <- law_regression(law_exp(1), ~ s + x, rows, c(sb = 0.3, sc = 1, x = 0.5))
  cox <- function(d) survival::coxph(Surv(time, status) ~ s + x, d)
  found <- seeded(1, suppressWarnings(table_of(law, cens_type1(3), 40, 60, list(cox))))
  expect_identical(found$truth, c(0.3, 1, 0.5))
})

test_that("an estimand that fixes a column follows the model's reading of it", {
  rows <- data.frame(x = 0:1, group = c("old", "new"))
  law <- law_regression(law_exp(0.3), ~x, rows, c(x = 1))
  gain <- list(gain = ~ survival(1, group = "new") - survival(1, group = "old"))
  truth <- function(family) {
    fit <- method_ml(family, ~group, estimands = gain)
    utils::tail(rcens_study(law, cens_type1(3), 200, 1, fit)$results$truth, 1)
  }
  expect_close(truth("exp"), exp(-0.3 * exp(1)) - exp(-0.3), 1e-7)
  expect_identical(truth("lnorm"), NA_real_)
})

test_that("a frailty's own clusters can be named in the formula", {
  rows <- data.frame(site = rep(1:20, each = 5), x = 0:1)
  law <- law_frailty(law_regression(law_exp(), ~x, rows, c(x = 0.7)), 0.8, cluster = "site")
  study <- seeded(1, hushed(
    rcens_study(law, cens_type1(3), reps = 2, fit = method_ml(formula = ~ x + cluster(site)))
  ))
  expect_close(study$results$truth, c(1, 0.7, 0.8), 1e-5)
})
