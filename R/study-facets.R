# The facets and the theme of a ggplot, with text that is made to fit.

# The inches that the panels have in a figure of 7 by 5.
panel_room <- c(5.6, 3.6)

# Aesthetics from the names of columns.
mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

# The keys that go down a grid, so that it has few empty panels and is a little wider than high.
# Each measure and each term needs rows of its own, which share an axis.
keys_down <- function(keys) {
  first <- !duplicated(label_codes(keys)$codes)
  keys <- lapply(keys, `[`, first)
  choices <- list(intersect(c("measure", "parameter"), names(keys)))
  for (name in utils::head(setdiff(names(keys), choices[[1]]), 8)) {
    choices <- c(choices, lapply(choices, c, name))
  }
  cost <- function(down) {
    shape <- c(group_count(keys[down]), group_count(keys[setdiff(names(keys), down)]))
    log(prod(shape)) + abs(log(shape[2] / shape[1] / 1.5)) / 3
  }
  choices[[which.min(vapply(choices, cost, 0))]]
}

# The factors `down` and `across` for each of `count` rows, the `layers` that make them facets, and
# the `shape` of the grid with the `size` of text that fits it.
facet_layout <- function(keys, count, scales = "free_y") {
  down <- keys_down(keys)
  across <- setdiff(names(keys), down)
  shape <- c(group_count(keys[down]), group_count(keys[across]))
  is_wrapped <- min(shape) == 1
  if (is_wrapped) {
    across <- c(down, across)
    down <- NULL
    shape <- ggplot2::wrap_dims(prod(shape))
  }
  groups <- function(names, named) {
    key_groups(keys[intersect(names(keys), names)], count, "\n", named)
  }
  # The size in points at which the strips fit their panels.
  fitting <- function(named) {
    widest <- max(1, nchar(unlist(strsplit(levels(groups(across, named)), "\n"))))
    min(
      118 * panel_room[1] / shape[2] / widest, 55 * panel_room[2] / shape[1] / max(1, length(down))
    )
  }
  named <- fitting(TRUE) >= 6.5
  size <- min(10, 12 - max(shape) / 2, fitting(named))
  size <- max(size, 5)
  room <- max(3, floor(118 * panel_room[1] / shape[2] / size))
  strip <- function(room) {
    function(text) {
      vapply(strsplit(text, "\n"), function(x) paste(shortened(x, room), collapse = "\n"), "")
    }
  }
  labeller <- ggplot2::labeller(across = strip(room), down = strip(24))
  facet <- if (!is_wrapped) {
    ggplot2::facet_grid(down ~ across, scales = scales, labeller = labeller)
  } else if (length(across) > 0) {
    is_free <- any(c("measure", "parameter") %in% across)
    ggplot2::facet_wrap(
      ~across, shape[1], scales = if (is_free) scales else "fixed", labeller = labeller
    )
  }
  sides <- Filter(length, list(Columns = across, Rows = down))
  legend <- paste0(
    names(sides), ": ", lapply(sides, function(x) toString(intersect(names(keys), x))), "."
  )
  list(
    columns = data.frame(down = groups(down, named), across = groups(across, named)),
    layers = list(
      facet, study_theme(size), if (!named) ggplot2::labs(subtitle = paste(legend, collapse = " "))
    ),
    shape = shape, size = size
  )
}

study_theme <- function(size) {
  small <- function(...) ggplot2::element_text(size = size, ...)
  margin <- ggplot2::margin(2, 2, 2, 2)
  ggplot2::theme_bw(11) + ggplot2::theme(
    legend.position = "bottom", legend.margin = ggplot2::margin(), axis.text = small(),
    panel.grid.minor = ggplot2::element_blank(), strip.text.x = small(margin = margin),
    strip.text.y = small(angle = 0, margin = margin),
    plot.subtitle = ggplot2::element_text(size = 9),
    panel.spacing = ggplot2::unit(size / 2, "pt"), plot.margin = ggplot2::margin(6, 12, 6, 6)
  )
}
