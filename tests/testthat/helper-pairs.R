# One law of every kind, with its H(t | subject) written out, and one scheme of every kind.

people <- withr::with_seed(
  1,
  data.frame(x = round(runif(40, 0, 2), 2), sex = gl(2, 1, 40, c("f", "m")))
)

kind_of_law <- function(law, cumhaz) list(law = law, cumhaz = cumhaz)

plain_kind <- function(law, survival) kind_of_law(law, function(t, d) -log(survival(t)))

# `k` multiplies one parameter of the law, and is no part of its H.
covariate_kinds <- function(k = 1, rows = people) {
  by_arm <- function(d, a, b) ifelse(d$arm == "a", a, b)
  regress <- function(law, model) law_regression(law, ~x, rows, c(x = 0.6), model)
  arms <- law_arms(a = law_exp(k), b = law_weibull(2, 1.5 / k), ratio = 2:3)
  arms_cumhaz <- function(t, d) by_arm(d, t, (t / 1.5)^2)
  list(
    arms = kind_of_law(arms, arms_cumhaz),
    blocks = kind_of_law(
      regress(
        law_arms(a = law_exp(k / 2), b = law_exp(k), ratio = 2:3, block = 5, strata = ~sex), "ph"
      ),
      function(t, d) by_arm(d, t / 2, t) * exp(0.6 * d$x)
    ),
    ph = kind_of_law(regress(law_weibull_ph(1.5, k), "ph"), function(t, d) t^1.5 * exp(0.6 * d$x)),
    aft = kind_of_law(regress(law_gamma(2, 3 * k), "aft"), function(t, d) {
      -pgamma(t / exp(0.6 * d$x), 2, 3, lower.tail = FALSE, log.p = TRUE)
    }),
    po = kind_of_law(regress(law_exp(k), "po"), function(t, d) log1p(expm1(t) * exp(0.6 * d$x))),
    linked = kind_of_law(
      law_linked(
        law_weibull(1, 1),
        shape = ~ ifelse(sex == "f", 1, a),
        scale = ~ exp(g + b * x),
        data = rows,
        params = list(a = 2, g = log(k), b = -0.4)
      ),
      function(t, d) (t / exp(-0.4 * d$x))^ifelse(d$sex == "f", 1, 2)
    ),
    linked_cure = kind_of_law(
      law_linked(
        law_cure(law_exp(2 * k), 0.5),
        p = ~ plogis(-2 + g * x),
        data = rows,
        params = list(g = 0.5)
      ),
      function(t, d) -log(plogis(-2 + 0.5 * d$x) + plogis(2 - 0.5 * d$x) * exp(-2 * t))
    ),
    changing_effect = kind_of_law(
      law_custom(hazard = ~ r * exp(b * x * log(t)), params = list(r = k, b = 0.3), data = rows),
      function(t, d) t^(1 + 0.3 * d$x) / (1 + 0.3 * d$x)
    ),
    switching = kind_of_law(
      law_custom(hazard = ~ r * exp(b * (t > x)), params = list(r = k, b = 0.7), data = rows),
      function(t, d) pmin(t, d$x) + exp(0.7) * pmax(t - d$x, 0)
    ),
    frail_arms_with_rows = kind_of_law(
      law_frailty(regress(arms, "ph"), 0.5),
      function(t, d) 2 * log1p(0.5 * arms_cumhaz(t, d) * exp(0.6 * d$x))
    ),
    mixed_regressions = kind_of_law(
      law_mixture(regress(law_exp(k), "ph"), law_exp(3 * k), weights = c(0.6, 0.4)),
      function(t, d) -log(0.6 * exp(-t * exp(0.6 * d$x)) + 0.4 * exp(-3 * t))
    )
  )
}

plain_kinds <- function() {
  upper <- function(p, ...) function(t) p(t, ..., lower.tail = FALSE)
  cutoff <- function(t) {
    vapply(
      t,
      function(t) {
        if (t == Inf) 0 else integrate(function(x) x^-1.5 * exp(-x), max(t, 0.2), Inf)$value
      },
      0
    )
  }
  steps <- survival::survfit(survival::Surv(c(0.5, 0.5), c(1, 0)) ~ 1)
  list(
    exp = plain_kind(law_exp(), upper(pexp)),
    weibull = plain_kind(law_weibull(2), upper(pweibull, 2)),
    weibull_ph = plain_kind(law_weibull_ph(2, 4), upper(pweibull, 2, 0.5)),
    gamma = plain_kind(law_gamma(2, 2), upper(pgamma, 2, 2)),
    lnorm = plain_kind(law_lnorm(), upper(plnorm)),
    llogis = plain_kind(law_llogis(2), function(t) 1 / (1 + t^2)),
    gompertz = plain_kind(law_gompertz(0.5, 0.5), function(t) exp(-expm1(0.5 * t))),
    gengamma = plain_kind(law_gengamma(0, 0.5, 0.5), upper(pgamma, 4, 4)),
    pwexp = plain_kind(law_pwexp(1:2, 0.5), function(t) exp(-t - pmax(t - 0.5, 0))),
    pareto = plain_kind(law_pareto(2.5, 0.2), function(t) pmin(1, (t / 0.2)^-1.5)),
    power_cutoff = plain_kind(law_power_cutoff(1.5, 1, 0.2), function(t) cutoff(t) / cutoff(0)),
    unif = plain_kind(law_unif(0, 2), upper(punif, 0, 2)),
    cure = plain_kind(law_cure(law_exp(), 0.1), function(t) 0.1 + 0.9 * exp(-t)),
    competing = plain_kind(
      law_competing(a = law_exp(0.5), b = law_weibull(2)),
      function(t) exp(-t / 2 - t^2)
    ),
    subdistribution = plain_kind(
      law_competing(a = law_cure(law_exp(), 0.7), b = law_exp(2), model = "subdistribution"),
      function(t) 0.3 * exp(-t) + 0.7 * exp(-2 * t)
    ),
    from_a_fit = plain_kind(as_law(steps), upper(pexp, 2 * log(2)))
  )
}

kinds_of_scheme <- function(n) {
  list(
    none = cens_none(),
    type1 = cens_type1(share = 0.4),
    type2 = cens_type2(share = 0.4),
    left = cens_type1(share = 0.4, side = "left"),
    both_times = cens_type1(share = c(0.1, 0.3), side = "both"),
    both_counts = cens_type2(m = n * c(0.1, 0.3), side = "both"),
    random = cens_random(share = 0.4),
    random_by_x = cens_random(law_regression(law_exp(), ~x, people, c(x = 1)), share = 0.4),
    random_by_arm = cens_random(law_arms(a = law_exp(), b = law_exp(3)), share = 0.4),
    dependent = cens_dependent(share = 0.4, tau = 0.5),
    interval = cens_interval(0.3, 0.5, end = 4),
    hybrid = cens_hybrid(0.8, n / 2),
    progressive = cens_progressive(share = 0.8),
    adaptive = cens_progressive(share = 0.8, deadline = 0.1),
    progressive_times = cens_progressive(share = 0.5, times = c(0.3, 0.6, 3)),
    trial = cens_trial(law_unif(), law_exp(0.1), share = 0.5),
    trial_later = cens_trial(law_unif(), end = 1.5, events = n / 2, rule = "last", followup = 1.8),
    trial_looks = cens_trial(law_accrual(n * 1:2, 0.5), events = n * c(0.2, 0.5)),
    trial_dropout = cens_trial(law_unif(), law_exp(), end = 9, share = 0.5),
    delayed = cens_delayed(cens_type1(share = 0.6), law_unif(0, 0.5))
  )
}

# The reason for which a pair is refused, or NULL.
refusal_of <- function(law, scheme_name) {
  column <- switch(scheme_name, random_by_x = "x", random_by_arm = "arm")
  if (!all(column %in% names(subject_table(law)))) {
    "which the subjects lack"
  } else if (
    law$family == "competing" && scheme_name %in% c("left", "both_times", "both_counts", "interval")
  ) {
    "Competing risks need `censoring` on the right"
  } else if (scheme_name == "delayed" && !is.null(layer_with(law, "strata"))) {
    "the rows cannot also be its `strata`"
  } else if (scheme_name == "left" && plaw(Inf, law) < 1) {
    "Left censoring has no meaning when some subjects never fail"
  }
}

# H of the latent times, less that at entry, is a unit exponential that stops at H(Inf).
latent_uniforms <- function(d, cumhaz) {
  start <- if (is.null(d$entry)) 0 else cumhaz(d$entry, d)
  survival <- exp(start - cumhaz(d$event_time, d))
  survival * ifelse(d$event_time == Inf, runif(nrow(d)), 1)
}

# Fine and Gray (1999), section 6.
fine_gray_law <- function(rows = people) {
  law_competing(
    one = law_regression(law_cure(law_exp(), 0.7), ~x, rows, c(x = 0.5)),
    two = law_regression(law_exp(), ~x, rows, c(x = -0.5)),
    model = "subdistribution"
  )
}

falls <- law_recurrent(law_frailty(law_arms(a = law_exp(2), b = law_exp(1)), 0.5))

event_designs <- list(
  list(fine_gray_law(), cens_random(share = 0.3), fit = method_fine_gray(~x, "one")),
  list(law_weibull(2), cens_dependent(share = 0.3, tau = 0.4), fit = method_km(times = 0.3)),
  list(falls, cens_type1(1), fit = method_cox(~ arm + cluster(id)))
)
