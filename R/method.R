#' Methods: how a sample is analysed
#'
#' A method is a plain list of class `rcens_method`, and runs in compiled code. [rcens_analyse()]
#' applies one to a data set, and [rcens_study()] applies any number to the same simulated samples.
#'
#' | Method | Gives | Agrees with |
#' |---|---|---|
#' | [method_ml()] | A distribution's parameters, and estimands | `survreg()` |
#' | [method_loss()] | The same by least squares, spacings or any loss | `optim()` |
#' | [method_bayes()] | The same under any prior | Quadrature |
#' | [method_cox()] | Log hazard ratios | `coxph()` |
#' | [method_logrank()] | A test, with any weight, MaxCombo and strata | `survdiff()` |
#' | [method_km()] | Survival or cumulative incidence at fixed times | `survfit()` |
#' | [method_fine_gray()] | Log subdistribution hazard ratios | `cmprsk::crr()` |
#' | [method_rmst()] | Restricted mean survival times | `summary(survfit(), rmean =)` |
#' | [method_bootstrap()] | Any of these with the bootstrap's errors | `boot::boot.ci()` |
#' | [method_sequential()] | Any test, at each look of a trial | rpact |
#'
#' Only [method_ml()] and [method_bayes()] take left-censored and interval-censored times. Only
#' [method_cox()] takes recurrent events. All but Fine and Gray's take delayed entry, and all take
#' an endpoint of [law_multistate()]. See [real_data] for missing values, unused levels and ties.
#'
#' @section Which side is a benefit:
#' `alternative` names the sign of the term that is tested. For a new treatment that is the second
#' group, and that prolongs survival:
#'
#' | Method | `alternative` |
#' |---|---|
#' | [method_cox()], [method_logrank()], [method_fine_gray()] | `"less"`: a hazard ratio below 1 |
#' | [method_km()], [method_rmst()] | `"greater"`: more survival |
#' | The same with `cause` | `"less"`: a lower incidence, or less time lost |
#' | [method_ml()], [method_loss()] | `"less"` under `"ph"` and `"po"`; `"greater"` under `"aft"` |
#' | [method_bootstrap()], [method_sequential()] | As for the method inside |
#'
#' @section Formulas:
#' A formula is one-sided, such as `~ arm + age`, or has a `Surv()` on the left for data with other
#' column names. For the formulas of estimands, losses, priors and weights, see [method_formulas].
#'
#' In a study, `formula` and `subset` may read every column of the sample: those of the
#' distribution's `data`, `arm`, and those that the simulation adds, such as `enrolled`, `episode`
#' and `cluster`. The added numbers can go through comparisons and the functions that [law_custom()]
#' compiles, but not through `factor()` or `cut()`. A term that depends on the other rows of a
#' sample, such as `scale(age)`, is refused unless every sample has the same rows.
#'
#' @section Random numbers:
#' In a study, [method_bayes()] and [method_bootstrap()] take theirs from the replicate alone, so
#' adding a method changes no other. In [rcens_analyse()] they follow [set.seed()].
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
# its terms and turns its formulas into columns; what it `takes` besides right-censored subjects in
# groups; and any arguments that are `renamed` as fields.
method_type <- function(type) {
  types <- list(
    ml = ml_type, cox = cox_type, logrank = logrank_type, km = km_type, rmst = rmst_type,
    fine_gray = fine_gray_type, loss = loss_type, bayes = bayes_type, bootstrap = bootstrap_type,
    sequential = sequential_type
  )
  if (is_string(type)) types[[type]]
}

method_takes <- function(method, what) {
  what %in% unlist(lapply(method_chain(method), function(own) method_type(own$type)$takes))
}

# The method as Rust reads it, with the names of its `terms`.
bind_method <- function(method, setting) {
  type <- method_type(method$type)
  if (length(chain <- method_chain(method)) > 1) {
    return(type$bind(method, setting, bind_method(chain[[2]], setting)))
  }
  causes <- if_given(method[["cause"]], function(own) vapply(own, check_cause, 0, setting$causes))
  has_endpoint <- needs_endpoint(method, type$takes, setting)
  if (has_endpoint && is.null(causes)) {
    report_pooled_states(setting$causes)
  } else if (!has_endpoint && length(method$formula) < 3) {
    refuse_histories(setting$recurrent && !method_takes(method, "histories"), "This method")
    report_pooled_causes(if (is.null(causes)) setting$causes)
  }
  bind <- function(own, setting) {
    bound <- type$bind(own, setting)
    bound$cause <- unname(causes)
    read <- c(names(bound), "formula", "fixed", "subset", "cause")
    bound <- c(bound, unclass(own)[setdiff(names(own), read)])
    if (has_endpoint) bind_endpoint(bound, method, type$takes, setting) else bound
  }
  if (is.null(setting$whole)) {
    bind_to_samples(method, setting, bind, type)
  } else {
    bind(method, setting)
  }
}

# Its fields under the names of its constructor's arguments.
method_arguments <- function(method) {
  fields <- unclass(method)[names(method) != "type"]
  renamed <- method_type(method[["type"]])$renamed
  names(fields)[match(renamed, names(fields), 0)] <- names(renamed)[renamed %in% names(fields)]
  fields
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
  fields <- method_arguments(method)
  known <- !is.null(constructor) && all(names(fields) %in% names(formals(constructor)))
  if (!known || anyDuplicated(names(method))) {
    abort("`", arg, "` is damaged: it has a field that no method of its type has.")
  }
  method <- do.call(constructor, fields, quote = TRUE)
  inner <- intersect(c("method", "test"), names(method))
  replace(method, inner, lapply(unclass(method)[inner], check_method, arg))
}

#' @rdname rcens_methods
#' @export
format.rcens_method <- function(x, ...) {
  x <- check_method(x, "x")
  defaults <- formals(method_type(x$type)$constructor)
  arguments <- method_arguments(x)
  show <- function(name) {
    value <- arguments[[name]]
    is_required <- name == "formula" || !nzchar(format_code(defaults[[name]]))
    if (length(value) == 0 || (!is_required && identical(value, eval(defaults[[name]])[1]))) {
      return(NULL)
    }
    text <- if (is_law(value) || is_method(value)) format(value) else format_code(value)
    if (name %in% c("law", "formula", "loss", "method", "test")) text else paste(name, "=", text)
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
