# The frame of a study's plot in base graphics, with text that is made to fit.

# `text` at the largest size up to `most` that fits in `inches`, and cut if that is too small.
fitted_text <- function(text, inches, most = 1, font = 1) {
  width <- function(text, cex) max(graphics::strwidth(text, "inches", cex, font), 1e-3)
  cex <- min(most, max(0.7, 0.97 * inches / width(text, 1)))
  while (width(text, cex) > inches && (room <- max(nchar(text, "width")) - 1) > 3) {
    text <- shortened(text, room)
  }
  list(text = text, cex = cex, width = width(text, cex))
}

has_off_scale <- function(view) any(unlist(lapply(view$points, `[[`, "is_off")))

# The legend's `text`, its `columns` and its `height` in inches.
legend_layout <- function(series) {
  device <- graphics::par("din")
  columns <- ceiling(nlevels(series) / 6)
  labels <- fitted_text(levels(series), device[1] / columns - 0.7)
  columns <- max(1, min(nlevels(series), floor(device[1] / (labels$width + 0.7))))
  rows <- if (nlevels(series) > 1) ceiling(nlevels(series) / columns) else 0
  height <- (rows + (rows > 0)) * labels$cex * graphics::par("csi")
  c(labels, columns = ceiling(nlevels(series) / max(1, rows)), height = min(height, device[2] / 3))
}

# Lays the panels out as `places` says, with `below` inches under each.
open_figure <- function(view, series, places, below, heights = rep(1, nrow(places))) {
  graphics::layout(places, heights = heights)
  graphics::par(cex = if (length(places) > 6) 0.68 else 0.8, mgp = c(1.4, 0.4, 0), tcl = -0.25)
  ticks <- lapply(view$points, function(own) {
    ranges <- unique(own[c("bottom", "top")])
    apply(
      ranges, 1, function(ends) format(grDevices::axisTicks(ends, FALSE), trim = TRUE),
      simplify = FALSE
    )
  })
  left <- max(graphics::strwidth(unlist(ticks), "inches")) + 0.14
  foot <- legend_layout(series)$height + 0.2 * has_off_scale(view)
  graphics::par(mai = c(below, left, 0.25, 0.15), omi = c(foot, 0, 0, 0))
}

# The caller's own `main` takes its place.
draw_title <- function(title, ...) {
  if (!"main" %in% ...names()) {
    label <- fitted_text(title, graphics::par("pin")[1] + 0.25, font = 2)
    graphics::title(label$text, cex.main = label$cex, line = 0.5)
  }
}

# Without `xlab` the panel has no x axis.
open_measure <- function(points, xlim, title, ideal, xlab, ...) {
  panel <- list(
    xlim = xlim, ylim = range(points[c("bottom", "top")]), xlab = xlab %||% "", ylab = "", las = 1,
    xaxt = if (is.null(xlab)) "n" else "s"
  )
  open_panel(panel, ...)
  draw_title(title, ...)
  graphics::abline(h = ideal, col = "grey50", lty = 2)
}

close_figure <- function(view, series, ...) {
  legend <- legend_layout(series)
  place <- function(inches) graphics::grconvertY(inches, "inches")
  middle <- graphics::grconvertX(0.5, "ndc")
  if (has_off_scale(view)) {
    graphics::text(middle, place(0.12), off_scale_note, xpd = NA, col = "grey30")
  }
  if (nlevels(series) > 1) {
    settings <- list(
      middle, place(0.2 * has_off_scale(view)), legend$text, lwd = 1.5, xjust = 0.5, yjust = 0,
      xpd = NA, bty = "n", ncol = legend$columns, cex = legend$cex,
      text.width = graphics::xinch(legend$width + 0.1, warn.log = FALSE)
    )
    styles <- utils::modifyList(series_styles(nlevels(series)), list(...))
    do.call(graphics::legend, c(settings, styles))
  }
}
