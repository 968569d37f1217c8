#' Methods: how a sample is analysed
#'
#' A method is a plain list of class `rcens_method`, and runs in compiled code. [rcens_analyse()]
#' applies one to a data set, and [rcens_study()] applies any number to the same simulated samples.
#'
#' | Method | Gives | Agrees with |
#' |---|---|---|
#' | [method_ml()] | A law's parameters, and estimands | `survreg()` |
#' | [method_cox()] | Log hazard ratios | `coxph()` |
#' | [method_logrank()] | A test, with weights and strata | `survdiff()` |
#' | [method_km()] | Survival or cumulative incidence at fixed times | `survfit()` |
#' | [method_fine_gray()] | Log subdistribution hazard ratios | `cmprsk::crr()` |
#' | [method_rmst()] | Restricted mean survival times | `summary(survfit(), rmean =)` |
#'
#' Only [method_ml()] takes left-censored and interval-censored times. Only [method_cox()] takes
#' recurrent rows. All but Fine and Gray's take delayed entry.
#' See [real_data] for missing values, unused levels and ties.
#'
#' @section Formulas:
#' A formula is one-sided, such as `~ arm + age`, or has a `Surv()` on the left for data with other
#' column names. In a study it may use the columns that subjects bring: those of the law's `data`,
#' `arm`, and `cluster()` of the columns `cluster` and `id`. A term that depends on the other rows
#' of a sample, such as `scale(age)`, is refused there unless every sample has the same rows.
#'
#' @section Failures:
#' No events in a model or a test, an empty group, collinear columns, a monotone likelihood, or a
#' time beyond the follow-up is an error of class `rcens_no_estimate`. In a study it fails that
#' method alone, for that replicate, and the reason is counted in `$messages`.
#'
#' @param x A method.
#' @param ... Ignored.
#' @return `format()` returns one line of text. `print()` returns `x`, invisibly.
#' @examples
#' method_logrank(~arm, gamma = 1, alternative = "less")
#' @name rcens_methods
#' @aliases rcens_method
NULL

is_method <- function(x) inherits(x, "rcens_method") && is.list(x)

# All that is known of a type of method: its `constructor`; `bind(method, setting)`, which names
# its terms and turns its formulas into columns; and what it `takes` besides right-censored
# subjects.
method_type <- function(type) {
  types <- list(
    ml = ml_type, cox = cox_type, logrank = logrank_type, km = km_type, rmst = rmst_type,
    fine_gray = fine_gray_type
  )
  if (is_string(type)) types[[type]]
}

method_takes <- function(method, what) what %in% method_type(method$type)$takes

# The method as Rust reads it, with the names of its `terms`.
bind_method <- function(method, setting) {
  cause <- if (!is.null(method[["cause"]])) list(cause = check_cause(method$cause, setting$causes))
  if (length(method$formula) < 3) {
    refuse_histories(setting$recurrent && !method_takes(method, "histories"), "This method")
    report_pooled_causes(if (is.null(cause)) setting$causes)
  }
  bound <- c(method_type(method$type)$bind(method, setting), cause)
  c(bound, unclass(method)[setdiff(names(method), c(names(bound), "formula", "fixed"))])
}

# A method edited by hand goes through its constructor again.
check_method <- function(method, arg = "method") {
  if (missing(method)) {
    refuse_missing(arg)
  }
  if (!is_method(method)) {
    refuse(arg, "a method such as `method_cox(~ arm)`", method)
  }
  constructor <- method_type(method[["type"]])$constructor
  fields <- unclass(method)[names(method) != "type"]
  if (identical(method[["type"]], "km") && identical(fields[["alternative"]], "two.sided")) {
    fields$alternative <- NULL
  }
  known <- !is.null(constructor) && all(names(fields) %in% names(formals(constructor)))
  if (!known || anyDuplicated(names(method))) {
    abort("`", arg, "` is damaged: it has a field that no method of its type has.")
  }
  do.call(constructor, fields, quote = TRUE)
}

#' @rdname rcens_methods
#' @export
format.rcens_method <- function(x, ...) {
  x <- check_method(x, "x")
  defaults <- formals(method_type(x$type)$constructor)
  show <- function(name) {
    value <- x[[name]]
    default <- if (!name %in% c("times", "tau", "formula", "cause")) eval(defaults[[name]])
    if (length(value) == 0 || identical(value, default[1])) {
      return(NULL)
    }
    text <- if (is_law(value)) format(value) else format_code(value)
    if (name %in% c("law", "formula")) text else paste(name, "=", text)
  }
  paste0(x$type, "(", paste(unlist(lapply(names(defaults), show)), collapse = ", "), ")")
}

#' @rdname rcens_methods
#' @export
print.rcens_method <- function(x, ...) {
  print_wrapped("Method: ", format(x))
  invisible(x)
}

wald_z <- function(level) stats::qnorm(0.5 + level / 2)
