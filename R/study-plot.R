#' Plots of a study
#'
#' Both functions draw measures with two Monte Carlo standard errors on each side, and a dashed line
#' at the ideal value. Distributions and schemes are labelled by what differs between them, and one
#' number that differs, such as a trial's events, is an axis. A mean that a few wild estimates
#' dominate is a star at the edge of its panel. Text is sized for a figure of 7 by 5 inches.
#'
#' `plot()` uses base graphics, and chooses the layout: curves against `n` or another number, while
#' the panels are few; a line for each cell, while those are few; and otherwise nested loops.
#'
#' `ggplot2::autoplot()` returns a ggplot, of one of three types:
#'
#' * `"lines"` has a factor on the x axis, the methods in colour, and the other factors in facets.
#'   If no `type` is given and that makes more than 36 panels, the plot is nested instead.
#' * `"nested"` is the nested-loop plot of Ruecker and Schwarzer. It lines all the scenarios up, and
#'   the steps beneath show the level of each factor.
#' * `"zip"` is the zip plot of Morris, White and Crowther, which needs `keep = TRUE`. It sorts the
#'   intervals by how nearly they miss the true value, and draws up to 400 of them for each cell.
#'
#' @param x For `plot()`, a result of [rcens_study()]. For `autoplot()`, the name of the factor on
#'   the x axis: by default the numeric one with most levels.
#' @param object A result of [rcens_study()].
#' @param measure [Columns][rcens_study_methods] of its results. By default `plot()` draws those of
#'   bias, MSE, coverage and power that exist, and `autoplot()` the bias, or else the power.
#'   For up to four [sequential][method_sequential] designs, `plot()` defaults to `"looks"`, which
#'   draws their bounds and their chances of stopping.
#' @param parameter The parameters to draw. By default all.
#' @param type The kind of plot.
#' @param colour The name of the factor in colour. By default the method, if there are several.
#' @param ... Passed by `plot()` to [graphics::plot()].
#' @return `plot()` returns `x`, invisibly.
#' @examples
#' grid <- expand.grid(censored = c(0, 0.3, 0.6), n = c(20, 40, 80))
#' scheme <- ~ cens_random(share = censored)
#' study <- rcens_study(law_weibull(2), scheme, reps = 500, scenarios = grid)
#' plot(study)
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' ggplot2::autoplot(study, "rmse", colour = "censored")
#' ggplot2::autoplot(study, "coverage", "shape", type = "nested")
#' @concept nested-loop plot
#' @concept zip plot
#' @concept power curve
#' @export
plot.rcens_study <- function(x, parameter = NULL, ..., measure = NULL) {
  check_study(x)
  if (isTRUE(list(...)[["type"]] %in% c("lines", "nested", "zip"))) {
    abort("`type` is an argument of `ggplot2::autoplot()`. `plot()` chooses its own layout.")
  }
  old <- graphics::par(c("mfrow", "mai", "omi", "mgp", "tcl", "cex"))
  on.exit(graphics::par(old))
  is_open <- is.null(c(measure, parameter)) && !is.null(x[["looks"]])
  if (identical(measure, "looks") || (is_open && nlevels(look_series(x)) <= 4)) {
    plot_looks(x, ...)
    return(invisible(x))
  }
  view <- figure_view(x, measure, parameter, c("bias", "mse", "coverage", "power"))
  curves <- curve_layout(view)
  lines <- row_lines(view)
  if (!is.null(curves)) {
    plot_curves(with_points(view, TRUE), curves, ...)
  } else if (nlevels(lines) <= 30 && max(nchar(levels(lines))) <= 60) {
    plot_rows(with_points(view, FALSE), lines, ...)
  } else {
    plot_nested(view, ...)
  }
  invisible(x)
}

# The key `along` the axis, and the `series` and `panels` of each row. NULL if they are too many.
curve_layout <- function(view) {
  if (is.null(along <- axis_key(view$keys))) {
    return(NULL)
  }
  keys <- other_keys(view$keys, along)
  series <- intersect("method", names(keys))
  for (name in setdiff(names(sort(lengths(lapply(keys, unique)))), "parameter")) {
    if (group_count(keys[union(series, name)]) <= 8) series <- union(series, name)
  }
  panels <- key_groups(keys[setdiff(names(keys), series)], view$count)
  measures <- length(view$titles)
  shape <- panel_shape(nlevels(panels), measures)
  is_roomy <- nlevels(panels) <= (if (measures == 1) 12 else 4) && measures <= 4
  # About 120 characters of titles fit across the figure.
  if (is_roomy && (max(nchar(levels(panels))) + max(nchar(view$titles)) + 4) * shape[2] <= 120) {
    list(along = along, series = key_groups(keys[series], view$count), panels = panels)
  }
}

# The rows and columns of panels.
panel_shape <- function(panels, measures) {
  count <- panels * measures
  if (min(panels, measures) > 1) {
    return(c(panels, measures))
  }
  if (count == 3) c(1, 3) else rev(grDevices::n2mfrow(count))
}

row_lines <- function(view) {
  if (length(view$keys) > 0) key_groups(view$keys, view$count) else factor(view$table$parameter)
}

plot_curves <- function(view, layout, ...) {
  along <- view$keys[[layout$along]]
  xlab <- axis_title(view$keys, layout$along)
  shape <- panel_shape(nlevels(layout$panels), length(view$titles))
  open_figure(view, layout$series, matrix(seq_len(prod(shape)), shape[1], byrow = TRUE), 0.42)
  styles <- series_styles(nlevels(layout$series))
  for (rows in split(seq_len(view$count), layout$panels)) {
    for (measure in names(view$titles)) {
      points <- view$points[[measure]]
      title <- panel_title(view, measure, as.character(layout$panels[rows[1]]), rows)
      open_measure(points[rows, ], range(along), title, view$ideals[[measure]], xlab, ...)
      sorted <- rows[order(along[rows])]
      for (own in split(sorted, layout$series[sorted], drop = TRUE)) {
        style <- lapply(styles, `[`, as.integer(layout$series[own[1]]))
        draw_errors(along[own], points[own, ], style$col, as_band = nlevels(layout$series) <= 3)
        draw_series(along[own], points[own, ], style, "o")
      }
    }
  }
  close_figure(view, layout$series)
}

panel_title <- function(view, measure, label, rows) {
  is_term <- identical(label, view$table$parameter[rows[1]])
  paste(c(view$titles[[measure]], label[nzchar(label)]), collapse = if (is_term) " of " else ": ")
}

draw_errors <- function(x, points, colour, as_band) {
  shown <- which(!is.na(points$value) & !points$is_off)
  if (as_band && length(shown) > 1) {
    draw_band(x[shown], points$low[shown], points$high[shown], colour)
  } else {
    graphics::segments(x[shown], points$low[shown], y1 = points$high[shown], col = colour)
  }
}

draw_series <- function(x, points, style, type) {
  shown <- replace(points$value, which(points$is_off), NA)
  do.call(graphics::lines, c(list(x, shown, type = type, lwd = 1.5), style))
  off <- which(points$is_off)
  graphics::points(x[off], points$value[off], pch = 8, cex = 0.8, col = style$col)
}

# One panel for each measure, with a line for each row of the table.
plot_rows <- function(view, lines, ...) {
  open_figure(view, factor(""), t(seq_along(view$titles)), 0.3)
  device <- graphics::par("din")
  spacing <- (device[2] - 1) / nlevels(lines) / graphics::par("csi")
  labels <- fitted_text(levels(lines), 0.42 * device[1], min(1.1, spacing))
  graphics::par(
    omi = replace(graphics::par("omi"), 2, labels$width + 0.1), mai = c(0.3, 0.15, 0.25, 0.2)
  )
  y <- nlevels(lines) + 1 - as.integer(lines)
  methods <- match(view$table$method, unique(view$table$method))
  colours <- series_colours(max(methods))[methods]
  for (measure in names(view$titles)) {
    points <- view$points[[measure]]
    panel <- list(xlim = range(points[c("bottom", "top")]), ylim = c(0.5, nlevels(lines) + 0.5))
    open_panel(c(panel, xlab = "", ylab = "", yaxt = "n"), ...)
    draw_title(view$titles[[measure]], ...)
    graphics::abline(h = seq_len(nlevels(lines)), col = "grey92")
    graphics::abline(v = view$ideals[[measure]], col = "grey50", lty = 2)
    graphics::segments(
      points$low, y, ifelse(points$is_off, NA, points$high), col = colours, lwd = 2
    )
    graphics::points(points$value, y, col = colours, pch = ifelse(points$is_off, 8, 16), cex = 1.2)
    if (measure == names(view$titles)[1]) {
      at <- rev(seq_len(nlevels(lines)))
      graphics::text(graphics::par("usr")[1], at, labels$text, pos = 2, cex = labels$cex, xpd = NA)
    }
  }
  close_figure(view, factor(""))
}

# A row of panels for each measure, and beneath them the levels of the factors.
plot_nested <- function(view, ...) {
  across <- view$keys[intersect("parameter", names(view$keys))]
  across <- if (group_count(across) <= 3) across
  view <- with_points(view, length(across) > 0)
  series <- key_groups(view$keys[intersect("method", names(view$keys))], view$count)
  nested <- nested_loops(
    view$keys[setdiff(names(view$keys), c("method", names(across)))], view$count
  )
  panels <- key_groups(across, view$count)
  measures <- length(view$titles)
  ladder <- min(0.3 * length(nested$loops) + 0.1, 0.4 * graphics::par("din")[2])
  places <- matrix(seq_len((measures + 1) * nlevels(panels)), measures + 1)
  open_figure(view, series, places, 0.05, c(rep(1, measures), graphics::lcm(2.54 * ladder)))
  styles <- series_styles(nlevels(series))
  xlim <- c(0.5, nested$count + 0.5)
  for (rows in split(seq_len(view$count), panels)) {
    for (measure in names(view$titles)) {
      points <- view$points[[measure]]
      title <- panel_title(view, measure, as.character(panels[rows[1]]), rows)
      open_measure(points[rows, ], xlim, title, view$ideals[[measure]], NULL, ...)
      for (own in split(rows, series[rows], drop = TRUE)) {
        steps <- rep(own[match(seq_len(nested$count), nested$place[own])], each = 2)
        style <- lapply(styles, `[`, as.integer(series[own[1]]))
        draw_series(step_places(nested$count), points[steps, ], style, "l")
      }
    }
    draw_ladder(nested, xlim)
  }
  close_figure(view, series, pch = NA)
}

step_places <- function(count) rep(seq_len(count), each = 2) + c(-0.5, 0.5)

draw_ladder <- function(nested, xlim) {
  old <- graphics::par(mai = replace(graphics::par("mai"), 3, 0))
  on.exit(graphics::par(old))
  count <- length(nested$loops)
  graphics::plot(NA, xlim = xlim, ylim = c(0, count), axes = FALSE, ann = FALSE, yaxs = "i")
  size <- min(1, 0.55 * graphics::par("pin")[2] / max(1, count) / graphics::par("csi"))
  for (i in seq_len(count)) {
    loop <- nested$loops[[i]]
    heights <- count - i + 0.05 + 0.35 * rep(loop$level, each = 2)
    graphics::lines(step_places(nested$count), heights, col = "grey40")
    label <- fitted_text(loop$label, 0.95 * graphics::par("pin")[1], size)
    graphics::text(xlim[1], count - i + 0.66, label$text, adj = 0, cex = label$cex)
  }
}
