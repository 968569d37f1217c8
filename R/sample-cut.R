#' A trial's sample at an earlier date
#'
#' Leaves what was known at a data cut-off date: later events are censored there, and subjects who
#' had not yet entered are left out. The result is the sample that the same seed gives with that
#' date as the `end` of [cens_trial()], except that recurrent events would be drawn anew. It has one
#' look, so give [method_sequential()] the whole sample.
#'
#' @param x A sample from [cens_trial()].
#' @param time A date, no later than the sample's own cut. `attr(x, "cut")` has those of its looks.
#' @return A [sample][rcens_sample].
#' @examples
#' d <- rcens(300, law_exp(0.1), cens_trial(law_unif(0, 12), events = c(50, 150)))
#' summary(rcens_cut(d, attr(d, "cut")[1]))
#' @concept interim analysis
#' @concept data cut-off
#' @export
rcens_cut <- function(x, time) {
  last <- max(attr(check_trial_sample(x), "cut"))
  expected <- paste0("a date no later than the sample's cut, ", format(last, digits = 10))
  time <- check_number(time, "time", expected, function(date) date <= last)
  if (time == last) {
    return(x)
  }
  scheme <- attr(x, "censoring")
  read <- intersect(c("time", "status", "enrolled", "entry", "censor_time"), names(x))
  columns <- c(.subset(x, read), if (has_causes(x)) list(cause = as.integer(x$cause) - 1L))
  cut <- unwrap(rs_cut(columns, time, scheme[["followup"]] %||% Inf))
  cut$reason <- as_reasons(cut$reason)
  cut$cause <- if (has_causes(x)) `attributes<-`(cut[["cause"]] + 1L, attributes(x$cause))
  changed <- intersect(names(cut), names(x))
  rows <- which(cut$status >= 0)
  early <- lapply(replace(unclass(x), changed, cut[changed]), take_rows, rows)
  kept <- attributes(x)
  kept$row.names <- if (is.null(kept[["law"]])) {
    kept$row.names[rows]
  } else {
    .set_row_names(length(rows))
  }
  kept[c("cut", "censoring")] <- list(time, cut_at(scheme, time))
  `attributes<-`(early, kept)
}

check_trial_sample <- function(x, arg = "x") {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (!is.data.frame(x) || !is.numeric(attr(x, "cut")) || anyNA(attr(x, "cut"))) {
    refuse(arg, "a sample from `cens_trial()`", x)
  }
  is_whole <- function(name) is.numeric(x[[name]]) && !anyNA(x[[name]])
  if (length(lost <- Filter(Negate(is_whole), c("time", "status", "enrolled"))) > 0) {
    abort("`", arg, "` needs a number in every row of ", enumerate(lost), ".")
  }
  check_scheme(attr(x, "censoring"), arg)
  ends <- pmin(max(attr(x, "cut")) - x$enrolled, attr(x, "censoring")[["followup"]] %||% Inf)
  is_early <- x$time < ends * (1 - 1e-9) - 1e-9 * abs(x$enrolled) & x[["reason"]] %in% "end"
  if (any(is_early, x$time > ends + 1e-9 * (abs(x$enrolled) + abs(ends)))) {
    abort(
      "The `time` or `enrolled` of `", arg, "` has been changed, and no longer agrees with its cut."
    )
  }
  x
}

# The same trial, with one look at this date.
cut_at <- function(scheme, date) {
  scheme <- with_fields(
    scheme, list(end = date, events = NULL, share = NULL, lambda = NULL, error = NULL)
  )
  kept <- setdiff(names(scheme), c("rule", "gap", "among", "cause"))
  `class<-`(unclass(scheme)[kept], class(scheme))
}

# An interim look cuts the `observations` alone, and takes their times as those since entry.
check_can_be_cut <- function(observations, method, setting) {
  x <- setting$subjects
  is_own <- all(observations$lower == x$time, observations$upper == Inf | x$status == 1) &&
    identical(as.double(observations$entry), as.double(x[["entry"]]))
  if (!is_own) {
    abort("An interim look cuts the sample's own times, so `formula` cannot have another response.")
  }
  read <- c(all.vars(right_terms(method$formula, setting)), all.vars(method[["subset"]]))
  if (length(final <- intersect(read, c("time", "status", "reason", "cause"))) > 0) {
    abort(
      "`method` reads ", enumerate(final), ", which `x` has only for its last look. Use a study, ",
      "or `rcens_cut()` for each look."
    )
  }
}

# The looks of a sample, as Rust reads them.
sample_looks <- function(x) {
  dates <- attr(check_trial_sample(x), "cut")
  if (length(dates) == 1) {
    warn(
      "`x` has one look, so it is tested as a final analysis, at the whole level. After ",
      "`rcens_cut()` that is no interim test: give the whole sample instead.",
      class = "rcens_doubtful"
    )
  }
  scheme <- attr(x, "censoring")
  is_named <- is.null(scheme[["cause"]]) | (x[["cause"]] %||% NA) %in% scheme[["cause"]]
  counts <- x$status == 1 & is_named
  if (!is.null(scheme[["among"]])) {
    counts <- counts & seq_along(counts) %in% chosen_rows(scheme$among, plain_frame(x), "among")
  }
  events <- (x$enrolled + x$time)[counts]
  events <- if (has_histories(x)) tapply(events, x$id[counts], min) else events
  look <- function(date) {
    planned <- scheme[["events"]]
    fraction <- if (is.null(planned)) date / max(dates) else sum(events <= date) / max(planned)
    list(date = date, fraction = fraction, followup = scheme[["followup"]] %||% Inf)
  }
  lapply(dates, look)
}
