#' rcens: simulate censored survival data
#'
#' Four ideas make up the package. A **law** ([laws]) says when events happen. A **scheme**
#' ([schemes]) says what is observed. A **method** ([rcens_methods]) says how it is analysed.
#' A **verb** combines them: [rcens()] draws a sample,
#' [rcens_calibrate()] and [rcens_share()] go between a scheme's parameter and its censored share,
#' [rcens_fit()] estimates a law, [rcens_analyse()] applies a method, and
#' [rcens_study()] repeats it all.
#'
#' @section Random numbers:
#' [set.seed()] fixes every result. A call takes four numbers from R's generator as its seed, and
#' each block of work has a stream of its own, so threads and workers change nothing. The functions
#' of [rcens 0.1.1][migration] use R's generator directly, as they always did.
#'
#' @section Options:
#' * `rcens.threads`: the number of threads. The default is every available core, and at most 2
#'   under `R CMD check`.
#' * `rcens.progress`: whether a long study shows a progress bar. The default is [interactive()].
#' * `rcens.jobs`: the number of jobs into which a study is cut for a scheduler such as Slurm.
#'
#' @section Errors:
#' Every error has class `rcens_error`, and one of these:
#'
#' | Class | Cause |
#' |---|---|
#' | `rcens_invalid` | A bad argument, or a combination with no meaning |
#' | `rcens_unreachable` | A share that the scheme cannot give; `$range` holds those that it can |
#' | `rcens_inexact` | A share that cannot be met or computed to 1e-9 |
#' | `rcens_support` | A custom law with mass below its `support` |
#' | `rcens_too_few_events` | A scheme that waits for more events than the sample can have |
#' | `rcens_no_estimate` | Data whose likelihood has no maximum |
#' | `rcens_checkpoint` | A checkpoint that cannot be read, used or written |
#' | `rcens_worker_lost` | A worker process that died |
#' | `rcens_memory` | A request too large for memory |
#'
#' An error or warning in one of your own functions reaches you unchanged.
#'
#' @seealso [limits], [covariates] and [migration].
#' @examples
#' set.seed(1)
#' d <- rcens(200, law_weibull_ph(1.5, 2.5), cens_random(share = 0.4))
#' rcens_fit(d, "weibull_ph")
#' @aliases NULL rcens-package
#' @keywords internal
#' @useDynLib rcens, .registration = TRUE
"_PACKAGE"
