#' Apply a method to one data set
#'
#' The code is the one that [rcens_study()] runs on each sample.
#'
#' @param x A [sample][rcens_sample], or a data frame. Unless the method's formula has a `Surv()` on
#'   its left, the columns are read as by [rcens_fit()]. See [real_data] for missing values,
#'   labels and ties.
#' @param method A [method][rcens_methods].
#' @param level The confidence level.
#' @return A data frame with `term`, `estimate`, `std.error`, `conf.low`, `conf.high`, `statistic`
#'   and `p.value`. What a term lacks is `NA`. [method_bayes()] adds `draws`, and
#'   [method_sequential()] where it stopped.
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
  own <- innermost(method)
  x <- with_cause_levels(x, own)
  check_stays_whole(x, own)
  observations <- observations_for(own, x)
  if (length(observations$lower) != nrow(x)) {
    abort("The left side of `formula` must have one value for each row of `x`.")
  }
  setting <- data_setting(x, observations, own$formula)
  setting$alpha <- 1 - level
  setting$chosen <- if_given(own[["subset"]], chosen_rows, setting$subjects, "subset")
  setting <- with_usable_rows(setting, observations, own$formula, own[["law"]])
  if (has_stays(x) && !is.null(observations$cause)) {
    setting <- with_stays(setting, observations, own)
    observations[c("id", "from")] <- list(match(x$id, x$id), as.integer(as.factor(x$from)))
  }
  observations$enrolled <- if (length(setting$schemes) > 0) x[["enrolled"]]
  observations <- some_observations(observations, setting$rows)
  by_ranks <- !method_takes(method, "intervals")
  if (by_ranks && !is_as_drawn(x)) {
    observations <- with_near_times_tied(observations, c(own[["times"]], own[["tau"]]))
  }
  observations <- check_observations(observations, setting$rows)
  setting$held <- list(xmin = least_time(observations))
  setting$has_intervals <- any(observations$lower < observations$upper & observations$upper < Inf)
  bound <- bind_method(method, setting)
  if (is.null(setting$law)) {
    check_times_possible(observations, innermost(bound)[["law"]], setting$rows)
  }
  if (method_takes(method, "looks")) {
    check_can_be_cut(observations, own, setting)
    observations$looks <- sample_looks(x)
  }
  if (by_ranks) {
    observations <- with_events_at_entry(observations, joined_stays(bound, setting))
  }
  seed <- if (method_takes(method, "seed")) draw_seed() else 0
  analysed(observations, bound, z, seed)
}

analysed <- function(observations, bound, z, seed = 0) {
  found <- unwrap(rs_analyse(observations, bound, z, seed), bound$terms)
  table <- list2DF(c(list(term = bound$terms), found$terms))
  if (!is.na(found$draws %||% NA)) {
    table$draws <- round(found$draws)
  }
  if (!is.null(stop <- found$stop)) {
    decision <- c("efficacy", "futility", "neither")[min(stop$stopping, 3, na.rm = TRUE)]
    table[c("look", "bound", "decision")] <- list(stop$look, stop$bound, decision)
  }
  if (found$lost > 0) {
    warn(
      format_count(found$lost), " of the bootstrap's resamples had no estimate, and were left out.",
      class = "rcens_lost_resamples"
    )
  }
  if (!is.na(found$remark %||% NA)) {
    warn(found$remark, class = "rcens_doubtful")
  }
  lost <- !is.na(table$std.error) & (is.na(table$conf.low) | is.na(table$conf.high))
  if (identical(innermost(bound)[["interval"]], "profile") && any(lost)) {
    warn(
      "The profile likelihood of ", enumerate(table$term[lost]),
      " could not be followed to both ends of the interval, so one is `NA`.",
      class = "rcens_boundary"
    )
  }
  table
}
