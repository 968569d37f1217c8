test_that("survfit() of five states with recovery agrees with the matrix exponential", {
  for (clock in c("total", "gap")) {
    d <- seeded(
      1, rcens(4000, law_of_rates(five_rates, clock = clock), cens_random(law_unif(0, 8)))
    )
    fit <- survival::survfit(survival::Surv(entry, time, cause) ~ 1, d, id = id, istate = from)
    for (t in c(0.5, 2, 5)) {
      found <- summary(fit, times = t)
      wanted <- state_chances(five_rates, t)[fit$states]
      expect_within_error(c(found$pstate), wanted, c(found$std.err))
    }
    plotted <- occupancy(d, fit$states)
    expect_close(
      c(plotted$of_states[99, ]), c(summary(fit, times = plotted$times[99])$pstate), 1e-6, 1
    )
  }
})

test_that("each transition's rise in H is a censored unit exponential, and not if 2% off", {
  shapes <- c(1.5, 0.8, 2)
  scales <- c(1, 3, 1.5)
  # The events of a transition, less the H that was at risk, in standard errors, up to each H.
  misfit <- function(d, k, clock) {
    own <- d[d$from == c("stable", "stable", "progressed")[k], ]
    cumhaz <- function(t) (t / scales[k])^shapes[k] * exp(0.5 * own$x) * own$frailty
    rise <- if (clock == "gap") {
      cumhaz(own$time - own$entry)
    } else {
      cumhaz(own$time) - cumhaz(own$entry)
    }
    has_event <- own$cause == c("progressed", "dead", "dead")[k]
    max(vapply(c(0.1, 0.5, 1, 2, Inf), function(h) {
      abs(sum(has_event & rise <= h) - sum(pmin(rise, h))) / sqrt(sum(pmin(rise, h)))
    }, 0))
  }
  withr::local_seed(2)
  for (clock in c("total", "gap")) {
    draw <- function(factor) {
      laws <- Map(law_weibull, shapes, scales * factor)
      law <- law_regression(do.call(illness_death, c(laws, clock = clock)), ~x, people, c(x = 0.5))
      as.data.frame(rcens(6e5, law_frailty(law, 0.3), cens_random(law_unif(0, 4)), latent = TRUE))
    }
    expect_lt(max(vapply(1:3, misfit, 0, d = draw(1), clock = clock)), 4)
    expect_gt(min(vapply(1:3, misfit, 0, d = draw(1.02), clock = clock)), 4)
  }
})

test_that("every kind of law can be a later transition, under both clocks", {
  withr::local_seed(3)
  kinds <- c(plain_kinds(), covariate_kinds())
  reasons <- c(
    competing = "cannot lie inside", subdistribution = "cannot lie inside",
    frail_arms_with_rows = "is applied last"
  )
  for (name in names(kinds)) {
    for (clock in c("total", "gap")) {
      make <- function() {
        law_multistate(
          a = list(b = law_unif(0, 0.4)), b = list(c = kinds[[name]]$law), clock = clock
        )
      }
      if (name %in% names(reasons)) {
        expect_refusal(make(), reasons[[name]])
        next
      }
      d <- as.data.frame(rcens(1500, make()))
      d <- d[d$from == "b", ]
      on_clock <- if (clock == "gap") list(NULL, d$time - d$entry) else d[c("entry", "time")]
      d[c("entry", "event_time")] <- on_clock
      expect_follows(latent_uniforms(d, kinds[[name]]$cumhaz), punif, paste(name, clock))
    }
  }
})

test_that("every scheme follows a history and meets its share, or says that it cannot", {
  withr::local_seed(4)
  arms <- law_arms(a = illness_death(), b = illness_death(law_weibull(2)))
  law <- law_frailty(law_regression(arms, ~x, people, c(x = 0.3), "aft"), 0.2)
  schemes <- kinds_of_scheme(2000)
  for (label in names(schemes)) {
    if (!grepl("^(none|type1|random|trial)", label)) {
      expect_refusal(rcens(2000, law, schemes[[label]]), "history")
      next
    }
    scheme <- rcens_calibrate(law, schemes[[label]], 2000)
    d <- rcens(2000, law, scheme)
    share <- suppressMessages(rcens_share(law, scheme, 2000))
    first <- d$status[d$episode == 1]
    expect_within_error(mean(first == 0), share, sqrt(share * (1 - share) / 2000), label)
    later <- which(d$episode > 1)
    expect_identical(d$entry[later], d$time[later - 1])
    expect_identical(as.character(d$from[later]), as.character(d$cause[later - 1]))
    expect_identical(d$status == 0, d$cause == "censored")
    expect_true(all(d$time > d$entry))
  }
})

test_that("two schemes cut the same histories, and a trial counts first entries", {
  law <- law_arms(a = law_of_rates(five_rates), b = law_of_rates(2 * five_rates), block = 4)
  trial <- function(...) seeded(5, rcens(300, law, cens_trial(law_accrual(100), law_exp(0.1), ...)))
  late <- trial(events = c(60, 120), cause = "severe")
  entries <- first_entries(late, "severe")
  dates <- sort((entries$enrolled + entries$time)[entries$outcome == 1])
  expect_identical(attr(late, "cut"), dates[c(60, 120)])
  expect_length(dates, 120)
  for (early in list(trial(end = 1.5), trial(events = 30, cause = c("dead", "other")))) {
    expect_identical(c(rcens_cut(late, attr(early, "cut"))), c(early))
  }
})

test_that("arms may differ in their states, and a support may end before a stay begins", {
  control <- law_multistate(
    stable = list(switched = law_exp(1), dead = law_exp(1)),
    switched = list(dead = law_unif(0, 0.5))
  )
  law <- law_arms(control = control, new = law_multistate(stable = list(dead = law_exp(0.5))))
  d <- seeded(6, rcens(2e4, law))
  expect_identical(sum(d$cause == "switched" & d$arm == "new"), 0L)
  expect_follows(d$time[d$cause == "dead"], function(t) plaw(t, law, cause = "dead"))
  expect_close(plaw(1, law, cause = "dead"), (pexp(1, 2) + pexp(1, 0.5)) / 2, 1e-7)
  expect_identical(c(summary(d)$transitions["switched", "dead"]), sum(d$cause == "switched"))
})

test_that("a graph or a history that has no meaning is refused at once", {
  one <- list(dead = law_exp())
  expect_refusal(
    law_multistate(a = one, ill = one), "Nothing leads from the start, `a`, to the state `ill`"
  )
  expect_refusal(law_multistate(a = law_exp()), "a list of laws")
  expect_refusal(law_multistate(a = list(censored = law_exp())), "`censored`")
  expect_refusal(law_multistate(a = list(b = law_unif(-1, 1))), "positive times")
  expect_refusal(law_cure(illness_death(), 0.2), "can lie around")
  expect_refusal(law_recurrent(illness_death()), "can lie around")
  expect_refusal(
    law_regression(law_frailty(illness_death(), 1), ~x, people, c(x = 1)), "applied last"
  )
  expect_refusal(law_arms(a = illness_death(), b = law_exp()), "every arm must be")
  expect_refusal(law_arms(a = illness_death(), b = illness_death(clock = "gap")), "same `clock`")
  expect_refusal(plaw(1, illness_death(), cause = "death"), "\"dead\"")
  expect_refusal(
    rcens(5, illness_death(), cens_trial(law_unif(), events = 2, cause = "stable")), "`cause`"
  )
  endless <- law_multistate(a = list(b = law_exp()), b = list(a = law_exp()))
  expect_refusal(rcens(5, endless), "no end of follow-up")
  expect_refusal(rcens(5, endless, cens_trial(law_unif(), events = 2)), "no end of follow-up")
  expect_refusal(rcens(1, endless, cens_type1(1e9)), "explode")
  expect_refusal(rcens_fit(rcens(50, illness_death()), "exp"), "or of stays")
  expect_refusal(
    rcens_study(illness_death(), cens_none(), 50, 2, method_ml(cause = "dead")), "several states"
  )
})

test_that("a limit on the visits gives current status data", {
  withr::local_seed(7)
  d <- rcens(
    2e4, law_cure(law_exp(), 0.2), cens_interval(law_unif(0, 2), max_visits = 1), latent = TRUE
  )
  visit <- pmax(d$lower, d$upper, na.rm = TRUE)
  expect_follows(visit, function(t) punif(t, 0, 2))
  expect_identical(is.na(d$lower), d$event_time <= visit)
  times <- c(0.5, 1.5, 2.2, 2.7, Inf)
  for (visits in list(1, 1:5, law_unif(1 - 1e-9, 1 + 1e-9))) {
    seen <- function(...) {
      round(unlist(rcens_apply(times, cens_interval(visits, ...))[1:2], use.names = FALSE), 6)
    }
    expect_identical(seen(max_visits = 2), c(NA, 1, 2, 2, 2, 1, 2, NA, NA, NA))
    expect_identical(seen(max_visits = 2, end = 2.5), seen(max_visits = 2))
    expect_identical(seen(max_visits = 3, end = 2.5), c(NA, 1, 2, 2.5, 2.5, 1, 2, 2.5, NA, NA))
  }
})
