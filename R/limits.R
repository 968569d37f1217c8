#' Limits
#'
#' A request beyond a limit is refused at once, with an error of class `rcens_error`.
#'
#' | What | Limit |
#' |---|---|
#' | Subjects in a sample; replicates of a cell; rows of `$estimates` | 2^31 - 1, and the memory |
#' | Distributions nested in one another | 50 deep, and 10,000 in all |
#' | A formula | 200 deep, and 10,000 nodes |
#' | A model matrix | 1,000 columns, or more if it has at most 1e8 cells |
#' | A linear predictor | From -700 to 700 |
#' | Parameters in a fit | 60, and 1,000 coefficients of covariates |
#' | Groups in `rcens_share(by = )` or in a method | 1,000 |
#' | A frailty's variance | 1e6 |
#' | Random visits of one subject | 5e7 |
#' | Recurrent events, or stays in states | 5e7 rows in a sample, and 1e6 for one subject |
#' | States | 100 |
#' | Looks of a trial | 1,000 |
#' | Distinct messages that a study keeps | 200; the rest are counted together |
#' | Threads | 1,024 |
#'
#' Times have no unit: a `difftime` counts in its own units.
#'
#' @examples
#' try(rcens(2^31, law_exp()))
#' @name limits
NULL
