speed_head("Studies, for each replicate")

scheme <- rcens_calibrate(paper_law, cens_random(share = 0.4))
cured <- law_cure(paper_law, 0.3)
cure_scheme <- rcens_calibrate(cured, cens_random(share = 0.4))

draw_in_r <- function(n, lambda, p = 0) {
  x <- rweibull(n, 1.5, paper_scale)
  if (p > 0) {
    x[runif(n) < p] <- Inf
  }
  limit <- runif(n, 0, lambda)
  list(time = pmin(x, limit), event = x <= limit)
}

by_survreg <- function() {
  d <- draw_in_r(150, scheme$lambda)
  response <- survival::Surv(d$time, d$event) # nolint: object_usage_linter.
  sqrt(diag(vcov(survival::survreg(response ~ 1))))
}

by_newton <- function() {
  d <- draw_in_r(150, scheme$lambda)
  y <- log(d$time)
  events <- sum(d$event)
  centre <- sum(y[d$event]) / events
  shape <- 1
  repeat {
    w <- exp(shape * y)
    wy <- w * y
    total <- sum(w)
    first <- sum(wy) / total
    information <- 1 / shape^2 + sum(wy * y) / total - first^2
    step <- (1 / shape + centre - first) / information
    if (abs(step) < 1e-8) {
      break
    }
    shape <- shape + step
  }
  variance <- 1 / (events * information)
  c(shape, events / total, sqrt(variance), events / total * sqrt(1 / events + first^2 * variance))
}

by_maxlik <- function() {
  d <- draw_in_r(225, cure_scheme$lambda, 0.3)
  failed <- d$time[d$event]
  censored <- d$time[!d$event]
  loglik <- function(x) {
    if (any(x <= 0) || x[3] >= 1) {
      return(NA)
    }
    sum(log(x[1] * x[2] * (1 - x[3])) + (x[1] - 1) * log(failed) - x[2] * failed^x[1]) +
      sum(log(x[3] + (1 - x[3]) * exp(-x[2] * censored^x[1])))
  }
  sqrt(diag(vcov(maxLik::maxLik(loglik, start = c(1.5, 2.5, 0.3)))))
}

by_optim <- function() {
  d <- draw_in_r(150, scheme$lambda)
  events <- sum(d$event)
  logs <- sum(log(d$time[d$event]))
  cost <- function(x) exp(x[2]) * sum(d$time^exp(x[1])) - events * sum(x) - (exp(x[1]) - 1) * logs
  sqrt(diag(solve(optim(log(c(1.5, 2.5)), cost, method = "BFGS", hessian = TRUE)$hessian)))
}

study <- function(law, scheme, n, reps) function() rcens_study(law, scheme, n, reps)
weibull <- study(paper_law, scheme, 150, 1e5)
times <- race(
  weibull,
  on_threads(2, weibull),
  repeated(150, by_survreg),
  repeated(5000, by_newton),
  rounds = 15
) /
  c(1e5, 1e5, 150, 5000)
speed_row("Weibull, n = 150, against `survreg()`", times[1], times[3], 300)
speed_row("The same, against Newton's method in R", times[1], times[4], 10)
speed_row("The same, two threads against one", times[2], times[1], 1.7)

times <- race(study(cured, cure_scheme, 225, 3e4), repeated(40, by_maxlik)) / c(3e4, 40)
speed_row("Weibull cure, n = 225, against `maxLik()`", times[1], times[2], 400)

formula <- law_custom(survival = ~ exp(-rate * t^shape), params = paper_law$params)
times <- race(study(formula, scheme, 150, 2e4), repeated(500, by_optim)) / c(2e4, 500)
speed_row("Weibull as a formula, n = 150, against `optim()`", times[1], times[2], 20)

table_head(
  "Other families: n = 150, 40% random censoring",
  "Law", "A replicate", "Over the Weibull's", "Failed"
)
reference <- study(paper_law, cens_random(share = 0.4), 150, 2e4)
others <- list(
  exp = law_exp(), weibull = law_weibull(1.5), gamma = law_gamma(2), lnorm = law_lnorm(),
  llogis = law_llogis(2), gompertz = law_gompertz(0.5), gengamma = law_gengamma(Q = 0.5),
  pwexp = law_pwexp(c(1, 0.5, 2), c(0.3, 0.8)), pareto = law_pareto(2.5),
  power_cutoff = law_power_cutoff(1.5, 0.5), `lnorm with cure` = law_cure(law_lnorm(), 0.3),
  `two Weibulls mixed` = law_mixture(law_weibull(3), law_weibull(6, 3), weights = c(0.6, 0.4)),
  `a hazard formula` = law_custom(hazard = ~ b * t^a, params = list(a = 0.5, b = 2))
)
for (name in names(others)) {
  reps <- if (grepl("mixed|gamma|cutoff|cure", name)) 1000 else 1e4
  run <- study(others[[name]], cens_random(share = 0.4), 150, reps)
  failed <- as.data.frame(run())$failed[1] / reps
  times <- race(run, reference, rounds = 3) / c(reps, 2e4)
  ratio <- signif(times[1] / times[2], 2)
  table_row(name, format_seconds(times[1]), ratio, paste0(round(100 * failed, 1), "%"))
}
