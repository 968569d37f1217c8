# What all plots share, and the plot of a law. All use base graphics.

# Okabe and Ito's colours, which stay distinct under colour blindness. Yellow is too faint.
series_colours <- function(n) {
  colours <- grDevices::palette.colors(palette = "Okabe-Ito")
  rep_len(unname(colours[c(6, 7, 4, 8, 2, 3, 1, 9)]), n)
}

# Opens an empty plot. The caller's `...` override `defaults`. A logarithmic axis cannot reach 0,
# and starts at its place in `floors` instead, or else at a thousandth of its end.
open_panel <- function(defaults, ..., floors = c(NA, NA)) {
  given <- list(...)
  for (axis in which(vapply(c("x", "y"), function(x) isTRUE(grepl(x, given[["log"]])), NA))) {
    limits <- defaults[[c("xlim", "ylim")[axis]]]
    if (limits[2] <= 0 || limits[1] < 0) {
      abort("`log` needs positive values, and this plot has others.")
    }
    limits[limits == 0] <- min(
      floors[axis], limits[2] / if (is.na(floors[axis])) 1000 else 2, na.rm = TRUE
    )
    defaults[[c("xlim", "ylim")[axis]]] <- limits
  }
  settings <- utils::modifyList(c(list(x = NA, y = NA, type = "n", bty = "l"), defaults), given)
  do.call(graphics::plot, settings)
}

# As `lines()`, but on a logarithmic axis a 0 lies off the edge instead of being lost.
draw_line <- function(x, y, ...) {
  edges <- 10^(graphics::par("usr")[c(1, 3)] - 1)
  shown <- function(values, is_log, edge) if (is_log) pmax(values, edge) else values
  graphics::lines(
    shown(x, graphics::par("xlog"), edges[1]), shown(y, graphics::par("ylog"), edges[2]), ...
  )
}

# Shades the area between two curves, as far as they are known and lie near the panel.
draw_band <- function(x, low, high, colour) {
  known <- which(!is.na(low) & !is.na(high) & (x > 0 | !graphics::par("xlog")))
  edges <- graphics::grconvertY(c(-1, 2), "npc")
  y <- pmin(pmax(c(low[known], rev(high[known])), min(edges)), max(edges))
  shade <- grDevices::adjustcolor(colour, 0.2)
  graphics::polygon(c(x[known], rev(x[known])), y, col = shade, border = NA)
}

# Times from the first of `limits` to the last, that are evenly spread along the axis.
times_across <- function(limits, count) {
  if (!graphics::par("xlog")) {
    return(seq(limits[1], limits[2], length.out = count))
  }
  c(
    limits[1],
    pmax(limits[1], 10^seq(graphics::par("usr")[1], log10(limits[2]), length.out = count - 1))
  )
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
plot.rcens_law <- function(x, xlim = NULL, ..., log = "") {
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
    open_panel(
      list(xlim = range(xlim), ylim = c(0, top), xlab = "Time", ylab = "", main = name), log = log
    )
    style <- utils::modifyList(list(col = series_colours(1), lwd = 2), list(...))
    do.call(draw_line, c(list(times, values), style))
  }
  invisible(x)
}

# Up to this many rows stand for a population in a plot.
# A plot cannot show more detail than these give.
max_plotted_steps <- 4000
max_plotted_subjects <- 2000
