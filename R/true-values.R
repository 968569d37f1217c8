#' True values in a study
#'
#' Bias, mean squared error and coverage need the true value of each term. [rcens_study()] reports
#' one only when it holds for every kind of subject that the distribution can generate, and `NA`
#' otherwise. `print()` and `$no_truth` say why a value is missing. The column `truth_from` says
#' where each comes from:
#'
#' | Value | Meaning |
#' |---|---|
#' | `"given"` | From the argument `truth`, which overrides the others |
#' | `"law"` | It follows from the distribution that generates the data |
#' | `"name"` | Your function's term has the name of exactly one coefficient of the distribution |
#'
#' A match by name is no proof, so check that the term estimates that coefficient.
#'
#' @section Models:
#' A model has true values if it contains the distribution, and they are in the model's own
#' parameters. An exponential is a Weibull of shape 1, a Weibull accelerated failure time model has
#' proportional hazards, and so may two arms. That two parameters have the same name does not make
#' one the true value of the other. Cox's model has no true coefficient if it leaves out a covariate
#' that matters, even in one subject, or under a frailty, unless each stratum shares one. For
#' discrete lifetimes it has one only when that is 0, because the rules for ties are approximations.
#'
#' To decide, rcens compares the cumulative hazards of the model and of the truth, for every subject
#' and over the whole range of lifetimes. They must agree to one part in a million. So the answer
#' does not depend on the length of follow-up. For several states, see [law_multistate()].
#'
#' @section Curves:
#' Survival, cumulative incidence, quantiles and restricted means are those of the population,
#' whatever model estimates them.
#'
#' Under delayed entry the population is the one before truncation. Arms, and rows of `data` that
#' are used in order, are fixed among those who enter. So each is weighted by one over its chance of
#' surviving to entry. If some subjects fail at times when none of their group can be at risk, as
#' before the first entry, its Kaplan-Meier curve misses them and has no true value.
#'
#' @section Informative censoring:
#' True values describe the lifetimes, not the estimator. When censoring or entry depends on the
#' lifetime, or on a covariate that the method ignores, they stay as they are, and the bias shows
#' the harm.
#'
#' @section Your own function:
#' A `coxph`, `survreg` or [rcens_fit()] result is judged in every replicate, by the response, rows
#' and model matrix that it really used. So the function may recode a covariate, and for
#' `coxph()` and `survreg()` also change the unit of time or keep the rows with some baseline value.
#' There is no true value if it uses weights,
#' if its rows or columns may depend on the outcome, or if its model implies other values in other
#' replicates. Give `model = TRUE` to a model that is fitted inside a helper, so that its data can
#' be found.
#'
#' Any other result is matched by name, as are the effects of a model with `frailty()`, `pspline()`
#' or `tt()`.
#'
#' @examples
#' rows <- data.frame(x = 0:1, z = seq(-1, 1, length.out = 100))
#' law <- law_regression(law_weibull(2), ~ x + z, rows, c(x = 0.25, z = 0.5), "aft")
#' models <- list(right = method_cox(~ x + z), short = method_cox(~x))
#' rcens_study(law, cens_type1(share = 0.3), reps = 200, fit = models)
#' @name true_values
NULL
