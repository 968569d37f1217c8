#' Covariates and arms
#'
#' A distribution may depend on the subject through [law_arms()], [law_regression()], [law_linked()]
#' and [law_custom()] with `data`. These nest in any order, with [law_cure()], [law_frailty()] and
#' [law_mixture()]. The outer function acts on what the inner one gives: in
#' `law_cure(law_regression(...))`, the covariates affect only the uncured.
#'
#' @section The population:
#' The rows of `data` are the population. Distributions nested in one another share one `data`, and
#' two different ones are an error. [rcens()] without `n` gives one subject for each row, in order;
#' with `n` it draws rows with replacement. Arms are allocated independently of the rows. [plaw()]
#' and its siblings average over the rows and the arms.
#'
#' For covariates that follow distributions, draw a large population once, as in `data.frame(age =
#' rnorm(1e5, 60, 8), sex = rbinom(1e5, 1, 0.5))`. Each replicate of a study then has other
#' subjects.
#'
#' @section Distributions that read the subject's columns:
#' A distribution inside a scheme (censoring, dropout, entry, accrual or visits), or used as a
#' model, reads the columns of each subject by name. Its own `data` and `ratio` then only declare
#' those columns, with the levels and contrasts of factors. A column that the subjects lack is an
#' error. The censoring proportion stays exact, and `rcens_share(by = )` gives it by group.
#'
#' @examples
#' arms <- law_arms(control = law_exp(0.1), new = law_exp(0.07))
#' dropout <- law_arms(control = law_exp(0.01), new = law_exp(0.03))
#' rcens_share(arms, cens_trial(law_unif(0, 12), dropout, end = 36), by = "arm")
#' @name covariates
NULL
