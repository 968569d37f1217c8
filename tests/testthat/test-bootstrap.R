skewed <- seeded(1, as.data.frame(rcens(30, law_exp(), cens_random(share = 0.3))))

test_that("each interval is that of boot", {
  skip_if_not_installed("boot")
  rate <- function(d, rows) {
    estimate <- sum(d$status[rows]) / sum(d$time[rows])
    c(estimate, estimate^2 / sum(d$status[rows]))
  }
  resamples <- 4e4
  peer <- seeded(2, boot::boot(skewed, rate, resamples))
  influence <- boot::empinf(peer, type = "jack")
  wanted <- boot::boot.ci(peer, L = influence - mean(influence))
  spread <- sd(peer$t[, 1])
  names <- c(percentile = "percent", basic = "basic", normal = "normal", t = "student", bca = "bca")
  for (interval in names(names)) {
    method <- method_bootstrap(method_ml("exp"), resamples, interval = interval, correct = TRUE)
    found <- seeded(3, rcens_analyse(skewed, method))
    # The error of a 2.5% quantile of a skewed law, in two runs.
    ends <- utils::tail(c(wanted[[names[[interval]]]]), 2)
    expect_within_error(c(found$conf.low, found$conf.high), ends, 5 * spread / sqrt(resamples))
    expect_within_error(
      c(found$estimate, found$std.error), c(2 * peer$t0[1] - mean(peer$t[, 1]), spread),
      1.5 * spread / sqrt(resamples)
    )
  }
})

test_that("a test rejects where its interval ends", {
  d <- random_cohort(4, 80)
  for (interval in c("percentile", "basic", "normal", "t", "bca")) {
    run <- function(null) {
      method <- method_bootstrap(method_cox(~x, null = null), 1999, interval = interval)
      seeded(5, rcens_analyse(d, method))
    }
    found <- run(0)
    expect_close(c(run(found$conf.low)$p.value, run(found$conf.high)$p.value), 0.05, 0.003, 1)
  }
  plain <- rcens_analyse(d, method_logrank(~ I(site > 2)))
  resampled <- seeded(6, rcens_analyse(d, method_bootstrap(method_logrank(~ I(site > 2)))))
  expect_identical(resampled$statistic, plain$statistic)
  expect_close(resampled$p.value, plain$p.value, 0.1, 1)
})

test_that("clusters and histories are resampled whole, within a subset", {
  d <- random_cohort(7, 150)
  copies <- transform(d[rep(1:150, 4), ], id = 1:150)
  error <- function(d, ...) {
    seeded(8, rcens_analyse(d, method_bootstrap(method_cox(..., ties = "breslow"))))$std.error
  }
  expect_equal(error(copies, ~ x + cluster(id)), error(d, ~x))
  expect_equal(error(d, ~x, subset = ~ g != "a"), error(d[d$g != "a", ], ~x))
  law <- law_recurrent(law_frailty(two_arms, 1))
  fit <- list(method_bootstrap(method_cox(~arm), 49), method_cox(~ arm + cluster(id)))
  table <- seeded(9, table_of(law, cens_type1(4), 150, 30, fit))
  expect_close(table$model_se[1], table$model_se[2], 0.1)
})

test_that("the parametric bootstrap draws under the sample's own scheme", {
  # Under type II censoring with r events, 2 r rate / estimate is chi-square on 2 r degrees.
  d <- seeded(10, rcens(30, law_exp(3), cens_type2(m = 20)))
  forms <- list("exp", law_custom(hazard = ~ a + 0 * t, params = list(a = 1)))
  for (law in forms) {
    found <- seeded(11, rcens_analyse(d, method_bootstrap(method_ml(law), 2e4, "parametric")))
    chances <- pchisq(20 * found$estimate / c(found$conf.high, found$conf.low), 20)
    expect_within_error(chances, c(0.025, 0.975), sqrt(0.025 / 2e4))
  }
})

test_that("the parametric bootstrap has the model's errors in large samples", {
  rows <- seeded(12, data.frame(x = rnorm(600, 2000), site = gl(60, 10)))
  regression <- law_regression(law_weibull(1.4, 1), ~ I(x - 2000), rows, c(`I(x - 2000)` = 0.5))
  dropout <- law_arms(control = law_exp(0.1), new = law_exp(2))
  designs <- list(
    list(regression, cens_delayed(cens_type1(0.7), law_unif())),
    list(law_cure(law_gamma(2, 2), 0.3), cens_interval(0.5, end = 5)),
    list(two_arms, cens_trial(law_unif(), dropout, events = 200)),
    list(law_frailty(regression, 0.6, cluster = "site"), cens_random(share = 0.3)),
    list(
      law_linked(
        law_exp(), rate = ~ exp(a + b * (x - 2000)), params = list(a = 0, b = 1), data = rows
      ),
      cens_type1(1, side = "left")
    )
  )
  for (design in designs) {
    d <- seeded(13, rcens(600, design[[1]], design[[2]]))
    found <- seeded(14, rcens_analyse(d, method_bootstrap(method_ml(), 300, "parametric")))
    expect_close(found$std.error, rcens_analyse(d, method_ml())$std.error, 0.2)
  }
})

test_that("failed resamples are counted, and fail the method if they are most", {
  d <- transform(skewed, x = replace(0 * time, which(status == 1)[1], 1))
  expect_warning(
    seeded(15, rcens_analyse(d, method_bootstrap(method_ml("exp", ~x), 99))),
    class = "rcens_lost_resamples"
  )
  d[c("y", "z")] <- diag(30)[, which(d$status == 1)[2:3]]
  expect_refusal(
    seeded(15, rcens_analyse(d, method_bootstrap(method_ml("exp", ~ x + y + z), 99))),
    "Most of the bootstrap", "rcens_no_estimate"
  )
  study <- seeded(16, despite_failures(
    rcens_study(law_exp(), cens_type2(m = 8), 10, 20, method_bootstrap(method_ml(), 99))
  ))
  expect_identical(as.list(study$messages[c("kind", "count")]), list(kind = "warning", count = 20))
  parametric <- function(method) method_bootstrap(method, type = "parametric")
  expect_refusal(rcens_analyse(skewed, parametric(method_ml("exp"))), "the scheme")
  expect_refusal(rcens_analyse(d, parametric(method_cox(~x))), "fits a law")
})

test_that("random methods have the same digits on any threads, alone or not, and after a resume", {
  fit <- list(
    boot = method_bootstrap(method_loss("least_squares"), 19, interval = "bca"),
    refit = method_bootstrap(method_ml(), 19, "parametric"),
    bayes = method_bayes(prior = ~ dunif(shape, 1.5, 3) / rate, draws = 50)
  )
  run <- function(fit, threads, ...) {
    with_threads(threads, seeded(17, table_of(paper_law, cens_type1(1), 20, 128, fit, ...)))
  }
  all <- run(fit, 1)
  expect_identical(run(fit, 2), all)
  expect_identical(run(fit[3], 1)$mean, all$mean[5:6])
  path <- withr::local_tempfile()
  run(fit, 1, checkpoint = path)
  expect_identical(run(fit, 2, checkpoint = path), all)
})

test_that("a median that is not reached counts as the largest", {
  d <- data.frame(time = c(qexp(ppoints(33)), rep(10, 27)), status = rep(1:0, c(33, 27)))
  inner <- method_ml(law_cure(law_exp(), 0.4), estimands = list(q = ~ quantile(0.5)))
  found <- seeded(1, rcens_analyse(d, method_bootstrap(inner)))[3, ]
  # At least half are cured in this share of the resamples.
  expect_gt(pbinom(29, 60, 0.45, lower.tail = FALSE), 0.2)
  expect_identical(c(found$std.error, found$conf.high), c(Inf, Inf))
  expect_lt(found$conf.low, found$estimate)
})
