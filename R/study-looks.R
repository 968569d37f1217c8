# The chances by look of a study's sequential tests.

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
      list(
        bound = replace(ratio(sums$bound, sums$tested), sums$tested == 0 & sums$reached > 0, Inf)
      ),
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
