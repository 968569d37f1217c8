#' rcens: simulate censored survival data
#'
#' rcens simulates censored survival data, and runs simulation studies on them. You describe three
#' things:
#'
#' * a lifetime **distribution**, which says when events happen (see [laws]);
#' * a censoring **scheme**, which says what is observed (see [schemes]);
#' * a **method** of analysis (see [rcens_methods]).
#'
#' [rcens()] then draws one sample, and [rcens_analyse()] or [rcens_fit()] analyses it.
#' [rcens_study()] repeats both steps over a grid of [scenarios], and [rcens_solve()] finds the size
#' of a trial. To start, read `vignette("rcens")`.
#'
#' @section Our names for things:
#' Functions, arguments and messages use a few short words.
#'
#' | Ours | Meaning |
#' |---|---|
#' | law | A distribution, as in [law_weibull()] |
#' | share | The censoring proportion, or censoring rate: the expected fraction censored |
#' | cut | The data cut-off date of a trial |
#' | look | An interim or final analysis |
#' | hint | Starting values, which a fit takes from the law that it is given |
#' | cell | One combination of distribution, scheme and sample size in a study |
#' | term | One quantity that a method estimates or tests |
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
#' | `rcens_unreachable` | A censoring proportion outside what the scheme can give, its `$range` |
#' | `rcens_inexact` | A proportion that cannot be met or computed to 1e-9 |
#' | `rcens_support` | A custom distribution with mass below its `support` |
#' | `rcens_too_few_events` | A scheme that waits for more events than the sample can have |
#' | `rcens_no_estimate` | Data whose likelihood has no maximum |
#' | `rcens_checkpoint` | A checkpoint that cannot be read, used or written |
#' | `rcens_worker_lost` | A worker process that died |
#' | `rcens_memory` | A request too large for memory |
#'
#' An error or warning in one of your own functions reaches you unchanged.
#'
#' @section Warnings and messages:
#' These have the class `rcens_warning` or `rcens_message`. Most have one of their own too, so that
#' `suppressWarnings(classes = )` or `suppressMessages(classes = )` can silence just that one.
#'
#' | Class | What it reports |
#' |---|---|
#' | `rcens_many_failed` | A study in which over 5% of a cell's replicates lack a result |
#' | `rcens_fit_problems` | The errors and warnings of your own `fit` in a study |
#' | `rcens_unsolved` | A power that no candidate of [rcens_solve()] reaches |
#' | `rcens_resumed` | A study that goes on from a checkpoint |
#' | `rcens_unused`, `rcens_rounded` | Something that is given but not read; a column of zeros |
#' | `rcens_dropped_rows`, `rcens_untidy` | Missing values, and doubtful labels, in [real_data] |
#' | `rcens_boundary`, `rcens_ridge` | An estimate on a boundary; unidentified parameters |
#' | `rcens_far_column`, `rcens_centred` | A covariate that lies far from 0 |
#' | `rcens_doubtful`, `rcens_lost_resamples` | A result that stands, but needs care |
#' | `rcens_any_cause` | Several causes or states that count as one event |
#' | `rcens_clusters`, `rcens_latent_classes` | Dependence that a model does not keep |
#' | `rcens_approximate`, `rcens_monte_carlo` | A censoring proportion that is not exact |
#' | `rcens_accrual`, `rcens_late_look` | Accrual given as hazards; a look that lacks its events |
#' | `rcens_not_compiled`, `rcens_extrapolated` | A custom formula that runs in R; a guessed tail |
#' | `rcens_tiny_times` | Times so small that survival would merge them |
#'
#' @references Ramos, P. L., Guzman, D. C. F., Mota, A. L., Saavedra, D. A., Rodrigues, F. A. and
#'   Louzada, F. (2020). Sampling with censored data: a practical guide.
#'   \doi{10.48550/arXiv.2011.08417}
#' @seealso [limits], [covariates] and [migration].
#' @aliases NULL rcens-package
#' @keywords internal
#' @useDynLib rcens, .registration = TRUE
"_PACKAGE"
