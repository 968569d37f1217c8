# What must not change an answer, or may change it only in a known way.

invariance_cohort <- function(seed) {
  d <- random_cohort(seed, 200, 2)[c("time", "status", "x", "g", "site")]
  d$arm <- seeded(seed, factor(sample(c("old", "new"), 200, TRUE), c("old", "new")))
  d$cause <- factor(d$status * (1 + d$site %% 2), 0:2, c("censored", "one", "two"))
  d
}

# Each analyses a data set whose times are in this `unit`.
invariant_analyses <- local({
  by <- function(make) function(d, unit = 1) hushed(rcens_analyse(d, make(unit)))
  fit <- function(family, model) {
    function(d, unit = 1) {
      found <- hushed(rcens_fit(Surv(time, status) ~ arm + x, family, d, model = model))
      tidy.rcens_fit(found)
    }
  }
  list(
    cox = by(function(unit) method_cox(~ arm + x + strata(g))),
    fine_gray = by(function(unit) method_fine_gray(~ arm + x, "one")),
    logrank = by(function(unit) method_logrank(~ arm + strata(g), rho = 1)),
    km = by(function(unit) method_km(~arm, 2 * unit)),
    incidence = by(function(unit) method_km(~arm, 2 * unit, "one")),
    rmst = by(function(unit) method_rmst(~arm, 2 * unit)),
    ml = by(function(unit) method_ml("weibull", ~ arm + x, "ph", interval = "profile")),
    loss = by(function(unit) {
      method_loss(~ -status * log(hazard(t)) - log(survival(t)), "weibull", ~ arm + x)
    }),
    frailty = by(function(unit) method_ml("weibull", ~ arm + x + frailty(site), "ph")),
    maxcombo = by(function(unit) method_logrank(~arm, weight = list(~1, ~ cdf(t)))),
    time_lost = by(function(unit) method_rmst(~arm, 2 * unit, cause = "one")),
    exp = fit("exp", "ph"), gompertz = fit("gompertz", "aft"), llogis = fit("llogis", "po"),
    gamma = fit("gamma", "aft"), lnorm = fit("lnorm", "aft"), weibull_ph = fit("weibull_ph", "aft")
  )
})

# The signed statistics of `arm` and `x`, or of the difference of the arms.
statistics <- function(table) table$statistic[!is.na(table$statistic)]

for (name in names(invariant_analyses)) {
  test_that(paste("the answer of", name, "changes only as it must"), {
    analyse <- invariant_analyses[[name]]
    for (seed in 1:3) {
      d <- invariance_cohort(seed)
      plain <- analyse(d)
      z <- statistics(plain)
      same_z <- function(found, signs = 1) {
        expect_close(statistics(found), z * signs, 1e-5, scale = 1)
      }
      flipped <- c(-1, 1)[seq_along(z)]
      expect_equal(analyse(seeded(seed, d[sample(200), ])), plain, tolerance = 1e-6)
      unused <- transform(d, arm = factor(arm, c("none", "old", "new")), g = factor(g, letters))
      expect_equal(analyse(unused), plain, tolerance = 1e-9)
      for (unit in c(1e-6, 86400)) {
        same_z(analyse(transform(d, time = time * unit), unit))
      }
      for (shift in c(-300, 2020, 1e7)) {
        same_z(analyse(transform(d, x = x + shift)))
      }
      same_z(analyse(transform(d, x = x * 1e9)))
      same_z(analyse(transform(d, x = -x * 1e-9)), -flipped)
      same_z(analyse(transform(d, arm = relevel(arm, "new"), g = relevel(g, "c"))), flipped)
      summed <- withr::with_options(list(contrasts = c("contr.sum", "contr.poly")), analyse(d))
      same_z(summed, if (name %in% c("km", "incidence", "rmst", "time_lost")) 1 else flipped)
    }
  })
}

test_that("a row of weight 2 is that row written twice", {
  for (seed in 1:3) {
    d <- transform(invariance_cohort(seed), w = 1 + site %% 2)
    for (family in c("exp", "weibull", "lnorm", "gamma")) {
      weighted <- rcens_fit(Surv(time, status) ~ arm + x, family, d, weights = w)
      written <- rcens_fit(Surv(time, status) ~ arm + x, family, d[rep(1:200, d$w), ])
      expect_equal(
        weighted[c("coefficients", "vcov", "n")], written[c("coefficients", "vcov", "n")],
        tolerance = 1e-6
      )
      expect_close(plaw(1:3, weighted$law), plaw(1:3, written$law), 1e-7)
    }
  }
})
