#' Run a simulation study
#'
#' For every law, scheme and sample size, `rcens_study()` draws `reps` samples, fits each, and
#' reports the bias, mean squared error and coverage of the estimates. All schemes of a replicate
#' censor the same lifetimes. Unless `fit` is a function, the whole study runs in compiled code, on
#' threads. Memory does not grow with `reps` unless `keep = TRUE`.
#'
#' @section Your own fit:
#' A function `fit` gets each sample, and returns something with `coef()` and `vcov()`, or a data
#' frame with `term`, `estimate` and `std.error`. Its terms are matched to `truth` by name, and
#' others are ignored. Its errors count as failures. The commonest errors and warnings are reported
#' once, at the end. It may draw random numbers: each replicate has a stream of its own.
#'
#' @section Workers:
#' The study follows [future::plan()], and gives the same numbers under every plan. The globals and
#' packages of `fit` are sent along. Workers on one machine share its threads between them. For a
#' scheduler the study is cut into two jobs for each worker, at most 100, or `options(rcens.jobs)`.
#' With Slurm:
#'
#' ```r
#' future::plan(
#'   future.batchtools::batchtools_slurm,
#'   workers = 50, resources = list(ncpus = 1, walltime = 7200, memory = 2000)
#' )
#' rcens_study(law, scheme, n = 500, reps = 1e5, fit = my_fit, checkpoint = "study.rds")
#' ```
#'
#' This was tested only through the local back end of future.batchtools, not on a Slurm cluster.
#'
#' @section Checkpoints:
#' With `checkpoint`, finished work is saved about every 2 seconds, and when the study ends or is
#' stopped. The same call then resumes, with the seed that the file holds, and ends with exactly
#' the numbers of an unbroken run. A file from another study, a damaged one, or one that is no
#' checkpoint is an error, and is never overwritten. Delete the file to start afresh.
#'
#' @param law A [law][laws], or a list of them. Names label the results.
#' @param censoring A [scheme][schemes], or a list of them. Each is calibrated for each law.
#' @param n The sample sizes. With a [law_regression()], leave it out for one subject a row.
#' @param reps The number of replicates of each cell.
#' @param fit `NULL` fits the form of the generating law. A family name or a law fits that form, as
#'   in [rcens_fit()]. Or a function of the sample.
#' @param truth The true values, by name. By default they are the parameters of the generating law,
#'   or its regression coefficients. A fitted parameter with no true value gets only `emp_se` and
#'   `model_se`.
#' @param level The confidence level of the Wald intervals.
#' @param keep Whether to store every estimate in `$estimates`, in the long form that
#'   `rsimsum::simsum()` reads.
#' @param checkpoint The path of a file to save progress to, and to resume from.
#' @return A list of class `rcens_study`. See [its methods][rcens_study_methods] for the results.
#' @examples
#' schemes <- list(fixed = cens_type1(share = 0.4), random = cens_random(share = 0.4))
#' study <- rcens_study(law_weibull_ph(1.5, 2.5), schemes, n = c(25, 50, 100), reps = 2000)
#' study
#' plot(study)
#' @export
rcens_study <- function(
  law, censoring, n, reps, fit = NULL, truth = NULL, level = 0.95, keep = FALSE, checkpoint = NULL
) {
  plan <- plan_study(law, censoring, n, reps, fit, truth, level, keep)
  plan$seed <- draw_seed()
  preserving_generator({
    store <- open_checkpoint(checkpoint, plan)
    plan$seed <- store$seed
    state <- run_study(plan, store)
    new_study(plan, state)
  })
}

new_study <- function(plan, state) {
  report_messages(state$messages)
  cells <- seq_len(nrow(plan$cells))
  results <- do.call(rbind, lapply(cells, function(i) cell_results(plan, i, state$totals[[i]])))
  estimates <- if (plan$keep) {
    kept <- split(state$kept, vapply(state$kept, `[[`, 0, "cell"))
    do.call(rbind, lapply(cells, function(i) cell_estimates(plan, i, kept[[i]])))
  }
  # A function need not estimate every parameter of the law.
  if (plan$default_truth && length(state$terms) > 0) {
    wanted <- function(table) `rownames<-`(table[table$parameter %in% state$terms, ], NULL)
    results <- wanted(results)
    estimates <- if (plan$keep) wanted(estimates)
  }
  run <- plan[c("laws", "schemes", "cells", "reps", "level", "seed")]
  structure(
    list(results = results, estimates = estimates, messages = state$messages, runs = list(run)),
    class = "rcens_study"
  )
}

cell_labels <- function(run, i) {
  cell <- run$cells[i, ]
  data.frame(
    law = names(run$laws)[cell$law],
    censoring = names(run$schemes[[1]])[cell$scheme],
    n = cell$n
  )
}

cell_results <- function(plan, i, total) {
  truth <- plan$truths[[plan$cells$law[i]]]
  measures <- unwrap(rs_study_measures(total, unname(truth)))
  counts <- c("reps", "failed", "no_interval")
  measures[counts] <- lapply(measures[counts], as.integer)
  data.frame(cell_labels(plan, i), parameter = names(truth), truth = unname(truth), measures)
}

cell_estimates <- function(plan, i, parts) {
  parameters <- names(plan$truths[[plan$cells$law[i]]])
  k <- length(parameters)
  values <- matrix(unlist(lapply(parts, `[[`, "values")), nrow = 2 * k)
  list2DF(c(
    lapply(cell_labels(plan, i), rep, k * plan$reps),
    list(
      rep = rep(seq_len(plan$reps), each = k),
      parameter = rep(parameters, plan$reps),
      estimate = c(values[seq_len(k), ]),
      std_error = c(values[-seq_len(k), ])
    )
  ))
}

report_messages <- function(messages) {
  if (nrow(messages) == 0) {
    return()
  }
  count <- function(kind) format_count(sum(messages$count[messages$kind == kind]))
  top <- utils::head(messages[order(-messages$count), ], 5)
  warn(
    "`fit` gave ", count("error"), " errors, which count as failures, and ", count("warning"),
    " warnings. The commonest:\n",
    paste0("* ", format_count(top$count), " x ", top$kind, ": ", top$message, collapse = "\n"),
    class = "rcens_fit_problems"
  )
}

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
#' @return A data frame of class [`rcens_sample`][rcens_sample].
#' @examples
#' study <- rcens_study(law_exp(2), cens_type1(share = 0.3), n = 20, reps = 100, keep = TRUE)
#' worst <- study$estimates$rep[which.max(study$estimates$estimate)]
#' rcens_fit(rcens_replicate(study, worst), "exp")
#' @export
rcens_replicate <- function(study, i, law = NULL, censoring = NULL, n = NULL, latent = FALSE) {
  runs <- check_study(study, "study")$runs
  i <- check_count(i, "i", least = 1)
  cells <- do.call(
    rbind,
    lapply(seq_along(runs), function(r) {
      index <- seq_len(nrow(runs[[r]]$cells))
      cbind(cell_labels(runs[[r]], index), run = r, index = index)
    })
  )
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
