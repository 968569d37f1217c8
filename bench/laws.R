speed_head("Other laws")

times <- race(function() rlaw(3e6, law_custom(hazard = function(t) 3.75 * sqrt(t))), function() {
  rweibull(3e6, 1.5, paper_scale)
})
speed_row("3e6 draws from a hazard, set-up included", times[1], times[2], 0.5)

# The paper's sampler: a normal proposal cut at xmin = 1, with 1,000 steps of burn-in and 50
# between values.
chain_in_r <- function(n) {
  log_density <- function(x) -1.5 * log(x) - 0.5 * x
  kept <- numeric(n)
  x <- 2
  for (step in seq_len(1000 + 50 * n)) {
    mass <- pnorm(x, 1, 0.5)
    proposal <- qnorm(runif(1) * mass, x, 0.5, lower.tail = FALSE)
    ratio <- exp(log_density(proposal) - log_density(x)) * mass / pnorm(proposal, 1, 0.5)
    if (runif(1) < ratio) {
      x <- proposal
    }
    if (step > 1000 && step %% 50 == 0) kept[(step - 1000) / 50] <- x
  }
  kept
}
law <- law_power_cutoff(1.5, 0.5)
times <- race(
  repeated(100, function() rlaw(2000, law)),
  function() rmetropolis(2000, law),
  function() chain_in_r(2000)
) /
  2000
speed_row("`law_power_cutoff()`, a draw", times[1] / 100, times[3], 1000)
speed_row("`rmetropolis()`, a value", times[2], times[3], 30)

table_head("A law with no closed inverse", "Ratio of", "Measured", "At most")
mixed <- law_mixture(law_weibull(2, 1), law_weibull(1, 5), weights = c(0.4, 0.6))
times <- race(function() rcens(1e6, law_frailty(mixed, 0.5)), function() rcens(1e6, mixed))
limit_row(
  "A million draws of two Weibulls mixed, with a frailty to without",
  times[1] / times[2],
  10
)
