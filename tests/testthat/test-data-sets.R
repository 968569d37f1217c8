# The data sets of the survival package, as they come.

data_sets <- list(
  aml = Surv(time, status) ~ x,
  bladder = Surv(stop, event) ~ rx + number + size,
  bladder2 = Surv(start, stop, event) ~ rx + size,
  capacitor = Surv(time, status) ~ temperature + voltage,
  cgd = Surv(tstart, tstop, status) ~ treat + age + hos.cat,
  colon = Surv(time, status) ~ rx + nodes + differ,
  diabetic = Surv(time, status) ~ trt + laser + age,
  flchain = Surv(futime, death) ~ sex + sample.yr + creatinine,
  gbsg = Surv(rfstime, status) ~ hormon + pgr + nodes,
  heart = Surv(start, stop, event) ~ transplant + age + year,
  ifluid = Surv(time) ~ voltage,
  imotor = Surv(time, status) ~ temp,
  jasa = Surv(futime, fustat) ~ surgery + accept.dt + mscore,
  kidney = Surv(time, status) ~ disease + sex + age,
  lung = Surv(time, status) ~ sex + ph.ecog + wt.loss + meal.cal,
  mgus = Surv(futime, death) ~ sex + dxyr + alb,
  mgus2 = Surv(futime, death) ~ sex + hgb + mspike,
  myeloid = Surv(futime, death) ~ trt + sex,
  myeloma = Surv(entry, futime, death) ~ I(year > 80) + year,
  nafld1 = Surv(futime, status) ~ male + age + bmi,
  nwtco = Surv(edrel, rel) ~ histol + factor(stage) + age,
  ovarian = Surv(futime, fustat) ~ rx + age,
  pbc = Surv(time, status == 2) ~ trt + log(bili) + chol + ascites,
  rats = Surv(time, status) ~ rx + sex,
  retinopathy = Surv(futime, status) ~ trt + type + risk,
  rotterdam = Surv(dtime, death) ~ size + year + pgr,
  stanford2 = Surv(time, status) ~ I(age > 45) + t5,
  transplant = Surv(futime, event == "ltx") ~ abo + age + year,
  udca1 = Surv(futime, status) ~ trt + bili + stage,
  veteran = Surv(time, status) ~ celltype + karno
)

shipped <- new.env()
utils::data(
  list = c("cancer", "reliability", "cgd", "heart", "udca", "nafld"), package = "survival",
  envir = shipped
)

for (name in names(data_sets)) {
  test_that(paste("every method agrees with survival on", name), {
    d <- shipped[[name]] %||% getExportedValue("survival", name)
    formula <- data_sets[[name]]
    groups <- reformulate(labels(terms(formula))[1], formula[[2]])
    analyse <- function(method) hushed(rcens_analyse(d, method))
    response <- hushed(stats::model.frame(formula, d))[[1]]

    cox <- hushed(survival::coxph(formula, d, eps = 1e-11))
    expect_same_terms(analyse(method_cox(formula)), coef(cox), sqrt(diag(vcov(cox))))

    curves <- hushed(survival::survfit(groups, d))
    time <- 0.9 * min(tapply(curves$time, rep(seq_along(curves$strata), curves$strata), max))
    peer <- summary(curves, times = time, rmean = time)
    own <- seq_along(curves$strata)
    expect_close(
      unlist(analyse(method_km(groups, time))[own, 2:3]), c(peer$surv, peer$std.err), 1e-9
    )
    expect_close(
      unlist(analyse(method_rmst(groups, time))[own, 2:3]),
      c(peer$table[, c("rmean", "se(rmean)")]), 1e-9
    )

    if (ncol(response) == 3) {
      return()
    }
    test <- survival::survdiff(groups, d)
    expect_close(
      analyse(method_logrank(groups))$p.value,
      pchisq(test$chisq, length(own) - 1, lower.tail = FALSE), 1e-7
    )
    if (any(response[, 1] == 0 & response[, 2] == 1)) {
      return(expect_refusal(analyse(method_ml("weibull", formula)), "event at time 0"))
    }
    # survreg() refuses a row that is censored at 0, which tells nothing.
    positive <- d[which(hushed(eval(formula[[2]], d))[, 1] > 0), ]
    for (family in c("weibull", "lognormal")) {
      peer <- survival::survreg(formula, positive, dist = family, rel.tolerance = 1e-13)
      effects <- names(coef(peer))[-1]
      errors <- sqrt(diag(vcov(peer)))[effects]
      expect_same_terms(analyse(method_ml(family, formula))[-(1:2), ], coef(peer)[effects], errors)
      expect_close(c(logLik(hushed(rcens_fit(formula, family, d)))), c(logLik(peer)), 1e-9)
    }
  })
}

test_that("competing risks in survival's data agree with it and with cmprsk", {
  d <- survival::transplant
  own <- function(method) hushed(rcens_analyse(d, method))
  curves <- summary(survival::survfit(Surv(futime, event) ~ 1, d), times = 300)
  expect_close(own(method_km(Surv(futime, event) ~ 1, 300, "ltx"))$estimate, curves$pstate[3], 1e-9)
  # crr() mistakes the censoring curve just before time 0, so it gets later times.
  peer <- withr::with_output_sink(
    nullfile(),
    cmprsk::crr(d$futime + 1, d$event, d$age, failcode = "ltx", cencode = "censored", gtol = 1e-12)
  )
  expect_same_terms(
    own(method_fine_gray(Surv(futime, event) ~ age, "ltx")), peer$coef, sqrt(c(peer$var)), "age"
  )
  expect_refusal(rcens_analyse(survival::pbc, method_cox(Surv(time, status) ~ age)), "status == 2")
})
