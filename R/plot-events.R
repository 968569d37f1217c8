# Plots of samples with causes, or with recurrent events, over the curves of their law.

# Beyond this many rows, a large sample gives an incidence to a line's width, and much sooner.
max_integrated_subjects <- 50

plot_events <- function(x, ...) {
  if (nrow(x) == 0) {
    abort("`x` has no rows to plot.")
  }
  arms <- if (is.factor(x[["arm"]])) {
    split(seq_len(nrow(x)), x$arm, drop = TRUE)
  } else {
    list(seq_len(nrow(x)))
  }
  causes <- if (has_causes(x)) levels(x$cause)[-1] else ""
  curves <- expand.grid(arm = seq_along(arms), cause = seq_along(causes))
  xlim <- range(0, x$time[is.finite(x$time)])
  times <- seq(xlim[1], xlim[2], length.out = 41)
  steps <- Map(function(arm, cause) event_steps(x[arms[[arm]], ], cause), curves$arm, curves$cause)
  truths <- Map(
    function(arm, cause) true_events(x, names(arms)[arm], cause, times),
    curves$arm,
    curves$cause
  )
  ylab <- if (has_causes(x)) "Cumulative incidence" else "Mean number of events"
  top <- max(0.01, unlist(lapply(steps, `[[`, "y")))
  open_panel(list(xlim = xlim, ylim = c(0, 1.1 * top), xlab = "Time", ylab = ylab, las = 1), ...)
  colours <- series_colours(nrow(curves))
  for (i in seq_along(steps)) {
    draw_line(
      times,
      truths[[i]] %||% (NA * times),
      col = grDevices::adjustcolor(colours[i], 0.4),
      lwd = 3
    )
    draw_line(steps[[i]]$x, steps[[i]]$y, type = "s", col = colours[i], lwd = 1.5)
  }
  labels <- trimws(paste(causes[curves$cause], names(arms)[curves$arm]))
  labels <- c(replace(labels, labels == "", "Nelson-Aalen"), if (!is.null(truths[[1]])) "True law")
  widths <- c(rep(1.5, nrow(curves)), 3)
  graphics::legend("topleft", labels, col = c(colours, "grey70"), lwd = widths, bty = "n")
  invisible(x)
}

# Aalen and Johansen's steps for a cause, or Nelson and Aalen's for recurrent events.
event_steps <- function(x, cause) {
  times <- sort(unique(x$time[x$status == 1]))
  before <- function(ends) findInterval(times, sort(ends), left.open = TRUE)
  at_risk <- (if (is.null(x[["entry"]])) nrow(x) else before(x$entry)) - before(x$time)
  rate <- function(rows) tabulate(match(x$time[rows], times), length(times)) / at_risk
  rises <- rate(x$status == 1)
  if (has_causes(x)) {
    rises <- utils::head(cumprod(c(1, 1 - rises)), -1) * rate(as.integer(x$cause) == cause + 1)
  }
  shown <- if (length(times) > 0) spread_over(length(times), max_plotted_steps)
  list(x = c(0, times[shown]), y = c(0, cumsum(rises)[shown]))
}

# NULL if the sample has lost its law, or its estimate aims at something else.
true_events <- function(x, arm, cause, times) {
  law <- attr(x, "law")
  if (!is_law(law) || !is.null(attr(x, "censoring")[["entry"]])) {
    return(NULL)
  }
  subjects <- subject_table(law)
  rows <- if (is.null(arm)) seq_len(nrow(subjects)) else which(subjects[["arm"]] == arm)
  if (length(rows) == 0) {
    NULL
  } else if (is_recurrent(law)) {
    mean_events(law, rows, times)
  } else if (length(rows) > max_integrated_subjects) {
    simulated_events(law, rows, times, cause, 2e5)
  } else {
    unless_refused(incidence(law, times, cause, seq_len(nrow(subjects)) %in% rows))
  }
}

# The mean of H where the process is Poisson's, and otherwise that of many histories.
mean_events <- function(law, rows, times) {
  shown <- list(
    law = law, n = NA_real_, kinds = rows[spread_over(length(rows), max_plotted_subjects)]
  )
  exact <- if (law$max_events == Inf) unwrap(rs_mean_events(shown, times))
  exact %||% simulated_events(law, rows, times, 1, 2e4)
}

# The seed is fixed, so that a plot leaves R's generator alone.
simulated_events <- function(law, rows, times, cause, n) {
  many <- unless_refused(draw_sample(law, cens_type1(max(times)), n, FALSE, c(1, 2, 3, 4), 1))
  arm <- subject_table(law)[["arm"]][rows]
  if (!is.null(many)) {
    own <- if (is.null(arm)) many else many[many$arm %in% arm, ]
    steps <- event_steps(own, cause)
    steps$y[findInterval(times, steps$x)]
  }
}
