# What a figure of a study shows, and where: shared by `plot()` and `autoplot()`.

# Measures whose scale does not depend on the term.
unitless_measures <- c("coverage", "power", "rel_bias", "failed", "no_interval", "no_test")

off_scale_note <- "* Off the scale: a few wild estimates dominate this mean."

# A view whose keys are split into numbers where they can be, unless they are `kept` whole.
figure_view <- function(study, measure, parameter, usual, kept = NULL) {
  view <- study_view(study, measure, parameter, usual, "measure")
  keys <- view$keys
  split <- function(key, name) {
    is_split <- name %in% setdiff(c("law", "censoring"), kept)
    if (is_split) split_key(key, name) else stats::setNames(list(key), name)
  }
  keys <- do.call(c, c(list(list()), unname(Map(split, keys, names(keys)))))
  is_own <- names(keys) %in% names(view$keys) & !duplicated(names(keys), fromLast = TRUE)
  names(keys)[order(!is_own)] <- make.unique(as.character(names(keys)[order(!is_own)]), sep = " ")
  if (all(names(view$titles) %in% unitless_measures) && has_one_term_each(view$table)) {
    keys$parameter <- NULL
  }
  run <- study$runs[[1]]
  ideals <- c(
    bias = 0, rel_bias = 0, median_bias = 0, mse = 0, rmse = 0, mae = 0, coverage = run$level,
    power = run[["alpha"]]
  )
  list(
    table = with_mean_error(view$table), keys = keys, titles = view$titles,
    count = nrow(view$table),
    ideals = stats::setNames(ideals[names(view$titles)], names(view$titles))
  )
}

# The numeric key with the most levels, where `n` has a start. NULL if there is none.
axis_key <- function(keys) {
  numeric <- Filter(function(key) is.numeric(key) && all(is.finite(key)), keys)
  levels <- lengths(lapply(numeric, unique)) * ifelse(names(numeric) == "n", 1.5, 1)
  if (length(numeric) > 0) names(numeric)[which.max(levels)]
}

# The keys that still vary where those that are `used` do not.
other_keys <- function(keys, used) {
  rest <- keys[setdiff(names(keys), used)]
  is_open <- vapply(rest, function(key) !follows_from(list(key), keys[used]), NA)
  rest[is_open | names(rest) == "parameter"]
}

# The name of the key `along` an axis, with those that change in step with it.
axis_title <- function(keys, along) {
  paired <- setdiff(names(keys), c(along, names(other_keys(keys, along)), "method"))
  paste0(along, if (length(paired) > 0) paste0(" (with ", toString(paired), ")"))
}

with_points <- function(view, by_term) {
  by_term <- by_term && "parameter" %in% names(view$keys)
  view$points <- sapply(names(view$titles), measure_points, view = view, by_term, simplify = FALSE)
  view
}

# Each row's `value`, its band of two Monte Carlo errors, and the ends of its axis, which is shared
# `by_term` or by all. A mean that a few wild estimates dominate is put at the end, and `is_off`.
measure_points <- function(view, measure, by_term) {
  value <- pmin(pmax(view$table[[measure]], -1e300), 1e300)
  margin <- pmin(2 * (view$table[[paste0(measure, "_mcse")]] %||% (0 * value)), 1e300)
  margin[is.na(margin)] <- 0
  is_mean <- !measure %in% c(setdiff(unitless_measures, "rel_bias"), "median_bias", "truth")
  points <- data.frame(value, margin, is_wild = is_mean & is_wild(view$table))
  ideal <- view$ideals[[measure]]
  term <- if (by_term) view$table$parameter else character(view$count)
  unsplit(lapply(split(points, term), placed_points, ideal, measure == "power"), term)
}

placed_points <- function(points, ideal, is_power) {
  value <- points$value
  reach <- abs(value - if (is.na(ideal)) 0 else ideal) + points$margin
  is_noise <- points$is_wild | points$margin > pmax(reach / 4, 100 * stats::median(points$margin))
  usual <- max(stats::median(reach, na.rm = TRUE), reach[!is_noise], na.rm = TRUE, 0)
  is_off <- (reach >= 1e300 | (is_noise & reach > 5 * usual)) %in% TRUE
  ends <- stats::na.omit(
    c(ideal, c(value - points$margin, value + points$margin)[!c(is_off, is_off)])
  )
  limits <- if (is_power) 0:1 else range(if (length(ends) > 0) ends else 0)
  limits <- limits + if (diff(limits) == 0) c(-0.1, 0.1) * max(abs(limits[1]), 1) else 0
  within <- function(y) pmin(pmax(y, limits[1]), limits[2])
  data.frame(
    value = within(value), low = within(value - points$margin),
    high = within(value + points$margin),
    is_off = is_off & value != within(value), bottom = limits[1], top = limits[2],
    row.names = rownames(points)
  )
}

# The nested-loop plot: each row's `place`, and for each loop its `label` and its level at each
# place, from 0 to 1.
nested_loops <- function(keys, count) {
  cells <- key_groups(keys, count)
  first <- match(levels(cells), cells)
  loop <- function(key, name) {
    levels <- key_groups(list(key), count, named = FALSE)
    list(
      label = paste0(
        name, ": ", paste(levels(levels), collapse = if (is.character(key)) "; " else ", ")
      ),
      level = (as.integer(levels[first]) - 1) / max(1, nlevels(levels) - 1)
    )
  }
  list(place = as.integer(cells), count = nlevels(cells), loops = Map(loop, keys, names(keys)))
}

# A colour, a symbol and a line type for each series. No two are alike in all three.
series_styles <- function(count) {
  list(
    col = series_colours(count), pch = rep_len(c(16, 17, 15, 18, 1, 2, 0), count),
    lty = (seq_len(count) - 1) %/% 8 %% 6 + 1
  )
}
