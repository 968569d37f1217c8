withr::local_package("survival")

test_that("the curve of an endpoint is the matrix exponential's, with and without a frailty", {
  stopped <- replace(five_rates, row(five_rates) == 3, 0)
  severe_by <- function(t, z = 1) state_chances(z * stopped, t)[["severe"]]
  times <- c(3, 0, 1e-3, 40, 3)
  for (clock in c("total", "gap")) {
    law <- law_of_rates(five_rates, clock = clock)
    expect_close(
      plaw(c(times, Inf), law, cause = "severe"), sapply(c(times, 1e3), severe_by), 1e-9, 1
    )
  }
  expect_identical(plaw(c(NA, -1), law, cause = "dead"), c(NA, 0))
  densities <- list(
    gamma = function(z) dgamma(z, 2, 2),
    lnorm = function(z) dlnorm(z, -log(1.5) / 2, sqrt(log(1.5)))
  )
  for (family in names(densities)) {
    each <- function(z) densities[[family]](z) * vapply(z, severe_by, 0, t = 3)
    wanted <- integrate(each, 0, Inf, rel.tol = 1e-11)$value
    expect_close(plaw(3, law_frailty(law, 0.5, family), cause = "severe"), wanted, 1e-8, 1)
  }
  for (variance in c(0, 1e-6, 5, 1e3)) {
    frail <- law_frailty(illness_death(), variance)
    expect_close(plaw(c(0.1, 50), frail, cause = pfs), plaw(c(0.1, 50), frail), 1e-8, 1)
  }
})

test_that("curves and the time lost agree with integrals, for hazards with poles, steps and cure", {
  laws <- list(
    law_weibull(0.4, 2), law_weibull(3, 1), law_pwexp(c(0.1, 3, 0.2), c(0.7, 0.8)),
    law_cure(law_lnorm(-1, 0.3), 0.4), law_gompertz(2, 0.1)
  )
  pieces <- function(f, t) {
    ends <- sort(unique(pmin(t, pmax(0, c(0, 0.7, 0.8, t - 0.7, t - 0.8, t)))))
    sum(mapply(function(a, b) integrate(f, a, b, rel.tol = 1e-10)$value, head(ends, -1), ends[-1]))
  }
  for (first in seq_along(laws)) {
    own <- laws[(first + 0:2) %% length(laws) + 1]
    lasts <- lapply(own, function(law) function(t) plaw(t, law, lower.tail = FALSE))
    for (clock in c("total", "gap")) {
      law <- do.call(illness_death, c(own, clock = clock))
      stays <- function(u, t) {
        if (clock == "gap") lasts[[3]](t - u) else lasts[[3]](t) / lasts[[3]](u)
      }
      dead_by <- function(t) {
        1 - lasts[[1]](t) * lasts[[2]](t) - pieces(
          function(u) dlaw(u, own[[1]]) * lasts[[2]](u) * stays(u, t), t
        )
      }
      expect_close(plaw(c(0.2, 2), law, cause = "dead"), c(dead_by(0.2), dead_by(2)), 1e-7, 1)
      lost <- table_of(law, cens_none(), 20, 1, method_rmst(tau = 2, cause = "dead"))$truth
      expect_close(lost, pieces(function(t) plaw(t, law, cause = "dead"), 2), 1e-7, 1)
    }
  }
})

test_that("a chain of gamma stays sums to a gamma, and a return under that clock has no curve", {
  stay <- function(to, shape) stats::setNames(list(law_gamma(shape, 2)), to)
  chain <- law_multistate(
    a = stay("b", 0.5), b = stay("c", 2), c = stay("d", 0.7), d = stay("e", 3), clock = "gap"
  )
  times <- c(0.01, 1, 3, 8, 1e5, Inf)
  expect_close(plaw(times, chain, cause = "e"), pgamma(times, 6.2, 2), 1e-7, 1)
  loop <- law_multistate(a = c(stay("a", 2), stay("dead", 3)), clock = "gap")
  expect_refusal(plaw(1, loop, cause = "dead"), "cannot be computed: the clock restarts")
  study <- rcens_study(loop, cens_type1(2), 50, 1, method_km(times = 1, cause = "dead"))
  expect_identical(study$results$truth, NA_real_)
  first <- law_competing(a = law_gamma(2, 2), dead = law_gamma(3, 2))
  expect_close(plaw(1, loop, cause = "a"), plaw(1, first, cause = "a"), 1e-7)
})

rival_law <- law_regression(
  law_arms(a = law_of_rates(five_rates), b = law_of_rates(0.7 * five_rates)), ~x, people, c(x = 0.4)
)

test_that("methods take an endpoint as survival and cmprsk do, in a study and in a data set", {
  methods <- list(
    cox = method_cox(~ arm + x, cause = "dead"), logrank = method_logrank(~arm, cause = "severe"),
    km = method_km(times = 1, cause = "severe"), fine_gray = method_fine_gray(~x, "dead"),
    ml = method_ml("exp", cause = c("dead", "other")),
    again = method_cox(~ arm + cluster(id), cause = "severe"),
    transition = method_cox(~ x + enrolled, cause = "dead", subset = ~ from == "mild"),
    by_state = method_cox(~ x + I(from == "severe"), cause = "other")
  )
  study <- seeded(
    1,
    rcens_study(
      rival_law, cens_trial(law_unif(), law_exp(0.2), end = 3), 400, 1, methods, keep = TRUE
    )
  )
  d <- rcens_replicate(study, 1)
  dead <- first_entries(d, "dead", "other")
  severe <- first_entries(d, "severe", c("dead", "other"))
  read <- function(fit) unname(c(coef(fit), sqrt(diag(vcov(fit)))))
  curve <- summary(survfit(Surv(time, factor(outcome)) ~ 1, severe), times = 1)
  gray <- cmprsk::crr(dead$time, dead$outcome, dead$x, gtol = 1e-12)
  wanted <- list(
    cox = read(coxph(Surv(time, outcome == 1) ~ arm + x, dead)),
    km = c(curve$pstate[2], curve$std.err[2]),
    fine_gray = unname(c(gray$coef, sqrt(gray$var))),
    ml = c(sum(dead$outcome > 0), sqrt(sum(dead$outcome > 0))) / sum(dead$time),
    again = read(
      coxph(Surv(entry, time, cause == "severe") ~ arm + cluster(id), d, subset = from != "severe")
    ),
    transition = read(
      coxph(Surv(entry, time, cause == "dead") ~ x + enrolled, d, subset = from == "mild")
    ),
    by_state = read(coxph(Surv(entry, time, cause == "other") ~ x + I(from == "severe"), d))
  )
  shuffled <- as.data.frame(d)[seeded(2, sample(nrow(d))), ]
  for (name in names(methods)) {
    kept <- study$estimates[study$estimates$method == name, ]
    for (found in lapply(list(d, shuffled), rcens_analyse, methods[[name]])) {
      if (name == "logrank") {
        p <- survdiff(Surv(time, outcome == 1) ~ arm, severe)$pvalue
        expect_close(c(found$p.value, kept$p_value), c(p, p), 1e-8)
      } else {
        expect_close(c(found$estimate, found$std.error), wanted[[name]], 1e-5, label = name)
        expect_close(kept$estimate, found$estimate, 1e-7, label = name)
      }
    }
  }
  expect_refusal(rcens_analyse(d, method_fine_gray(~ x + from, "dead")), "cannot tell stays apart")
  expect_refusal(rcens_analyse(transform(shuffled, id = 1), methods$cox), "overlap in time")
  expect_message(rcens_analyse(d, method_logrank(~arm)), "entry into any of")
})

test_that("a bootstrap resamples subjects, and a sequential test cuts their histories", {
  d <- seeded(3, rcens(300, rival_law, cens_trial(law_unif(), events = c(50, 120), cause = "dead")))
  cox <- method_cox(~arm, cause = "dead")
  error <- function(method) rcens_analyse(d, method)$std.error
  expect_close(seeded(4, error(method_bootstrap(cox, 2000))), error(cox), 0.08)
  early <- rcens_analyse(d, method_sequential(cox, bounds = c(1e-9, 2)))
  expect_close(early$estimate, rcens_analyse(rcens_cut(d, attr(d, "cut")[1]), cox)$estimate, 1e-10)
})

test_that("a coefficient has a true value where the endpoint has one hazard, and only there", {
  weibull <- function(k, ...) {
    illness_death(law_weibull_ph(2, k), law_weibull_ph(2, k), law_weibull_ph(1.5, k^2), ...)
  }
  arms <- function(k = 0.5, ...) law_arms(a = weibull(1, ...), b = weibull(k, ...))
  truth <- function(law, method) {
    despite_failures(rcens_study(law, cens_type1(2), 100, 1, method))$results$truth
  }
  later <- ~ from == "progressed"
  transition <- method_cox(~arm, cause = "dead", subset = later)
  expect_equal(truth(arms(), method_cox(~arm, cause = pfs)), log(0.5))
  expect_equal(truth(arms(clock = "gap"), method_cox(~arm, cause = "progressed")), log(0.5))
  expect_equal(truth(arms(), transition), log(0.25))
  expect_equal(
    truth(arms(), method_ml("weibull_ph", ~arm, cause = "dead", subset = later)),
    c(1.5, 1, log(0.25))
  )
  expect_equal(
    truth(rival_law, method_cox(~ arm + x + strata(from), cause = "other")), c(log(0.7), 0.4)
  )
  expect_identical(truth(law_frailty(arms(1), 1), method_cox(~arm, cause = "dead")), 0)
  for (unknown in list(
    truth(arms(), method_cox(~arm, cause = "dead")), truth(arms(clock = "gap"), transition),
    truth(law_frailty(arms(), 1), transition), truth(arms(), method_fine_gray(~arm, "progressed")),
    truth(law_frailty(arms(1), 1), method_cox(~from, cause = "dead")),
    truth(arms(), method_km(times = 0.5, cause = "dead", subset = later))
  )) {
    expect_identical(unknown, NA_real_)
  }
})

test_that("several competing causes make one endpoint, for a fitted law too", {
  d <- seeded(
    5, rcens(300, law_competing(a = law_exp(), b = law_exp(), c = law_exp()), cens_type1(0.5))
  )
  expect_close(
    rcens_analyse(d, method_ml("exp", cause = "b"))$estimate, sum(d$cause == "b") / sum(d$time),
    1e-7
  )
  both <- rcens_analyse(d, method_km(times = 0.4, cause = c("a", "c")))
  expect_close(both$estimate, mean(d$cause %in% c("a", "c") & d$time <= 0.4), 1e-12)
  study <- rcens_study(
    attr(d, "law"), cens_none(), 50, 1, method_km(times = 0.4, cause = c("a", "c"))
  )
  expect_close(study$results$truth, 2 / 3 * pexp(0.4, 3), 1e-9)
  expect_close(plaw(0.4, attr(d, "law"), cause = c("a", "c")), 2 / 3 * pexp(0.4, 3), 1e-9)
})

test_that("stays are read from a file, or refused if they cannot be followed", {
  d <- seeded(
    6, rcens(300, law_arms(a = illness_death(), b = illness_death(law_exp(0.4))), cens_type1(3))
  )
  km <- method_km(times = 2, cause = "dead")
  file <- withr::local_tempfile()
  utils::write.csv(d[names(d) != "episode"], file)
  x <- utils::read.csv(file)
  expect_equal(rcens_analyse(x, km), rcens_analyse(d, km))
  for (lost in c("id", "entry", "from")) {
    expect_refusal(rcens_analyse(x[names(x) != lost], km), paste0("needs the column `", lost))
  }
  expect_refusal(rcens_analyse(transform(x, from = toupper(from)), km), "the same names")
  x$arm[x$cause == "progressed" & x$id < 50] <- NA
  found <- suppressMessages(rcens_analyse(x, method_cox(~arm, cause = pfs)))
  expect_close(
    found$estimate, unname(coef(coxph(Surv(time, status) ~ arm, x, subset = entry == 0))), 1e-6
  )
  x <- utils::read.csv(file)
  instant <- which(x$entry > 0 & x$status == 1)[1]
  x$time[instant] <- x$entry[instant]
  expect_close(
    expect_silent(rcens_analyse(x, km))$estimate, sum(x$cause == "dead" & x$time <= 2) / 300, 1e-12
  )
  expect_message(
    rcens_analyse(x, method_cox(~arm, cause = "dead", subset = ~ entry > 0)), "own entry time"
  )
})
