#' Methods for a fit
#'
#' Intervals are Wald intervals on each parameter's own scale, as in the paper. `plot()` draws the
#' fitted survival curve over a nonparametric one. `tidy()` and `glance()` are registered for the
#' generics package, which broom uses.
#'
#' @param x,object A result of [rcens_fit()].
#' @param parm The parameters, by name or number. By default all.
#' @param level,conf.level The confidence level.
#' @param conf.int Whether to add `conf.low` and `conf.high`.
#' @param nsim The number of data sets to simulate.
#' @param seed A seed for [set.seed()]. The generator is then left as it was.
#' @param censoring A [scheme][schemes], to simulate censored samples instead of lifetimes.
#' @param ... Passed by `plot()` to [graphics::plot()]; otherwise ignored.
#' @return What each generic promises. `summary()` has a matrix `$coefficients`. `simulate()`
#'   returns a data frame with a column of lifetimes for each data set, or with `censoring` a list
#'   of samples.
#' @examples
#' fit <- rcens_fit(rcens(100, law_weibull(2, 10), cens_type1(share = 0.2)), "weibull")
#' summary(fit)
#' confint(fit, level = 0.9)
#' AIC(fit)
#' head(simulate(fit, nsim = 2))
#' plot(fit)
#' @name rcens_fit_methods
NULL

check_fit <- function(fit, arg = "object") {
  size <- if (is.list(fit)) length(fit[["coefficients"]])
  sizes <- c(coefficients = size, std_errors = size, vcov = size^2, loglik = 1, n = 1, events = 1)
  if (
    !has_numbers(fit, sizes) ||
      !has_numbers(fit$observations, list(lower = fit$n, upper = fit$n)) ||
      !is.double(fit$observations$entry)
  ) {
    abort("`", arg, "` is damaged: it is not a whole result of `rcens_fit()`.")
  }
  fit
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
confint.rcens_fit <- function(object, parm, level = 0.95, ...) {
  tails <- 0.5 + c(-0.5, 0.5) * check_level(level)
  limits <- coef(object) + outer(object$std_errors, stats::qnorm(tails))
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
  table <- cbind(
    Estimate = coef(object),
    `Std. Error` = object$std_errors,
    confint(object, level = level)
  )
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
  print(signif(x$coefficients, 4))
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
  if (!is.null(seed)) {
    seed <- check_number(seed, "seed", "a whole number", function(x) is_count(abs(x)))
    return(preserving_generator({
      set.seed(seed)
      structure(simulate(object, nsim, censoring = censoring), seed = seed)
    }))
  }
  sets <- numbered(seq_len(check_count(nsim, "nsim", least = 1)), "sim_")
  if (is.null(censoring)) {
    return(list2DF(lapply(sets, function(i) rlaw(nobs(object), object$law))))
  }
  censoring <- rcens_calibrate(object$law, censoring)
  lapply(sets, function(i) rcens(nobs(object), object$law, censoring))
}

#' @rdname rcens_fit_methods
#' @exportS3Method generics::tidy
tidy.rcens_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- data.frame(
    term = names(coef(x)),
    estimate = unname(coef(x)),
    std.error = unname(x$std_errors)
  )
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- confint(x, level = check_level(conf.level, "conf.level"))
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
