speed_head("Open methods: a replicate, with its draw")

weibull <- law_weibull(1.5, 2)
study_of <- function(n, reps, method, scheme = cens_none()) {
  function() rcens_study(weibull, scheme, n, reps, method)
}

positions <- 1:100 / 101
least_squares <- function() {
  x <- sort(rweibull(100, 1.5, 2))
  optim(c(1.5, 2), function(p) sum((pweibull(x, p[1], p[2]) - positions)^2))
}
times <- race(study_of(100, 2e4, method_loss("least_squares")), repeated(500, least_squares)) /
  c(2e4, 500)
speed_row("Least squares, Weibull, n = 100, against `optim()`", times[1], times[2], 30)

# A random walk in the logs, from the truth, with the best step for two parameters.
metropolis <- function(steps) {
  logs <- log(rweibull(50, 1.5, 2))
  total <- sum(logs)
  density <- function(p) {
    shape <- exp(p[1])
    50 * (p[1] - shape * p[2]) + shape * total - sum(exp(shape * (logs - p[2])))
  }
  covariance <- matrix(c(0.608, 0.257 / 1.5, 0.257 / 1.5, 1.109 / 1.5^2), 2) / 50
  moves <- t(chol(2.38^2 / 2 * covariance)) %*% matrix(rnorm(2 * steps), 2)
  thresholds <- log(runif(steps))
  chain <- matrix(0, 2, steps)
  state <- log(c(1.5, 2))
  height <- density(state)
  for (i in seq_len(steps)) {
    proposal <- state + moves[, i]
    own <- density(proposal)
    if (own - height > thresholds[i]) {
      state <- proposal
      height <- own
    }
    chain[, i] <- state
  }
  chain
}
autocorrelation_time <- function(x) 2 * sum(acf(x, 60, plot = FALSE)$acf) - 1
steps <- round(2000 * mean(replicate(10, max(apply(metropolis(5e4), 1, autocorrelation_time)))))
times <- race(
  study_of(50, 300, method_bayes(prior = ~ 1 / (shape * scale))),
  repeated(5, function() apply(exp(metropolis(steps)), 1, quantile, c(0.025, 0.975)))
) / c(300, 5)
speed_row(
  "2,000 effective draws, Weibull, n = 50, against Metropolis in R", times[1], times[2], 100
)

table_head("Cost of open methods", "Ratio of", "Measured", "At most")
censoring <- rcens_calibrate(weibull, cens_random(share = 0.3))
times <- race(
  study_of(100, 1e5, method_ml(), censoring),
  study_of(100, 100, method_bootstrap(method_ml()), censoring),
  study_of(100, 100, method_bootstrap(method_ml(), type = "parametric"), censoring)
)
limit_row("A resample of cases, to a replicate of a Weibull fit", times[2] / times[1], 1.3)
limit_row("A parametric resample, to the same", times[3] / times[1], 1.3)

arms <- law_arms(control = law_exp(0.06), new = law_exp(0.042))
trial <- cens_trial(law_unif(0, 12), law_exp(0.001), events = 250)
trial_study <- function(reps, method) function() rcens_study(arms, trial, 400, reps, method)
four <- list(~1, ~ cdf(t), ~ survival(t), ~ survival(t) * cdf(t))
times <- race(
  trial_study(2e4, method_logrank(~arm)), trial_study(2e4, method_logrank(~arm, weight = four)),
  trial_study(1e4, method_cox(~arm)), trial_study(10, method_bootstrap(method_cox(~arm)))
)
limit_row("MaxCombo of four weights, n = 400, to a log-rank replicate", times[2] / times[1], 4)
limit_row("A resample of cases, to a replicate of Cox's model", times[4] / times[3], 1.3)
