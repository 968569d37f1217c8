# Plots of samples and fits: nonparametric survival curves over those of a law.

# Turnbull's iteration is slow, and a plot cannot show more detail than this many subjects give.
max_plotted_intervals <- 20000

draw_steps <- function(observations, intervals, xlim, colour) {
  if (intervals) {
    rows <- spread_over(length(observations$lower), max_plotted_intervals)
    observations <- some_observations(observations, rows)
  }
  steps <- unwrap(rs_survival_curve(observations$lower, observations$upper, observations$entry))
  shown <- which(is.finite(steps$time))
  shown <- shown[spread_over(length(shown), max_plotted_steps)]
  survival <- c(1, steps$survival[shown])
  seen <- c(observations$lower, observations$upper)
  times <- c(xlim[1], steps$time[shown], max(xlim[1], seen[is.finite(seen)]))
  draw_line(times, c(survival, min(survival)), type = "s", col = colour, lwd = 1.5)
}

# `log_survival(times, rows)` gives the curve of a law for those rows, and may be NULL. `groups` is
# a factor, or NULL for one curve.
plot_survival <- function(..., observations, log_survival, label, groups) {
  n <- length(observations$lower)
  if (n == 0) {
    abort("`x` has no rows to plot.")
  }
  intervals <- any(observations$lower != observations$upper & observations$upper < Inf)
  truncated <- length(observations$entry) > 0
  seen <- c(observations$lower, observations$upper)
  start <- if (truncated) min(observations$entry) else min(0, seen[is.finite(seen)])
  xlim <- c(start, max(start, seen[is.finite(seen)]))
  ylab <- if (truncated) "Survival from the first entry" else "Survival"
  panel <- list(xlim = xlim, ylim = c(0, 1), xlab = "Time", ylab = ylab, las = 1)
  open_panel(panel, ..., floors = c(min(seen[seen > 0], xlim[2]), 0.5 / n))
  parts <- split(seq_len(n), groups %||% 1, drop = TRUE)
  grouped <- length(parts) > 1
  colours <- series_colours(length(parts) + 1)
  smooth <- if (grouped) grDevices::adjustcolor(colours, 0.4) else colours[2]
  times <- times_across(xlim, 201)
  for (i in seq_along(parts)) {
    if (!is.null(log_survival)) {
      logs <- log_survival(times, parts[[i]])
      draw_line(times, exp(logs - truncated * logs[1]), col = smooth[i], lwd = 3)
    }
    draw_steps(some_observations(observations, parts[[i]]), intervals, xlim, colours[i])
  }
  estimator <- if (!intervals) "Kaplan-Meier" else if (truncated) "Midpoints" else "Turnbull"
  graphics::legend(
    "topright",
    c(if (grouped) names(parts) else estimator, if (!is.null(log_survival)) label),
    col = c(colours[seq_along(parts)], if (grouped) "grey70" else smooth),
    lwd = c(rep(1.5, length(parts)), 3),
    title = if (grouped) estimator,
    bty = "n"
  )
}

# The log survival at `times` of a subject taken at random from `subjects`.
log_survival_among <- function(law, subjects, times) {
  rows <- spread_over(nrow(subjects), max_plotted_subjects)
  bound <- bind_law(with_frozen_terms(law), subjects[rows, , drop = FALSE], "x")
  plaw(times, bound, lower.tail = FALSE, log.p = TRUE)
}

#' @rdname rcens_sample
#' @export
plot.rcens_sample <- function(x, ...) {
  if (!is_whole_sample(x)) {
    return(NextMethod())
  }
  if (has_causes(x) || has_histories(x)) {
    return(plot_events(x, ...))
  }
  law <- attr(x, "law")
  arm <- if (is.factor(x[["arm"]]) && !anyNA(x$arm)) x$arm
  subjects <- if (!is.null(arm) && is_law(law)) subject_table(law)
  curve <- if (has_distribution(law) && (is.null(arm) || is.factor(subjects[["arm"]]))) {
    function(times, rows) {
      if (is.null(arm)) {
        return(plaw(times, law, lower.tail = FALSE, log.p = TRUE))
      }
      log_survival_among(law, subjects[subjects$arm == arm[rows[1]], , drop = FALSE], times)
    }
  }
  plot_survival(
    ..., observations = as_observations(x), log_survival = curve, label = "True law", groups = arm
  )
  invisible(x)
}

#' @rdname rcens_fit_methods
#' @export
plot.rcens_fit <- function(x, ...) {
  counted <- counted_rows(check_fit(x, "x"), most = 1e5)
  subjects <- x[["subjects"]][counted, , drop = FALSE]
  curve <- function(times, rows) {
    if (is.null(subjects)) {
      return(plaw(times, x$law, lower.tail = FALSE, log.p = TRUE))
    }
    log_survival_among(x$law, subjects[rows, , drop = FALSE], times)
  }
  arm <- if (is.factor(subjects[["arm"]])) subjects$arm
  observations <- check_observations(some_observations(x$observations, counted))
  plot_survival(
    ..., observations = observations, log_survival = curve, label = "Fitted law", groups = arm
  )
  invisible(x)
}
