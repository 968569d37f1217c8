# Plots of studies.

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
