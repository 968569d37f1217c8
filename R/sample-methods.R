#' Samples
#'
#' A sample is a data frame that remembers its law and its calibrated scheme, in the attributes
#' `"law"` and `"censoring"`. `summary()` compares the censored share with the one expected.
#' `plot()` draws the Kaplan-Meier curve over the true one, or Turnbull's under left or interval
#' censoring. See [sample_handling] for what a subset or a merge keeps.
#'
#' @param x,object A sample from [rcens()] or [rcens_apply()].
#' @param n The rows to print, if there are more than twice as many.
#' @param ... Passed to the data frame method, or by `plot()` to [graphics::plot()].
#' @return `summary()` returns a list with `n`, `events`, `censored`, `share`, `target` (the
#'   expected share), `std_error` (that of a binomial share), `times` (quartiles of the observed
#'   times) and, for a trial, `reasons`. `print()` and `plot()` return `x`, invisibly.
#' @examples
#' d <- rcens(500, law_cure(law_weibull(2, 5), p = 0.3), cens_random(share = 0.5))
#' d
#' summary(d)
#' plot(d)
#' @name rcens_sample
NULL

# Whether the columns that make it a sample are still there.
is_whole_sample <- function(x) {
  is_scheme(attr(x, "censoring")) &&
    is.numeric(x[["status"]]) &&
    is.numeric(x[["time"]] %||% x[["upper"]])
}

#' @rdname rcens_sample
#' @export
print.rcens_sample <- function(x, n = 10, ...) {
  n <- check_number(n, "n", "a number of rows", function(x) x >= 0)
  if (is_whole_sample(x)) {
    cat(format_count(nrow(x)), " subjects, ", percent(mean(x$status == 0)), " censored\n", sep = "")
  }
  shown <- if (nrow(x) > 2 * n) floor(n) else nrow(x)
  print(as.data.frame(x)[seq_len(shown), , drop = FALSE], ...)
  if (shown < nrow(x)) {
    cat("and", format_count(nrow(x) - shown), "more rows\n")
  }
  invisible(x)
}

#' @rdname rcens_sample
#' @export
summary.rcens_sample <- function(object, ...) {
  if (!is_whole_sample(object)) {
    return(NextMethod())
  }
  n <- nrow(object)
  censored <- sum(object$status == 0)
  target <- if (is_altered(object)) NA_real_ else expected_share(object)
  structure(
    list(
      n = n,
      events = n - censored,
      censored = censored,
      share = censored / n,
      target = target,
      std_error = sqrt(target * (1 - target) / n),
      times = stats::quantile(object[["time"]] %||% object$upper, na.rm = TRUE),
      reasons = if (is.factor(object[["reason"]])) c(table(object$reason)),
      law = attr(object, "law"),
      censoring = attr(object, "censoring")
    ),
    class = "summary.rcens_sample"
  )
}

# NA where the sample does not tell: a trial cut at an event no longer knows its `n`.
expected_share <- function(sample) {
  law <- attr(sample, "law")
  censoring <- attr(sample, "censoring")
  n <- nrow(sample)
  number <- function(x, otherwise) if (is.numeric(x) && length(x) == 1) x else otherwise
  stated <- number(censoring[["share"]], NA_real_)
  if (is.null(law) || n == 0 || (censoring$type == "trial" && !is.null(censoring[["events"]]))) {
    return(stated)
  }
  found <- tryCatch(suppressMessages(rcens_share(law, censoring, n)), rcens_error = function(e) NA)
  if (isTRUE(abs(found - stated) <= 1e-9 + number(censoring[["error"]], 0))) stated else found
}

#' @rdname rcens_sample
#' @export
print.summary.rcens_sample <- function(x, ...) {
  if (!is.null(x$law)) {
    print_wrapped("Law: ", format(x$law))
  }
  print_wrapped("Scheme: ", format(x$censoring))
  print_wrapped(
    "Subjects: ", format_count(x$n), ", of whom ", format_count(x$events),
    " have an exact event time"
  )
  print_wrapped(
    "Censored: ", percent(x$share),
    if (!is.na(x$target)) paste0(", against a target of ", percent(x$target))
  )
  if (!is.null(x$reasons)) {
    print_wrapped("Reasons: ", paste(names(x$reasons), format_count(x$reasons), collapse = ", "))
  }
  cat("Observed times:\n")
  print(signif(x$times, 4))
  invisible(x)
}
