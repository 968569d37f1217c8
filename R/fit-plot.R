#' Plots of a fit
#'
#' Draws the fitted distribution with a pointwise confidence band, as [predict()][predict.rcens_fit]
#' gives it.
#'
#' * `"survival"` lays it over the Kaplan-Meier curve, or Turnbull's for interval-censored times.
#' * `"hazard"` draws its hazard function.
#' * `"probability"` is the probability plot of reliability engineering, on the paper of the fitted
#'   family, such as Weibull paper. There that family is a straight line, so points that bend away
#'   show a poor fit. Each point lies halfway up a step of the Kaplan-Meier estimate, or at
#'   the top of one of Turnbull's. A cure
#'   fraction, a frailty or a mixture is drawn on the paper of the first family inside it.
#'
#' With covariates there is a curve for each combination of the factors, and of the columns that
#' have at most three values, as long as that makes at most eight. Each curve is that of a subject
#' taken at random from its group, so it averages over the other covariates. Under delayed entry,
#' survival is from the first entry.
#'
#' @param x A result of [rcens_fit()].
#' @param ... Passed to [graphics::plot()].
#' @param type The kind of plot.
#' @param level The confidence level of the band.
#' @return `x`, invisibly.
#' @examples
#' d <- rcens(100, law_arms(old = law_weibull(2, 10), new = law_weibull(2, 15)), cens_type1(18))
#' fit <- rcens_fit(d, law_arms(old = law_weibull(1), new = law_weibull(1)))
#' plot(fit)
#' plot(fit, type = "hazard")
#' plot(fit, type = "probability")
#' @concept Weibull plot
#' @concept probability plot
#' @concept goodness of fit
#' @export
plot.rcens_fit <- function(x, ..., type = c("survival", "hazard", "probability"), level = 0.95) {
  check_fit(x, "x")
  check_level(level)
  given <- fit_plot_arguments(list(...), type)
  counted <- counted_rows(x, most = 1e5)
  observations <- check_observations(some_observations(x$observations, counted))
  subjects <- x[["subjects"]][counted, , drop = FALSE]
  curve <- function(times, rows, type = "survival") {
    own <- subjects[rows[spread_over(length(rows), max_plotted_subjects)], , drop = FALSE]
    since <- if (type == "survival" && length(observations$entry) > 0) min(observations$entry[rows])
    found <- predicted(
      x, own %||% plain_frame(NULL, 1), type, times, level, pooled = TRUE, since = since
    )
    lapply(found, replace, times < (since %||% -Inf), NA)
  }
  draw <- switch(given$type, survival = plot_survival, hazard = plot_hazard, plot_probability)
  shown <- list(
    observations = observations, curve = curve, groups = subject_groups(subjects, x$law)
  )
  own <- switch(given$type, survival = list(label = "Fitted law"), probability = list(law = x$law))
  do.call(draw, c(given$others, shown, own), quote = TRUE)
  invisible(x)
}

# The `type` may come first among the others, unnamed. One of `graphics::plot()`'s is passed on.
fit_plot_arguments <- function(others, type) {
  types <- c("survival", "hazard", "probability")
  if (length(others) > 0 && !nzchar(c(names(others), "")[1]) && is_string(others[[1]])) {
    return(list(type = check_choice(others[[1]], "type", types), others = others[-1]))
  }
  if (is_string(type) && nchar(type) == 1) {
    return(list(type = "survival", others = c(others, type = type)))
  }
  list(type = check_choice(type, "type", types), others = others)
}

# A factor, or NULL if no column has few enough values.
subject_groups <- function(subjects, law) {
  formulas <- lapply(Filter(function(x) x$family == "regression", layers_of(law)), `[[`, "formula")
  calls <- Filter(
    is.call, unlist(lapply(formulas, function(own) model_variables(stats::terms(own))))
  )
  for (code in calls) {
    values <- unless_refused(
      raw_values(code, subjects, environment(formulas[[1]]) %||% globalenv())
    )
    if (is.factor(values) || is.logical(values)) {
      subjects[[format_code(code)]] <- values
    }
  }
  is_group <- function(x) is.null(dim(x)) && (!is.numeric(x) || length(unique(x)) <= 3)
  keys <- list()
  for (name in intersect(union("arm", names(subjects)), names(Filter(is_group, subjects)))) {
    more <- c(keys, subjects[name])
    is_new <- group_count(more) > group_count(keys)
    keys <- if (is_new && (group_count(more) <= 8 || name == "arm")) more else keys
  }
  if (length(keys) > 0) key_groups(keys, nrow(subjects))
}

draw_group_legend <- function(place, parts, ...) {
  if (length(parts) > 1) {
    labels <- shortened(names(parts), 40)
    graphics::legend(place, labels, col = series_colours(length(parts)), lwd = 2, bty = "n", ...)
  }
}

plot_hazard <- function(..., observations, curve, groups) {
  parts <- split(seq_along(observations$lower), groups %||% 1, drop = TRUE)
  xlim <- observed_range(observations)
  # A hazard that is infinite at 0 would flatten the rest.
  probes <- lapply(parts, curve, times = xlim[1] + diff(xlim) * 1:50 / 50, type = "hazard")
  finite <- function(field) Filter(is.finite, unlist(lapply(probes, `[[`, field)))
  top <- min(max(finite("conf.high"), finite("estimate"), 0), 2 * max(finite("estimate"), 0))
  panel <- list(xlim = xlim, ylim = c(0, top), xlab = "Time", ylab = "Hazard")
  open_panel(panel, ..., floors = c(NA, min(Filter(is_positive, finite("estimate")), Inf) / 2))
  times <- times_across(xlim, 201)[-1]
  for (i in seq_along(parts)) {
    own <- curve(times, parts[[i]], "hazard")
    draw_band(times, own$conf.low, own$conf.high, series_colours(i)[i])
    draw_line(times, own$estimate, col = series_colours(i)[i], lwd = 2)
  }
  rises <- finite("estimate")[1] < stats::median(finite("estimate"))
  draw_group_legend(if (isTRUE(rises)) "topleft" else "topright", parts)
}

# The `name` of the first family in `law`, and the `height` of a probability on its paper.
probability_paper <- function(law) {
  family <- Find(function(layer) is.null(inner_laws(layer)), layers_of(law))
  if (isTRUE(family[["discrete"]])) {
    abort("A probability plot needs a continuous law, and this one is `discrete`.")
  }
  is_log <- qlaw(0, family) >= 0
  height <- function(p) (if (is_log) log else identity)(qlaw(pmin(pmax(p, 0), 1), family))
  list(name = family$family, is_log = is_log, height = height)
}

# The time of each step of the nonparametric curve, and the share that has failed halfway up it.
# A step over an interval is complete by its end.
plotting_positions <- function(observations, intervals) {
  steps <- nonparametric_steps(observations, intervals)
  before <- c(1, steps$survival)[seq_along(steps$survival)]
  # Turnbull's iteration leaves traces of mass where there is none.
  trace <- if (intervals) 0.01 / length(observations$lower) else 0
  is_step <- before - steps$survival > trace & (!intervals | steps$survival > trace)
  shown <- which(is.finite(steps$time) & is_step)
  shown <- shown[if (length(shown) > 0) spread_over(length(shown), max_plotted_steps)]
  survival <- if (intervals) steps$survival else (before + steps$survival) / 2
  list(time = steps$time[shown], share = 1 - survival[shown])
}

plot_probability <- function(..., observations, curve, groups, law) {
  paper <- probability_paper(law)
  parts <- split(seq_along(observations$lower), groups %||% 1, drop = TRUE)
  positions <- function(rows) {
    plotting_positions(some_observations(observations, rows), has_inexact_times(observations))
  }
  points <- stacked(lapply(parts, positions), "part")
  points$height <- paper$height(points$share)
  points <- points[is.finite(points$height) & (points$time > 0 | !paper$is_log), ]
  if (nrow(points) == 0) {
    abort("`x` has no failure that can be drawn on this paper.")
  }
  since <- if (length(observations$entry) > 0) " since the first entry"
  panel <- list(
    xlim = range(points$time), ylim = grDevices::extendrange(points$height, f = 0.1), yaxt = "n",
    xlab = "Time", ylab = paste0("Percent failed", since, ", on ", paper$name, " paper"),
    log = if (paper$is_log) "x" else ""
  )
  open_panel(panel, ...)
  percents <- c(outer(c(1, 2, 5), 10^(-3:0)), 10, 20, 30, 50, 70, 90, 99, 99.9, 99.99)
  heights <- paper$height(percents / 100)
  graphics::axis(2, heights[is.finite(heights)], percents[is.finite(heights)], las = 1)
  graphics::abline(h = heights[is.finite(heights)], v = graphics::axTicks(1), col = "grey92")
  times <- graphics::grconvertX(0:200 / 200, "npc")
  styles <- series_styles(length(parts))
  for (i in seq_along(parts)) {
    own <- curve(times, parts[[i]])[c("estimate", "conf.high", "conf.low")]
    own <- lapply(own, function(survival) paper$height(1 - survival))
    draw_band(times, own$conf.high, own$conf.low, styles$col[i])
    graphics::lines(times, own$estimate, col = styles$col[i], lwd = 2)
  }
  graphics::points(
    points$time, points$height, col = styles$col[points$part], pch = styles$pch[points$part],
    cex = 0.7
  )
  draw_group_legend("topleft", parts, pch = styles$pch)
}
