#' Run a simulation study
#'
#' For every [scenario][scenarios], distribution, scheme and sample size,
#' `rcens_study()` draws `reps` samples, analyses each by
#' every method in `fit`, and reports bias, mean squared error, coverage and power. All methods see
#' the same samples, and all schemes of a replicate censor the same lifetimes. Unless `fit` holds a
#' function, the whole study runs in compiled code, on threads. Memory does not grow with `reps`
#' unless `keep = TRUE`.
#'
#' @section True values:
#' A true value is filled in when it follows from the generating distribution for every kind of
#' subject, and is `NA` otherwise. See [true_values].
#'
#' @section Missing replicates:
#' A replicate with no estimate, no interval or no p-value is left out of the measures that need
#' one, and counted in `failed`, `no_interval` or `no_test`. The rest may be a biased selection. So
#' when a measure lacks more than 5% of a cell's replicates, the study ends with one warning of
#' class `rcens_many_failed`, which gives the commonest reason and the range that power could have.
#'
#' @section Your own fit:
#' `fit` may be an R function, such as `function(d) coxph(Surv(time, status) ~ arm, d)`. It gets
#' each sample as a data frame, and returns a named vector of estimates, something with `coef()` and
#' `vcov()`, or a data frame with `term`, `estimate` and `std.error`. Its own `conf.low`,
#' `conf.high` and `p.value` are used if it returns them, and Wald's otherwise; a test needs only
#' `term` and `p.value`. Its errors count as failures, and the commonest errors and warnings are
#' reported once, at the end. It may draw random numbers: each replicate has a stream of its own.
#'
#' A function that is given alone reports only the terms named in `truth`, or in the distribution if
#' any are. In a list it reports them all.
#'
#' @section Workers:
#' The study follows [future::plan()], and gives the same numbers under every plan. The globals and
#' packages that `fit` uses are sent along. If a worker dies, the error has class
#' `rcens_worker_lost`. On Slurm, with a template for batchtools in the working directory:
#'
#' ```r
#' future::plan(
#'   future.batchtools::batchtools_slurm,
#'   workers = 50, resources = list(ncpus = 1, walltime = 7200, memory = 2000)
#' )
#' rcens_study(law, scheme, n = 500, reps = 1e5, fit = my_fit, checkpoint = "study.rds")
#' ```
#'
#' The file `docs/clusters.md` of the source repository has the template, and says what reaches a
#' worker and how a study is cut into jobs. `make check-slurm` there runs this on a Slurm of one
#' node, with a cancelled job and a resume.
#'
#' @section Checkpoints:
#' With `checkpoint`, finished work is saved about every 2 seconds, and when the study ends or is
#' stopped. The same call then resumes, with the seed that the file holds, and ends with exactly
#' the numbers of an unbroken run. One saved replicate is run again first, so a function must give
#' the same result each time. A file from another study, a damaged one, or one that is no
#' checkpoint is an error, and is never overwritten. Delete the file to start afresh. With
#' `keep = TRUE`, many estimates go to the folder `<checkpoint>.kept`, which belongs with the file.
#'
#' @section Progress:
#' In interactive use, a long study shows a progress bar with the time remaining. Ctrl-C stops it,
#' and the finished work is saved to the checkpoint. Jobs already sent to a scheduler run on.
#'
#' @param law A [distribution][laws], or a list of them. Names label the results.
#' @param censoring A [scheme][schemes], or a list of them. Each is calibrated for each
#'   distribution.
#' @param n The sample sizes. With a [law_regression()], leave it out for one subject a row.
#' @param reps The number of replicates of each cell.
#' @param fit A [method][rcens_methods]; a family name or a distribution, which stands for
#'   [method_ml()]; a function of the sample; or a named list of those. `NULL` fits the generating
#'   distribution's form.
#' @param truth True values by name, or a data frame with `parameter`, `truth` and, to restrict a
#'   row to one of them, `law` and `method`.
#' @param level The confidence level of the intervals.
#' @param keep Whether to store every estimate in `$estimates`.
#' @param alpha A p-value below this counts towards `power`.
#' @param checkpoint The path of a file to save progress to, and to resume from.
#' @param scenarios A data frame with a row for each scenario. `law`, `censoring`, `n`, `fit` and
#'   `truth` may then be formulas in its columns: see [scenarios].
#' @return A list of class `rcens_study`. See [its methods][rcens_study_methods] for the results.
#' @examples
#' # An estimator of your own, beside maximum likelihood.
#' own <- function(d) c(rate = (sum(d$status) - 1) / sum(d$time))
#' rcens_study(law_exp(2), cens_type2(events = 8), 10, 500, list(ML = method_ml(), own = own))
#'
#' schemes <- list(fixed = cens_type1(share = 0.4), random = cens_random(share = 0.4))
#' study <- rcens_study(law_weibull_ph(1.5, 2.5), schemes, n = c(25, 50, 100), reps = 2000)
#' study
#' plot(study)
#'
#' arms <- law_arms(control = law_exp(0.06), new = law_exp(0.04))
#' methods <- list(logrank = method_logrank(~arm), cox = method_cox(~arm))
#' rcens_study(arms, cens_trial(law_unif(0, 12), events = 200), n = 300, reps = 2000, fit = methods)
#' @concept Monte Carlo simulation
#' @concept scenario
#' @concept bias
#' @concept coverage probability
#' @concept type I error
#' @concept power
#' @concept checkpoint
#' @concept parallel computing
#' @concept seed
#' @concept Monte Carlo error
#' @export
rcens_study <- function(
  law, censoring, n, reps, fit = NULL, truth = NULL, level = 0.95, keep = FALSE, checkpoint = NULL,
  alpha = 1 - level, scenarios = NULL
) {
  parts <- study_parts(law, censoring, n, fit, truth)
  settings <- list(
    reps = check_count(reps, "reps", least = 1), level = check_level(level),
    keep = check_flag(keep, "keep"), alpha = check_level(alpha, "alpha")
  )
  grid <- plan_grid(parts, settings, scenarios)
  preserving_generator({
    store <- open_checkpoint(checkpoint, grid)
    grid <- with_seeds(grid, store$seed)
    warn_of_merged_times(grid)
    new_study(grid, run_study(grid, store))
  })
}

# The arguments that may differ between scenarios.
study_parts <- function(law, censoring, n, fit, truth = NULL) {
  list(
    law = if (missing(law)) refuse_missing("law") else law,
    censoring = if (missing(censoring)) refuse_missing("censoring") else censoring,
    n = if (!missing(n)) n, fit = fit, truth = truth
  )
}
