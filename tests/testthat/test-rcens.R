test_that("a sample has the documented columns, and its latent times explain it", {
  d <- seeded(1, rcens(500, law_cure(paper_law, 0.2), cens_random(share = 0.5, end = 0.9), TRUE))
  expect_s3_class(d, c("rcens_sample", "data.frame"), exact = TRUE)
  expect_named(d, c("time", "status", "event_time", "censor_time", "cured"))
  expect_identical(d$time, pmin(d$event_time, d$censor_time))
  expect_identical(d$status, as.integer(d$event_time <= d$censor_time))
  expect_identical(d$cured, d$event_time == Inf)
  expect_identical(max(d$censor_time), 0.9)
  left <- seeded(1, rcens(500, paper_law, cens_random(share = 0.5, side = "left"), latent = TRUE))
  expect_identical(left$time, pmax(left$event_time, left$censor_time))
  expect_identical(left$status, as.integer(left$event_time >= left$censor_time))
})

test_that("every scheme sees the same lifetimes, with or without latent columns", {
  lifetimes <- seeded(2, rlaw(3000, paper_law))
  for (scheme in right_schemes(3000)) {
    d <- seeded(2, rcens(3000, paper_law, scheme, latent = TRUE))
    expect_identical(d$event_time, lifetimes)
    expect_identical(d$time, pmin(d$event_time, d$censor_time))
    expect_identical(seeded(2, rcens(3000, paper_law, scheme))$time, d$time)
  }
})

test_that("Kaplan-Meier follows the true curve under every right-censoring scheme", {
  skip_if_not_installed("survival")
  for (scheme in right_schemes(4e4)) {
    d <- seeded(3, rcens(4e4, paper_law, scheme))
    expect_kaplan_meier(survival::Surv(d$time, d$status), 1:4 / 10, function(t) exp(-2.5 * t^1.5))
  }
  d <- seeded(3, rcens(4e4, paper_law, cens_random(share = 0.4, side = "left")))
  expect_kaplan_meier(survival::Surv(-d$time, d$status), -(7:3 / 10), \(t) pexp(2.5 * (-t)^1.5))
})

test_that("type II censors exactly m, at the last event, ties included", {
  x <- c(5, 1, 3, 3, 3, 9)
  right <- rcens_apply(x, cens_type2(m = 3))
  expect_identical(right$time, c(3, 1, 3, 3, 3, 3))
  expect_identical(right$status, c(0L, 1L, 1L, 1L, 0L, 0L))
  left <- rcens_apply(x, cens_type2(m = 1, side = "left"))
  expect_identical(left$time, c(5, 3, 3, 3, 3, 9))
  expect_identical(left$status, c(1L, 0L, 1L, 1L, 1L, 1L))
  expect_identical(sum(rcens(10, paper_law, cens_type2(share = 0.25))$status), 8L)
  expect_identical(rcens_apply(x, cens_type2(m = 0))$time, x)
  expect_refusal(rcens_apply(x, cens_type2(m = 6)), "no event to stop at")
  expect_refusal(rcens_apply(c(1, Inf, Inf), cens_type2(m = 1)), "only 1", "rcens_too_few_events")
})

test_that("results do not depend on the threads", {
  frail <- law_frailty(law_llogis(2, 0.4), 1, cluster = 3)
  schemes <- c(
    right_schemes(2e5), list(cens_interval(law_exp(2), end = 9), cens_trial(law_unif(), end = 3))
  )
  for (scheme in schemes) {
    draw <- function(threads) seeded(4, with_threads(threads, rcens(2e5, frail, scheme, TRUE)))
    # A failure would take minutes to print as a difference.
    expect_true(identical(draw(1), draw(2)) && identical(draw(1), draw(7)), label = format(scheme))
  }
})

test_that("a call takes four numbers from R's generator", {
  for (n in c(0, 10, 1e5)) {
    after <- seeded(5, {
      rcens(n, paper_law, cens_random(share = 0.3))
      runif(1)
    })
    expect_identical(after, seeded(5, runif(5)[5]))
  }
})

test_that("a threaded call returns inside a forked child", {
  skip_on_os("windows")
  draw <- function(i) seeded(i, with_threads(2, sum(rcens(3e5, paper_law)$time)))
  here <- lapply(1:2, draw)
  expect_identical(parallel::mclapply(1:2, draw, mc.cores = 2), here)
})

test_that("rcens_apply() calibrates on the values given", {
  x <- seeded(6, rlnorm(1000))
  expect_identical(sum(rcens_apply(x, cens_type1(share = 0.4))$status), 600L)
  expect_identical(sum(rcens_apply(x, cens_type1(share = 0.4, side = "left"))$status), 600L)
  lambda <- function(...) attr(rcens_apply(x, cens_random(share = 0.3, ...)), "censoring")$lambda
  expect_close(mean(punif(x, 0, lambda())), 0.3, 1e-9)
  expect_close(1 - mean(punif(x, 0, lambda(side = "left"))), 0.3, 1e-9)
  expect_close(mean(pmax(x > 3, punif(x, 0, lambda(end = 3)))), 0.3, 1e-9)
  expect_refusal(rcens_apply(rep(1:2, 50), cens_type1(share = 0.3)), "nearest .* 0.5")
  expect_refusal(rcens_apply(c(1, NA), cens_none()), "element 2 is NA")
})

test_that("subjects who never fail are censored, and cannot be left-censored", {
  cured <- law_cure(paper_law, 0.3)
  d <- seeded(7, rcens(1e4, cured))
  expect_identical(d$status == 0, d$time == Inf)
  expect_share(d$status, rcens_share(cured, cens_none()))
  expect_refusal(rcens(1, cured, cens_type1(1, side = "left")), "never fail")
  expect_refusal(rcens(1, cured, cens_random(share = 0.5, side = "left")), "never fail")
  expect_refusal(rcens_apply(c(1, Inf), cens_type1(1, side = "left")), "never fail")
})

test_that("a subset keeps the side of its censoring", {
  d <- seeded(8, rcens(200, paper_law, cens_type1(share = 0.4, side = "left")))
  expect_identical(coef(rcens_fit(subset(d, time > 0), "exp")), coef(rcens_fit(d, "exp")))
  expect_s3_class(summary(d["time"]), "table")
})
