#' Predict from a fit
#'
#' Standard errors are by the delta method. Intervals are Wald's, on the logit scale for survival
#' and on the log scale otherwise.
#'
#' @param object A result of [rcens_fit()].
#' @param type The survival function, the hazard, a quantile, or the restricted mean survival time.
#' @param at Times, or for `"quantile"` probabilities.
#' @param newdata For a fit with covariates, the subjects. By default those that were fitted.
#' @param level The confidence level.
#' @param ... Nothing else is taken.
#' @return A data frame with `at`, `estimate`, `std.error`, `conf.low` and `conf.high`, and then
#'   the covariates. It has a row for each of `at`, for one subject after another.
#' @examples
#' fit <- rcens_fit(rcens(200, law_weibull(1.5, 10), cens_random(share = 0.3)), "weibull")
#' predict(fit, "survival", at = c(5, 10))
#' predict(fit, "quantile", at = 0.5)
#' @importFrom stats predict
#' @concept median survival
#' @export
predict.rcens_fit <- function(
  object, type = c("survival", "hazard", "quantile", "rmst"), at, newdata = NULL, level = 0.95, ...
) {
  check_fit(object)
  if (...length() > 0) {
    abort("`predict()` takes only `type`, `at`, `newdata` and `level`.")
  }
  type <- check_choice(type, "type", c("survival", "hazard", "quantile", "rmst"))
  at <- check_numbers(at, "at")
  if (!is.null(newdata) && (!is.data.frame(newdata) || nrow(newdata) == 0)) {
    refuse("newdata", "a data frame with rows", newdata)
  }
  subjects <- plain_frame(newdata %||% object[["subjects"]] %||% data.frame(row.names = 1L))
  if (!is.null(newdata) && !is.null(object[["subjects"]])) {
    check_terms_carry_over(with_frozen_terms(object$law), object$subjects)
    subjects <- with_levels_of(subjects, object$subjects, "newdata")
  }
  found <- predicted(object, subjects, type, at, level)
  rows <- rep(seq_len(nrow(subjects)), each = length(at))
  covariates <- lapply(subjects[names(object[["subjects"]])], take_rows, rows)
  plain_frame(c(list(at = rep(at, nrow(subjects))), found[1:4], covariates), length(rows))
}

# `...` are the further fields that `rs_predict()` reads.
predicted <- function(fit, subjects, type, at, level, ...) {
  free <- !held_in(fit)
  vcov <- matrix(NA_real_, length(free), length(free))
  vcov[free, free] <- fit$vcov
  stored <- list(
    law = bound_law_of(fit, subjects, "newdata"),
    std_errors = replace(free * NA, free, fit$std_errors), vcov = vcov, ...
  )
  unwrap(rs_predict(stored, nrow(subjects), type, at, wald_z(check_level(level))))
}
