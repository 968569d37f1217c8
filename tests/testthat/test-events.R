two_causes <- function(...) law_competing(relapse = law_exp(0.2), death = law_exp(0.1), ...)

trial_of_causes <- law_competing(
  relapse = law_arms(a = law_exp(0.3), b = law_exp(0.15)),
  death = law_exp(0.1)
)
copulas <- c("clayton", "frank", "gumbel", "normal")

with_ties <- function(d) replace(d, "time", list(ceiling(d$time * 5) / 5))

test_that("incidences and shares by cause are the closed forms", {
  shares <- rcens_share(two_causes(), cens_random(law_exp(0.1)), by = "cause")
  expect_close(shares[c("censored", "relapse", "death")], c(0.25, 0.5, 0.25), 1e-8)
  t <- c(0.1, 3, Inf)
  expect_close(plaw(t, two_causes(), cause = "death"), -expm1(-0.3 * t) / 3, 1e-9)
  first <- function(t) mean(1 - (0.7 + 0.3 * exp(-t))^exp(0.5 * people$x))
  expect_close(plaw(t, fine_gray_law(), cause = "one"), vapply(t, first, 0), 1e-8)
  expect_close(two_causes(probs = c(0.2, 0.8))$factors, c(1, 8), 1e-8)
})

test_that("each cause has its share under every scheme that censors on the right", {
  withr::local_seed(1)
  n <- 4000
  cured <- law_cure(law_competing(a = paper_law, b = law_lnorm(), probs = c(0.3, 0.7)), 0.1)
  for (law in list(fine_gray_law(), cured)) {
    schemes <- kinds_of_scheme(n)
    for (label in c("none", "type1", "random", "dependent", "trial_dropout", "type2", "delayed")) {
      scheme <- rcens_calibrate(law, schemes[[label]], n)
      d <- rcens(n, law, scheme)
      expect_identical(d$status == 0, d$cause == "censored")
      shares <- tryCatch(rcens_share(law, scheme, n, by = "cause"), rcens_error = identity)
      if (inherits(shares, "error")) {
        expect_true(label %in% c("type2", "delayed"), label = label)
        next
      }
      expect_close(sum(shares), 1, 1e-8)
      expect_within_error(c(table(d$cause)) / n, shares, sqrt(shares * (1 - shares) / n), label)
    }
  }
})

test_that("Fine-Gray equals crr(), with and without ties", {
  skip_if_not_installed("cmprsk")
  d <- seeded(2, rcens(400, fine_gray_law(), cens_random(share = 0.3)))
  for (d in list(d, with_ties(d))) {
    peer <- cmprsk::crr(d$time, as.integer(d$cause) - 1, cbind(d$x, d$sex == "m"), gtol = 1e-10)
    ours <- rcens_analyse(d, method_fine_gray(~ x + sex, "one"))
    expect_close(ours$estimate, peer$coef, 1e-5)
    expect_close(ours$std.error, sqrt(diag(peer$var)), 1e-5)
  }
})

test_that("cause-specific Cox and Aalen-Johansen equal survival's, with and without ties", {
  d <- seeded(3, rcens(400, fine_gray_law(), cens_random(share = 0.3)))
  for (d in list(d, with_ties(d))) {
    peer <- survival::coxph(survival::Surv(time, cause == "two") ~ x, d)
    ours <- rcens_analyse(d, method_cox(~x, cause = "two"))
    expect_close(c(ours$estimate, ours$std.error), c(coef(peer), sqrt(vcov(peer))), 1e-5)
    times <- c(0.5, 1.1)
    peer <- summary(survival::survfit(survival::Surv(time, cause) ~ 1, d), times = times)
    ours <- rcens_analyse(d, method_km(times = times, cause = "one"))
    expect_close(ours$estimate, peer$pstate[, 2], 1e-5)
    expect_close(ours$std.error, peer$std.err[, 2], 1e-5)
  }
})

test_that("a cluster term on recurrent rows is Andersen and Gill's model", {
  d <- seeded(4, rcens(200, falls, cens_random(law_unif(1, 3))))
  peer <- survival::coxph(survival::Surv(entry, time, status) ~ arm, d, cluster = id)
  ours <- rcens_analyse(d, method_cox(~ arm + cluster(id)))
  expect_close(c(ours$estimate, ours$std.error), c(coef(peer), sqrt(vcov(peer))), 1e-5)
})

test_that("true values follow from the law, and are missing where they do not", {
  truth_of <- function(law, method) {
    summary(seeded(1, rcens_study(law, cens_type1(5), n = 200, reps = 2, fit = list(m = method))))
  }
  expect_close(truth_of(trial_of_causes, method_cox(~arm, cause = "relapse"))$truth, log(0.5), 1e-9)
  expect_identical(truth_of(trial_of_causes, method_fine_gray(~arm, "relapse"))$truth, NA_real_)
  expect_close(truth_of(fine_gray_law(), method_fine_gray(~x, "one"))$truth, 0.5, 1e-9)
  expect_identical(truth_of(fine_gray_law(), method_cox(~x, cause = "one"))$truth, NA_real_)
  incidence <- truth_of(two_causes(), method_km(times = 3, cause = "death"))$truth
  expect_close(incidence, -expm1(-0.9) / 3, 1e-8)
})

test_that("shares under dependence are the closed form and the reference value", {
  expect_close(rcens_share(law_exp(1), cens_dependent(law_exp(0.5), tau = 0.5)), 0.2, 1e-8)
  gumbel <- cens_dependent(law_exp(), tau = 0.3, copula = "gumbel")
  expect_close(rcens_share(paper_law, gumbel), 0.319729471055, 1e-8)
  for (copula in copulas) {
    # An exchangeable copula with equal margins censors half.
    for (tau in c(if (copula != "gumbel") c(-0.99, -0.4), 0, 0.6, 0.99)) {
      scheme <- cens_dependent(paper_law, tau = tau, copula = copula)
      expect_close(rcens_share(paper_law, scheme), 0.5, 1e-8, label = paste(copula, tau))
    }
  }
})

test_that("each copula keeps both margins, its tau and the share", {
  withr::local_seed(5)
  n <- 2000
  laws <- list(paper_law, law_cure(paper_law, 0.2), covariate_kinds()$ph$law)
  for (copula in copulas) {
    for (tau in c(if (copula != "gumbel") c(-0.95, -0.4), 0.5, 0.98)) {
      for (law in laws) {
        scheme <- rcens_calibrate(law, cens_dependent(law_exp(), 0.4, tau, copula))
        expect_close(rcens_share(law, scheme), 0.4, 1e-8)
        d <- rcens(n, law, scheme, latent = TRUE)
        expect_share(d$status, 0.4)
        expect_follows(d$event_time, cdf_of(law), paste(copula, tau))
        expect_follows(d$censor_time, cdf_of(scheme$law), paste(copula, tau))
      }
      d <- rcens(n, paper_law, cens_dependent(law_exp(), NULL, tau, copula), latent = TRUE)
      # The variance of Kendall's statistic is at most 2 (1 - tau^2) / n.
      found <- cor(d$event_time, d$censor_time, method = "kendall")
      expect_within_error(found, tau, sqrt(2 * (1 - tau^2) / n), paste(copula, tau))
    }
  }
})

test_that("counts are Poisson, negative binomial or a renewal's", {
  withr::local_seed(6)
  n <- 2e4
  expect_counts <- function(law, wanted) {
    d <- rcens(n, law, cens_type1(1))
    found <- tabulate(rowsum(d$status, d$id) + 1, length(wanted)) / n
    expect_within_error(found, wanted, sqrt(wanted * (1 - wanted) / n))
  }
  expect_counts(law_recurrent(paper_law), dpois(0:5, 2.5))
  expect_counts(law_recurrent(law_frailty(law_exp(2), 0.5)), dnbinom(0:5, 2, mu = 2))
  expect_counts(law_recurrent(law_gamma(2, 4), "gap"), diff(c(0, ppois(c(1, 3, 5, 7), 4))))
  expect_counts(law_recurrent(law_exp(2), max_events = 2), c(dpois(0:1, 2), 1 - ppois(1, 2)))
})

test_that("a recurrent law meets every scheme's share or refuses it with the reason", {
  withr::local_seed(7)
  n <- 2000
  law <- law_recurrent(covariate_kinds()$frail_arms_with_rows$law, max_events = 4)
  schemes <- kinds_of_scheme(n)
  taken <- c("none", "type1", "random", "random_by_x", "random_by_arm", "trial", "trial_dropout")
  for (label in setdiff(names(schemes), taken)) {
    expect_refusal(rcens(n, law, schemes[[label]]), "[Rr]ecurrent")
  }
  for (scheme in schemes[taken]) {
    d <- rcens(n, law, scheme)
    later <- which(d$episode > 1)
    expect_identical(d$entry[later], d$time[later - 1])
    expect_identical(d$x[later], d$x[later - 1])
    expect_true(all(d$time > d$entry) && all(d$status[later - 1] == 1))
    expect_share(d$status[d$episode == 1], scheme$share %||% 0)
  }
})

test_that("what cannot be drawn or analysed is refused with the cause", {
  expect_refusal(cens_dependent(law_exp(), tau = -0.2, copula = "gumbel"), "`tau`")
  expect_refusal(cens_dependent(law_exp(), tau = 1), "`tau`")
  expect_refusal(two_causes(probs = c(0.2, 0.2)), "cannot be reached")
  expect_refusal(two_causes(model = "subdistribution"), "must stay below 1")
  expect_refusal(plaw(1, two_causes(), cause = "dearth"), "`cause`")
  expect_refusal(rcens(5, law_recurrent(law_exp())), "max_events")
  expect_refusal(rcens(5, law_recurrent(law_unif()), cens_type1(2)), "rows|events")
  recurrent <- seeded(8, rcens(30, falls, cens_type1(1)))
  expect_refusal(rcens_fit(recurrent, "exp"), "recurrent")
  expect_refusal(rcens_analyse(recurrent, method_km(times = 0.5)), "recurrent")
  competing <- seeded(8, rcens(30, two_causes()))
  expect_message(rcens_fit(competing, "exp"), class = "rcens_any_cause")
  expect_refusal(rcens_analyse(competing, method_km(times = 1, cause = "dearth")), "`cause`")
})

test_that("studies keep their digits on threads and from a checkpoint", {
  for (design in event_designs) {
    run <- function(...) {
      seeded(9, do.call(rcens_study, c(design, n = 80, reps = 60, keep = TRUE, list(...))))
    }
    study <- with_threads(1, run())
    expect_identical(with_threads(3, run())$estimates, study$estimates)
    path <- withr::local_tempfile()
    run(checkpoint = path)
    expect_identical(suppressMessages(run(checkpoint = path))$estimates, study$estimates)
    again <- rcens_analyse(rcens_replicate(study, 7), design$fit)
    expect_close(again$estimate, study$estimates$estimate[7], 1e-9)
  }
})
