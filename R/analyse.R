#' Apply a method to one data set
#'
#' The code is the one that [rcens_study()] runs on each sample.
#'
#' @param x A [sample][rcens_sample], or a data frame. Unless the method's formula has a `Surv()` on
#'   its left, the columns are read as by [rcens_fit()]. A missing value is an error.
#' @param method A [method][rcens_methods].
#' @param level The confidence level.
#' @return A data frame with `term`, `estimate`, `std.error`, `conf.low`, `conf.high`, `statistic`
#'   and `p.value`. What a term lacks is `NA`.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' rcens_analyse(survival::lung, method_cox(Surv(time, status) ~ age + sex))
#' @export
rcens_analyse <- function(x, method, level = 0.95) {
  if (missing(x)) {
    refuse_missing("x")
  }
  if (!is.data.frame(x) || nrow(x) == 0) {
    refuse("x", "a sample, or a data frame with rows", x)
  }
  method <- check_method(method)
  z <- wald_z(check_level(level))
  observations <- observations_for(method, x)
  if (length(observations$lower) != nrow(x)) {
    abort("The left side of `formula` must have one value for each row of `x`.")
  }
  law <- if (is_law(attr(x, "law"))) attr(x, "law")
  setting <- list(
    subjects = plain_frame(x),
    law = law,
    held = list(xmin = least_time(observations)),
    causes = observations$causes,
    recurrent = has_histories(x),
    truncated = length(observations$entry) > 0
  )
  bound <- bind_method(method, setting)
  if (is.null(law)) {
    check_times_possible(observations, bound[["law"]])
  }
  list2DF(c(list(term = bound$terms), unwrap(rs_analyse(observations, bound, z))))
}
