# The chances by look of a study's sequential tests: their table, and how it is printed and drawn.

look_columns <- c(
  "law", "censoring", "n", "method", "look", "efficacy", "futility", "bound", "events", "duration",
  "enrolled", "efficacy_mcse", "futility_mcse", "futility_bound"
)

sequential_methods <- function(plan) {
  which(vapply(plan$fits, function(fit) is.list(fit) && fit$type == "sequential", NA))
}

# NULL if no method has looks.
study_looks <- function(grid, state) {
  tables <- Map(scenario_looks, grid$plans, state$tallies, seq_along(grid$plans))
  tables <- do.call(c, tables)
  if (length(tables) > 0) stacked(tables)
}

scenario_looks <- function(plan, tally, scenario) {
  methods <- unname(sequential_methods(plan))
  of_method <- function(cell, method) {
    count <- look_count(plan$censoring[[plan$cells$scheme[cell]]])
    terms <- length(tally$truths[[cell]][[method]]$value)
    sums <- unwrap(rs_study_looks(tally$totals[[cell]][[method]], terms, count))
    ratio <- function(sum, count) replace(sum / count, count == 0, NA)
    chances <- lapply(sums[c("efficacy", "futility")], ratio, sums$reached[1])
    errors <- lapply(chances, function(p) sqrt(p * (1 - p) / sums$reached[1]))
    labels <- c(cell_labels(plan, cell), method = names(plan$fits)[method], scenario = scenario)
    c(
      lapply(labels, rep, count), list(look = seq_len(count)), chances,
      list(bound = replace(ratio(sums$bound, sums$tested), sums$tested == 0 & sums$reached > 0, Inf)),
      lapply(sums[c("events", "duration", "enrolled")], ratio, sums$reached),
      stats::setNames(errors, paste0(names(errors), "_mcse")),
      list(futility_bound = plan$fits[[method]][["futility"]] %||% rep(NA_real_, count))
    )
  }
  Map(of_method, rep(seq_along(tally$totals), each = length(methods)), methods)
}

check_look_table <- function(study) {
  if (!has_columns(study[["looks"]], measure_names(study, look_columns[-(1:4)]))) {
    abort("`x` has no chances by look. Those come from `method_sequential()`.")
  }
  study$looks
}

look_keys <- function(study) study_keys(study, replace(check_look_table(study), "parameter", ""))

print_looks <- function(study) {
  looks <- utils::head(check_look_table(study), max_printed_rows)
  means <- lapply(looks[c("bound", measure_names(study, c("events", "duration", "enrolled")))], signif, 4)
  chance <- function(name) with_error(looks[[name]], looks[[paste0(name, "_mcse")]])
  lines <- table_lines(c(
    list(look = format(looks$look), efficacy = chance("efficacy")),
    if (!all(is.na(looks$futility_bound))) list(futility = chance("futility")),
    lapply(means, format)
  ))
  cat("The chances of stopping at each look:\n")
  print_groups(lines, lapply(look_keys(study), `[`, seq_len(nrow(looks))))
  if (nrow(looks) < nrow(study$looks)) {
    cat("and", format_count(nrow(study$looks) - nrow(looks)), "more rows: see $looks\n")
  }
}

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
    open_measure(limits[[i]], range(0, events, finite = TRUE), panels[[i]]$title, NULL, "Events", ...)
    for (rows in split(seq_along(series), cumsum(looks$look == 1))) {
      style <- lapply(styles, `[`, as.integer(series[rows[1]]))
      for (j in seq_len(1 + has_futility)) {
        own <- replace(style, "lty", c(style$lty, 3)[j])
        do.call(graphics::lines, c(list(events[rows], panels[[i]]$curves[[j]][rows], "o", lwd = 1.5), own))
      }
    }
    if (has_futility) {
      graphics::legend(c("left", "topleft")[i], c("Efficacy", "Futility"), lty = c(1, 3), bty = "n")
    }
  }
  close_figure(list(), series)
}
