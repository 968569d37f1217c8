# Nonparametric survival curves over those of a law, and the plot of a sample.

# Turnbull's iteration is slow, and a plot cannot show more detail than this many subjects give.
max_plotted_intervals <- 20000

nonparametric_steps <- function(observations, intervals) {
  if (intervals) {
    rows <- spread_over(length(observations$lower), max_plotted_intervals)
    observations <- some_observations(observations, rows)
  }
  unwrap(rs_survival_curve(observations$lower, observations$upper, observations$entry))
}

has_inexact_times <- function(observations) {
  any(observations$lower != observations$upper & observations$upper < Inf)
}

# From 0, or from the first entry, to the last time seen.
observed_range <- function(observations) {
  seen <- c(observations$lower, observations$upper)
  seen <- seen[is.finite(seen)]
  start <- if (length(observations$entry) > 0) min(observations$entry) else min(0, seen)
  c(start, max(start, seen))
}

draw_steps <- function(observations, intervals, xlim, colour) {
  steps <- nonparametric_steps(observations, intervals)
  shown <- which(is.finite(steps$time))
  shown <- shown[spread_over(length(shown), max_plotted_steps)]
  survival <- c(1, steps$survival[shown])
  seen <- c(observations$lower, observations$upper)
  times <- c(xlim[1], steps$time[shown], max(xlim[1], seen[is.finite(seen)]))
  draw_line(times, c(survival, min(survival)), type = "s", col = colour, lwd = 1.5)
}

# `curve(times, rows)` gives a law's survival for those rows from the first of `times`, as
# `estimate` and any `conf.low` and `conf.high`. It may be NULL. `groups` is a factor, or NULL for
# one curve.
plot_survival <- function(..., observations, curve, label, groups) {
  n <- length(observations$lower)
  if (n == 0) {
    abort("`x` has no rows to plot.")
  }
  intervals <- has_inexact_times(observations)
  truncated <- length(observations$entry) > 0
  seen <- c(observations$lower, observations$upper)
  xlim <- observed_range(observations)
  ylab <- if (truncated) "Survival from the first entry" else "Survival"
  panel <- list(xlim = xlim, ylim = c(0, 1), xlab = "Time", ylab = ylab, las = 1)
  open_panel(panel, ..., floors = c(min(seen[seen > 0], xlim[2]), 0.5 / n))
  parts <- split(seq_len(n), groups %||% 1, drop = TRUE)
  grouped <- length(parts) > 1
  colours <- series_colours(length(parts) + 1)
  smooth <- if (grouped) grDevices::adjustcolor(colours, 0.4) else colours[2]
  times <- times_across(xlim, 201)
  for (i in seq_along(parts)) {
    if (!is.null(curve)) {
      own <- curve(times, parts[[i]])
      draw_band(times, own[["conf.low"]], own[["conf.high"]], if (grouped) colours[i] else smooth)
      draw_line(times, own$estimate, col = smooth[i], lwd = 3)
    }
    draw_steps(some_observations(observations, parts[[i]]), intervals, xlim, colours[i])
  }
  estimator <- if (!intervals) "Kaplan-Meier" else if (truncated) "Midpoints" else "Turnbull"
  graphics::legend(
    "topright",
    c(if (grouped) shortened(names(parts), 40) else estimator, if (!is.null(curve)) label),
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
  if (has_stays(x)) {
    return(plot_states(x, ...))
  }
  if (has_causes(x) || has_histories(x)) {
    return(plot_events(x, ...))
  }
  law <- attr(x, "law")
  arm <- if (is.factor(x[["arm"]]) && !anyNA(x$arm)) x$arm
  subjects <- if (!is.null(arm) && is_law(law)) subject_table(law)
  curve <- if (has_distribution(law) && (is.null(arm) || is.factor(subjects[["arm"]]))) {
    function(times, rows) {
      logs <- if (is.null(arm)) {
        plaw(times, law, lower.tail = FALSE, log.p = TRUE)
      } else {
        log_survival_among(law, subjects[subjects$arm == arm[rows[1]], , drop = FALSE], times)
      }
      list(estimate = exp(logs - if (is.null(x[["entry"]])) 0 else logs[1]))
    }
  }
  plot_survival(
    ..., observations = as_observations(x), curve = curve, label = "True law", groups = arm
  )
  invisible(x)
}
