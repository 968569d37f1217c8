# Seeded samples along the paths that the fixtures lack. Each spans two blocks of subjects.

pinned_samples <- function() {
  rows <- data.frame(x = sin(1:1100), site = rep(1:55, 20))
  on_x <- function(law, model = "ph") law_regression(law, ~x, rows, c(x = 0.5), model)
  three <- function(...) law_arms(a = law_exp(), b = law_weibull(2), c = law_gamma(2), ...)
  two <- law_arms(a = law_exp(), b = law_exp(0.6))
  causes <- law_competing(one = two, two = on_x(law_weibull(2)))
  counts <- law_custom(survival = ~ 0.7^(t + 1), discrete = TRUE)
  trial <- function(...) cens_trial(law_unif(0, 2), law_exp(0.2), ...)
  late <- cens_delayed(cens_random(law_exp(0.5)), law_unif())
  linked <- law_linked(
    law_cure(law_frailty(law_exp(), 1), 0.3),
    p = ~ plogis(x - 1), variance = ~ exp(x), data = rows
  )
  random <- cens_random(law_exp(0.5))
  designs <- list(
    three_arms = list(1100, three(ratio = 1:3), random),
    random_allocation = list(1100, three(allocation = "random"), random),
    arms_in_order = list(law = on_x(three()), censoring = random),
    arms_of_regressions = list(1100, law_arms(a = on_x(law_exp()), b = law_lnorm()), random),
    mixture_of_arms = list(1100, law_mixture(two, on_x(law_exp(3)), weights = 1:2 / 3), random),
    censoring_by_arm = list(1100, two, cens_random(law_arms(a = law_exp(), b = law_unif()))),
    visits_by_row = list(1100, on_x(law_exp()), cens_interval(on_x(law_exp(3)), end = 3)),
    odds = list(1100, law_cure(on_x(law_gamma(2), "po"), 0.2, kappa = 1), random),
    linked = list(1100, linked, random),
    linked_in_arms = list(1100, on_x(law_arms(a = linked, b = law_exp()))),
    clusters_by_size = list(1100, law_frailty(two, 0.5, "lnorm", 7), random),
    clusters_by_column = list(1100, law_frailty(on_x(law_exp(), "aft"), 0.5, cluster = "site")),
    trial_by_date = list(1100, two, trial(end = 1.5, followup = 1)),
    trial_by_events = list(1100, three(), trial(events = 300)),
    trial_by_either = list(1100, two, trial(end = 1, events = 500, rule = "last")),
    trial_with_ties = list(1100, counts, cens_trial(counts, events = 333)),
    late_arms = list(1100, law_cure(law_frailty(on_x(two), 0.5), 0.2), late),
    late_in_order = list(law = on_x(law_weibull(2), "po"), censoring = late),
    dependent = list(1100, on_x(two), cens_dependent(law_exp(), tau = 0.4)),
    causes = list(1100, causes, trial(events = 400)),
    frail_causes = list(1100, law_frailty(causes, 1), late),
    recurrent_trial = list(1100, law_recurrent(law_frailty(on_x(two), 0.5)), trial(end = 1.5)),
    renewal = list(1100, law_recurrent(on_x(law_weibull(2), "aft"), "gap", 3), random)
  )
  lapply(designs, function(design) seeded(1, do.call(rcens, c(design, latent = TRUE))))
}

# One number that a change of any value, or of the order of rows or columns, would move.
digest_of <- function(sample) {
  values <- c(unlist(lapply(sample, as.double), use.names = FALSE), attr(sample, "cut"))
  sum(atan(values) * sqrt(seq_along(values)), na.rm = TRUE)
}
