expect_like_coxph <- function(formula, data, ties) {
  control <- survival::coxph.control(eps = 1e-11, iter.max = 50)
  peer <- do.call(survival::coxph, list(formula, data, ties = ties, control = control))
  found <- rcens_analyse(data, method_cox(formula, ties))
  table <- coef(summary(peer))
  expect_same_terms(found, coef(peer), sqrt(diag(vcov(peer))))
  expect_close(found$p.value, unname(table[, "Pr(>|z|)"]), 1e-6, 1)
  expect_close(c(found$conf.low, found$conf.high), c(confint(peer)), 1e-6, 1)
}

test_that("Cox's model equals coxph() on survival's data", {
  for (ties in c("efron", "breslow")) {
    expect_like_coxph(Surv(time, status) ~ age * sex + factor(ph.ecog > 0), lung, ties)
    expect_like_coxph(Surv(time, status) ~ age + strata(sex) + cluster(inst), lung, ties)
    expect_like_coxph(
      Surv(time, status) ~ celltype + log(karno) + strata(trt),
      survival::veteran,
      ties
    )
    expect_like_coxph(
      Surv(start, stop, event) ~ age + transplant + cluster(id),
      survival::heart,
      ties
    )
  }
})

test_that("Cox's model equals coxph() on random data, with and without ties", {
  sides <- c(
    ~ x + year,
    ~ g * x,
    ~ x + year + strata(site, g),
    ~ g + cluster(id),
    ~ poly(x, 2) + strata(site) + cluster(id)
  )
  for (seed in 1:3) {
    d <- random_cohort(seed, c(40, 300, 5000)[seed], digits = c(1, 6, 2)[seed])
    for (side in sides) {
      expect_like_coxph(update(side, Surv(time, status) ~ .), d, "efron")
      expect_like_coxph(update(side, Surv(entry, time, status) ~ .), d, "efron")
      expect_like_coxph(update(side, Surv(entry, time, status) ~ .), d, "breslow")
    }
  }
})

test_that("the log-rank test equals survdiff()", {
  d <- transform(random_cohort(4), b = g == "b")
  cases <- list(
    list(Surv(time, status) ~ sex, lung),
    list(Surv(time, status) ~ sex + strata(inst), lung),
    list(Surv(time, status) ~ celltype, survival::veteran),
    list(Surv(time, status) ~ b, d),
    list(Surv(time, status) ~ g + strata(site), d),
    list(Surv(time, status) ~ b + site, d)
  )
  for (case in cases) {
    for (rho in c(0, 1, 0.5)) {
      peer <- survival::survdiff(case[[1]], case[[2]], rho = rho)
      found <- rcens_analyse(case[[2]], method_logrank(case[[1]], rho))
      degrees <- length(peer$n) - 1
      expect_close(found$statistic^(1 + (degrees == 1)), peer$chisq, 1e-6)
      expect_close(found$p.value, pchisq(peer$chisq, degrees, lower.tail = FALSE), 1e-6)
    }
  }
  less <- rcens_analyse(lung, method_logrank(Surv(time, status) ~ sex, alternative = "less"))
  expect_identical(less[c("term", "estimate")], data.frame(term = "sexf", estimate = NA_real_))
  expect_lt(less$statistic, -2)
  expect_close(less$p.value, pnorm(less$statistic), 1e-12)
})

test_that("weights and delayed entry follow the definition of the test", {
  d <- transform(random_cohort(5), b = g == "b")
  times <- sort(unique(d$time[d$status == 1]))
  at_risk <- outer(d$entry, times, "<") & outer(d$time, times, ">=")
  fails <- outer(d$time, times, "==") & d$status == 1
  n <- colSums(at_risk)
  events <- colSums(fails)
  share <- colSums(at_risk & d$b) / n
  before <- head(c(1, cumprod(1 - events / n)), -1)
  for (powers in list(0:1, c(1, 1), c(0.5, 2))) {
    w <- before^powers[1] * (1 - before)^powers[2]
    variance <- sum(w^2 * events * share * (1 - share) * (n - events) / pmax(n - 1, 1))
    z <- sum(w * (colSums(fails & d$b) - events * share)) / sqrt(variance)
    expect_close(rcens_analyse(d, method_logrank(~b, powers[1], powers[2]))$statistic, z, 1e-9)
  }
})

test_that("Kaplan-Meier and restricted means equal survfit()", {
  d <- random_cohort(6)
  cases <- list(
    list(Surv(time, status) ~ sex, lung, c(180, 365)),
    list(Surv(time, status) ~ 1, lung, 310),
    list(Surv(time, status) ~ g, d, c(1, 2.5)),
    list(Surv(entry, time, status) ~ g, d, c(1, 2.5))
  )
  for (case in cases) {
    curves <- survival::survfit(case[[1]], case[[2]])
    peer <- summary(curves, times = case[[3]])
    found <- rcens_analyse(case[[2]], method_km(case[[1]], case[[3]]))
    found <- found[!grepl("difference", found$term), ]
    by_time <- order(peer$time)
    wanted <- unlist(lapply(peer[c("surv", "std.err", "lower", "upper")], `[`, by_time))
    expect_close(unlist(found[2:5]), wanted, 1e-6)
    peer <- rbind(summary(curves, rmean = case[[3]][1])$table)
    found <- rcens_analyse(case[[2]], method_rmst(case[[1]], case[[3]][1]))[seq_len(nrow(peer)), ]
    expect_close(c(found$estimate, found$std.error), c(peer[, 5:6]), 1e-6)
  }
  found <- rcens_analyse(lung, method_rmst(Surv(time, status) ~ sex, 365, "greater"))
  expect_identical(found$term, c("rmst:m", "rmst:f", "rmst:difference"))
  z <- diff(found$estimate[1:2]) / sqrt(sum(found$std.error[1:2]^2))
  expect_equal(found$p.value, c(NA, NA, pnorm(-z)))
  terms <- rcens_analyse(lung, method_km(Surv(time, status) ~ sex, 2.5))$term
  expect_identical(terms, c("S(2.5):m", "S(2.5):f", "S(2.5):difference"))
})

test_that("estimands and their three intervals match closed forms", {
  x <- seeded(7, rcens(30, law_exp(2), cens_type2(share = 0.2)))
  rate <- 24 / sum(x$time)
  estimands <- list(
    median = ~ quantile(0.5),
    mean = ~ 1 / rate,
    s = ~ survival(0.3),
    h = ~ hazard(2),
    area = ~ rmst(1)
  )
  values <- function(r) c(r, log(2) / r, 1 / r, exp(-0.3 * r), r, -expm1(-r) / r)
  analyse <- function(interval) {
    rcens_analyse(x, method_ml("exp", estimands = estimands, interval = interval))
  }
  se <- abs(values(rate * (1 + 1e-5)) - values(rate * (1 - 1e-5))) / 2e-5 / sqrt(24)
  expect_same_terms(analyse("wald"), values(rate), se, c("rate", names(estimands)))
  z <- qnorm(0.975)
  high <- values(rate) * exp(z * se / values(rate))
  high[4] <- plogis(qlogis(values(rate)[4]) + z * se[4] / values(rate)[4] / (1 - values(rate)[4]))
  expect_close(analyse("log")$conf.high, high, 1e-6)
  end <- function(range) uniroot(function(r) 48 * (r - 1 - log(r)) - z^2, range, tol = 1e-12)$root
  ends <- cbind(values(rate * end(c(0.1, 1))), values(rate * end(c(1, 5))))
  expect_close(unlist(analyse("profile")[4:5]), c(apply(ends, 1, min), apply(ends, 1, max)), 1e-6)
  expect_identical(unique(analyse("wald")$p.value), NA_real_)
})

test_that("the profile of a median is that of the model written in its median", {
  d <- seeded(8, rcens(25, law_weibull(1.5, 3), cens_random(share = 0.3)))
  own <- law_custom(cumhaz = ~ log(2) * (t / m)^k, params = list(m = 2, k = 1))
  method <- method_ml("weibull", estimands = list(m = ~ quantile(0.5)), interval = "profile")
  limits <- unlist(rcens_analyse(d, method)[3, 4:5])
  falls <- vapply(
    limits,
    function(m) rcens_fit(d, own)$loglik - rcens_fit(d, own, fixed = c(m = m))$loglik,
    0
  )
  expect_close(falls, qchisq(0.95, 1) / 2, 1e-6)
})

test_that("data that admit no estimate are refused with the reason", {
  d <- transform(random_cohort(9, 60), twice = 2 * x, one = 1)
  fails <- function(data, method, reason) {
    expect_refusal(rcens_analyse(data, method), reason, "rcens_no_estimate")
  }
  for (make in list(method_cox, function(formula) method_ml("weibull", formula), function(formula) {
    method_ml("lnorm", formula)
  })) {
    fails(d, make(~ x + twice), "collinear")
    fails(d, make(~ x + one), "collinear")
    fails(d[d$g == "c", ], make(~g), "one group only")
    fails(transform(d, status = status * (g != "c")), make(~g), "monotone")
    fails(transform(d, status = 0), make(~x), "no events")
  }
  fails(transform(d, entry = 0, rank = -time), method_cox(~rank), "monotone")
  fails(d, method_cox(~ site + strata(site)), "collinear")
  fails(d[d$g == "a", ], method_logrank(~g), "one group only")
  fails(transform(d, status = 0), method_logrank(~g), "no events")
  fails(lung, method_rmst(Surv(time, status) ~ sex, 1000), "beyond the follow-up")
  fails(lung, method_km(Surv(time, status) ~ 1, 2000), "beyond the follow-up")
})

test_that("nothing in a formula or a method is dropped in silence", {
  d <- random_cohort(10, 60)
  refused <- function(method, reason, data = d) expect_refusal(rcens_analyse(data, method), reason)
  age <- d$x
  refused(method_cox(~age), "`age`, which the subjects lack")
  refused(method_cox(~ x + offset(year)), "offset")
  refused(method_cox(~ x:strata(g)), "interaction")
  refused(method_km(~ g + strata(site), 1), "strata")
  refused(method_logrank(~ g + cluster(id)), "cluster")
  refused(method_ml("exp", ~ strata(g)), "strata")
  refused(method_logrank(~g, alternative = "less"), "two.sided")
  refused(method_rmst(~1, 1, "less"), "two groups")
  refused(method_ml("exp", model = "ph"), "has none")
  refused(method_ml("exp", estimands = list(m = ~ 1 / rte)), "`rte`")
  refused(method_ml(), "needs a `law`")
  refused(method_cox(~x), "missing value", transform(d, x = NA_real_))
  refused(replace(method_cox(~x), "tie", "breslow"), "damaged")
  refused(method_km(times = 1), "right-censored", rcens(20, law_exp(), cens_interval(0.5)))
})

test_that("a method prints as one line", {
  expect_output(
    print(method_logrank(~arm, gamma = 1)),
    "Method: logrank(~arm, gamma = 1)",
    fixed = TRUE
  )
})

test_that("a quantile is found however steep the law, and whatever the time unit", {
  for (scale in c(1e-12, 1e-6, 0.1, 0.5)) {
    fits <- lapply(seq(2, 60, by = 0.5), function(shape) {
      rcens_fit(qweibull(ppoints(20), shape, scale), "weibull")
    })
    expect_close(
      vapply(fits, function(fit) predict(fit, "quantile", 0.5)$estimate, 0),
      vapply(fits, function(fit) qweibull(0.5, coef(fit)[1], coef(fit)[2]), 0), 1e-8
    )
  }
})

test_that("a median has no upper limit when the cure fraction may be a half", {
  method <- method_ml(estimands = list(median = ~ quantile(0.5)), interval = "profile")
  law <- law_cure(law_weibull(1.5), 0.4)
  study <- despite_failures(seeded(1, rcens_study(law, cens_type1(4), 80, 40, method, keep = TRUE)))
  of <- function(name) study$estimates[study$estimates$parameter == name, ]
  is_finite <- of("p")$estimate < 0.5
  may_be_half <- of("p")$conf_high[is_finite] > 0.5
  expect_setequal(may_be_half, c(TRUE, FALSE))
  expect_identical(of("median")$conf_high[is_finite] == Inf, may_be_half)
})
