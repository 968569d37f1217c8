#' Draw one replicate of a study again
#'
#' The sample is exactly the one that the study fitted, so an odd estimate can be examined.
#'
#' @param study A result of [rcens_study()].
#' @param i The replicate, from 1.
#' @param law,censoring The cell's labels in the results, or their positions. Each may be left out
#'   if the study has only one.
#' @param n The cell's sample size, likewise.
#' @inheritParams rcens
#' @param scenario The row of `scenarios`. In joined studies the rows are numbered through.
#' @return A data frame of class [`rcens_sample`][rcens_sample].
#' @examples
#' study <- rcens_study(law_exp(2), cens_type1(share = 0.3), n = 20, reps = 100, keep = TRUE)
#' worst <- study$estimates$rep[which.max(study$estimates$estimate)]
#' rcens_fit(rcens_replicate(study, worst), "exp")
#' @export
rcens_replicate <- function(
  study, i, law = NULL, censoring = NULL, n = NULL, latent = FALSE, scenario = NULL
) {
  runs <- chosen_runs(check_study(study, "study")$runs, scenario)
  i <- check_count(i, "i", least = 1)
  labels <- function(run, index = seq_len(nrow(run$cells))) {
    c(cell_labels(run, index), list(index = index))
  }
  cells <- stacked(lapply(runs, labels), "run")
  cells <- cells[cells$law == choose_label(law, "law", cells$law), ]
  cells <- cells[cells$censoring == choose_label(censoring, "censoring", cells$censoring), ]
  sizes <- unique(cells$n)
  if (!is.null(n) || length(sizes) > 1) {
    expected <- paste("one of", enumerate(sizes, "", "or"))
    cells <- cells[cells$n == check_number(n, "n", expected, function(x) x %in% sizes), ]
  }
  if (nrow(cells) > 1) {
    abort("`study` joins several studies of this cell. Name them, as in `c(a = x, b = y)`.")
  }
  run <- runs[[cells$run]]
  if (i > run$reps) {
    refuse("i", paste("at most", format_count(run$reps)), i)
  }
  cell <- study_cell(run, cells$index)
  latent <- check_flag(latent, "latent")
  draw_sample(cell$law, cell$censoring, cell$n, latent, c(cell$seed, i - 1), thread_option())
}

# The run of that scenario. Without one, the runs that are no scenario, or the only one that is.
chosen_runs <- function(runs, scenario) {
  is_scenario <- vapply(runs, function(run) !is.null(run[["scenario"]]), NA)
  if (is.null(scenario) && (length(runs) == 1 || !all(is_scenario))) {
    return(if (length(runs) == 1) runs else runs[!is_scenario])
  }
  if (!any(is_scenario)) {
    abort("`scenario` is given, but `study` has no `scenarios`.")
  }
  expected <- paste("a row of `scenarios`, from 1 to", sum(is_scenario))
  is_row <- function(x) x %in% seq_len(sum(is_scenario))
  runs[is_scenario][check_number(scenario, "scenario", expected, is_row)]
}

choose_label <- function(x, arg, labels) {
  labels <- unique(labels)
  if (is.null(x) && length(labels) == 1) {
    return(labels)
  }
  if (is.numeric(x) && length(x) == 1 && x %in% seq_along(labels)) {
    return(labels[x])
  }
  if (is_law(x) || is_scheme(x)) {
    x <- format(x)
  }
  check_choice(if (is.factor(x)) as.character(x) else x, arg, labels)
}
