# True values: what a method's terms are under the law that generates the data.
#
# A model has them if it contains the law. That is checked in numbers, on each subject's H at a
# grid of its quantiles, so it holds for any pair of law and model.

probe_shares <- stats::plogis(seq(-7, 7, length.out = 29))
max_probed_subjects <- 60

# Values of H that differ by less than this, on the log scale, are the same.
same_cumhaz <- 1e-6

# H, or another `curve` that Rust knows, for each subject of a bound law. `values` has a column
# for each.
subject_cumhaz <- function(law, values, curve = "cumhaz", cause = 1) {
  array(unwrap(rs_subject_curve(law, values, curve, cause)), dim(values))
}

bound_columns <- function(law) {
  fields <- lapply(layers_of(law), function(x) {
    c(x[["columns"]], list(x[["design"]], x[["groups"]]))
  })
  do.call(cbind, do.call(c, fields))
}

# A spread of subjects, with those at the extremes of each of `columns`.
telling_rows <- function(count, columns) {
  if (count <= max_probed_subjects) {
    return(seq_len(count))
  }
  # Steps of the golden ratio fall in with no pattern of the rows.
  spread <- 1 + floor(count * (seq_len(max_probed_subjects) * (sqrt(5) - 1) / 2) %% 1)
  extremes <- if (length(columns) > 0) apply(columns, 2, function(x) c(which.min(x), which.max(x)))
  unique(c(spread, extremes))
}

# The `rows` that are probed, the `law` for those, and their `times` and `cumhaz`.
probe_law <- function(law, other_columns) {
  rows <- telling_rows(law$kinds, cbind(bound_columns(law), other_columns))
  law <- take_subjects(law, rows)
  failing <- -expm1(-subject_cumhaz(law, matrix(Inf, 1, length(rows))))
  times <- subject_cumhaz(law, -log1p(-probe_shares %*% failing), "inverse")
  list(rows = rows, law = law, times = times, cumhaz = subject_cumhaz(law, times))
}

# The estimates of `model` from data that follow the probed law exactly.
ideal_estimates <- function(model, held, probe) {
  ends <- rbind(-Inf, probe$times, Inf)
  chances <- c(-diff(rbind(1, exp(-probe$cumhaz), 0)))
  kept <- which(chances > 0)
  data <- list(lower = ends[-nrow(ends), ][kept], upper = ends[-1, ][kept])
  data$weights <- 1000 * chances[kept] / length(probe$rows)
  subjects <- col(ends[-1, , drop = FALSE])[kept]
  unwrap(rs_fit(data, take_subjects(model, subjects), held, "plain"))$estimates
}

# The coefficients with which `model` is `law`; FALSE if its best ones are another law; or NULL if
# it has no best ones. Both are bound to the same subjects.
contains <- function(model, held, law) {
  probe <- probe_law(law, bound_columns(model))
  model <- take_subjects(model, probe$rows)
  agrees <- function(values) {
    cumhaz <- unless_refused(subject_cumhaz(with_coefficients(model, values), probe$times), NA)
    isTRUE(all(abs(cumhaz - probe$cumhaz) <= 1e-9 + same_cumhaz * probe$cumhaz))
  }
  hints <- law_coefficients(model)
  by_name <- ifelse(held, hints, law_coefficients(law)[names(hints)])
  named_alike <- !anyNA(by_name) && agrees(by_name)
  # A fit labels a mixture's components by the order of its hints, which names do not show.
  if (named_alike && !"mixture" %in% vapply(layers_of(model), `[[`, "", "family")) {
    return(by_name)
  }
  found <- unless_refused(ideal_estimates(model, held, probe))
  if (!is.null(found) && agrees(found)) {
    snap(found, law)
  } else if (named_alike) {
    by_name
  } else if (!is.null(found)) {
    FALSE
  }
}

# Removes the rounding error from values that are evidently round, or coefficients of `law`.
snap <- function(values, law) {
  known <- law_coefficients(law)
  vapply(unname(values), FUN.VALUE = 0, function(value) {
    near <- c(known[abs(known - value) <= 1e-8 * abs(known)], signif(value, 4))
    near <- near[which(abs(near - value) <= 1e-8 * abs(value))]
    if (length(near) > 0) near[[1]] else value
  })
}

# The coefficients of an exact linear relation, or NA. Those too small to move `y` are 0.
exact_slopes <- function(x, y) {
  fit <- if (length(y) > ncol(x) && all(is.finite(y))) stats::lm.fit(x, y)
  if (is.null(fit) || anyNA(fit$coefficients) || max(abs(fit$residuals)) > same_cumhaz) {
    return(rep(NA_real_, ncol(x)))
  }
  fit$coefficients * (abs(fit$coefficients) * apply(abs(x), 2, max) > 1e-9)
}

# Under Cox's model, the log of H, or of a cause's hazard or its incidence's H, is a
# function of time and stratum, plus a linear predictor.
cox_truth <- function(method, law) {
  probe <- probe_law(law, cbind(method$design, method$strata$codes))
  curve <- if (is.null(method[["cause"]])) {
    "cumhaz"
  } else if (method$type == "cox") {
    "hazard"
  } else {
    "incidence"
  }
  shares <- seq(0, 1, length.out = if (curve == "incidence") 9 else 41)
  times <- stats::quantile(probe$times, shares, names = FALSE, type = 1)
  times <- matrix(times, length(times), length(probe$rows))
  cells <- which(abs(log(subject_cumhaz(probe$law, times) / 0.12)) < log(120))
  cumhaz <- subject_cumhaz(probe$law, times, curve, method[["cause"]] %||% 1)
  cells <- cells[cumhaz[cells] > 0]
  rows <- probe$rows[col(cumhaz)[cells]]
  sets <- paste(row(cumhaz)[cells], method$strata$codes[rows])
  centred <- apply(cbind(log(cumhaz[cells]), method$design[rows, , drop = FALSE]), 2, function(x) {
    x - stats::ave(x, sets)
  })
  snap(exact_slopes(centred[, -1, drop = FALSE], centred[, 1]), law)
}

# Under `survreg()`'s model, log time is linear in the covariates and in a standard quantile.
survreg_truth <- function(design, dist, law) {
  probe <- probe_law(law, design)
  log_survival <- -c(probe$cumhaz)
  z <- switch(
    dist,
    weibull = ,
    exponential = ,
    rayleigh = ,
    extreme = log(-log_survival),
    lognormal = ,
    loggaussian = ,
    gaussian = -stats::qnorm(log_survival, log.p = TRUE),
    loglogistic = ,
    logistic = -stats::qlogis(log_survival, log.p = TRUE),
    NA
  )
  y <- if (dist %in% c("extreme", "gaussian", "logistic")) c(probe$times) else log(c(probe$times))
  x <- cbind(1, design[probe$rows[col(probe$times)], , drop = FALSE], z)
  slopes <- if (all(is.finite(x) & is.finite(y))) exact_slopes(x, y) else rep(NA_real_, ncol(x))
  slopes[ncol(x)] <- log(snap(slopes[ncol(x)], law))
  stats::setNames(snap(slopes, law), c("(Intercept)", colnames(design), "Log(scale)"))
}

# `bound` is `law` bound to its subjects, and is computed only if it is needed.
ml_truth <- function(method, law, bound) {
  model <- method$law
  own <- law_coefficients(law)
  values <- if (isTRUE(method$is_own_form)) {
    own
  } else {
    unless_refused(contains(replace(model, "kinds", bound$kinds), method$held > 0, bound))
  }
  values <- if (is.double(values)) unname(values) else rep(NA_real_, length(method$held))
  derived <- if (length(method$estimands) > 0) {
    known <- ifelse(method$held > 0, law_coefficients(model), values)
    unwrap(rs_estimand_truths(law, method, as.double(known)))
  }
  c(values[method$held == 0], derived)
}

curve_truth <- function(method, law, kinds) {
  codes <- method$groups$codes %||% rep(1L, kinds)
  quantity <- if (method$type == "km") "survival" else "rmst"
  at <- method[["times"]] %||% method[["tau"]]
  values <- do.call(
    rbind,
    lapply(seq_len(method$groups$count %||% 1), function(group) {
      cause <- method[["cause"]] %||% 0
      unless_refused(unwrap(rs_group_quantity(law, codes == group, quantity, at, cause)), NA * at)
    })
  )
  c(rbind(values, if (nrow(values) == 2) values[2, ] - values[1, ]))
}

# A law whose hazard is the mean rate of a recurrent law's events, or NULL.
rate_law <- function(law) {
  inner <- law$law
  constant <- c("exp", "regression", "arms", "linked", "frailty")
  is_poisson <- law$clock == "total" ||
    all(vapply(
      layers_of(inner),
      function(x) {
        x$family %in% constant && !identical(x[["model"]], "po")
      },
      NA
    ))
  if (!is_poisson || is.null(layer_with(inner, "distribution"))) {
    return(if (is_poisson) inner)
  }
  # A frailty has mean 1, unless the frail are the first to reach `max_events`.
  if (inner$family == "frailty" && law$max_events == Inf) inner$law
}

bound_to_own_subjects <- function(law) {
  if (!has_subjects(law)) {
    return(replace(without_clusters(law), "kinds", 1))
  }
  bind_law(without_clusters(law), subject_table(law), "law")
}

# The true value of each term of a bound method, NA where none follows from `law`.
method_truth <- function(method, law, kinds) {
  if (is_recurrent(law)) {
    law <- if (method$type == "cox") rate_law(law)
  }
  values <- switch(
    if (is.null(law)) "" else method$type,
    ml = ml_truth(method, law, bound_to_own_subjects(law)),
    fine_gray = ,
    cox = unless_refused(cox_truth(method, bound_to_own_subjects(law))),
    km = ,
    rmst = curve_truth(method, law, kinds)
  )
  stats::setNames(as.double(values %||% rep(NA, length(method$terms))), method$terms)
}
