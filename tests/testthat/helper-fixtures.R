# What the fixtures hold. `tools/save-fixtures.R` saves them once for each release.

stored_study <- function(checkpoint = NULL) {
  laws <- list(plain = law_weibull_ph(1.5, 2.5), cure = law_cure(law_weibull_ph(1.5, 2.5), 0.3))
  rcens_study(laws, cens_random(share = 0.5), 60, 40, keep = TRUE, checkpoint = checkpoint)
}

stored_laws <- function() {
  hazard <- evalq(function(t, a) a * sqrt(t), globalenv())
  rows <- data.frame(arm = factor(c("a", "b", "b")), site = c(1, 1, 2))
  c(
    families,
    composites[1:10],
    list(
      law_custom(hazard = utils::removeSource(hazard), params = list(a = 2)),
      law_custom(survival = ~ (1 + (t / s)^2)^-pi, params = list(s = 3)),
      law_frailty(law_regression(law_exp(), ~arm, rows, c(armb = 1)), 0.5, cluster = "site")
    )
  )
}

stored_schemes <- function() {
  schemes <- c(
    right_schemes(20),
    list(
      cens_type1(share = 0.2, side = "left"), cens_interval(law_exp(3), 0.5, end = 2),
      cens_trial(law_unif(), law_exp(), events = 5),
      cens_delayed(cens_random(share = 0.3), law_exp())
    )
  )
  c(schemes, lapply(schemes, rcens_calibrate, law = law_weibull_ph(1.5, 2.5)))
}

# The seeded numbers that each law and scheme gives, by name, so that more can be added.
seeded_numbers <- function(laws, schemes) {
  numbers <- function(d) unlist(Filter(is.numeric, d), use.names = FALSE)
  draw <- function(...) numbers(seeded(1, rcens(...)))
  found <- c(
    lapply(laws, function(law) c(draw(5, law), utils::tail(seeded(1, rlaw(1030, law)), 2))),
    lapply(schemes, draw, n = 20, law = paper_law),
    list(c(seeded(1, rmetropolis(5, law_exp()))))
  )
  stats::setNames(found, make.unique(c(vapply(c(laws, schemes), format, ""), "rmetropolis")))
}

# A bootstrap, so that the function's own random stream is pinned too.
stored_function_study <- function(checkpoint = NULL) {
  bootstrap <- function(d) {
    rate <- function(rows) sum(d$status[rows]) / sum(d$time[rows])
    again <- replicate(5, rate(sample(nrow(d), replace = TRUE)))
    data.frame(term = "rate", estimate = mean(again), std.error = sd(again))
  }
  environment(bootstrap) <- globalenv()
  rcens_study(
    law_exp(2), cens_type1(share = 0.3), c(20, 30), 25, utils::removeSource(bootstrap),
    keep = TRUE, checkpoint = checkpoint
  )
}

# A model that is the generating law in other parameters.
stored_respelt_study <- function(checkpoint = NULL) {
  rcens_study(law_weibull(2, 3), cens_none(), 30, 100, "weibull_ph", checkpoint = checkpoint)
}

# Studies whose results were corrected after 1.0.0. `k` makes each another study.
stored_corrected_studies <- function(k = 1) {
  rows <- data.frame(x = 1:40 / 10)
  on_x <- function(b) law_regression(law_exp(), ~x, rows, c(x = b))
  custom <- function(cdf, ...) suppressMessages(law_custom(cdf = eval(cdf, globalenv()), ...))
  study <- function(law, scheme = cens_random(share = 0.4), ...) {
    function(checkpoint = NULL) {
      despite_failures(rcens_study(law, scheme, reps = 100, ..., checkpoint = checkpoint))
    }
  }
  mean_time <- eval(quote(function(d) c(x = mean(d$time))), globalenv())
  list(
    location = study(custom(bquote(~ pnorm(log(t) - .(k) * m)), params = list(m = 0.1)), n = 30),
    compiled = study(custom(bquote(~ pgamma(.(k) * t, a)), params = list(a = 2)), n = 30),
    end = study(custom(quote(~ (t / s)^a), params = list(a = 2 * k, s = 1), support = 0:1), n = 30),
    boundary = study(law_power_cutoff(1.5, 0.1 * k), n = 30),
    censoring = study(on_x(0.6), list(cens_none(), cens_random(on_x(k))), fit = mean_time),
    in_order = study(on_x(0.6), cens_delayed(cens_random(share = 0.3), law_exp(k)), fit = mean_time)
  )
}

stored_regressions <- function() {
  rows <- data.frame(arm = gl(2, 1, 40, labels = c("a", "b")), x = sin(1:40))
  regression <- function(...) law_regression(paper_law, ~ arm + x, rows, c(armb = 1, x = -0.5), ...)
  list(
    ph = regression(), aft = regression("aft"), cure = law_cure(regression(), 0.2, kappa = 0),
    frailty = law_frailty(regression(), 0.5),
    mixture = law_mixture(regression(), law_exp(), weights = c(0.6, 0.4))
  )
}

# Samples with rows in order and drawn, whole and truncated.
seeded_regression_numbers <- function(laws) {
  numbers <- function(...) {
    d <- seeded(1, rcens(...))
    unlist(d[intersect(c("time", "status", "entry", "x"), names(d))], use.names = FALSE)
  }
  late <- function(scheme) cens_delayed(scheme, law_unif(0, 0.5))
  share <- cens_random(share = 0.4)
  found <- lapply(laws[names(laws) != "mixture"], function(law) {
    list(
      in_order = numbers(law = law, censoring = share),
      drawn = numbers(30, law, cens_type1(share = 0.4)),
      in_order_truncated = numbers(law = law, censoring = late(cens_random(law_exp()))),
      drawn_truncated = numbers(30, law, late(share))
    )
  })
  c(found, list(mixture = seeded(1, rcens(300, laws$mixture, share))$time))
}

# A formula with the global environment, so that nothing else is saved with it.
global <- function(text) stats::as.formula(text, globalenv())

# A law, a scheme and methods, for each kind of object that 1.1.0 brought.
stored_designs <- function() {
  rows <- data.frame(x = seq(0, 1, length.out = 20))
  arms <- law_arms(a = law_exp(), b = law_weibull(2))
  by_arm <- global("~ arm")
  by_x <- method_cox(global("~ x"))
  curve <- method_km(global("~ 1"), times = 1)
  list(
    arms = list(arms, cens_type1(2), list(
      cox = method_cox(by_arm), logrank = method_logrank(by_arm, gamma = 1), km = curve,
      rmst = method_rmst(by_arm, tau = 1), ml = method_ml("weibull", by_arm)
    )),
    linked = list(
      law_linked(law_exp(), rate = global("~ exp(b * x)"), data = rows, params = list(b = 1)),
      cens_random(law_regression(law_exp(), global("~ x"), rows, c(x = 1)), share = 0.3), by_x
    ),
    changing = list(
      law_custom(hazard = global("~ 1 + x * t"), data = rows), cens_type1(share = 0.3), by_x
    ),
    discrete = list(
      law_custom(survival = global("~ 0.7^(t + 1)"), discrete = TRUE), cens_type1(4), curve
    ),
    competing = list(
      law_competing(one = arms, two = law_exp(), probs = c(0.6, 0.4)),
      cens_dependent(share = 0.2, tau = 0.3), method_fine_gray(by_arm, "one")
    ),
    recurrent = list(
      law_recurrent(arms, "gap", 5), cens_type1(2), method_cox(global("~ arm + cluster(id)"))
    )
  )
}

# The same for 1.2.0.
stored_later_designs <- function() {
  rows <- data.frame(x = 0:1, site = rep(1:2, each = 2))
  arms <- law_arms(
    a = law_exp(), b = law_regression(law_exp(), global("~ x"), rows, c(x = 1)),
    block = 4, strata = global("~ site")
  )
  states <- law_multistate(
    well = list(ill = arms, dead = law_exp(0.3)), ill = list(dead = law_weibull(2)), clock = "gap"
  )
  looks <- cens_trial(law_accrual(c(50, 100), 1), events = c(15, 30), among = global("~ x == 1"))
  list(
    estimators = list(law_weibull(2), cens_type2(events = 70), list(
      spacings = method_loss("spacings", "weibull"),
      own = method_loss(global("~ -status * log(hazard(t)) - log(survival(t))"), "weibull"),
      bayes = method_bayes("weibull", prior = global("~ 1 / scale"), draws = 50),
      bootstrap = method_bootstrap(method_ml("weibull"), 19)
    )),
    looks = list(arms, looks, list(
      spending = method_sequential(
        method_logrank(global("~ arm"), weight = global("~ survival(t)"))
      ),
      bounds = method_sequential(method_cox(global("~ arm"), null = 0.1), bounds = c(3, 2)),
      subset = method_rmst(global("~ arm"), 0.5, subset = global("~ x == 0"))
    )),
    states = list(
      states, cens_trial(law_unif(), events = 40, cause = "dead"),
      method_cox(global("~ arm"), cause = c("ill", "dead"))
    ),
    current_status = list(law_exp(), cens_interval(law_exp(), max_visits = 1), method_ml())
  )
}

stored_scenario_study <- function(checkpoint = NULL) {
  rcens_study(
    global("~ law_arms(a = law_exp(), b = law_exp(rate))"),
    cens_trial(law_unif(), events = c(15, 30)),
    50, 60, method_sequential(method_cox(global("~ arm"))),
    scenarios = data.frame(rate = c(1, 0.5)), keep = TRUE, checkpoint = checkpoint
  )
}

design_study <- function(design) {
  seeded(1, rcens_study(design[[1]], design[[2]], 100, 5, design[[3]], keep = TRUE))
}

design_results <- function(design) design_study(design)$estimates[c("estimate", "std_error")]

stored_regression_fit <- function() {
  d <- seeded(1, rcens(100, stored_designs()$arms[[1]], cens_type1(2)))
  formula <- global("survival::Surv(time, status) ~ arm")
  rcens_fit(formula, "weibull", data = d)
}

# Later releases may add columns, at the end.
expect_same_study <- function(found, saved) {
  for (table in c("results", "estimates")) {
    old <- saved[[table]]
    expect_equal(found[[table]][seq_along(old)], old, tolerance = 1e-7)
  }
}

# Runs `study` on a copy of a stored checkpoint, under another seed than the one that it holds.
resumed_from <- function(folder, name, study) {
  copy <- withr::local_tempdir()
  file.copy(list.files(folder, full.names = TRUE), copy, recursive = TRUE, copy.mode = FALSE)
  messages <- capture_messages(resumed <- seeded(2, study(file.path(copy, name))))
  expect_match(messages, "Resuming", all = FALSE)
  resumed
}
