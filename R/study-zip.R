# The zip plot of a study's intervals.

max_zip_intervals <- 400

zip_plot <- function(study, measure, parameter, others) {
  if (length(others) > 0 || !(is.null(measure) || identical(measure, "coverage"))) {
    abort("A zip plot shows coverage, so it takes no other `measure`, no `x` and no `colour`.")
  }
  if (is.null(study[["estimates"]])) {
    abort("A zip plot draws every interval, so the study needs `keep = TRUE`.")
  }
  view <- figure_view(study, "coverage", parameter, NULL)
  check_rows_differ(view$keys, view$count, "object")
  estimates <- with_all_columns(study)$estimates
  labels <- union(study[["factors"]], c("law", "censoring", "n", "method", "parameter"))
  codes <- label_codes(Map(c, view$table[labels], estimates[labels]))$codes
  own <- seq_len(view$count)
  cells <- split(estimates[estimate_columns[-(1:5)]], factor(match(codes[-own], codes[own]), own))
  zips <- stacked(lapply(cells, zip_intervals), "row")
  if (nrow(zips) == 0) {
    abort("The chosen terms have no kept intervals.")
  }
  facets <- facet_layout(lapply(view$keys, `[`, zips$row), nrow(zips), "fixed")
  # The panels share one axis, so intervals of very different widths are scaled.
  widths <- stats::ave(zips$high - zips$low, zips$row, FUN = stats::median)
  is_scaled <- !isTRUE(max(widths) <= 4 * min(widths))
  zips[c("low", "high")] <- zips[c("low", "high")] / if (is_scaled) widths else 1
  reach <- 2 * if (is_scaled) 1 else max(widths)
  ticks <- if (facets$shape[2] > 12) 0 else c(-1, 0, 1) * signif(reach / 2, 1)
  ggplot2::ggplot(cbind(zips, facets$columns), mapping(y = "centile", colour = "covers")) +
    ggplot2::geom_linerange(mapping(xmin = "low", xmax = "high"), linewidth = 0.4, na.rm = TRUE) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey20", linewidth = 0.3) +
    ggplot2::geom_hline(yintercept = 100 * view$ideals[[1]], linetype = 2, linewidth = 0.3) +
    ggplot2::scale_colour_manual(NULL, values = c(Covers = "#56B4E9", Misses = "#D55E00")) +
    ggplot2::scale_x_continuous(breaks = ticks, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous(breaks = c(5, 50, 95)[c(facets$shape[1] < 7, TRUE, TRUE)]) +
    ggplot2::coord_cartesian(xlim = if (is_positive(reach)) c(-reach, reach)) + facets$layers +
    ggplot2::labs(
      x = paste0("Interval less the true value", if (is_scaled) ", in the cell's median widths"),
      y = "Centile of the error"
    )
}

# The intervals of one cell about the true value, from the best centred to the farthest miss.
zip_intervals <- function(cell) {
  cell <- cell[which(is.finite(cell$estimate - cell$truth) & cell$conf_low <= cell$conf_high), ]
  low <- cell$conf_low - cell$truth
  high <- cell$conf_high - cell$truth
  error <- cell$estimate - cell$truth
  misses <- low > 0 | high < 0
  sorted <- order(misses, abs(error / ifelse(error > 0, error - low, high - error)))
  ranks <- if (length(sorted) > 0) spread_over(length(sorted), max_zip_intervals) else integer()
  shown <- sorted[ranks]
  list(
    centile = 100 * ranks / length(sorted), low = low[shown], high = high[shown],
    covers = c("Covers", "Misses")[misses[shown] + 1]
  )
}
