# The weighted scores and their covariance, from the table of each stratum's events.
weighted_scores <- function(d, weights, null = 0) {
  of_stratum <- function(d) {
    t <- sort(unique(d$time[d$status == 1]))
    risk <- outer(t, d$time, "<=") & outer(t, d$entry, ">")
    dying <- outer(t, ifelse(d$status == 1, d$time, NA), "==")
    at_risk <- rowSums(risk)
    deaths <- rowSums(dying, na.rm = TRUE)
    curve <- c(1, cumprod(1 - deaths / at_risk))
    survival <- function(x) curve[findInterval(x, t, left.open = TRUE) + 1]
    scope <- list(
      t = t, at_risk = at_risk, n = nrow(d), survival = survival, cdf = function(x) 1 - survival(x),
      quantile = function(p) t[which(curve[-1] <= 1 - p)[1]]
    )
    w <- sapply(weights, function(weight) eval(weight[[2]], scope) + 0 * t)
    share <- c(risk %*% (d$new * exp(null))) / c(risk %*% exp(null * d$new))
    variance <- deaths * share * (1 - share) * (at_risk - deaths) / pmax(at_risk - 1, 1)
    excess <- rowSums(dying[, d$new], na.rm = TRUE) - deaths * share
    cbind(c(crossprod(w, excess)), crossprod(w * variance, w))
  }
  total <- Reduce(`+`, lapply(split(d, d$site > 2), of_stratum))
  list(z = total[, 1] / sqrt(diag(total[, -1, drop = FALSE])), variance = total[, -1])
}

cohort <- transform(random_cohort(1), new = g == "b")
weighted <- function(weight, ...) {
  rcens_analyse(cohort, method_logrank(~ new + strata(site > 2), weight = weight, ...))
}
four <- list(~1, ~ cdf(t), ~ survival(t), ~ survival(t) * cdf(t))

test_that("a weight is its formula, at any null value", {
  weights <- list(
    ~ sqrt(at_risk), ~ at_risk / n * log1p(t), ~ 1 / pmax(survival(t), survival(2)),
    ~ cdf(t - 0.5)^1.5, ~ t > quantile(0.3), ~ 1 - 2 * cdf(t)
  )
  for (null in c(0, 0.4)) {
    found <- vapply(weights, function(weight) weighted(weight, null = null)$statistic, 0)
    expect_close(found, weighted_scores(cohort, weights, null)$z, 1e-10)
  }
  expect_refusal(weighted(~ log(cdf(t))), "not finite", "rcens_no_estimate")
  expect_refusal(weighted(~ hazard(t)), "Kaplan-Meier")
  expect_refusal(weighted(~ atrisk), "at_risk")
  expect_refusal(rcens_analyse(cohort, method_logrank(~g, weight = four)), "two groups")
})

test_that("MaxCombo's p-value is that of mvtnorm, singular or not", {
  skip_if_not_installed("mvtnorm")
  sets <- list(four, four[1:2], c(four[-1], ~ sqrt(t), ~ t > 2), four[c(1, 2, 1)])
  for (weights in sets) {
    scores <- weighted_scores(cohort, weights)
    k <- length(weights)
    limits <- list(
      two.sided = max(abs(scores$z)) * c(-1, 1), less = c(min(scores$z), Inf),
      greater = c(-Inf, max(scores$z))
    )
    for (alternative in names(limits)) {
      inside <- seeded(2, mvtnorm::pmvnorm(
        rep(limits[[alternative]][1], k), rep(limits[[alternative]][2], k),
        corr = cov2cor(scores$variance), algorithm = mvtnorm::GenzBretz(1e6, 1e-6)
      ))
      found <- weighted(weights, alternative = alternative)$p.value
      expect_close(found, 1 - c(inside), 1e-5 + attr(inside, "error"), 1)
    }
  }
})

test_that("a cause, a margin and a shortened limit agree with survival", {
  d <- transform(cohort, cause = factor(status * (1 + (x > 0)), 0:2, c("censored", "a", "b")))
  d$entry <- NULL
  expect_equal(
    rcens_analyse(d, method_logrank(~new, cause = "b"))$statistic^2,
    survival::survdiff(Surv(time, cause == "b") ~ new, d)$chisq
  )
  fit <- survival::survfit(Surv(time, cause) ~ 1, d, influence = TRUE)
  widths <- diff(c(fit$time[fit$time <= 3], 3))
  # Older versions of survival start with a column for time 0.
  lead <- ncol(fit$influence.pstate) - length(fit$time)
  influence <- fit$influence.pstate[, seq_along(widths) + lead, 3] %*% widths
  expect_same_terms(
    rcens_analyse(d, method_rmst(tau = 3, cause = "b")),
    c(rmtl = sum(fit$pstate[seq_along(widths), 3] * widths)), sqrt(sum(influence^2))
  )
  last <- min(tapply(cohort$time, cohort$new, max))
  short <- rcens_analyse(cohort, method_rmst(~new, 99, "greater", shorten = TRUE, null = -0.2))
  expect_identical(short[1:3], rcens_analyse(cohort, method_rmst(~new, last))[1:3])
  expect_equal(short$p.value[3], pnorm(-(short$estimate[3] + 0.2) / short$std.error[3]))
  law <- law_competing(a = law_exp(1), b = law_exp(2))
  fits <- list(method_rmst(tau = 1, cause = "b"), method_rmst(tau = 1, shorten = TRUE, cause = "b"))
  expect_equal(table_of(law, cens_none(), 99, 2, fits)$truth, c(2 / 3 * (1 - pexp(1, 3) / 3), NA))
})
