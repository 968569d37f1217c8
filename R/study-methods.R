#' The results of a study
#'
#' `as.data.frame()` and `tidy()` give one row for each cell and parameter. `plot()` draws bias, MSE
#' and coverage against `n`, with bands of two Monte Carlo standard errors; a point that a few wild
#' estimates dominate may run off its panel. `c()` joins studies, keeping each row as it is; names
#' given to them are put before their law labels.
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
#' | `failed` | Those with no sample or no finite estimate, left out of every measure |
#' | `no_interval` | Those with an estimate but no standard error, left out of coverage alone |
#'
#' @param x,object A result of [rcens_study()].
#' @param parameter The parameters to draw. By default all.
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
  is_labelled <- function(x, used) is.list(x) && all(used %in% seq_along(names(x)))
  all(
    !anyNA(c(run$reps, run$level, cells$n, cells$in_order)), is.logical(cells$in_order),
    is_labelled(run$laws, cells$law), is_labelled(run$schemes, cells$law),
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
  tables <- Filter(Negate(is.null), study[c("estimates", "messages")])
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
  table <- as.data.frame(x)
  # Joined studies can repeat a cell, which the repeat of a parameter shows.
  labels <- paste(table$law, table$censoring, table$n)
  cell <- paste(labels, stats::ave(table$n, labels, table$parameter, FUN = seq_along))
  total <- function(column) sum(as.double(tapply(table[[column]], cell, max)))
  data.frame(
    cells = length(unique(cell)),
    reps = total("reps"),
    failed = total("failed"),
    no_interval = total("no_interval"),
    level = x$runs[[1]]$level
  )
}

#' @rdname rcens_study_methods
#' @export
print.rcens_study <- function(x, ...) {
  counts <- glance.rcens_study(x)
  print_wrapped(
    "A study of ", format_count(counts$reps), " replicates in ", counts$cells,
    if (counts$cells == 1) " cell: " else " cells: ", format_count(counts$failed), " failed, and ",
    format_count(counts$no_interval), " had no interval."
  )
  table <- x$results[c(
    "law", "censoring", "n", "parameter", "truth", "bias", "mse", "coverage", "failed"
  )]
  for (label in c("law", "censoring")) {
    if (length(unique(table[[label]])) == 1) {
      print_wrapped(label, ": ", table[[label]][1])
      table[[label]] <- NULL
    }
  }
  shown <- if (nrow(table) > 12) 8 else nrow(table)
  print(table[seq_len(shown), ], digits = 3, row.names = FALSE)
  if (shown < nrow(table)) {
    cat("and", nrow(table) - shown, "more rows: see as.data.frame()\n")
  }
  invisible(x)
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
  stack <- function(field) do.call(rbind, lapply(studies, `[[`, field))
  structure(
    list(
      results = stack("results"),
      estimates = stack("estimates"),
      messages = stack("messages"),
      runs = runs
    ),
    class = "rcens_study"
  )
}

prefix_laws <- function(study, prefix) {
  if (nzchar(prefix)) {
    relabel <- function(labels) paste0(prefix, ": ", labels)
    study$results$law <- relabel(study$results$law)
    if (!is.null(study$estimates)) {
      study$estimates$law <- relabel(study$estimates$law)
    }
    study$runs <- lapply(study$runs, function(run) {
      names(run$laws) <- relabel(names(run$laws))
      run
    })
  }
  study
}
