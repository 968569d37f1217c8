skip_on_cran()

# Studies of 1, 12 and 108 cells. In the larger two, the most censored small samples are wild.
figure_studies <- local({
  fits <- list(ML = method_ml(), MPS = method_loss("spacings"))
  run <- function(...) {
    despite_failures(seeded(1, rcens_study(
      ~ law_weibull(shape, scale), ~ cens_type1(share = censored), reps = 300, fit = fits,
      keep = TRUE, scenarios = expand.grid(...)
    )))
  }
  list(
    run(shape = 2, scale = 1, censored = 0.3, n = 30),
    run(shape = c(0.25, 2), scale = 1, censored = c(0, 0.8), n = c(10, 40, 100)),
    run(shape = c(0.25, 1, 2, 4), scale = c(1, 2, 5), censored = c(0, 0.4, 0.8), n = c(10, 40, 100))
  )
})

test_that("the check of legibility can fail", {
  crowded <- text_boxes({
    plot(1, axes = FALSE, ann = FALSE)
    text(c(1, 1.01, 1), c(1, 1, 1.3), c("one", "two", "clear"))
    mtext(strrep("long ", 30))
  })
  expect_setequal(illegible_text(crowded), c("one", "two", strrep("long ", 30)))
})

test_that("base plots of 1, 12 and 108 cells are legible", {
  for (study in figure_studies) {
    expect_legible(plot(study))
    expect_legible(plot(study, "shape", measure = "rmse"))
  }
})

test_that("ggplots of 1, 12 and 108 cells are legible", {
  skip_if_not_installed("ggplot2")
  for (study in figure_studies) {
    expect_legible(ggplot2::autoplot(study))
    for (type in c("lines", "nested", "zip")) {
      expect_legible(ggplot2::autoplot(study, parameter = "shape", type = type))
    }
  }
})

test_that("without scenarios, plots and print label by what differs", {
  laws <- Map(law_weibull, c(0.5, 1, 2, 3), c(1, 2, 1, 4))
  schemes <- lapply(c(0.1, 0.3, 0.5), function(share) cens_random(share = share))
  study <- seeded(1, rcens_study(laws, schemes, c(20, 50, 100), 100))
  expect_legible(plot(study))
  expect_legible(plot(study, "shape", measure = "bias"))
  printed <- capture.output(study)
  expect_length(grep("^ *[0-9]+ (shape|scale)", printed), 72)
  expect_true("shape = 3, scale = 4, share = 0.5:" %in% printed)
})

test_that("a ggplot holds the study's numbers, and power against events is a curve", {
  skip_if_not_installed("ggplot2")
  trials <- lapply(c(20, 40, 60), function(events) cens_trial(law_unif(), events = events))
  study <- seeded(1, rcens_study(two_arms, trials, 80, 200, method_logrank(~arm)))
  points <- ggplot2::autoplot(study)$data
  expect_identical(points$x, c(20, 40, 60))
  expect_equal(points$high, with(study$results, power + 2 * power_mcse))
  expect_true("events" %in% text_boxes(plot(study))$text)
  zips <- ggplot2::autoplot(figure_studies[[1]], parameter = "shape", type = "zip")$data
  covered <- c(tapply(zips$covers == "Covers", zips$row, mean))
  expect_equal(unname(covered), figure_studies[[1]]$results$coverage[c(1, 3)])
})

test_that("no two series share a style", {
  expect_identical(anyDuplicated(list2DF(series_styles(48))[c("col", "lty")]), 0L)
})

test_that("a fit's plots are legible, and its band is that of the mean curve", {
  skip_if_not_installed("survival")
  fit <- rcens_fit(Surv(time, status) ~ sex + age, "weibull", survival::lung)
  for (type in c("survival", "hazard", "probability")) {
    expect_legible(plot(fit, type = type))
  }
  peer <- survival::survreg(survival::Surv(time, status) ~ sex + age, survival::lung)
  mean_curve <- function(theta) {
    scale <- exp(model.matrix(peer) %*% theta[1:3])
    c(
      mean(pweibull(400, exp(-theta[4]), scale, FALSE)) / mean(
        pweibull(100, exp(-theta[4]), scale, FALSE)
      )
    )
  }
  theta <- c(coef(peer), log(peer$scale))
  slopes <- apply(1e-6 * diag(4), 1, function(h) {
    (mean_curve(theta + h) - mean_curve(theta - h)) / 2e-6
  })
  found <- predicted(fit, fit$subjects, "survival", 400, 0.95, pooled = TRUE, since = 100)
  expect_close(found$estimate, mean_curve(theta), 1e-6)
  expect_close(found$std.error, sqrt(c(slopes %*% vcov(peer) %*% slopes)), 1e-5)
})

test_that("Weibull paper is log(-log(1 - p)), up to scale", {
  p <- c(0.01, 0.3, 0.9)
  expect_close(
    probability_paper(law_cure(law_weibull(2), 0.2))$height(p), log(-log1p(-p)) / 2, 1e-12
  )
})

test_that("a fit's groups include the formula's factors, and its points are real steps", {
  skip_if_not_installed("survival")
  fit <- rcens_fit(Surv(time, status) ~ I(age > 65), "weibull", survival::lung)
  expect_true("I(age > 65) = TRUE" %in% text_boxes(plot(fit))$text)
  seen <- as_observations(data.frame(lower = c(NA, NA, 2:9), upper = c(0.1, 1.9, 2:9)))
  expect_equal(
    plotting_positions(seen, TRUE), list(time = c(0.1, 2:8), share = 2:9 / 10), tolerance = 1e-3
  )
})
