test_that("a law or a scheme prints as the call that makes it", {
  objects <- c(
    families,
    composites[1:7],
    list(
      cens_none(), cens_type1(2, side = "left"), cens_type2(share = 0.3), cens_random(share = 0.4),
      cens_random(law_exp(), end = 3), cens_interval(1:3, 0.5), cens_hybrid(1, 5, "last"),
      cens_progressive(c(1, 0), times = 1:2), cens_trial(law_unif(), law_exp(), events = 9),
      cens_delayed(cens_type1(share = 0.2), law_unif())
    )
  )
  for (x in objects) {
    expect_identical(run_text(paste(capture.output(print(x)), collapse = "")), x)
  }
})

test_that("samples, fits and studies print what matters, in a few lines", {
  d <- seeded(1, rcens(1000, paper_law, cens_type2(share = 0.4)))
  expect_output(print(d), "1,000 subjects, 40% censored.*and 990 more rows")
  expect_output(print(summary(d)), "600 have an exact.*40%, against a target of 40%")
  fit <- rcens_fit(d, "weibull_ph")
  expect_output(print(fit), paste0("shape +", signif(coef(fit)[1], 4), ".*600 events"))
  study <- despite_failures(seeded(1, rcens_study(paper_law, cens_type1(0.01), 1:20, 10)))
  expect_output(
    print(study),
    paste0("200 replicates in 20 cells: ", sum(study$results$failed) / 2, " failed")
  )
  for (x in list(d, summary(d), fit)) {
    expect_lte(length(capture.output(print(x))), 15)
  }
})

curve_of <- function(d) {
  seen <- as_observations(d)
  steps <- unwrap(rs_survival_curve(seen$lower, seen$upper, seen$entry))
  stepfun(steps$time[is.finite(steps$time)], c(1, steps$survival[is.finite(steps$time)]))
}

test_that("the plotted curves are those of survival", {
  skip_if_not_installed("survival")
  times <- 1:7 / 10 + 0.05
  at_times <- function(response) summary(survival::survfit(response ~ 1), times = times)$surv
  d <- seeded(2, rcens(300, paper_law, cens_delayed(cens_random(share = 0.3), law_unif(0, 0.3))))
  expect_close(curve_of(d)(times), at_times(survival::Surv(d$entry, d$time, d$status)), 1e-12)
  # With the same visits for all, Turnbull's estimate is the share that outlives each.
  d <- seeded(2, rcens(300, paper_law, cens_interval(0.2, end = 1), latent = TRUE))
  expect_close(curve_of(d)(1:4 / 5 + 0.01), 1 - ecdf(d$event_time)(1:4 / 5), 1e-9)
  d <- seeded(2, rcens(300, paper_law, cens_random(share = 0.3, side = "left")))
  reversed <- summary(survival::survfit(survival::Surv(-d$time, d$status) ~ 1), times = -rev(times))
  expect_close(curve_of(d)(times[-1]), 1 - rev(reversed$surv)[-1], 1e-3)
})

test_that("plots draw without complaint, and leave the layout as it was", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "oma")
  for (law in c(families, composites)) {
    expect_silent(plot(law))
  }
  d <- seeded(3, rcens(50, paper_law, cens_type1(share = 0.3, side = "left")))
  expect_silent(plot(d, main = "Mine", xlim = c(0, 3)))
  expect_silent(plot(rcens_apply(1:3, cens_type1(0.5))))
  expect_silent(plot(rcens_fit(d, "lnorm")))
  laws <- list(law_exp(), paper_law)
  study <- despite_failures(seeded(3, rcens_study(laws, cens_none(), c(1, 9), 20, "gamma")))
  expect_silent(plot(study))
  expect_refusal(plot(study, parameter = "shap"), "Did you mean \"shape\"")
  expect_identical(par("mfrow", "mar", "oma"), before)
})
