# What all plots share, and the plot of a law. All use base graphics.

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

# Up to this many rows stand for a population in a plot.
# A plot cannot show more detail than these give.
max_plotted_steps <- 4000
max_plotted_subjects <- 2000
