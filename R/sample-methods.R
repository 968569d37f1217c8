#' Samples
#'
#' A sample is a data frame that remembers its distribution and its calibrated scheme, in the
#' attributes `"law"` and `"censoring"`. `summary()` compares the censoring proportion with the one
#' expected. `plot()` draws the Kaplan-Meier curve over the true one, or Turnbull's under left or
#' interval censoring; for causes their cumulative incidences; and for recurrent events their mean
#' number. Both show each arm. See [sample_handling] for what a subset or a merge keeps.
#'
#' @param x,object A sample from [rcens()] or [rcens_apply()].
#' @param n The rows to print, if there are more than twice as many.
#' @param ... Passed to the data frame method, or by `plot()` to [graphics::plot()].
#' @return `summary()` returns a list with `n`, `events`, `censored`, `share` (the censoring
#'   proportion), `target` (its expected value), `std_error` (that of a binomial proportion),
#'   `times` (quartiles of the observed times), for a trial `reasons`, with a factor `arm` the table
#'   `arms`, the counts of any `causes`, and for recurrent events or states `events_by_subject`, in
#'   which case the rest count subjects. With states, `transitions` counts the stays by where they
#'   begin and end, and `plot()` shows who is in each state over time. `print()` and `plot()` return
#'   `x`, invisibly.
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
    status <- first_rows(x)$status
    share <- paste(
      percent(mean(status == 0)),
      if (has_histories(x)) "with no event" else "censored"
    )
    cat(format_count(length(status)), " subjects, ", share, "\n", sep = "")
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
  counts <- if (has_histories(object)) c(table(tapply(object$status, object$id, sum)))
  transitions <- if (has_stays(object)) table(from = object$from, to = object$cause)
  times <- object[["time"]] %||% object$upper
  object <- first_rows(object)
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
      times = stats::quantile(times, na.rm = TRUE),
      reasons = if (is.factor(object[["reason"]])) c(table(object$reason)),
      law = attr(object, "law"),
      censoring = attr(object, "censoring"),
      arms = summarise_arms(object),
      causes = if (has_causes(object) && is.null(transitions)) c(table(object$cause)),
      events_by_subject = counts,
      transitions = transitions
    ),
    class = "summary.rcens_sample"
  )
}

# One row for each subject. A sample of those follows the law of the first event.
first_rows <- function(x) {
  if (!has_histories(x)) {
    return(x)
  }
  first <- x[!duplicated(x$id), ]
  first$status <- as.vector(tapply(x$status, factor(x$id, first$id), max))
  attr(first, "law") <- attr(x, "law")
  attr(first, "altered") <- attr(x, "altered")
  first
}

# NA where the sample does not tell: a trial that has left subjects out no longer knows its `n`.
expected_share <- function(sample) {
  law <- attr(sample, "law")
  censoring <- attr(sample, "censoring")
  n <- nrow(sample)
  number <- function(x, otherwise) if (is.numeric(x) && length(x) > 0) sum(x) else otherwise
  stated <- number(censoring[["share"]], NA_real_)
  needs_n <- has_accrual_rates(censoring) ||
    (is_trial(censoring) && !is.null(censoring[["events"]]))
  if (is.null(law) || n == 0 || needs_n) {
    return(stated)
  }
  found <- quiet_share(sample)
  if (isTRUE(abs(found - stated) <= 1e-9 + number(censoring[["error"]], 0))) stated else found
}

quiet_share <- function(sample, by = NULL) {
  law <- attr(sample, "law")
  data <- law_data(law)
  in_order <- !is.null(data) && identical(.subset(sample, names(data)), .subset(data, names(data)))
  scheme <- attr(sample, "censoring")
  # A trial leaves subjects out, so its rows do not tell its `n`.
  n <- if (!in_order && (scheme$type != "trial" || is.null(arm_names(law)))) nrow(sample)
  tryCatch(suppressMessages(rcens_share(law, scheme, n, by)), rcens_error = function(e) NA)
}

# One row for each arm, or NULL.
summarise_arms <- function(sample) {
  arm <- sample[["arm"]]
  if (!is.factor(arm) || nrow(sample) == 0) {
    return(NULL)
  }
  n <- c(table(arm))
  events <- c(table(arm[sample$status == 1]))
  law <- attr(sample, "law")
  known <- !is.null(law) && identical(levels(subject_table(law)$arm), levels(arm))
  target <- if (known) quiet_share(sample, "arm") else NA_real_
  data.frame(arm = levels(arm), n, events, share = 1 - events / n, target, row.names = NULL)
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
    if (is.null(x$events_by_subject)) " have an exact event time" else " have an event"
  )
  for (name in intersect(c("causes", "events_by_subject"), names(Filter(length, x)))) {
    counts <- paste0(names(x[[name]]), ": ", format_count(x[[name]]), collapse = ", ")
    print_wrapped(
      if (name == "causes") "Causes: " else "Subjects by their number of events: ",
      counts
    )
  }
  print_wrapped(
    "Censored: ",
    percent(x$share),
    if (!is.na(x$target)) paste0(", against a target of ", percent(x$target))
  )
  if (!is.null(x$reasons)) {
    print_wrapped("Reasons: ", paste(names(x$reasons), format_count(x$reasons), collapse = ", "))
  }
  if (!is.null(x$arms)) {
    shown <- x$arms
    shown[c("share", "target")] <- lapply(shown[c("share", "target")], vapply, percent, "")
    names(shown)[4] <- "censored"
    print(shown[c(1:4, if (!all(is.na(x$arms$target))) 5)], row.names = FALSE)
  }
  if (!is.null(x$transitions)) {
    cat("Transitions:\n")
    print(x$transitions)
  }
  cat("Observed times:\n")
  print(signif(x$times, 4))
  invisible(x)
}
