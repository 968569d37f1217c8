# Trials with interim looks.

speed_head("Interim looks")
hazard <- log(2) / 12
arms <- law_arms(control = law_exp(hazard), new = law_exp(0.7 * hazard))
logrank <- method_logrank(~arm, alternative = "less")
sequential_study <- function(events, reps, ...) {
  trial <- cens_trial(law_unif(0, 12), law_exp(0.001), events = events)
  function() rcens_study(arms, trial, 400, reps, method_sequential(logrank, ...), alpha = 0.025)
}
events <- c(100, 175, 250)
design <- rpact::getDesignGroupSequential(
  informationRates = events / 250, typeOfDesign = "asOF", alpha = 0.025
)
in_rpact <- function() {
  rpact::getSimulationSurvival(
    design, lambda2 = hazard, hazardRatio = 0.7, plannedEvents = events, accrualTime = c(0, 12),
    maxNumberOfSubjects = 400, dropoutRate1 = pexp(12, 0.001), dropoutRate2 = pexp(12, 0.001),
    dropoutTime = 12, directionUpper = FALSE, maxNumberOfIterations = 5000
  )
}
times <- race(
  sequential_study(events, 2e4, bounds = design$criticalValues), sequential_study(events, 2e4),
  in_rpact,
  rounds = 5
) / c(2e4, 2e4, 5000)
speed_row("Three looks, n = 400, fixed bounds, against rpact", times[1], times[3], 8)
speed_row("The same with spending", times[2], times[3], 5)

table_head("Ten times the looks", "Measure", "Value", "At most")
many <- round(1:30 * 250 / 30)
times <- race(
  sequential_study(many, 2000), sequential_study(many[1:3 * 10], 2000),
  sequential_study(many, 2000, bounds = rep(Inf, 30)),
  sequential_study(many[1:3 * 10], 2000, bounds = rep(Inf, 3)),
  rounds = 5
)
limit_row("Time for 30 looks over that for 3, with spending", times[1] / times[2], 14)
limit_row("The same, with bounds that are never crossed", times[3] / times[4], 14)
