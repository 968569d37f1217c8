#' Compare and change fits
#'
#' `anova()` tests each fit against the one before it, by the likelihood ratio. The fits must be of
#' the same data, and of each pair one must contain the other, which is checked. Where the smaller
#' model lies on a boundary of the larger, as no cure does in a cure model, the p-value is too
#' large.
#'
#' `update()` fits again with some arguments changed.
#'
#' @param object A result of [rcens_fit()].
#' @param ... For `anova()`, more fits. For `update()`, named arguments of [rcens_fit()].
#' @param formula. A change to the formula, such as `. ~ . + age`.
#' @return `anova()` returns a table with `Df`, `logLik`, `Chisq` and `Pr(>Chisq)`. `update()`
#'   returns a fit.
#' @examples
#' d <- rcens(200, law_weibull(1.3, 10), cens_random(share = 0.3))
#' fit <- rcens_fit(d, "exp")
#' anova(fit, update(fit, law = "weibull"))
#' @importFrom stats anova
#' @concept likelihood ratio test
#' @concept AIC
#' @export
anova.rcens_fit <- function(object, ...) {
  fits <- lapply(list(object, ...), check_fit, "...")
  if (length(fits) < 2) {
    abort("`anova()` compares two or more fits. Give the others in `...`.")
  }
  df <- lengths(lapply(fits, coef))
  for (i in seq_along(fits)[-1]) {
    pair <- fits[i - 0:1][order(df[i - 0:1])]
    check_nested(pair[[1]], pair[[2]])
  }
  loglik <- vapply(fits, `[[`, 0, "loglik")
  statistic <- c(NA, 2 * diff(loglik) * sign(diff(df)))
  table <- data.frame(Df = df, logLik = loglik, Chisq = statistic)
  table[["Pr(>Chisq)"]] <- stats::pchisq(statistic, c(1, abs(diff(df))), lower.tail = FALSE)
  models <- paste0("Model ", seq_along(fits), ": ", vapply(fits, function(x) format(x$law), ""))
  heading <- c("Likelihood ratio tests\n", paste0(paste(models, collapse = "\n"), "\n"))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

check_nested <- function(small, large) {
  if (!identical(small$observations, large$observations)) {
    abort("The fits in `...` must be of the same data.")
  }
  bound <- function(fit) {
    law <- bound_law_of(fit)
    replace(law, "kinds", length(fit$observations$lower))
  }
  misses_small <- function() {
    found <- method_truths(bound_ml(bound(large), held_in(large)), list(law = bound(small)))
    other_law %in% found$note
  }
  nested <- length(coef(small)) < length(coef(large)) &&
    small$loglik < large$loglik + 1e-6 &&
    !misses_small()
  if (!nested) {
    abort(
      "The fits in `...` are not nested: ", format(small$law), " is no special case of ",
      format(large$law), ". Compare them by `AIC()`."
    )
  }
}

#' @rdname anova.rcens_fit
#' @importFrom stats update
#' @export
update.rcens_fit <- function(object, formula., ...) {
  # nolint: object_name_linter.
  call <- check_fit(object)[["call"]]
  changes <- match.call(expand.dots = FALSE)$...
  if (!has_distinct_names(changes) || !all(names(changes) %in% names(formals(rcens_fit)))) {
    abort("`...` must name arguments of `rcens_fit()`: ", enumerate(names(formals(rcens_fit))), ".")
  }
  if (!is.call(call)) {
    call <- call_for(object, same_law = !"law" %in% names(changes))
  }
  if (!missing(formula.)) {
    if (is.null(object[["formula"]])) {
      abort(
        "`object` was not fitted from a formula. Give `x = Surv(time, status) ~ ...` and `data`."
      )
    }
    call$x <- as.call(as.list(stats::update(object$formula, check_formula(formula.))))
  }
  if ("x" %in% names(changes) && is.null(object[["call"]])) {
    call$weights <- NULL
  }
  for (name in names(changes)) {
    call[name] <- list(changes[[name]])
  }
  call[[1]] <- quote(rcens::rcens_fit)
  eval(call, parent.frame())
}

# A call that gives a fit again from what it holds.
call_for <- function(fit, same_law) {
  seen <- Filter(length, fit$observations[c("lower", "upper", "entry")])
  as.call(list(
    quote(rcens_fit),
    x = plain_frame(c(seen, fit[["subjects"]]), length(seen$lower)),
    law = fit$law,
    fixed = if (same_law) names(fit$fixed),
    weights = fit$observations[["weights"]]
  ))
}
