#' A distribution from a fit to real data
#'
#' * A `survreg()` fit, if Weibull, exponential, lognormal or log-logistic, and a `coxph()` fit
#'   become a [law_regression()] over the rows that they were fitted to.
#' * A `survfit()` curve becomes one distribution. With strata it becomes [law_arms()], sized by
#'   subjects and weights.
#' * A result of [rcens_fit()] gives its fitted distribution, over its own rows, weights and arms.
#'
#' A step curve becomes a [law_pwexp()] that passes through it at its event times, and stays level
#' from the last of them to the end of follow-up. Beyond that it goes on at its mean hazard. No such
#' distribution reaches a survival of 0, so a last step down to 0 is left out. Events at time 0 are
#' spread over a thousandth of the time to the next, with a message.
#'
#' Strata, offsets, weights, penalties, (start, stop] rows and several states in a regression are
#' errors. Its data must still be where its call found them.
#'
#' @param x A fit from the survival package, or from [rcens_fit()].
#' @return A [distribution][laws].
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' law <- as_law(coxph(Surv(time, status) ~ age + sex, lung))
#' head(rcens(500, law, cens_type1(time = 700)))
#' @concept plasmode simulation
#' @concept pilot data
#' @export
as_law <- function(x) {
  if (missing(x)) {
    refuse_missing("x")
  }
  if (is_law(x)) {
    return(check_intact_law(x, "x"))
  }
  if (inherits(x, "rcens_fit")) {
    return(check_fit(x, "x")$law)
  }
  if (!inherits(x, c("survreg", "coxph", "survfit")) || !is.list(x)) {
    refuse("x", "a result of `survreg()`, `coxph()`, `survfit()` or `rcens_fit()`", x)
  }
  if (inherits(x, "survfit")) curve_law(x, parent.frame()) else model_law(x)
}

refuse_fit <- function(...) abort("`x` ", ..., ", which `as_law()` cannot represent.")

# The family that `survreg()` calls `dist`, or NA.
survreg_family <- function(dist) {
  family <- if (is_string(dist)) family_named(sub("rayleigh", "weibull", dist)) else NA
  if (family %in% c("exp", "weibull", "lnorm", "llogis")) family else NA
}

survreg_baseline <- function(x, shift = 0) {
  intercept <- if ("(Intercept)" %in% names(stats::coef(x))) stats::coef(x)[["(Intercept)"]] else 0
  intercept <- intercept + shift
  family <- survreg_family(x$dist)
  if (is.na(family)) {
    refuse_fit("has the distribution ", describe(if (is.list(x$dist)) x$dist$name else x$dist))
  }
  switch(
    family,
    exp = law_exp(exp(-intercept)),
    weibull = law_weibull(1 / x$scale, exp(intercept)),
    lnorm = law_lnorm(intercept, x$scale),
    llogis = law_llogis(1 / x$scale, exp(intercept))
  )
}

check_representable <- function(x) {
  specials <- attr(x$terms, "specials")
  problems <- c(
    "several states" = inherits(x, "coxphms"),
    "a penalty or a frailty" = inherits(x, c("coxph.penal", "survreg.penal")),
    "strata" = length(specials$strata) > 0, "a `tt()` term" = length(specials$tt) > 0,
    "an offset" = !is.null(attr(x$terms, "offset")), "weights" = any(x[["weights"]] != 1),
    "(start, stop] rows" = identical(attr(x[["y"]], "type"), "counting"),
    "a coefficient that is NA" = anyNA(stats::coef(x))
  )
  if (any(problems)) {
    refuse_fit("has ", names(problems)[problems][1])
  }
}

model_law <- function(x) {
  if (!requireNamespace("survival", quietly = TRUE)) {
    abort("`x` needs the survival package.")
  }
  check_representable(x)
  is_cox <- inherits(x, "coxph")
  # survival warns that its curve at the mean covariates means little, but it serves as an origin.
  steps <- if (is_cox) with_fit_data(suppressWarnings(survival::basehaz(x)))
  coef <- stats::coef(x)
  coef <- coef[names(coef) != "(Intercept)"]
  if (length(coef) == 0) {
    return(if (is_cox) step_law(steps$time, steps$hazard) else survreg_baseline(x))
  }
  terms <- stats::delete.response(x$terms)
  attr(terms, "intercept") <- max(attr(terms, "intercept"), is_cox)
  whole <- with_fit_data(source_columns(x, terms))
  data <- `rownames<-`(whole[with_fit_data(rownames(stats::model.frame(x))), , drop = FALSE], NULL)
  terms <- with_variables(terms, lapply(model_variables(terms), frozen, whole, environment(terms)))
  design <- design_matrix(terms, data, "x", x$contrasts)
  if (!setequal(colnames(design), names(coef)) || !gives_predictors(x, design, coef)) {
    abort("`x` no longer matches its data: they have changed since it was fitted.")
  }
  coef <- coef[colnames(design)]
  origin <- if (is_cox) x$means[colnames(design)] else colMeans(design)
  shift <- sum(origin * coef)
  # The baseline is that at covariates of 0, unless doubles cannot hold it.
  centres <- if (abs(shift) > 300) origin
  baseline <- if (is_cox) {
    step_law(steps$time, steps$hazard * exp(if (is.null(centres)) -shift else 0))
  } else {
    survreg_baseline(x, if (is.null(centres)) 0 else shift)
  }
  model <- if (is_cox) "ph" else "aft"
  new_regression(baseline, design, data, coef, model, stats::formula(terms), centres)
}

with_fit_data <- function(code) {
  tryCatch(code, error = function(e) {
    abort("The data of `x` cannot be found: ", conditionMessage(e))
  })
}

# The untransformed covariates, in all the rows over which the model computed its terms.
source_columns <- function(x, terms) {
  source <- eval(x$call$data, environment(terms))
  if (is.null(source)) {
    stats::get_all_vars(terms)
  } else {
    as.data.frame(source)[intersect(all.vars(terms), names(source))]
  }
}

# Whether these are the model's linear predictors, which Cox's model measures from its means.
gives_predictors <- function(x, design, coef) {
  coef <- coef[colnames(design)]
  level <- if (inherits(x, "coxph")) {
    -sum(x$means[colnames(design)] * coef)
  } else {
    sum(stats::coef(x)["(Intercept)"], na.rm = TRUE)
  }
  own <- drop(design %*% coef)
  length(own) == length(x$linear.predictors) &&
    max(abs(own + level - x$linear.predictors)) <= 1e-8 * (1 + max(abs(own)))
}

curve_law <- function(x, caller) {
  if (inherits(x, "survfitms") || NCOL(x$surv) > 1 || !is.null(x[["start.time"]])) {
    refuse_fit("has several states, several sets of covariates, or a `start.time`")
  }
  if (is.null(x[["strata"]])) {
    return(step_law(x$time, -log(c(x$surv))))
  }
  stratum <- rep(seq_along(x$strata), x$strata)
  arms <- Map(step_law, split(x$time, stratum), split(-log(c(x$surv)), stratum))
  # Labels such as "ratio" cannot go through the arguments of `law_arms()`.
  law <- law_arms(all = arms[[1]])
  law$components <- stats::setNames(arms, stratum_labels(names(x$strata)))
  checked_law(replace(law, "ratio", list(stratum_sizes(x, caller))))
}

# survival writes `variable=value`. The operators of a variable have spaces around them.
stratum_labels <- function(labels) {
  equals <- "(?<![ <>=!])="
  last <- sub(paste0("^.*?", equals), "", labels, perl = TRUE)
  is_crossed <- all(grepl(paste0(", .*", equals), last, perl = TRUE))
  values <- trimws(if (is_crossed) labels else last)
  if (anyDuplicated(values) || any(values == "")) labels else values
}

# `n` counts rows, whatever their weights and however many a subject has.
stratum_sizes <- function(x, caller) {
  if (is.null(x$call$id) && is.null(x$call$weights)) {
    return(as.double(x$n))
  }
  frame <- with_fit_data(survfit_frame(x$call, caller))
  stratum <- survival::strata(frame[attr(attr(frame, "terms"), "term.labels")], shortlabel = FALSE)
  if (!identical(tabulate(stratum), as.integer(x$n))) {
    abort("`x` no longer matches its data: they have changed since it was fitted.")
  }
  is_first <- !duplicated(data.frame(stratum, frame[["(id)"]] %||% seq_along(stratum)))
  c(rowsum(as.double(frame[["(weights)"]] %||% 1) * is_first, stratum))
}

# A curve keeps no environment, so its data are sought where `as_law()` was called.
survfit_frame <- function(call, caller) {
  call <- call[c(1, match(c("formula", "data", "weights", "subset", "id"), names(call), 0))]
  call[[1]] <- quote(stats::model.frame)
  eval(call, caller)
}

step_law <- function(times, cumhaz) {
  end <- if (all(is.finite(cumhaz))) max(times)
  steps <- diff(c(0, cumhaz)) > 0 & is.finite(cumhaz)
  times <- times[steps]
  cumhaz <- cumhaz[steps]
  if (length(times) == 0 || times[1] < 0 || max(times, end) == 0) {
    refuse_fit("has a curve with no event before its end, or with one before time 0")
  }
  if (times[1] == 0) {
    times[1] <- c(times[-1], end)[1] / 1000
    inform(
      "The events at time 0 are spread up to time ", signif(times[1], 3),
      ", since a lifetime is positive."
    )
  }
  if (isTRUE(end > max(times))) {
    times <- c(times, end)
    cumhaz <- c(cumhaz, max(cumhaz))
  }
  law_pwexp(c(diff(c(0, cumhaz)) / diff(c(0, times)), max(cumhaz) / max(times)), times)
}
