# Draws the bounds and the chances of a sequential test, look by look.

look_series <- function(study) key_groups(look_keys(study), nrow(study$looks))

# The bounds, and the chances of having stopped, against the mean events at each look.
plot_looks <- function(study, ...) {
  looks <- check_look_table(study)
  series <- look_series(study)
  events <- looks[[measure_names(study, "events")]]
  so_far <- function(chances) stats::ave(chances, cumsum(looks$look == 1), FUN = cumsum)
  has_futility <- !all(is.na(looks$futility_bound))
  panels <- list(
    list(title = "Bounds on z", curves = looks[c("bound", "futility_bound")], ends = 0),
    list(
      title = "Chance of having stopped", ends = 0:1,
      curves = lapply(looks[c("efficacy", "futility")], so_far)
    )
  )
  limits <- lapply(panels, function(own) {
    ends <- range(own$ends, unlist(own$curves), finite = TRUE)
    data.frame(bottom = ends[1], top = ends[2])
  })
  open_figure(list(points = limits), series, t(1:2), 0.42)
  styles <- series_styles(nlevels(series))
  for (i in 1:2) {
    open_measure(
      limits[[i]], range(0, events, finite = TRUE), panels[[i]]$title, NULL, "Events", ...
    )
    for (rows in split(seq_along(series), cumsum(looks$look == 1))) {
      style <- lapply(styles, `[`, as.integer(series[rows[1]]))
      for (j in seq_len(1 + has_futility)) {
        own <- replace(style, "lty", c(style$lty, 3)[j])
        do.call(
          graphics::lines, c(list(events[rows], panels[[i]]$curves[[j]][rows], "o", lwd = 1.5), own)
        )
      }
    }
    if (has_futility) {
      graphics::legend(c("left", "topleft")[i], c("Efficacy", "Futility"), lty = c(1, 3), bty = "n")
    }
  }
  close_figure(list(), series)
}
