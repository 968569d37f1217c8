# Plots of studies.

measure_titles <- c(
  bias = "Bias",
  mse = "MSE",
  coverage = "Coverage",
  power = "Power",
  mean = "Mean",
  emp_se = "Empirical SE",
  model_se = "Model SE",
  width = "Width",
  share = "Censored share",
  events = "Events",
  duration = "Duration",
  failed = "Failures"
)

# With more parameters than this, each has no row of panels of its own.
max_panel_rows <- 4

#' @rdname rcens_study_methods
#' @export
plot.rcens_study <- function(x, parameter = NULL, ..., measure = NULL) {
  table <- with_all_columns(check_study(x))$results
  if (!is.null(parameter)) {
    chosen <- check_choices(parameter, "parameter", unique(table$parameter))
    table <- table[order(match(table$parameter, chosen), na.last = NA), ]
  }
  exists <- function(measure) any(is.finite(table[[measure]]))
  measures <- if_given(measure, check_choices, "measure", names(measure_titles)) %||%
    Filter(exists, c("bias", "mse", "coverage", "power", if (!exists("bias")) c("mean", "emp_se")))
  if (length(absent <- Filter(Negate(exists), measure)) > 0) {
    abort("`measure` has ", enumerate(absent), ", which this study has for no term.")
  }
  measures <- if (length(measures) > 0) measures else "failed"
  ideals <- list(bias = 0, mse = 0, coverage = x$runs[[1]]$level, power = x$runs[[1]][["alpha"]])
  table <- table[rowSums(is.finite(as.matrix(table[measures]))) > 0, ]
  few <- length(unique(table$parameter)) <= max_panel_rows || identical(measures, "power")
  if (length(unique(table$n)) > 1 && few) {
    plot_curves(table, table$n, "n", measures, ideals, ...)
  } else if (identical(measures, "power") && length(unique(table$law)) > 1) {
    laws <- factor(table$law, unique(table$law))
    plot_curves(replace(table, "law", ""), laws, "law", measures, ideals, ...)
  } else {
    plot_rows(table, measures, ideals, ...)
  }
  invisible(x)
}

check_choices <- function(x, arg, choices) {
  if (length(x) == 0) {
    refuse(arg, paste("among", enumerate(choices, "\"")), x)
  }
  unique(vapply(x, check_choice, "", arg, choices, USE.NAMES = FALSE))
}

series_symbols <- function(n) rep_len(c(16, 17, 15, 18, 1, 2, 0), n)

# Joins those of the `columns` that vary.
row_labels <- function(table, columns) {
  varying <- Filter(function(labels) length(unique(labels)) > 1, table[columns])
  if (length(varying) > 0) do.call(paste, c(varying, sep = ", ")) else rep("", nrow(table))
}

# The `value` of a measure, its band from `low` to `high`, and the `limits` of its axis.
measure_bands <- function(rows, measure, ideal) {
  value <- replace(rows[[measure]], !is.finite(rows[[measure]]), NA)
  margin <- 2 * (rows[[paste0(measure, "_mcse")]] %||% (0 * value))
  margin <- pmin(replace(margin, is.na(margin), 0), 1e300)
  # A few wild estimates can make a mean that is noise and dwarfs the rest. It runs off the panel.
  distance <- abs(value - (ideal %||% 0))
  wild <- distance + margin > 50 * stats::median(distance + margin, na.rm = TRUE) &
    margin > distance / 4
  ends <- c(ideal, c(value - margin, value + margin)[which(!c(wild, wild))])
  limits <- if (measure == "power") 0:1 else range(if (length(ends) > 0) ends else 0)
  clip <- function(y) pmin(pmax(y, limits[1] - 100 * diff(limits)), limits[2] + 100 * diff(limits))
  list(
    value = clip(value),
    low = clip(value - margin),
    high = clip(value + margin),
    limits = limits
  )
}

# One panel for each measure, with a line for each row of the table. Sizes share a line.
plot_rows <- function(table, measures, ideals, ...) {
  table <- table[order(match(table$parameter, table$parameter)), ]
  named <- c(
    "method",
    if (anyDuplicated(unique(table[c("method", "parameter")])$method)) "parameter"
  )
  labels <- row_labels(table, c(named, "law", "censoring"))
  labels <- ifelse(nzchar(labels), labels, table$parameter)
  lines <- rev(unique(labels))
  sizes <- factor(table$n)
  series <- if (nlevels(sizes) > 1) sizes else factor(table$method, unique(table$method))
  y <- match(labels, lines) - 0.7 * ((as.integer(sizes) - 0.5) / nlevels(sizes) - 0.5)
  old <- compact_panels(1, length(measures))
  on.exit(graphics::par(old))
  graphics::par(cex = 0.85, mar = c(2.5, 0.6, 2, 1.2))
  device <- graphics::par("din")
  widest <- max(graphics::strwidth(lines, "inches"))
  size <- max(
    0.3,
    min(1, (device[2] / graphics::par("csi") - 5) / length(lines), 0.38 * device[1] / widest)
  )
  graphics::par(
    omi = c(0.3 * (nlevels(sizes) > 1), min(size * widest + 0.15, 0.45 * device[1]), 0, 0)
  )
  colours <- series_colours(nlevels(series))[series]
  for (measure in measures) {
    band <- measure_bands(table, measure, ideals[[measure]])
    panel <- list(
      xlim = band$limits,
      ylim = c(0.5, length(lines) + 0.5),
      main = measure_titles[[measure]]
    )
    open_panel(c(panel, xlab = "", ylab = "", yaxt = "n"), ...)
    graphics::abline(h = seq_along(lines), col = "grey92")
    graphics::abline(v = ideals[[measure]], col = "grey50", lty = 2)
    graphics::segments(band$low, y, band$high, y, col = colours, lwd = 2)
    graphics::points(
      band$value,
      y,
      col = colours,
      pch = series_symbols(nlevels(series))[series],
      cex = 1.2
    )
    if (measure == measures[1]) {
      graphics::text(
        graphics::par("usr")[1],
        seq_along(lines),
        lines,
        pos = 2,
        cex = size,
        xpd = NA
      )
    }
  }
  if (nlevels(sizes) > 1) {
    draw_series_legend(paste("n =", levels(sizes)), nlevels(sizes))
  }
}

# Measures against `along`: a row of panels for each parameter, or one panel for power.
plot_curves <- function(table, along, xlab, measures, ideals, ...) {
  series <- row_labels(table, c("method", "law", "censoring"))
  parameters <- unique(table$parameter)
  together <- identical(measures, "power")
  if (together && anyDuplicated(unique(table[c("method", "parameter")])$method)) {
    series <- row_labels(table, c("method", "parameter", "law", "censoring"))
  }
  series <- factor(series, unique(series))
  sets <- if (together) {
    list(seq_len(nrow(table)))
  } else {
    split(seq_len(nrow(table)), factor(table$parameter, parameters))
  }
  old <- compact_panels(length(sets), length(measures))
  on.exit(graphics::par(old))
  widest <- max(graphics::strwidth(levels(series), "inches")) + 0.7
  columns <- max(1, min(nlevels(series), floor(graphics::par("din")[1] / widest)))
  if (nlevels(series) > 1) {
    graphics::par(oma = c(min(8, ceiling(nlevels(series) / columns)) + 0.8, 0, 0, 0))
  }
  for (i in seq_along(sets)) {
    own <- sets[[i]]
    for (measure in measures) {
      title <- paste(c(measure_titles[[measure]], names(sets)[i]), collapse = " of ")
      band <- measure_bands(table[own, ], measure, ideals[[measure]])
      draw_curves(
        band,
        along[own],
        series[own],
        list(main = title, xlab = xlab),
        ideals[[measure]],
        ...
      )
    }
  }
  if (nlevels(series) > 1) {
    draw_series_legend(levels(series), columns)
  }
}

draw_curves <- function(band, along, series, labels, ideal, ...) {
  x <- as.double(along)
  axis <- if (is.factor(along)) "n" else "s"
  open_panel(
    c(labels, list(xlim = range(x), ylim = band$limits, ylab = "", las = 1, xaxt = axis)),
    ...
  )
  if (is.factor(along)) {
    graphics::axis(1, seq_along(levels(along)), strtrim(levels(along), 20))
  }
  graphics::abline(h = ideal, col = "grey50", lty = 2)
  for (i in seq_len(nlevels(series))) {
    own <- which(as.integer(series) == i & !is.na(band$value))
    own <- own[order(x[own])]
    colour <- series_colours(i)[i]
    shade <- grDevices::adjustcolor(colour, 0.2)
    graphics::polygon(
      c(x[own], rev(x[own])),
      c(band$low[own], rev(band$high[own])),
      col = shade,
      border = NA
    )
    if (length(own) == 1) {
      graphics::segments(x[own], band$low[own], x[own], band$high[own], col = shade, lwd = 6)
    }
    graphics::lines(
      x[own],
      band$value[own],
      type = "o",
      col = colour,
      pch = series_symbols(i)[i],
      lwd = 1.5,
      cex = 0.8
    )
  }
}

draw_series_legend <- function(labels, columns) {
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"),
    graphics::grconvertY(0, "ndc"),
    labels,
    col = series_colours(length(labels)),
    pch = series_symbols(length(labels)),
    lwd = 1.5,
    xjust = 0.5,
    yjust = 0,
    xpd = NA,
    bty = "n",
    ncol = columns,
    text.width = 1.25 * max(graphics::strwidth(labels))
  )
}
