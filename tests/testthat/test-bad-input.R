bad_values <- list(
  NA,
  NA_real_,
  NaN,
  Inf,
  -Inf,
  NULL,
  -3,
  0,
  "text",
  NA_character_,
  factor("a"),
  numeric(),
  list(),
  seq(0.5, 500),
  list(1, "a"),
  sum
)

small_sample <- seeded(1, rcens(30, paper_law, cens_random(share = 0.3)))
small_study <- seeded(1, rcens_study(paper_law, cens_none(), 9, 3))
rows <- data.frame(x = 1:4, site = c(1, 1, 2, 2))
uniform <- list(min = 0, max = "lambda")
random_call <- list(
  rdistrX = rexp,
  pdistrC = punif,
  rdistrC = runif,
  param_X = list(rate = 1),
  param_C = uniform,
  n = 5,
  n_mc = 50
)

small_trial <- seeded(1, rcens(40, two_arms, cens_trial(law_unif(), end = 1:2)))

# A call of each export that works.
working_calls <- list(
  as_law = list(x = survival::survfit(survival::Surv(1:3, c(1, 1, 0)) ~ 1)),
  law_arms = list(a = paper_law),
  method_ml = list(law = "exp"),
  method_loss = list(loss = "spacings", law = "exp"),
  method_bayes = list(law = "exp", prior = ~1, draws = 20),
  method_bootstrap = list(method = method_ml("exp"), resamples = 9),
  method_sequential = list(test = method_cox(~arm)),
  law_accrual = list(rate = 1:2, breaks = 1),
  rcens_cut = list(x = small_trial, time = 1),
  method_cox = list(formula = ~arm),
  method_logrank = list(formula = ~arm),
  method_km = list(times = 0.1),
  method_rmst = list(tau = 0.1),
  rcens_analyse = list(x = small_sample, method = method_km(times = 0.1)),
  law_competing = list(a = paper_law, b = law_exp()),
  law_multistate = list(a = list(b = paper_law)),
  law_recurrent = list(law = paper_law),
  cens_dependent = list(law = law_exp(), tau = 0.3),
  method_fine_gray = list(formula = ~arm, cause = "a"),
  law_linked = list(law = paper_law, rate = ~x, data = rows),
  cens_delayed = list(censoring = cens_none(), entry = law_unif()),
  cens_hybrid = list(time = 1, events = 2),
  cens_interval = list(visits = 1),
  cens_none = list(),
  cens_progressive = list(share = 0.4),
  cens_random = list(share = 0.4),
  cens_trial = list(accrual = law_unif(), end = 2),
  cens_type1 = list(time = 1),
  cens_type2 = list(m = 1),
  dlaw = list(x = 1, law = paper_law),
  hlaw = list(x = 1, law = paper_law),
  plaw = list(q = 1, law = paper_law),
  qlaw = list(p = 0.5, law = paper_law),
  rlaw = list(n = 2, law = paper_law),
  law_cure = list(law = paper_law, p = 0.3),
  law_custom = list(cumhaz = ~t),
  law_exp = list(),
  law_frailty = list(law = paper_law, variance = 1),
  law_gamma = list(shape = 2),
  law_gengamma = list(Q = 1),
  law_gompertz = list(shape = 1),
  law_llogis = list(shape = 2),
  law_lnorm = list(),
  law_mixture = list(paper_law, weights = 1),
  law_pareto = list(alpha = 2),
  law_power_cutoff = list(alpha = 2, beta = 1),
  law_pwexp = list(rate = 1:2, breaks = 1),
  law_regression = list(law = paper_law, formula = ~x, data = rows, coef = c(x = 1)),
  law_unif = list(),
  law_weibull = list(shape = 2),
  law_weibull_ph = list(shape = 2),
  rcens = list(n = 5, law = paper_law),
  rcens_apply = list(time = 1:5, censoring = cens_none()),
  rcens_calibrate = list(law = paper_law, censoring = cens_type1(share = 0.3)),
  rcens_fit = list(x = small_sample, law = "weibull"),
  rcens_replicate = list(study = small_study, i = 1),
  rcens_solve = list(
    law = two_arms, censoring = cens_none(), fit = method_logrank(~arm), over = list(n = c(9, 300)),
    mcse = 0.5
  ),
  rcens_table = list(study = small_study),
  rcens_share = list(law = paper_law, censoring = cens_type1(1)),
  rcens_study = list(law = paper_law, censoring = cens_none(), n = 9, reps = 2),
  rcenscure = random_call,
  rcurefT3 = random_call,
  rcensT3 = random_call,
  rcensI = c(random_call[c("rdistrX", "rdistrC", "param_X", "n")], list(param_C = list())),
  rcensIfix = c(random_call[c("rdistrX", "param_X", "n")], interval_length = 1),
  rcensT1 = c(random_call[c("rdistrX", "param_X", "n")], qdistrX = qexp),
  rcensT2 = random_call[c("rdistrX", "param_X", "n")],
  rcuref = random_call[c("rdistrX", "param_X", "n")],
  rmetropolis = list(n = 3, target = paper_law, burnin = 1, thin = 1)
)

# Puts a result to use, so that a bad value cannot lie in wait inside it.
exercise <- function(x) {
  if (is_law(x) && identical(x$family, "accrual")) {
    x <- cens_trial(x, end = 1)
  }
  if (is_method(x) && identical(x[["type"]], "sequential")) {
    x <- rcens_analyse(small_trial, x)
  }
  if (is_law(x)) {
    x <- rcens(4, x, cens_type1(1), latent = TRUE)
  }
  if (is_method(x)) {
    capture.output(print(x))
    d <- cbind(small_sample, arm = 0:1)
    if (!is.null(x$cause)) {
      d$cause <- factor(d$status, 0:1, c("censored", "a"))
    }
    x <- rcens_analyse(d, x)
  }
  if (is_scheme(x)) {
    x <- rcens(4, paper_law, x)
  }
  if (inherits(x, "rcens_sample")) {
    stopifnot(!anyNA(x$status), !anyNA(x[["time"]]))
  }
  capture.output(print(x), summary(x))
}

outcome_of <- function(code) {
  tryCatch(suppressMessages(suppressWarnings(code)), error = identity)
}

is_clean_error <- function(x) inherits(x, "rcens_error") && !inherits(x, "rcens_internal")

test_that("the table of working calls covers every export", {
  expect_setequal(names(working_calls), getNamespaceExports("rcens"))
})

for (name in names(working_calls)) {
  test_that(paste0("every argument of ", name, "() is used rightly or refused by name"), {
    withr::local_dir(withr::local_tempdir())
    working <- working_calls[[name]]
    expect_no_error(exercise(suppressWarnings(do.call(name, working))))
    faults <- character()
    for (arg in setdiff(names(formals(name)), "...")) {
      # These go to the user's own function, whose errors are its own.
      passed_on <- grepl("^param_|^[pqr]distr|^target", arg)
      for (value in bad_values) {
        made <- outcome_of(do.call(name, replace(working, arg, list(value))))
        fine <- if (inherits(made, "error")) {
          names_it <- grepl(paste0("`", arg, "[`$ ]"), conditionMessage(made))
          (is_clean_error(made) && (names_it || !inherits(made, "rcens_invalid"))) || passed_on
        } else {
          made <- outcome_of(exercise(made))
          !inherits(made, "error") || is_clean_error(made)
        }
        if (!fine) {
          faults <- c(faults, paste(arg, "=", describe(value), ":", conditionMessage(made)))
        }
      }
    }
    expect_identical(faults, character())
  })
}

# Each way to replace one field of `x`, at any depth, by each bad value.
edits_of <- function(x, skip = c("built_from", "data")) {
  edits <- list()
  for (i in which(!(names(x) %||% character(length(x))) %in% skip)) {
    inner <- if (is.list(x[[i]])) edits_of(x[[i]])
    for (value in c(bad_values, inner)) {
      edited <- replace(unclass(x), i, list(value))
      edits <- c(edits, list(`oldClass<-`(edited, oldClass(x))))
    }
  }
  edits
}

expect_edits_handled <- function(x, use) {
  outcomes <- lapply(edits_of(x), function(edited) outcome_of(use(edited)))
  unclean <- Filter(function(found) inherits(found, "error") && !is_clean_error(found), outcomes)
  expect_identical(unique(vapply(unclean, conditionMessage, "")), character(), label = format(x)[1])
}

# An accepted edit must do what the object then says. `claims` gives that as plain numbers, and
# `does` gives what it does. Where the first has changed, so must the second.
expect_edits_honoured <- function(x, claims, does) {
  before <- list(claims(x), does(x))
  outcomes <- lapply(edits_of(x), function(edited) outcome_of(list(claims(edited), does(edited))))
  accepted <- Filter(function(found) !inherits(found, "error"), outcomes)
  changed <- function(part) {
    !vapply(accepted, function(found) identical(found[[part]], before[[part]]), NA)
  }
  expect_lt(length(accepted), length(outcomes))
  expect_identical(accepted[changed(1) & !changed(2)], list(), label = format(x)[1])
}

law_numbers <- function(law) {
  as.double(unlist(c(law$params, lapply(Filter(is_law, inner_laws(law)), law_numbers))))
}

# The share of a calibrated scheme is only a record of how its parameter was found.
scheme_numbers <- function(scheme, is_calibrated) {
  fields <- c(if (!is_calibrated) "share", "time", "m", "events", "visits", "removals")
  own <- unclass(scheme)[fields]
  as.double(c(unlist(own), if (is_law(scheme[["law"]])) law_numbers(scheme[["law"]])))
}

test_that("a law edited by hand works or is refused", {
  regression <- law_regression(law_exp(), ~x, rows, c(x = 1))
  laws <- list(
    law_cure(law_pwexp(1:2, 1), 0.2),
    law_mixture(law_exp(), weights = 1),
    law_frailty(regression, 1, cluster = "site"),
    law_frailty(law_exp(), 1, cluster = 2),
    law_custom(cumhaz = ~ a * pi * t, params = list(a = 1))
  )
  for (law in laws) {
    expect_edits_handled(law, exercise)
    expect_edits_honoured(law, law_numbers, function(x) seeded(1, rlaw(200, x)))
    expect_edits_handled(law, function(x) capture.output(print(x)))
    expect_edits_handled(law, function(x) rcens_fit(small_sample, x))
    expect_edits_handled(law, function(x) rcens_calibrate(paper_law, cens_random(x, share = 0.3)))
  }
})

test_that("an edit is honoured or refused, never ignored", {
  law <- paper_law
  law$params$shape <- 3
  expect_identical(plaw(0.5, law), plaw(0.5, law_weibull_ph(3, 2.5)))
  law <- law_regression(law_exp(), ~x, rows, c(x = 1))
  law$params$coef[] <- 0
  expect_equal(plaw(1, law), pexp(1))
  law <- law_custom(cdf = pexp, params = list(rate = 2))
  law$params$rate <- 3
  expect_refusal(rlaw(1, law), "edited")
})

test_that("a scheme edited by hand works or is refused", {
  schemes <- list(
    cens_type1(share = 0.3),
    cens_type2(1),
    cens_interval(1:2),
    # Near the median lifetime, so that the time and the count each end some samples.
    cens_hybrid(0.4, 2),
    rcens_calibrate(paper_law, cens_random(share = 0.3)),
    cens_progressive(c(1, 1)),
    cens_progressive(share = 0.5, times = c(0.1, 1)),
    cens_trial(law_unif(), law_exp(), share = 0.6),
    cens_delayed(cens_none(), law_unif())
  )
  for (scheme in schemes) {
    expect_edits_handled(scheme, exercise)
    claims <- function(x) scheme_numbers(x, is_calibrated = !is.null(scheme$lambda))
    expect_edits_honoured(scheme, claims, function(x) {
      lapply(1:5, function(seed) c(seeded(seed, rcens(4, paper_law, x))))
    })
    expect_edits_handled(scheme, function(x) capture.output(print(x)))
    expect_edits_handled(scheme, function(x) rcens_share(paper_law, x, 4))
  }
})

test_that("a new share undoes a calibration, however it is assigned", {
  by_dollar <- by_name <- by_list <- rcens_calibrate(paper_law, cens_random(share = 0.3))
  by_dollar$share <- 0.6
  by_name[["share"]] <- 0.6
  by_list["share"] <- list(0.6)
  for (scheme in list(by_dollar, by_name, by_list)) {
    expect_close(rcens_share(paper_law, scheme), 0.6, 1e-9)
  }
})

test_that("a method edited by hand works or is refused", {
  methods <- list(
    method_ml("exp", estimands = list(m = ~ quantile(0.5))),
    method_cox(~arm),
    method_logrank(~arm),
    method_km(times = 0.1),
    method_rmst(tau = 0.1),
    method_logrank(~arm, weight = ~t, subset = ~ time > 0),
    method_loss(~ (cdf(t) - rank / n)^2, "exp"),
    method_bayes("exp", prior = ~ 1 / rate, draws = 20),
    method_bootstrap(method_cox(~arm, null = 1), 9),
    method_sequential(method_cox(~arm, alternative = "less"), bounds = 3:2, futility = c(0, NA))
  )
  for (method in methods) {
    expect_edits_handled(method, exercise)
  }
})

test_that("states, blocks and looks that are edited by hand work or are refused", {
  on_x <- law_regression(law_exp(), ~x, rows, c(x = 1))
  objects <- list(
    law_multistate(a = list(b = law_exp()), b = list(c = law_exp())),
    law_arms(a = on_x, b = law_exp(), block = 2, strata = ~site),
    cens_trial(law_accrual(1:2, 1), events = 1:2, gap = 0.1),
    cens_type2(events = 2),
    cens_interval(1, max_visits = 1)
  )
  for (object in objects) {
    expect_edits_handled(object, exercise)
    expect_edits_handled(object, function(x) capture.output(print(x)))
  }
})

test_that("a fit or a study edited by hand works or is refused", {
  withr::local_pdf(NULL)
  expect_edits_handled(rcens_fit(small_sample, "exp"), function(x) {
    capture.output(print(x), confint(x), simulate(x), plot(x))
  })
  expect_edits_handled(small_study, function(x) {
    capture.output(print(x), rcens_replicate(x, 1), c(x, x))
  })
})
