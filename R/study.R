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
#' packages of `fit` are sent along, as are S3 methods in the global environment and the options
#' `contrasts`, `na.action` and `matprod`. Set any other option inside `fit`. Workers on one machine
#' share its threads between them. If one dies, the error has class `rcens_worker_lost`. For a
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
#' checkpoint is an error, and is never overwritten. Delete the file to start afresh. With
#' `keep = TRUE`, many estimates go to the folder `<checkpoint>.kept`, which belongs with the file.
#'
#' @section Progress:
#' In interactive use, a long study shows a progress bar with the time remaining. Ctrl-C stops it,
#' and the finished work is saved to the checkpoint. Jobs already sent to a scheduler run on.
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
