#' The results of a study
#'
#' `as.data.frame()` and `tidy()` give one row for each cell, method and parameter, and `head()` and
#' `tail()` some of those rows. `print()` shows the main figures, each with its Monte Carlo standard
#' error, and says when a few wild estimates dominate a mean. `c()` joins studies, keeping each row
#' as it is; names given to them are put before their distribution labels. `$messages` counts the
#' reason for every failure, and `$no_truth` says why any true value is missing. See also
#' [rcens_table()] and [the plots][plot.rcens_study].
#'
#' @section Columns:
#' With `B` usable replicates and errors `e`, estimate less truth:
#'
#' | Column | Meaning |
#' |---|---|
#' | `law`, `censoring`, `n`, `parameter`, `truth` | The cell and the parameter |
#' | `bias`, `bias_mcse` | `mean(e)`, and `sd(e) / sqrt(B)` |
#' | `mse`, `mse_mcse` | `mean(e^2)`, and `sd(e^2) / sqrt(B)` |
#' | `coverage`, `coverage_mcse` | The proportion `c` that cover, and `sqrt(c (1 - c) / B)` |
#' | `emp_se`, `model_se` | `sd(e)`, and the root mean square of the standard errors |
#' | `share` | The mean censoring proportion of the samples |
#' | `reps` | The replicates run |
#' | `failed` | Those with no sample or no result from this method, left out of every measure |
#' | `no_interval` | Those with an estimate but no interval, left out of coverage and width |
#' | `method` | Its name in `fit` |
#' | `mean` | The mean estimate |
#' | `power`, `power_mcse` | The proportion with a p-value below `alpha`, or the type I error |
#' | `width` | The mean width of the intervals |
#' | `events` | The mean number of events |
#' | `duration` | The mean date at which a trial, or a type II, hybrid or progressive test, stops |
#' | `truth_from` | `"given"`, `"law"` or `"name"`: see [true_values] |
#' | `no_test` | Usable replicates of a tested term that have no p-value, left out of power |
#' | `rmse`, `rmse_mcse` | `sqrt(mse)`, and its error by the delta method |
#' | `mae`, `mae_mcse` | The mean absolute error, `mean(abs(e))`, and `sd(abs(e)) / sqrt(B)` |
#' | `rel_bias`, `rel_bias_mcse` | The bias over the true value, unless that is 0 |
#' | `median_bias`, `median_bias_mcse` | `median(e)`, and its error. They need `keep = TRUE` |
#' | `enrolled` | The mean number of subjects |
#'
#' The columns of any [scenarios] come first. For `$looks`, see [method_sequential()].
#'
#' @section Every estimate:
#' With `keep = TRUE`, `$estimates` is a plain data frame with a row for each replicate and term:
#' `law`, `censoring`, `n`, `rep`, `parameter`, `estimate`, `std_error`, `method`, `truth`,
#' `conf_low`, `conf_high` and `p_value`. For `rsimsum::simsum()`, give `estvarname = "estimate"`,
#' `se = "std_error"`, `true = "truth"`, `methodvar = "method"` and
#' `by = c("law", "censoring", "n", "parameter")`.
#'
#' @param x,object A result of [rcens_study()].
#' @param row.names,optional Ignored.
#' @param ... For `c()`, studies. For `head()` and `tail()`, the number of rows. Otherwise ignored.
#' @return `as.data.frame()`, `summary()` and `tidy()` return the table, and `glance()` one row of
#'   counts. `c()` returns a study. `print()` returns `x`, invisibly.
#' @examples
#' run <- function(n) rcens_study(law_lnorm(), cens_random(share = 0.3), n = n, reps = 500)
#' study <- c(run(c(20, 40)), run(80))
#' as.data.frame(study)[c("n", "parameter", "bias", "coverage")]
#' @name rcens_study_methods
NULL

#' @rdname rcens_study_methods
#' @export
as.data.frame.rcens_study <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_study(x)$results
}

#' @rdname rcens_study_methods
#' @export
summary.rcens_study <- function(object, ...) check_study(object, "object")$results

#' @rdname rcens_study_methods
#' @importFrom utils head
#' @export
head.rcens_study <- function(x, ...) utils::head(as.data.frame(x), ...)

#' @rdname rcens_study_methods
#' @importFrom utils tail
#' @export
tail.rcens_study <- function(x, ...) utils::tail(as.data.frame(x), ...)

#' @rdname rcens_study_methods
#' @exportS3Method generics::tidy
tidy.rcens_study <- function(x, ...) as.data.frame(x)

#' @rdname rcens_study_methods
#' @exportS3Method generics::glance
glance.rcens_study <- function(x, ...) {
  table <- with_all_columns(check_study(x))$results
  # Joined studies can repeat a cell, which the repeat of a parameter shows.
  labels <- label_codes(table[unique(c(x[["factors"]], "law", "censoring", "n"))])$codes
  rows <- label_codes(list(labels, table$method, table$parameter))$codes
  cell <- paste(labels, stats::ave(rows, rows, FUN = seq_along))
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
  factors <- unique(unlist(lapply(studies, `[[`, "factors")))
  studies <- lapply(studies, with_all_columns)
  stack <- function(field) filled(lapply(studies, function(own) for_factors(own, field, factors)))
  leading <- function(table) table[union(intersect(factors, names(table)), names(table))]
  study <- list(
    results = leading(stack("results")),
    estimates = leading(stack("estimates")),
    messages = leading(stack("messages")),
    runs = runs,
    no_truth = unique(stack("no_truth"))
  )
  study$factors <- factors
  study$looks <- leading(stack("looks"))
  structure(study, class = "rcens_study")
}

# A table of `study`, whose measures make way for the `factors` of other studies.
for_factors <- function(study, field, factors) {
  check_factor_names(setdiff(factors, study[["factors"]]), names(study[[field]]))
  if_given(study[[field]], making_way, setdiff(factors, study[["factors"]]))
}

prefix_laws <- function(study, prefix) {
  if (nzchar(prefix)) {
    relabel <- function(labels) paste0(prefix, ": ", labels)
    study$results$law <- relabel(study$results$law)
    has_rows <- function(name) NROW(study[[name]]) > 0
    for (table in Filter(has_rows, c("estimates", "no_truth", "looks"))) {
      study[[table]]$law <- relabel(study[[table]]$law)
    }
    study$runs <- lapply(study$runs, function(run) {
      names(run$laws) <- relabel(names(run$laws))
      if (!is.null(run[["written"]])) {
        run$written$law <- relabel(run$written$law)
      }
      run
    })
  }
  study
}
