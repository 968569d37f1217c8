speed_head("Methods: a replicate, with its draw")

hazard <- log(2) / 12
arms <- law_arms(control = law_exp(hazard), new = law_exp(0.7 * hazard))
trial <- cens_trial(law_unif(0, 12), law_exp(0.001), events = 250)
reps <- 4e4
trial_study <- function(...) function() rcens_study(arms, trial, 400, reps, list(...))
in_rpact <- function() {
  rpact::getSimulationSurvival(
    lambda2 = hazard,
    hazardRatio = 0.7,
    plannedEvents = 250,
    accrualTime = c(0, 12),
    maxNumberOfSubjects = 400,
    dropoutRate1 = pexp(12, 0.001),
    dropoutRate2 = pexp(12, 0.001),
    dropoutTime = 12,
    directionUpper = FALSE,
    maxNumberOfIterations = 5000
  )
}
trials <- race(
  trial_study(method_logrank(~arm)),
  trial_study(method_logrank(~arm), method_logrank(~arm, gamma = 1), method_rmst(~arm, tau = 18)),
  in_rpact,
  rounds = 5
) /
  c(reps, reps, 5000)
speed_row("Two arms, n = 400, 250 events, log-rank, against rpact", trials[1], trials[3], 12)

covariates <- function(n) data.frame(arm = rbinom(n, 1, 0.5), age = rnorm(n), score = runif(n))
effects <- c(arm = -0.7, age = 0.3, score = 0.5)
rows <- covariates(200)
law <- law_regression(paper_law, ~ arm + age + score, rows, effects)
scheme <- rcens_calibrate(law, cens_random(share = 0.3))
study_of <- function(method) function() rcens_study(law, scheme, reps = reps, fit = method)
design <- as.matrix(rows)
rates <- 2.5 * exp(drop(design %*% effects))
loop <- function(fit) {
  repeated(1000, function() {
    x <- (rexp(200) / rates)^(1 / 1.5)
    limit <- runif(200, 0, scheme$lambda)
    fit(pmin(x, limit), as.double(x <= limit))
  })
}
cox_control <- survival::coxph.control()
cox_fit <- function(time, status) {
  survival::coxph.fit(
    design,
    cbind(time, status),
    NULL,
    NULL,
    NULL,
    cox_control,
    NULL,
    "efron",
    NULL,
    resid = FALSE
  )
}
with_intercept <- cbind(1, design)
survreg_control <- survival::survreg.control()
survreg_fit <- function(time, status) {
  survival::survreg.fit(
    with_intercept,
    cbind(log(time), status),
    NULL,
    NULL,
    NULL,
    survreg_control,
    "extreme"
  )
}
times <- race(
  study_of(method_cox(~ arm + age + score)),
  loop(cox_fit),
  study_of(method_ml("weibull", ~ arm + age + score)),
  loop(survreg_fit),
  rounds = 5
) /
  c(reps, 1000)
speed_row("Cox, n = 200, three covariates, against `coxph.fit()`", times[1], times[2], 12)
speed_row("Weibull regression, the same, against `survreg.fit()`", times[3], times[4], 40)

table_head("Cost of methods", "Ratio of", "Measured", "At most")
limit_row("Two log-rank tests and RMST, to one log-rank test", trials[2] / trials[1], 1.6)
cox_on <- function(n) {
  d <- rcens(
    law = law_regression(paper_law, ~ arm + age + score, covariates(n), effects),
    censoring = scheme
  )
  function() rcens_analyse(d, method_cox(~ arm + age + score))
}
times <- race(repeated(10, cox_on(1e5)), cox_on(1e6), rounds = 5)
limit_row("Cox on a million rows, to 100,000", 10 * times[2] / times[1], 14)

rows <- covariates(1e5)
law <- law_regression(paper_law, ~ arm + age + score, rows, effects, "aft")
setting <- list(subjects = rows, recurrent = FALSE)
cox <- rcens:::bind_method(method_cox(~ arm + age + score), setting)
times <- race(
  function() stopifnot(!anyNA(rcens:::method_truths(cox, list(law = law))$value)),
  function() rcens(law = law, censoring = scheme)
)
limit_row("The true values of Cox's model over 100,000 rows, to a draw", times[1] / times[2], 50)
