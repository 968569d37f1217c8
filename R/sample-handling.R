# What a sample keeps through ordinary handling: the meaning of its columns always, and its law
# and target only while it is still the sample that was drawn.

#' Handling a sample
#'
#' A sample stays a sample of its distribution when rows are reordered, or columns are chosen or
#' added. A subset of the rows, an edited column or an `rbind()` no longer follows that
#' distribution, so it loses the attribute `"law"`, and `summary()` and `plot()` stop comparing it
#' with one.
#'
#' `time` and `status` do not show on which side they are censored. So a left-censored sample
#' stays marked through `[`, `cbind()`, `rbind()`, `merge()` and `transform()` when it is their
#' first data frame, and a stack of both sides cannot be fitted. Other tools, and files, may
#' drop the mark: fit `Surv(time, status, type = "left")` after those.
#'
#' @param x,_data A [sample][rcens_sample].
#' @param y,name,value,deparse.level,... As for a data frame.
#' @return A data frame.
#' @examples
#' d <- rcens(200, law_lnorm(), cens_type1(share = 0.3, side = "left"))
#' coef(rcens_fit(cbind(d, site = 1), "lnorm"))
#' summary(d[d$status == 1, ])
#' @name sample_handling
NULL

is_left_censored <- function(x) {
  scheme <- attr(x, "censoring")
  inherits(x, "rcens_left") || (is_scheme(scheme) && identical(scheme[["side"]], "left"))
}

has_mixed_sides <- function(x) inherits(x, "rcens_mixed")

# `result` is a plain data frame made from `source`. Only left censoring needs a mark.
with_side_of <- function(result, source) {
  if (is.data.frame(result) && is_left_censored(source)) {
    marks <- c(
      if (has_mixed_sides(source)) "rcens_mixed",
      if (!is_left_censored(result)) "rcens_left"
    )
    class(result) <- union(marks, class(result))
  }
  result
}

as_altered <- function(x) {
  attr(x, "law") <- NULL
  attr(x, "altered") <- TRUE
  x
}

is_altered <- function(x) isTRUE(attr(x, "altered"))

#' @rdname sample_handling
#' @export
`[.rcens_sample` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  # The data frame method drops attributes when columns are chosen.
  for (name in c("law", "censoring", "cut", "altered")) {
    attr(part, name) <- attr(x, name)
  }
  same_rows <- nrow(part) == nrow(x) && setequal(attr(part, "row.names"), attr(x, "row.names"))
  if (same_rows) part else as_altered(part)
}

after_assignment <- function(result, before) {
  shared <- intersect(names(result), names(before))
  if (identical(.subset(result, shared), .subset(before, shared))) result else as_altered(result)
}

#' @rdname sample_handling
#' @export
`[<-.rcens_sample` <- function(x, ..., value) after_assignment(NextMethod(), x)

#' @rdname sample_handling
#' @export
`[[<-.rcens_sample` <- function(x, ..., value) after_assignment(NextMethod(), x)

#' @rdname sample_handling
#' @export
`$<-.rcens_sample` <- function(x, name, value) {
  # nolint: object_name_linter.
  after_assignment(NextMethod(), x)
}

#' @rdname sample_handling
#' @rawNamespace S3method(cbind, rcens_left, cbind.rcens_sample)
#' @export
cbind.rcens_sample <- function(..., deparse.level = 1) {
  Reduce(with_side_of, list(...), cbind.data.frame(..., deparse.level = deparse.level))
}

#' @rdname sample_handling
#' @rawNamespace S3method(rbind, rcens_left, rbind.rcens_sample)
#' @export
rbind.rcens_sample <- function(..., deparse.level = 1) {
  frames <- Filter(function(x) is.data.frame(x) && nrow(x) > 0, list(...))
  stacked <- rbind.data.frame(..., deparse.level = deparse.level)
  sides <- unique(vapply(frames, is_left_censored, NA))
  if (length(sides) > 1 || any(vapply(frames, has_mixed_sides, NA))) {
    marks <- c("rcens_mixed", "rcens_left", "data.frame")
    return(structure(stacked, law = NULL, censoring = NULL, class = marks))
  }
  whole <- length(frames) == 1 && nrow(stacked) == nrow(frames[[1]])
  if (whole || !inherits(stacked, "rcens_sample")) stacked else as_altered(stacked)
}

#' @rdname sample_handling
#' @rawNamespace S3method(merge, rcens_left, merge.rcens_sample)
#' @export
merge.rcens_sample <- function(x, y, ...) with_side_of(with_side_of(NextMethod(), x), y)

#' @rdname sample_handling
#' @rawNamespace S3method(transform, rcens_left, transform.rcens_sample)
#' @export
transform.rcens_sample <- function(`_data`, ...) {
  # nolint: object_name_linter.
  with_side_of(NextMethod(), `_data`)
}
