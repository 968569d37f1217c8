#' The results of a study
#'
#' `as.data.frame()` and `tidy()` give one row for each cell, method and parameter. `print()` shows
#' the main figures, each with its Monte Carlo standard error. `c()` joins studies, keeping each row
#' as it is; names given to them are put before their law labels. `$messages` counts the reason for
#' every failure, and `$no_truth` says why any true value is missing.
#'
#' `plot()` draws each measure with two Monte Carlo standard errors on each side: against `n` if
#' that varies among at most four parameters, and otherwise with a line for each method and
#' parameter. Power at one `n` is drawn
#' across the laws, if there are several. A point that a few wild estimates dominate may run off
#' its panel.
#'
#' @section Columns:
#' With `B` usable replicates and errors `e`, estimate less truth:
#'
#' | Column | Meaning |
#' |---|---|
#' | `law`, `censoring`, `n`, `parameter`, `truth` | The cell and the parameter |
#' | `bias`, `bias_mcse` | `mean(e)`, and `sd(e) / sqrt(B)` |
#' | `mse`, `mse_mcse` | `mean(e^2)`, and `sd(e^2) / sqrt(B)` |
#' | `coverage`, `coverage_mcse` | The share `c` that cover, and `sqrt(c (1 - c) / B)` |
#' | `emp_se`, `model_se` | `sd(e)`, and the root mean square of the standard errors |
#' | `share` | The mean censored share of the samples |
#' | `reps` | The replicates run |
#' | `failed` | Those with no sample or no result from this method, left out of every measure |
#' | `no_interval` | Those with an estimate but no interval, left out of coverage and width |
#' | `method` | Its name in `fit` |
#' | `mean` | The mean estimate |
#' | `power`, `power_mcse` | The share with a p-value below `alpha`, or the type I error |
#' | `width` | The mean width of the intervals |
#' | `events`, `duration` | The mean number of events, and the mean calendar time of a trial's cut |
#' | `truth_from` | `"given"`, `"law"` or `"name"`: see [true_values] |
#' | `no_test` | Usable replicates of a tested term that have no p-value, left out of power |
#'
#' @section Every estimate:
#' With `keep = TRUE`, `$estimates` is a plain data frame with a row for each replicate and term:
#' `law`, `censoring`, `n`, `rep`, `parameter`, `estimate`, `std_error`, `method`, `truth`,
#' `conf_low`, `conf_high` and `p_value`. For `rsimsum::simsum()`, give `estvarname = "estimate"`,
#' `se = "std_error"`, `true = "truth"`, `methodvar = "method"` and
#' `by = c("law", "censoring", "n", "parameter")`.
#'
#' @param x,object A result of [rcens_study()].
#' @param parameter The parameters to draw. By default all.
#' @param measure The columns to draw. By default bias, MSE, coverage and power, where they exist.
#' @param row.names,optional Ignored.
#' @param ... For `c()`, studies. Passed by `plot()` to [graphics::plot()]; otherwise ignored.
#' @return `as.data.frame()`, `summary()` and `tidy()` return the table, and `glance()` one row of
#'   counts. `c()` returns a study. `print()` and `plot()` return `x`, invisibly.
#' @examples
#' run <- function(n) rcens_study(law_lnorm(), cens_random(share = 0.3), n = n, reps = 500)
#' study <- c(run(c(20, 40)), run(80))
#' as.data.frame(study)[c("n", "parameter", "bias", "coverage")]
#' plot(study, parameter = "sdlog")
#' @name rcens_study_methods
NULL

is_table <- function(x) {
  is.data.frame(x) && all(vapply(x, is.atomic, NA)) && all(lengths(x) == nrow(x))
}

has_columns <- function(table, columns) {
  is_table(table) && has_numbers(table, stats::setNames(rep(nrow(table), length(columns)), columns))
}

is_results <- function(table) {
  measures <- c("bias", "mse", "coverage")
  has_columns(
    table,
    c("n", "truth", measures, paste0(measures, "_mcse"), "reps", "failed", "no_interval")
  ) &&
    all(vapply(c("law", "censoring", "parameter"), function(name) is.character(table[[name]]), NA))
}

is_run <- function(run) {
  cells <- if (has_numbers(run, c(seed = 4, reps = 1, level = 1))) run$cells
  if (!has_columns(cells, c("law", "scheme", "n")) || !is.list(run$schemes)) {
    return(FALSE)
  }
  if (!is.null(run[["alpha"]]) && !has_numbers(run, c(alpha = 1))) {
    return(FALSE)
  }
  is_labelled <- function(x, used) is.list(x) && all(used %in% seq_along(names(x)))
  all(
    !anyNA(c(run$reps, run$level, cells$n, cells$in_order)),
    is.logical(cells$in_order),
    is_labelled(run$laws, cells$law),
    is_labelled(run$schemes, cells$law),
    vapply(run$schemes, is_labelled, NA, cells$scheme)
  )
}

check_study <- function(study, arg = "x") {
  if (missing(study)) {
    refuse_missing(arg)
  }
  if (!inherits(study, "rcens_study") || !is.list(study)) {
    refuse(arg, "a result of `rcens_study()`", study)
  }
  tables <- Filter(Negate(is.null), study[c("estimates", "messages", "no_truth")])
  whole <- is_results(study$results) &&
    all(vapply(tables, is_table, NA)) &&
    is.list(study$runs) &&
    length(study$runs) > 0 &&
    all(vapply(study$runs, is_run, NA))
  if (!whole) {
    abort("`", arg, "` is damaged: it is not a whole result of `rcens_study()`.")
  }
  study
}

# The study with every column of today's, which one that was stored may lack.
with_all_columns <- function(study) {
  numbers <- list(
    results = c("mean", "power", "power_mcse", "width", "events", "duration"),
    estimates = estimate_columns[-(1:8)]
  )
  for (name in c("results", "estimates", "messages")) {
    table <- study[[name]]
    if (!is.null(table) && !"method" %in% names(table)) {
      table$method <- rep("fit", nrow(table))
      table[numbers[[name]]] <- list(rep(NA_real_, nrow(table)))
      study[[name]] <- table
    }
  }
  if (!"no_test" %in% names(study$results)) {
    study$results[c("truth_from", "no_test")] <- list(NA_character_, NA_integer_)
  }
  own <- study$results
  if (
    !is.character(own$method) ||
      !has_columns(own, c(numbers$results, "emp_se", "model_se", "share"))
  ) {
    abort("`x` is damaged: it is not a whole result of `rcens_study()`.")
  }
  study
}

#' @rdname rcens_study_methods
#' @export
as.data.frame.rcens_study <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_study(x)$results
}

#' @rdname rcens_study_methods
#' @export
summary.rcens_study <- function(object, ...) check_study(object, "object")$results

#' @rdname rcens_study_methods
#' @exportS3Method generics::tidy
tidy.rcens_study <- function(x, ...) as.data.frame(x)

#' @rdname rcens_study_methods
#' @exportS3Method generics::glance
glance.rcens_study <- function(x, ...) {
  table <- with_all_columns(check_study(x))$results
  # Joined studies can repeat a cell, which the repeat of a parameter shows.
  labels <- paste(table$law, table$censoring, table$n)
  cell <- paste(labels, stats::ave(table$n, labels, table$method, table$parameter, FUN = seq_along))
  total <- function(column, by = paste(cell, table$method)) {
    sum(as.double(tapply(table[[column]], by, max)))
  }
  data.frame(
    cells = length(unique(cell)),
    reps = total("reps", cell),
    failed = total("failed"),
    no_interval = total("no_interval"),
    level = x$runs[[1]]$level,
    methods = length(unique(table$method))
  )
}

#' @rdname rcens_study_methods
#' @export
c.rcens_study <- function(...) {
  studies <- lapply(list(...), check_study, "...")
  studies <- unname(Map(prefix_laws, studies, names(studies) %||% ""))
  runs <- do.call(c, lapply(studies, `[[`, "runs"))
  if (length(unique(vapply(runs, `[[`, 0, "level"))) > 1) {
    abort("The studies in `...` must have the same `level`.")
  }
  if (length(unique(signif(as.double(unlist(lapply(runs, `[[`, "alpha"))), 10))) > 1) {
    abort("The studies in `...` must have the same `alpha`.")
  }
  studies <- lapply(studies, with_all_columns)
  stack <- function(field) do.call(rbind, lapply(studies, `[[`, field))
  structure(
    list(
      results = stack("results"),
      estimates = stack("estimates"),
      messages = stack("messages"),
      runs = runs,
      no_truth = unique(stack("no_truth"))
    ),
    class = "rcens_study"
  )
}

prefix_laws <- function(study, prefix) {
  if (nzchar(prefix)) {
    relabel <- function(labels) paste0(prefix, ": ", labels)
    study$results$law <- relabel(study$results$law)
    for (table in Filter(function(name) NROW(study[[name]]) > 0, c("estimates", "no_truth"))) {
      study[[table]]$law <- relabel(study[[table]]$law)
    }
    study$runs <- lapply(study$runs, function(run) {
      names(run$laws) <- relabel(names(run$laws))
      run
    })
  }
  study
}
