# Grids of scenarios, and the search for a trial's size.

table_head("Scenarios", "Measure", "Value", "At most")
grid <- expand.grid(
  shape = seq(1.4, 1.6, length.out = 25), censored = seq(0.35, 0.45, length.out = 20)
)
times <- race(
  function() {
    rcens_study(
      ~ law_weibull_ph(shape, 2.5), ~ cens_random(share = censored), 150, 1000, scenarios = grid
    )
  },
  function() rcens_study(paper_law, cens_random(share = 0.4), 150, 5e5),
  rounds = 5
)
limit_row(
  "500 scenarios of 1,000 Weibull replicates over one cell of 500,000, n = 150",
  times[1] / times[2], 1.5
)

solved <- rcens_solve(
  law_arms(control = law_exp(0.06), new = law_exp(0.042)),
  ~ cens_trial(law_unif(0, 12), events = events), 600, method_logrank(~arm),
  over = list(events = 50:590)
)
limit_row("Thousands of replicates to solve for events, among 541", solved$reps / 1000, 400)

peak <- peak_memory({
  grid <- expand.grid(shape = 1 + 1:100 / 100, censored = 1:100 / 200)
  rcens_study(~ law_weibull(shape), ~ cens_random(share = censored), 50, 100, scenarios = grid)
})
limit_row("Peak megabytes of the process, for 10,000 scenarios", peak[["after"]], 500)
