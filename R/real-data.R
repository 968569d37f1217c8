#' Real data
#'
#' How [rcens_analyse()] and [rcens_fit()] read a data set. They follow the survival package, and
#' say what they leave out.
#'
#' @section Missing values:
#' A row that lacks its response, its weight or a variable of the model is dropped. One message of
#' class `rcens_dropped_rows` counts the rows and names the columns. Terms such as `scale(age)` are
#' computed before that.
#'
#' @section Formulas and factors:
#' Levels that have no rows are dropped. In a study they are not, and an empty group fails that
#' replicate. `~ .` stands for every column but the response, and in a [sample][rcens_sample] also
#' leaves out latent times and the like. A parametric model refuses `- 1`, because the
#' distribution's scale is its intercept. Cox's model has none to drop.
#'
#' A warning of class `rcens_untidy` names labels that differ only by case or spaces, labels that
#' are empty or look like a missing value, and numbers that became text through an entry such as
#' `"n/a"`. With more than 10 distinct values, the last is an error.
#'
#' @section Times:
#' Except in a parametric fit, times that differ by less than 1.5e-8 of their size are tied, as
#' happens with exit age less entry age. The times of an unchanged sample are compared exactly.
#'
#' A row is at risk after its entry, up to and at its exit. So an event at its own entry time is
#' left out, with a message, unless that is the earliest entry of all.
#'
#' @section Covariates far from 0:
#' There is no need to centre a calendar year. A built-in family is fitted to centred columns if it
#' can absorb the shift, and its parameters are reported at covariates of 0. If doubles cannot hold
#' those, [rcens_fit()] reports them at the means, with a message, and [method_ml()] gives `NA` for
#' them. Any other distribution is fitted as it stands, and a failure names the column.
#'
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' rcens_analyse(survival::lung, method_cox(Surv(time, status) ~ age + ph.ecog))
#' @name real_data
NULL
