# Plots of a study with ggplot2.

# The most panels that stay legible.
max_facets <- 36

#' @rdname plot.rcens_study
#' @exportS3Method ggplot2::autoplot
autoplot.rcens_study <- function( # nolint: object_name_linter.
  object, measure = NULL, parameter = NULL, type = c("lines", "nested", "zip"), x = NULL,
  colour = NULL, ...
) {
  warn_of_unused(...)
  is_chosen <- !missing(type) || !is.null(x)
  type <- check_choice(type, "type", c("lines", "nested", "zip"))
  check_study(object, "object")
  if (type == "zip") {
    return(zip_plot(object, measure, parameter, c(x, colour)))
  }
  view <- figure_view(object, measure, parameter, "bias", c(x, colour))
  check_rows_differ(view$keys, view$count, "object")
  colour <- if_given(colour, check_key, "colour", view) %||% intersect("method", names(view$keys))
  x <- if_given(x, check_key, "x", view)
  if (type == "nested") {
    return(nested_plot(view, colour, x))
  }
  free <- view$keys[setdiff(names(view$keys), c(colour, "parameter"))]
  x <- x %||% axis_key(free) %||% c(names(sort(-lengths(lapply(free, unique)))), colour)[1]
  x <- x[!is.na(x)]
  facets <- other_keys(view$keys, c(x, colour))
  is_crowded <- group_count(facets) * length(view$titles) > max_facets
  if (is_crowded && !is_chosen) nested_plot(view, colour) else lines_plot(view, x, colour, facets)
}

check_key <- function(name, arg, view) {
  if (length(view$keys) == 0) {
    abort("`", arg, "` must name a factor that varies, and this study has none.")
  }
  check_choice(name, arg, names(view$keys))
}

# The points of every measure, one after another, with the `row` of each in the view.
long_points <- function(view, colour) {
  points <- function(measure) {
    cbind(
      view$points[[measure]], row = seq_len(view$count), ideal = view$ideals[[measure]],
      measure = factor(view$titles[[measure]], view$titles),
      series = key_groups(view$keys[colour], view$count, named = FALSE)
    )
  }
  do.call(rbind, lapply(names(view$titles), points))
}

# Keys for the rows of `points`, with the measure first if there are several.
with_measure_key <- function(keys, points) {
  c(Filter(varies, list(measure = points$measure)), lapply(keys, `[`, points$row))
}

lines_plot <- function(view, x, colour, keys) {
  points <- long_points(with_points(view, "parameter" %in% names(keys)), colour)
  along <- if (length(x) > 0) view$keys[[x]] else view$table$method
  is_curve <- is.numeric(along) && all(is.finite(along))
  places <- if (is_curve) along else key_groups(list(along), view$count, named = FALSE)
  points$x <- places[points$row]
  facets <- facet_layout(with_measure_key(keys, points), nrow(points))
  points <- cbind(points, facets$columns)
  shown <- points[!is.na(points$value) & !points$is_off, ]
  dodge <- ggplot2::position_dodge(if (is_curve) 0.03 * diff(range(along)) else 0.6)
  line <- label_codes(shown[c("series", names(facets$columns))])$codes
  joined <- shown[is_curve & line %in% line[duplicated(line)], ]
  plot <- ggplot2::ggplot(shown, mapping(x = "x", y = "value", colour = "series", group = "series"))
  plot + ideal_lines(points, names(facets$columns)) +
    ggplot2::geom_linerange(mapping(ymin = "low", ymax = "high"), position = dodge, alpha = 0.6) +
    ggplot2::geom_path(mapping(linetype = "series"), joined[order(joined$x), ], position = dodge) +
    ggplot2::geom_point(mapping(shape = "series"), position = dodge, size = facets$size / 6) +
    x_scale(points$x, facets) + facets$layers + series_layers(points, colour) +
    ggplot2::labs(
      x = if (length(x) > 0) {
        axis_title(view$keys[setdiff(names(view$keys), setdiff(colour, x))], x)
      },
      y = y_title(view)
    )
}

x_scale <- function(x, facets) {
  # The characters that fit along the axis.
  room <- panel_room[1] / facets$shape[2] * 130 / facets$size
  if (!is.factor(x)) {
    levels <- sort(unique(x))
    breaks <- if (length(levels) <= 6) levels else ggplot2::waiver()
    guide <- ggplot2::guide_axis(check.overlap = TRUE, angle = if (room < 14) 90)
    return(ggplot2::scale_x_continuous(breaks = breaks, guide = guide, expand = c(0.1, 0)))
  }
  is_tight <- nlevels(x) * (max(nchar(levels(x))) + 1) > room
  ggplot2::scale_x_discrete(
    labels = function(text) shortened(text, 30),
    guide = ggplot2::guide_axis(check.overlap = TRUE, angle = if (is_tight) 90)
  )
}

y_title <- function(view) {
  if (length(view$titles) == 1) {
    paste(
      c(view$titles, if (!varies(view$table$parameter)) view$table$parameter[1]), collapse = " of "
    )
  }
}

ideal_lines <- function(points, panels) {
  ideals <- unique(points[!is.na(points$ideal), c(panels, "ideal"), drop = FALSE])
  ggplot2::geom_hline(mapping(yintercept = "ideal"), ideals, linetype = 2, colour = "grey50")
}

# The scales of the series, and the stars for points that are off the scale.
series_layers <- function(points, colour) {
  labels <- shortened(levels(points$series), 40)
  styles <- series_styles(length(labels))
  columns <- max(1, 85 %/% (max(nchar(labels)) + 7))
  guide <- if (length(colour) > 0) {
    ggplot2::guide_legend(colour, ncol = min(length(labels), columns))
  }
  scale <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic, values = values, limits = levels(points$series), labels = labels,
      guide = guide %||% "none"
    )
  }
  off <- points[points$is_off, ]
  list(
    scale("colour", styles$col), scale("shape", styles$pch), scale("linetype", styles$lty),
    if (nrow(off) > 0) {
      list(
        ggplot2::geom_point(data = off, shape = 8, size = 2, show.legend = FALSE),
        ggplot2::labs(caption = off_scale_note)
      )
    }
  )
}

# `x` names the innermost loop.
nested_plot <- function(view, colour, x = NULL) {
  terms <- view$keys[intersect(setdiff("parameter", c(colour, x)), names(view$keys))]
  terms <- if (group_count(terms) * length(view$titles) <= 4) terms
  loops <- view$keys[c(setdiff(names(view$keys), c(colour, names(terms), x)), x)]
  nested <- nested_loops(loops, view$count)
  points <- long_points(with_points(view, length(terms) > 0), colour)
  points$x <- nested$place[points$row]
  points$across <- key_groups(with_measure_key(terms, points), nrow(points))
  shape <- ggplot2::wrap_dims(nlevels(points$across))
  # The ladder's height, as a multiple of the measure's.
  depth <- min(1, 0.2 * shape[1] * length(loops))
  ladder <- do.call(rbind, lapply(split(points, points$across), ladder_points, nested, depth))
  size <- min(9, 36 * panel_room[2] / shape[1] * depth / (1 + depth) / max(1, length(loops)))
  ladder$label <- shortened(ladder$label, floor(125 * panel_room[1] / shape[2] / size))
  steps <- points[rep(order(points$x), each = 2), ]
  steps$x <- steps$x + c(-0.5, 0.5)
  steps$value[steps$is_off] <- NA
  breaks <- function(limits) {
    # ggplot2 has widened the limits by 5% on each side.
    lowest <- limits[1] + diff(limits) * (0.05 + depth / (1 + depth)) / 1.1 - 0.01 * diff(limits)
    Filter(function(y) y >= lowest, pretty(c(lowest, limits[2])))
  }
  ggplot2::ggplot(steps, mapping(x = "x", y = "value", colour = "series", group = "series")) +
    ggplot2::geom_path(mapping(linetype = "series"), na.rm = TRUE) + ideal_lines(points, "across") +
    ggplot2::geom_path(mapping(group = "loop"), ladder, colour = "grey40", linewidth = 0.3) +
    ggplot2::geom_text(
      mapping(x = "x", y = "above", label = "label"), ladder[ladder$x == 0.5, ],
      inherit.aes = FALSE, hjust = 0, size = size / ggplot2::.pt
    ) +
    (if (nlevels(points$across) > 1) ggplot2::facet_wrap(~across, shape[1], scales = "free_y")) +
    ggplot2::scale_x_continuous(breaks = NULL) + ggplot2::scale_y_continuous(breaks = breaks) +
    study_theme(9) + series_layers(points, colour) +
    ggplot2::labs(x = "Scenarios", y = y_title(view))
}

# The steps of each loop under the `points` of one panel, with the height `above` them for a label.
ladder_points <- function(points, nested, depth) {
  ends <- range(points[c("bottom", "top")])
  rung <- diff(ends) * depth / max(1, length(nested$loops))
  loop <- rep(seq_along(nested$loops), each = 2 * nested$count)
  levels <- as.double(unlist(lapply(nested$loops, function(own) rep(own$level, each = 2))))
  data.frame(
    across = rep(points$across[1], length(loop)), loop = loop,
    x = rep(step_places(nested$count), length(nested$loops)),
    value = ends[1] - rung * (loop - 0.3 * levels), above = ends[1] - rung * (loop - 0.6),
    label = unname(vapply(nested$loops, `[[`, "", "label"))[loop]
  )
}
