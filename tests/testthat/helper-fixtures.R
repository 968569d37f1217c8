# What the fixtures hold. `tools/save-fixtures.R` saves them once for each release.

stored_study <- function(checkpoint = NULL) {
  laws <- list(plain = law_weibull_ph(1.5, 2.5), cure = law_cure(law_weibull_ph(1.5, 2.5), 0.3))
  rcens_study(laws, cens_random(share = 0.5), 60, 40, keep = TRUE, checkpoint = checkpoint)
}

stored_laws <- function() {
  hazard <- evalq(function(t, a) a * sqrt(t), globalenv())
  rows <- data.frame(arm = factor(c("a", "b", "b")), site = c(1, 1, 2))
  c(
    families,
    composites[1:10],
    list(
      law_custom(hazard = utils::removeSource(hazard), params = list(a = 2)),
      law_custom(survival = ~ (1 + (t / s)^2)^-pi, params = list(s = 3)),
      law_frailty(law_regression(law_exp(), ~arm, rows, c(armb = 1)), 0.5, cluster = "site")
    )
  )
}

stored_schemes <- function() {
  schemes <- c(
    right_schemes(20),
    list(
      cens_type1(share = 0.2, side = "left"), cens_interval(law_exp(3), 0.5, end = 2),
      cens_trial(law_unif(), law_exp(), events = 5),
      cens_delayed(cens_random(share = 0.3), law_exp())
    )
  )
  c(schemes, lapply(schemes, rcens_calibrate, law = law_weibull_ph(1.5, 2.5)))
}

# The seeded numbers that each law and scheme gives, by name, so that more can be added.
seeded_numbers <- function(laws, schemes) {
  numbers <- function(d) unlist(Filter(is.numeric, d), use.names = FALSE)
  draw <- function(...) numbers(seeded(1, rcens(...)))
  found <- c(
    lapply(laws, function(law) c(draw(5, law), utils::tail(seeded(1, rlaw(1030, law)), 2))),
    lapply(schemes, draw, n = 20, law = paper_law),
    list(c(seeded(1, rmetropolis(5, law_exp()))))
  )
  stats::setNames(found, make.unique(c(vapply(c(laws, schemes), format, ""), "rmetropolis")))
}
