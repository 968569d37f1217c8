table_head("Calls that could be cliffs", "Cost of", "Measured", "At most")

weibull <- law_weibull(1.5, 2)
million <- function() rcens(1e6, weibull, cens_random(share = 0.3))
in_millions <- function(work, most, call) {
  times <- race(call, million)
  limit_row(paste0(work, ", in samples of a million"), times[1] / times[2], most)
}

rows <- data.frame(x = rbinom(1000, 1, 0.5), z = rnorm(1000), w = rnorm(1000))
on_three <- function(law, n, effects = c(x = -0.5, z = 0.5, w = 0.2)) {
  law_regression(law, ~ x + z + w, rows[seq_len(n), ], effects)
}
causes <- function(n, ...) {
  other <- on_three(law_exp(0.3), n, c(x = 0.4, z = 0, w = 0.3))
  law_competing(a = on_three(weibull, n), b = other, ...)
}
in_millions("The `probs` of two causes over 300 rows", 50, function() {
  causes(300, probs = c(0.3, 0.7))
})
in_millions("Their shares over 1,000 rows", 50, function() {
  rcens_share(causes(1000), cens_random(law_unif(0, 4)), by = "cause")
})
in_millions("A trial's share under a lognormal frailty", 50, function() {
  trial <- cens_trial(law_unif(0, 2), law_exp(0.1), share = 0.3)
  rcens_calibrate(law_frailty(on_three(weibull, 200), 0.5, "lnorm"), trial)
})

# The power-law cure model of Jerez-Lillo, Tapia, Lachos and Ramos. Most fits have no maximum.
slopes <- c(-0.74, 0, 0, 0.67, 0, 0, -1.81, 0, 0, -5.71, 0, 4.81)
power_law <- law_custom(
  survival = ~ 1 - plogis(-(g0 + g1 * u + g2 * v)) * (
    1 - pmin(t, 2)^(-0.001 - exp(a0 + a1 * u + a2 * v)) *
      (pmin(pmax(t, 2), 3) / 2)^(-0.001 - exp(b0 + b1 * u + b2 * v)) *
      (pmax(t, 3) / 3)^(-2.001 - exp(c0 + c1 * u + c2 * v))
  ),
  params = as.list(setNames(slopes, paste0(rep(c("a", "b", "c", "g"), each = 3), 0:2))),
  support = c(1, Inf), data = expand.grid(u = 0:1, v = 0:1)
)
in_millions("Five fits of 12 parameters, most with no maximum", 60, function() {
  suppressWarnings(rcens_study(power_law, cens_random(law_unif(1, 100)), 750, 5))
})

b10 <- function(reps, interval) {
  method <- method_ml(estimands = list(b = ~ quantile(0.1)), interval = interval)
  function() rcens_study(law_weibull(1.058, 26297), cens_type1(8000), 70, reps, method)
}
times <- race(b10(100, "profile"), b10(1e4, "wald"))
limit_row("A profile interval of a quantile, in Wald replicates", 100 * times[1] / times[2], 30)

many_laws <- lapply(1 + 1:500 / 500, law_weibull, scale = 2)
times <- race(
  function() rcens_study(many_laws, cens_random(share = 0.3), 150, 1000),
  function() rcens_study(weibull, cens_random(share = 0.3), 150, 5e5)
)
limit_row("500 laws of 1,000 replicates, in one cell of 500,000", times[1] / times[2], 1.5)
