# Plots of laws, samples, fits and studies, in base graphics.

# Okabe and Ito's colours, which stay distinct under colour blindness. Yellow is too faint.
series_colours <- function(n) {
  colours <- grDevices::palette.colors(palette = "Okabe-Ito")
  rep_len(unname(colours[c(6, 7, 4, 8, 2, 3, 1, 9)]), n)
}

# Opens an empty plot. The caller's `...` override `defaults`.
open_panel <- function(defaults, ...) {
  settings <- utils::modifyList(c(list(x = NA, y = NA, type = "n", bty = "l"), defaults), list(...))
  do.call(graphics::plot, settings)
}

compact_panels <- function(rows, columns, below = 0) {
  graphics::par(
    mfrow = c(rows, columns),
    mar = c(3.5, 4.2, 2, 1),
    mgp = c(2.4, 0.7, 0),
    oma = c(below, 0, 0, 0)
  )
}

# From the start of the support, unless that is far off, to where 99% of events have happened.
time_range <- function(law) {
  times <- qlaw(c(0, 0.001, 0.99) * plaw(Inf, law), law)
  c(if (times[2] - times[1] < times[3] - times[2]) times[1] else times[2], times[3])
}

#' @rdname laws
#' @export
plot.rcens_law <- function(x, xlim = NULL, ...) {
  xlim <- if_given(xlim, check_numbers, "xlim") %||% time_range(check_intact_law(x, "x"))
  times <- seq(min(xlim), max(xlim), length.out = 601)
  curves <- list(
    Density = dlaw(times, x),
    Survival = plaw(times, x, lower.tail = FALSE),
    Hazard = hlaw(times, x)
  )
  old <- compact_panels(1, 3)
  on.exit(graphics::par(old))
  for (name in names(curves)) {
    values <- curves[[name]]
    top <- if (name == "Survival") 1 else max(0, values[is.finite(values)])
    open_panel(list(xlim = range(xlim), ylim = c(0, top), xlab = "Time", ylab = "", main = name))
    style <- utils::modifyList(list(col = series_colours(1), lwd = 2), list(...))
    do.call(graphics::lines, c(list(times, values), style))
  }
  invisible(x)
}

# Turnbull's iteration is slow, and a plot cannot show more detail than this many subjects give.
max_plotted_intervals <- 20000

# Draws a nonparametric survival curve over that of `law`, which may be NULL.
plot_survival <- function(observations, law, label, ...) {
  n <- length(observations$lower)
  if (n == 0) {
    abort("`x` has no rows to plot.")
  }
  intervals <- any(observations$lower != observations$upper & observations$upper < Inf)
  if (intervals && n > max_plotted_intervals) {
    observations <- lapply(observations, function(x) {
      if (length(x) > 0) x[round(seq(1, n, length.out = max_plotted_intervals))] else x
    })
  }
  steps <- unwrap(rs_survival_curve(observations$lower, observations$upper, observations$entry))
  truncated <- length(observations$entry) > 0
  seen <- c(observations$lower, observations$upper)
  start <- if (truncated) min(observations$entry) else min(0, seen[is.finite(seen)])
  xlim <- c(start, max(start, seen[is.finite(seen)]))
  ylab <- if (truncated) "Survival from the first entry" else "Survival"
  open_panel(list(xlim = xlim, ylim = c(0, 1), xlab = "Time", ylab = ylab, las = 1), ...)
  shown <- which(is.finite(steps$time))
  shown <- shown[unique(round(seq(1, length(shown), length.out = min(length(shown), 4000))))]
  survival <- c(1, steps$survival[shown])
  colours <- series_colours(2)
  if (has_distribution(law)) {
    times <- seq(xlim[1], xlim[2], length.out = 401)
    log_survival <- plaw(times, law, lower.tail = FALSE, log.p = TRUE)
    graphics::lines(
      times,
      exp(log_survival - truncated * log_survival[1]),
      col = colours[2],
      lwd = 3
    )
  } else {
    label <- NULL
  }
  graphics::lines(
    c(start, steps$time[shown], xlim[2]),
    c(survival, survival[length(survival)]),
    type = "s",
    col = colours[1],
    lwd = 1.5
  )
  estimator <- if (!intervals) {
    "Kaplan-Meier"
  } else if (truncated) {
    "Midpoints"
  } else {
    "Turnbull"
  }
  graphics::legend("topright", c(estimator, label), col = colours, lwd = c(1.5, 3), bty = "n")
}

#' @rdname rcens_sample
#' @export
plot.rcens_sample <- function(x, ...) {
  if (!is_whole_sample(x)) {
    return(NextMethod())
  }
  plot_survival(as_observations(x), attr(x, "law"), "True law", ...)
  invisible(x)
}

#' @rdname rcens_fit_methods
#' @export
plot.rcens_fit <- function(x, ...) {
  plot_survival(check_observations(check_fit(x, "x")$observations), x$law, "Fitted law", ...)
  invisible(x)
}

#' @rdname rcens_study_methods
#' @export
plot.rcens_study <- function(x, parameter = NULL, ...) {
  table <- as.data.frame(x)
  parameters <- unique(table$parameter)
  if (!is.null(parameter)) {
    if (length(parameter) == 0) {
      refuse("parameter", "the names of parameters", parameter)
    }
    parameters <- vapply(parameter, check_choice, "", "parameter", parameters)
  }
  varying <- Filter(function(labels) length(unique(labels)) > 1, table[c("law", "censoring")])
  table$series <- if (length(varying) > 0) do.call(paste, c(varying, sep = ", ")) else ""
  series <- unique(table$series)
  level <- x$runs[[1]]$level
  old <- compact_panels(
    length(parameters),
    3,
    below = if (length(series) > 1) length(series) + 0.5 else 0
  )
  on.exit(graphics::par(old))
  for (name in parameters) {
    rows <- table[table$parameter == name, ]
    plot_measure(rows, series, "bias", paste("Bias of", name), 0, ...)
    plot_measure(rows, series, "mse", paste("MSE of", name), 0, ...)
    plot_measure(rows, series, "coverage", paste("Coverage of", name), level, ...)
  }
  if (length(series) > 1) {
    graphics::legend(
      graphics::grconvertX(0.5, "ndc"),
      graphics::grconvertY(0, "ndc"),
      series,
      col = series_colours(length(series)),
      pch = series_symbols(length(series)),
      lwd = 1.5,
      xjust = 0.5,
      yjust = 0,
      xpd = NA,
      bty = "n"
    )
  }
  invisible(x)
}

series_symbols <- function(n) rep_len(c(16, 17, 15, 18, 1, 2, 0), n)

# One measure against n, with bands of two Monte Carlo standard errors.
plot_measure <- function(rows, series, measure, title, ideal, ...) {
  rows$value <- rows[[measure]]
  rows$margin <- 2 * rows[[paste0(measure, "_mcse")]]
  rows$margin <- pmin(replace(rows$margin, is.na(rows$margin), 0), 1e300)
  xlim <- range(rows$n)
  rows <- rows[is.finite(rows$value), ]
  # A few wild estimates can make a mean that is noise and dwarfs the rest. It runs off the panel.
  extent <- abs(rows$value - ideal) + rows$margin
  wild <- extent > 50 * stats::median(extent) & rows$margin > abs(rows$value - ideal) / 4
  ylim <- range(ideal, (rows$value - rows$margin)[!wild], (rows$value + rows$margin)[!wild])
  clip <- function(y) pmin(pmax(y, ylim[1] - 100 * diff(ylim)), ylim[2] + 100 * diff(ylim))
  open_panel(list(xlim = xlim, ylim = ylim, xlab = "n", ylab = "", main = title, las = 1), ...)
  graphics::abline(h = ideal, col = "grey50", lty = 2)
  for (i in seq_along(series)) {
    own <- rows[rows$series == series[i], ]
    own <- own[order(own$n), ]
    colour <- series_colours(i)[i]
    band <- grDevices::adjustcolor(colour, 0.2)
    low <- clip(own$value - own$margin)
    high <- clip(own$value + own$margin)
    graphics::polygon(c(own$n, rev(own$n)), c(low, rev(high)), col = band, border = NA)
    if (nrow(own) == 1) {
      graphics::segments(own$n, low, own$n, high, col = band, lwd = 6)
    }
    graphics::lines(
      own$n,
      clip(own$value),
      type = "o",
      col = colour,
      pch = series_symbols(i)[i],
      lwd = 1.5,
      cex = 0.8
    )
  }
}
