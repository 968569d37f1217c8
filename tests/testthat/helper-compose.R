# Studies of laws, schemes and methods that are composed at random. Each is written as code, so
# that one which fails can be run again. They use only what the package exports.

pick <- function(...) {
  choices <- list(...)
  choices[[sample.int(length(choices), 1)]]
}

chance <- function(p) runif(1) < p

some_of <- function(x, p = 0.5) x[runif(length(x)) < p]

between <- function(low, high) signif(runif(1, low, high), 2)

one_sided <- function(terms) {
  str2lang(paste("~", paste(c(terms, if (!length(terms)) 1), collapse = " + ")))
}

# `u` is an effect of the site, whose few subjects make a small stratum.
composed_rows <- function(n) {
  site <- (seq_len(n) - 1) %/% pick(2, 4) + 1
  data.frame(
    x = rbinom(n, 1, 0.5), z = round(rnorm(n), 1), rare = rbinom(n, 1, 0.03),
    site = site, u = round(rnorm(max(site)), 1)[site]
  )
}

composed_family <- function() {
  shape <- between(0.7, 2.5)
  rate <- between(0.5, 1.5)
  pick(
    call("law_exp", rate), call("law_weibull", shape, rate),
    call("law_weibull_ph", shape, rate), call("law_lnorm", 0, rate),
    call("law_llogis", shape, rate),
    call("law_gamma", shape, rate), call("law_gompertz", 0.3, rate),
    call("law_pwexp", c(rate, 1), 0.6),
    bquote(law_custom(hazard = ~ a + b * t, params = list(a = .(rate), b = .(shape))))
  )
}

composed_effects <- function(law, terms, model) {
  effects <- vapply(terms, function(term) pick(0, 1, 1, 1) * between(-1, 1), 0)
  effects[terms == "rare"] <- 3 * effects[terms == "rare"]
  call("law_regression", law, one_sided(terms), quote(rows), effects, model)
}

# Each wraps a law. `terms` are the covariates of this study.
composed_layers <- list(
  regression = function(law, terms) {
    composed_effects(law, terms, pick("ph", "ph", "ph", "aft", "po"))
  },
  arms = function(law, terms) {
    both <- pick(
      list(law, law), list(law, composed_family()), list(law, composed_effects(law, "x", "ph")),
      list(composed_effects(law, "rare", "ph"), composed_effects(law, "rare", "ph"))
    )
    call(
      "law_arms", a = both[[1]], b = both[[2]], ratio = pick(c(1, 1), c(1, 3)),
      block = pick(NULL, 4)
    )
  },
  cure = function(law, terms) call("law_cure", law, between(0.1, 0.4), kappa = pick(-1, 0)),
  frailty = function(law, terms) {
    call("law_frailty", law, between(0.3, 1), pick("gamma", "lnorm"), cluster = pick(NULL, "site"))
  },
  mixture = function(law, terms) call("law_mixture", law, composed_family(), weights = c(0.7, 0.3)),
  competing = function(law, terms) {
    other <- pick(composed_family(), composed_effects(composed_family(), terms, "ph"))
    call("law_competing", one = law, two = other)
  },
  subdistribution = function(law, terms) {
    one <- composed_effects(call("law_cure", composed_family(), 0.5), terms, "ph")
    call("law_competing", one = one, two = law, model = "subdistribution")
  },
  states = function(law, terms) {
    ill <- call("list", one = pick(law, composed_family()))
    ill$well <- if (chance(0.3)) composed_family()
    well <- call("list", one = law, two = pick(law, composed_family()))
    call("law_multistate", well = well, two = ill, clock = pick("total", "gap"))
  },
  recurrent = function(law, terms) call("law_recurrent", law, pick("total", "gap"), pick(3, 50))
)

# Layers that keep hazards proportional are the likelier, since only they leave much to check.
composed_law <- function(terms) {
  likelier <- c(regression = 16, arms = 5, competing = 2, subdistribution = 3, states = 5)
  weights <- likelier[names(composed_layers)]
  depth <- pick(0, 1, 1, 1, 2, 2, 2, 3, 3)
  layers <- sample(composed_layers, depth, prob = replace(weights, is.na(weights), 1))
  family <- pick(composed_family(), call("law_weibull", pick(1, 1.6), 1))
  Reduce(function(law, layer) layer(law, terms), sample(layers), family)
}

composed_scheme <- function() {
  late_arm <- quote(law_arms(a = law_unif(0, 1), b = law_unif(0.2, 1)))
  entry_with_gap <- quote(law_mixture(law_unif(0, 0.1), law_unif(0.6, 1), weights = c(0.5, 0.5)))
  right <- pick(
    quote(cens_type1(3)), quote(cens_random(law_unif(0, 6))), quote(cens_random(law_exp(0.2))),
    quote(cens_type2(share = 0.45)), quote(cens_type1(share = 0.45))
  )
  pick(
    right, right, right, right, call("cens_delayed", right, quote(law_exp(2))),
    call("cens_delayed", right, pick(quote(law_unif(0, 1)), late_arm, entry_with_gap)),
    quote(cens_trial(law_unif(0, 1), law_exp(0.1), end = 3)), quote(cens_interval(0.4, end = 3)),
    quote(cens_trial(law_accrual(c(1e4, 3e4), 0.5), end = 2:3, events = c(4000, 9000), gap = 0.2))
  )
}

# Each makes a method from the terms of a `model`, its `groups`, and any `cause` and `response`.
composed_methods <- list(
  cox = function(model, cause, subset, of_sample, ...) {
    terms <- c(model, some_of("strata(site)"), some_of(of_sample))
    call("method_cox", one_sided(terms), cause = cause, subset = subset)
  },
  # Every look but the last has a bound that cannot be crossed, so no stop biases the estimate.
  sequential = function(model, cause, has_looks, ...) {
    test <- call("method_cox", one_sided(model), cause = cause)
    if (has_looks) call("method_sequential", test, bounds = c(Inf, 2))
  },
  fine_gray = function(model, cause, ...) {
    if (!is.null(cause)) call("method_fine_gray", one_sided(model), "one")
  },
  km = function(groups, cause, subset, ...) {
    call("method_km", one_sided(groups), between(0.3, 1), cause, subset)
  },
  rmst = function(groups, cause, ...) {
    call("method_rmst", one_sided(groups), between(0.3, 1), cause = pick(NULL, cause))
  },
  # The errors of these are the bootstrap's, the sandwich's and the posterior's.
  ranks = function(is_identified, subset, ...) {
    loss <- pick("spacings", "least_squares", "anderson_darling")
    if (is_identified) {
      call("method_bootstrap", call("method_loss", loss, "weibull", subset = subset), 30)
    }
  },
  loss = function(model, ...) {
    loss <- quote(~ -status * log(hazard(t)) - log(survival(t) / survival(entry)))
    call("method_loss", loss, "weibull", one_sided(model))
  },
  bayes = function(model, ...) {
    call("method_bayes", "weibull_ph", one_sided(model), prior = quote(~ 1 / rate), draws = 30)
  },
  standardised = function(model, subset, ...) {
    fixed <- list(x = 1, arm = "b")[some_of(intersect(model, c("x", "arm")))]
    quantity <- as.call(c(pick(quote(survival), quote(rmst)), between(0.3, 1), fixed))
    method <- call("method_ml", "weibull", one_sided(model), subset = subset)
    replace(method, "estimands", list(call("list", own = call("~", quantity))))
  },
  own = function(is_identified, ...) if (is_identified) quote(method_ml()),
  ml = function(model, cause, subset, ...) {
    family <- pick("weibull", "weibull_ph", pick("exp", "lnorm", "llogis", "gompertz"))
    call(
      "method_ml", family, one_sided(model), pick(NULL, "ph", "aft"), subset = subset,
      cause = pick(NULL, cause)
    )
  },
  coxph = function(model, response, ...) {
    formula <- call("~", response, one_sided(model)[[2]])
    data <- pick(quote(d), quote(transform(d, z = 2 * z - 1, x = 1 - x)), quote(d[d$z < 1, ]))
    bquote(function(d) survival::coxph(.(formula), .(data), timefix = FALSE, model = TRUE))
  },
  survreg = function(model, ...) {
    formula <- call("~", bquote(Surv(time / .(pick(1, 12)), status)), one_sided(model)[[2]])
    bquote(function(d) {
      survival::survreg(.(formula), d, dist = .(pick("weibull", "weibull", "lognormal")))
    })
  }
)

# The `code` of a study of one sample of `size` subjects, and the `rows` that it reads.
composed_study <- function(size = 2e4) {
  terms <- c("x", some_of(c("z", "rare", "u"), 0.4))
  law <- composed_law(terms)
  scheme <- composed_scheme()
  has <- function(name) name %in% c(all.names(law), all.names(scheme))
  columns <- c(intersect(c(terms, "rare"), all.names(law)), if (has("law_arms")) "arm")
  # Even a huge sample cannot tell the parts of a random mixture apart.
  latent <- c(law_cure = 1, law_frailty = 1, law_mixture = 2)[all.names(law)]
  own <- c(cens_trial = "enrolled", cens_delayed = "entry", law_recurrent = "episode")
  has_causes <- has("law_competing") || has("law_multistate")
  own <- unname(own[vapply(names(own), has, NA)])
  conditions <- c("x == 1", "arm == 'a'", paste(c(own, "time")[1], "> 0.5"))
  if (has("law_multistate")) {
    conditions <- c(conditions[1], "from == 'two'", "from == 'well'")
    own <- c(own, "strata(from)", "from")
  }
  method <- function(make) {
    model <- pick(columns, columns, columns, columns[-length(columns)], setdiff(columns, "u"))
    entry <- if (any(has(c("cens_delayed", "law_recurrent", "law_multistate")))) quote(entry)
    status <- if (has_causes) quote(cause == "one") else quote(status)
    make(
      model = model, groups = utils::head(some_of(setdiff(columns, c("z", "u"))), 1),
      cause = if (has_causes) pick("one", "one", "two", c("one", "two")),
      subset = if (chance(0.3 + 0.3 * has("law_multistate"))) one_sided(sample(conditions, 1)),
      has_looks = has("law_accrual"),
      of_sample = c(own, if (has("law_recurrent")) "strata(episode)"),
      is_identified = sum(latent, na.rm = TRUE) < 2 && sum(all.names(law) == "law_regression") < 2,
      response = as.call(c(quote(Surv), entry, quote(time), status))
    )
  }
  in_order <- has("rows") && chance(0.5)
  list(
    rows = composed_rows(if (in_order) size else pick(200, 2000)), law = law, scheme = scheme,
    n = if (!in_order) list(n = size),
    methods = Filter(Negate(is.null), lapply(composed_methods, method))
  )
}

# The table of one method, or NULL if the package refuses the combination or runs out of time.
run_composed <- function(study, method, limit) {
  code <- as.call(c(
    quote(rcens_study), study$law, study$scheme, study$n, reps = 1, fit = call("list", method)
  ))
  run <- function() suppressWarnings(suppressMessages(eval(code, study["rows"])))$results
  started <- proc.time()[[3]]
  seconds <- function() proc.time()[[3]] - started
  setTimeLimit(elapsed = limit)
  on.exit(setTimeLimit())
  table <- tryCatch(run(), error = function(e) {
    if (!inherits(e, "rcens_error") && seconds() < limit) stop(e)
  })
  list(code = deparse1(code), table = table, seconds = seconds())
}

# Errors in standard errors. Those of a model ignore that up to four subjects share a frailty, or
# that one subject has several events.
composed_errors <- function(study, table) {
  is_dependent <- grepl("cluster = \"|law_recurrent|frailty.*law_multistate", deparse1(study$law))
  errors <- table$bias / table$model_se / if (is_dependent) 2 else 1
  # An estimand has its true value under any law, but only a right model estimates it.
  # Entry that depends on the arm biases a curve that pools the arms.
  is_informative <- "law_arms" %in% all.names(study$scheme) & table$method %in% c("km", "rmst") &
    !grepl(":[ab]$", table$parameter)
  errors[is_informative] <- NA
  # A curve that has reached its end has no standard error to measure by, but for rounding.
  is_ended <- (table$model_se < 1e-12) %in% TRUE
  replace(errors, (table$parameter == "own" & anyNA(table$truth)) | is_ended, NA)
}

# A row for each method of the study with this seed: how many true values were `compared`, and how
# many were `wrong`. A value is wrong if three samples all miss it by four standard errors.
check_composed <- function(seed, limit = Inf) {
  withr::local_seed(seed)
  study <- composed_study()
  check <- function(method) {
    found <- run_composed(study, method, limit)
    errors <- if (!is.null(found$table)) composed_errors(study, found$table)
    wrong <- which(abs(c(errors, 0)) > 4)
    for (again in 1:2) {
      if (length(wrong) > 0) {
        repeated <- composed_errors(study, run_composed(study, method, Inf)$table)
        wrong <- intersect(wrong, which(repeated * sign(errors) > 4))
      }
    }
    data.frame(
      seed, compared = sum(is.finite(errors)), wrong = length(wrong), seconds = found$seconds,
      code = found$code
    )
  }
  cbind(method = names(study$methods), do.call(rbind, lapply(study$methods, check)))
}
