rows <- expand.grid(x = 0:1, marker = c("negative", "positive", "unknown"))
by_marker <- function(effect) {
  coef <- c(x = 0.3, markerpositive = effect, markerunknown = 0.2)
  law_regression(law_weibull(1.3), ~ x + marker, rows, coef)
}
marked <- law_arms(control = by_marker(0), new = by_marker(-0.6))
trial <- cens_trial(law_unif(0, 2), law_exp(0.2), end = 1.8)

test_that("a study's method reads the columns of a sample as it does those of a data set", {
  methods <- list(
    method_cox(~ arm * enrolled + log1p(enrolled):x + strata(marker)),
    method_cox(~ arm * I(enrolled > 1) + marker, subset = ~ marker != "unknown" & time > 0.05),
    method_cox(~ x + strata(floor(3 * enrolled)), subset = ~ reason != "dropout"),
    method_logrank(~ arm + strata(enrolled < 1, floor(4 * enrolled)), subset = ~ x == 1),
    method_km(~ I(enrolled + x > 1), 0.3),
    method_rmst(~arm, 0.5, subset = ~ marker %in% c("negative", "unknown")),
    method_ml(
      "weibull", ~ arm + I(30 + enrolled), subset = ~ marker == "positive",
      estimands = list(gain = ~ survival(1, arm = "new") - survival(1, arm = "control"))
    ),
    method_ml("exp", ~x, subset = ~ status == 1 | enrolled > 1),
    method_loss("spacings", "weibull", subset = ~ arm == "new")
  )
  expect_study_is_analysis(marked, trial, 300, methods)
  recurrent <- law_recurrent(law_frailty(marked, 0.5, cluster = 5))
  expect_study_is_analysis(recurrent, cens_type1(2), 200, list(
    method_cox(~ arm + strata(episode) + cluster(id)),
    method_cox(~ arm + entry + strata(cluster), subset = ~ episode %in% 2:3),
    method_cox(~ arm + I(episode > 1) + cluster(cluster))
  ))
  delayed <- cens_delayed(cens_interval(0.3, end = 2), law_unif(0, 0.5))
  expect_study_is_analysis(
    marked, delayed, 200, list(method_ml("weibull", ~entry, subset = ~ x == 1))
  )
})

test_that("a subset has its own true values, and a column that tells of the outcome has none", {
  truth <- function(method, law = marked, scheme = trial) {
    despite_failures(table_of(law, scheme, 300, 1, method))$truth
  }
  positive <- ~ marker == "positive"
  expect_equal(truth(method_cox(~ arm + x + enrolled, subset = positive)), c(-0.6, 0.3, 0))
  expect_equal(
    truth(method_cox(~ arm + x, subset = ~ marker == "positive" & enrolled < 1)), c(-0.6, 0.3)
  )
  expect_identical(
    truth(method_cox(~ arm + x, subset = ~ marker == "positive" & time > 0.1)), c(NA, NA) + 0
  )
  curves <- c(mean(exp(-exp(c(0, 0.3)))), mean(exp(-exp(c(0, 0.3) - 0.6))))
  expect_equal(truth(method_km(~arm, 1, subset = positive)), c(curves, diff(curves)))
  gain <- list(gain = ~ survival(1, arm = "new") - survival(1, arm = "control"), all = ~ cdf(1))
  found <- truth(method_ml("lnorm", ~arm, estimands = gain, subset = positive))
  expect_equal(found, c(NA, NA, NA, diff(curves), 1 - mean(curves)))
  pairs <- law_frailty(two_arms, 1, cluster = 4)
  expect_equal(truth(method_cox(~ arm + strata(cluster)), pairs), log(0.6))
  expect_identical(truth(method_cox(~ arm + strata(episode)), law_recurrent(pairs)), NA_real_)
})

test_that("what cannot be read of a sample is refused with the reason", {
  refused <- function(method, reason) {
    expect_refusal(rcens_study(marked, trial, 50, 2, method), reason)
  }
  refused(method_cox(~ arm + factor(round(enrolled))), "differs between samples")
  refused(method_km(~enrolled, 1), "cannot name groups")
  refused(method_cox(~arm, subset = ~ marker == "postive"), "never has")
  refused(method_cox(~arm, subset = ~ x > mean(x)), "other rows")
  refused(method_cox(~arm, subset = ~x), "TRUE or FALSE")
  refused(method_cox(~ arm + episode), "`episode`")
  refused(method_ml("exp", ~arm, estimands = list(s = ~ survival(1, x = 1))), "only `arm`")
})

test_that("moments and standardised quantities are those of the fitted law", {
  d <- random_cohort(1)
  estimands <- list(mean = ~ mean(), sd = ~ sd(), f = ~ density(2), m = ~ quantile(0.5, g = "b"))
  method <- method_ml("lnorm", ~ x + g, estimands = estimands)
  wanted <- function(p) {
    location <- p[1] + p[3] * d$x + c(0, p[4:5])[d$g]
    moment <- function(k) mean(exp(k * location + (k * p[2])^2 / 2))
    excess <- function(t) mean(plnorm(t, p[1] + p[3] * d$x + p[4], p[2])) - 0.5
    median <- uniroot(excess, c(0.1, 50), tol = 1e-13)$root
    c(moment(1), sqrt(moment(2) - moment(1)^2), mean(dlnorm(2, location, p[2])), median)
  }
  fit <- rcens_fit(Surv(entry, time, status) ~ x + g, "lnorm", d)
  slope <- function(h) (wanted(coef(fit) + h) - wanted(coef(fit) - h)) / 2e-5
  slopes <- apply(1e-5 * diag(5), 1, slope)
  expect_same_terms(
    rcens_analyse(d, method)[6:9, ], wanted(coef(fit)),
    sqrt(diag(slopes %*% vcov(fit) %*% t(slopes))),
    names(estimands)
  )
  truth <- function(law) {
    method <- method_ml(estimands = estimands[1:2])
    despite_failures(table_of(law, cens_type1(9), 50, 1, method))$truth
  }
  expect_equal(truth(law_gamma(0.3, 2))[3:4], c(0.15, sqrt(0.3) / 2))
  expect_equal(truth(law_llogis(1.5))[3:4], c(pi / 1.5 / sin(pi / 1.5), NA))
})

test_that("a shared frailty has the likelihood that R gives it", {
  law <- law_frailty(law_regression(law_weibull_ph(1.3), ~x, rows, c(x = 0.5)), 0.7, cluster = 6)
  d <- as.data.frame(seeded(2, rcens(240, law, cens_random(share = 0.3))))
  for (entry in list(0, d$time * d$x / 2)) {
    d$entry <- entry
    deviance <- function(p) {
      rate <- p[2] * exp(p[3] * d$x)
      cumhaz <- tapply(rate * (d$time^p[1] - d$entry^p[1]), d$cluster, sum)
      events <- tapply(d$status, d$cluster, sum)
      shape <- 1 / p[4]
      -sum(d$status * log(rate * p[1] * d$time^(p[1] - 1))) - sum(
        lgamma(shape + events) - lgamma(shape) + shape * log(shape) -
          (shape + events) * log(shape + cumhaz)
      )
    }
    found <- rcens_analyse(d, method_ml("weibull_ph", ~ x + frailty(cluster)))
    expect_identical(found$term, c("shape", "rate", "x", "variance"))
    expect_close(found$estimate, least(deviance, found$estimate * 1.1), 1e-5)
    expect_close(found$std.error, sqrt(diag(solve(optimHess(found$estimate, deviance)))), 1e-4)
    expect_equal(rcens_analyse(d, method_ml(law)), found, tolerance = 1e-6)
  }
  expect_message(rcens_fit(d, law), class = "rcens_clusters")
  expect_message(
    table <- seeded(3, table_of(law, cens_interval(0.2, end = 2), 600, 100)),
    class = "rcens_clusters"
  )
  expect_within_error(table$model_se / table$emp_se, 1, 0.1)
  own <- law_frailty(by_marker(0), 0.5)
  shared <- method_ml("weibull", ~ x + marker + frailty(marker), "ph")
  expect_match(hushed(rcens_study(own, cens_none(), 90, 1, shared))$no_truth$reason, "clusters")
})
