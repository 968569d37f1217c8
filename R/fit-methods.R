#' Methods for a fit
#'
#' By default intervals are Wald intervals on each parameter's own scale. Effects of covariates have
#' a Wald test against 0. `tidy()` and `glance()` are registered for the generics package, which
#' broom uses. See also [plot()][plot.rcens_fit], [predict()][predict.rcens_fit],
#' [anova()][anova.rcens_fit] and [update()][anova.rcens_fit].
#'
#' @param x,object A result of [rcens_fit()].
#' @param parm The parameters, by name or number. By default all.
#' @param level,conf.level The confidence level.
#' @param method `"wald"`, or `"profile"` for intervals from the profile likelihood.
#' @param conf.int Whether to add `conf.low` and `conf.high`.
#' @param exponentiate Whether to give the effects of covariates, and their intervals, as ratios.
#'   Their standard errors, and the distribution's own parameters, stay as they are.
#' @param nsim The number of data sets to simulate.
#' @param seed A seed for [set.seed()]. The generator is then left as it was. The result has the
#'   attribute `"seed"` that [stats::simulate()] describes.
#' @param censoring A [scheme][schemes], to simulate censored samples instead of lifetimes.
#' @param ... Ignored.
#' @return What each generic promises. `summary()` has a matrix `$coefficients`. `simulate()`
#'   returns a data frame with a column of lifetimes for each data set, or with `censoring` a list
#'   of samples. The subjects keep their covariates, but such samples allocate any arms anew.
#' @examples
#' fit <- rcens_fit(rcens(100, law_weibull(2, 10), cens_type1(share = 0.2)), "weibull")
#' summary(fit)
#' confint(fit, level = 0.9)
#' AIC(fit)
#' head(simulate(fit, nsim = 2))
#' @name rcens_fit_methods
NULL

check_fit <- function(fit, arg = "object") {
  size <- if (is.list(fit)) length(fit[["coefficients"]])
  sizes <- c(coefficients = size, std_errors = size, vcov = size^2, loglik = 1, n = 1, events = 1)
  if (
!has_numbers(fit, sizes) || !has_whole_data(fit)) {
    abort("`", arg, "` is damaged: it is not a whole result of `rcens_fit()`.")
  }
  fit
}

has_whole_data <- function(fit) {
  seen <- fit[["observations"]]
  weights <- if (is.list(seen)) seen[["weights"]]
  rows <- if (is.null(weights)) fit$n else length(weights)
  subjects <- fit[["subjects"]]
  has_numbers(seen, list(lower = rows, upper = rows)) && is.double(seen$entry) &&
    (is.null(weights) || (is.double(weights) && isTRUE(all(is_count(weights))))) &&
    (is.null(subjects) || (is.data.frame(subjects) && nrow(subjects) == rows))
}

# The fitted law, bound to `subjects` if it reads any.
bound_law_of <- function(fit, subjects = fit[["subjects"]], arg = "object") {
  law <- check_intact_law(fit[["law"]], arg)
  if (is.null(fit[["subjects"]])) law else bind_law(with_frozen_terms(law), subjects, arg)
}

held_in <- function(fit) !names(law_coefficients(fit$law)) %in% names(coef(fit))

profile_limits <- function(fit, level) {
  method <- bound_ml(bound_law_of(fit), held_in(fit), "profile")
  found <- analysed(fit$observations, method, wald_z(level))
  matrix(c(found$conf.low, found$conf.high), ncol = 2, dimnames = list(names(coef(fit)), NULL))
}

# NULL for a fit without covariates.
wald_tests <- function(fit) {
  if (length(fit[["effects"]]) > 0) {
    z <- ifelse(names(coef(fit)) %in% fit$effects, coef(fit) / fit$std_errors, NA)
    cbind(statistic = z, p.value = 2 * stats::pnorm(-abs(z)))
  }
}

#' @rdname rcens_fit_methods
#' @importFrom stats coef
#' @export
coef.rcens_fit <- function(object, ...) check_fit(object)$coefficients

#' @rdname rcens_fit_methods
#' @importFrom stats vcov
#' @export
vcov.rcens_fit <- function(object, ...) check_fit(object)$vcov

#' @rdname rcens_fit_methods
#' @importFrom stats nobs
#' @export
nobs.rcens_fit <- function(object, ...) check_fit(object)$n

#' @rdname rcens_fit_methods
#' @importFrom stats logLik
#' @export
logLik.rcens_fit <- function(object, ...) {
  structure(check_fit(object)$loglik, df = length(coef(object)), nobs = object$n, class = "logLik")
}

#' @rdname rcens_fit_methods
#' @importFrom stats confint
#' @export
confint.rcens_fit <- function(object, parm, level = 0.95, ..., method = c("wald", "profile")) {
  warn_of_unused(...)
  tails <- 0.5 + c(-0.5, 0.5) * check_level(level)
  limits <- switch(
    check_choice(method, "method", c("wald", "profile")),
    wald = coef(object) + outer(object$std_errors, stats::qnorm(tails)),
    profile = profile_limits(check_fit(object), level)
  )
  colnames(limits) <- paste(signif(100 * tails, 10), "%")
  if (missing(parm)) {
    return(limits)
  }
  known <- if (is.numeric(parm)) {
    seq_len(nrow(limits))
  } else if (is.character(parm)) {
    rownames(limits)
  }
  if (is.null(known) || !all(parm %in% known)) {
    refuse("parm", paste("among", enumerate(rownames(limits))), parm)
  }
  limits[parm, , drop = FALSE]
}

#' @rdname rcens_fit_methods
#' @export
summary.rcens_fit <- function(object, level = 0.95, ...) {
  warn_of_unused(...)
  table <- cbind(
    Estimate = coef(object),
    `Std. Error` = object$std_errors,
    confint(object, level = level)
  )
  if (!is.null(tests <- wald_tests(object))) {
    table <- cbind(table, z = tests[, 1], p = tests[, 2])
  }
  structure(
    c(
      list(coefficients = table, aic = stats::AIC(object)),
      object[c("law", "loglik", "n", "events")]
    ),
    class = "summary.rcens_fit"
  )
}

#' @rdname rcens_fit_methods
#' @export
print.summary.rcens_fit <- function(x, ...) {
  print_wrapped("Fitted ", format(x$law))
  print(signif(x$coefficients, 4), na.print = if ("z" %in% colnames(x$coefficients)) "")
  print_wrapped(
    format_count(x$n), " subjects, ", format_count(x$events), " events. ", "Log-likelihood ",
    format(x$loglik, digits = 7), ", AIC ", format(x$aic, digits = 7)
  )
  invisible(x)
}

#' @rdname rcens_fit_methods
#' @export
print.rcens_fit <- function(x, ...) {
  brief <- summary(check_fit(x, "x"))
  brief$coefficients <- brief$coefficients[, 1:2, drop = FALSE]
  print(brief)
  invisible(x)
}

#' @rdname rcens_fit_methods
#' @importFrom stats simulate
#' @export
simulate.rcens_fit <- function(object, nsim = 1, seed = NULL, censoring = NULL, ...) {
  warn_of_unused(...)
  if (!is.null(seed)) {
    seed <- check_number(seed, "seed", "a whole number", function(x) is_count(abs(x)))
    return(preserving_generator({
      set.seed(seed)
      sets <- simulate(object, nsim, censoring = censoring)
      structure(sets, seed = structure(seed, kind = as.list(RNGkind())))
    }))
  }
  sets <- numbered(seq_len(check_count(nsim, "nsim", least = 1)), "sim_")
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
    stats::runif(1)
  }
  before <- get(".Random.seed", globalenv())
  draw <- simulator(check_fit(object), censoring)
  sets <- lapply(sets, function(i) draw())
  structure(if (is.null(censoring)) list2DF(sets) else sets, seed = before)
}

# A function that draws one data set, for the fit's own subjects.
simulator <- function(fit, censoring) {
  law <- check_intact_law(fit[["law"]], "object")
  if (!is.null(fit[["subjects"]])) {
    rows <- counted_rows(fit)
    bound <- take_subjects(bound_law_of(fit), rows)
    if (is.null(censoring)) {
      return(function() unwrap(rs_subject_times(bound, stats::rexp(length(rows)))))
    }
    law <- as_population(bound, fit$subjects[rows, , drop = FALSE])
  }
  if (is.null(censoring)) {
    return(function() rlaw(fit$n, law))
  }
  n <- if (!has_covariates(law)) fit$n
  censoring <- calibrated(law, check_scheme(censoring), n)
  function() draw_sample(law, censoring, n, FALSE, draw_seed(), thread_option())
}

#' @rdname rcens_fit_methods
#' @exportS3Method generics::tidy
tidy.rcens_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ..., exponentiate = FALSE) {
  warn_of_unused(...)
  table <- data.frame(
    term = names(coef(x)),
    estimate = unname(coef(x)),
    std.error = unname(x$std_errors)
  )
  table <- cbind(table, wald_tests(x) %||% table[0])
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- confint(x, level = check_level(conf.level, "conf.level"))
  }
  if (check_flag(exponentiate, "exponentiate")) {
    if (length(x[["effects"]]) == 0) {
      warn("`exponentiate` applies to the effects of covariates, and this fit has none.")
    }
    ratios <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[table$term %in% x$effects, ratios] <- exp(table[table$term %in% x$effects, ratios])
  }
  table
}

#' @rdname rcens_fit_methods
#' @exportS3Method generics::glance
glance.rcens_fit <- function(x, ...) {
  data.frame(
    logLik = c(logLik(x)),
    AIC = stats::AIC(x),
    BIC = stats::BIC(x),
    df = length(coef(x)),
    nobs = x$n,
    events = x$events
  )
}
