#' Type I censoring, as in rcens 0.1.1
#'
#' A time equal to the limit is censored. See [migration] for what has changed.
#'
#' @param rdistrX The generator of lifetimes, or its name. It is called with the count, and then
#'   `param_X`.
#' @param param_X A list or vector of its parameters.
#' @param qdistrX The quantile function of the lifetimes, needed when `t_censored` is -1.
#' @param n The sample size.
#' @param t_censored The limit. -1 stands for the quantile that censors a proportion `theta`.
#' @param theta The censoring proportion. Outside 0 to 1 the result is `NULL`, with a warning.
#' @param verbose Whether to print the censoring proportion of the sample.
#' @param right `TRUE` for right censoring, `FALSE` for left.
#' @return A list of `sample_censored`, `sample_uncensored`, `censored_indicator` (1 for an event),
#'   `censored_time` and `n_censored`.
#' @examples
#' str(rcensT1(rexp, list(rate = 2), qexp, n = 20, theta = 0.4))
#' @export
rcensT1 <- function(
  rdistrX, param_X, qdistrX = NULL, n = 1e4, t_censored = -1, theta = 0.5, verbose = FALSE,
  right = TRUE
) {
  draw <- lifetime_generator(rdistrX, param_X, parent.frame())
  n <- check_count(n, "n")
  limit <- check_time(t_censored, "t_censored")
  side <- legacy_side(right)
  verbose <- legacy_flag(verbose, "verbose")
  if (!is.null(qdistrX)) {
    qdistrX <- legacy_function(qdistrX, "qdistrX", parent.frame())
  }
  if (outside_unit(theta, "theta")) {
    return(invisible())
  }
  if (limit == -1) {
    if (is.null(qdistrX)) {
      warn("Give `qdistrX`, or a limit in `t_censored`.")
      return(invisible())
    }
    limit <- bind_params(qdistrX, legacy_params(param_X, "param_X"))(
      if (right) 1 - theta else theta
    )
    if (!is.numeric(limit) || length(limit) == 0 || anyNA(limit)) {
      abort("`qdistrX` must return a limit, not ", describe(limit), ".")
    }
  }
  lifetimes <- draw(n)
  seen <- censor_at_limits(lifetimes, limit, side)
  legacy_result(seen$time, lifetimes, seen$status, limit, verbose)
}

# Vector parameters give several limits, which recycle as the parameters do.
censor_at_limits <- function(lifetimes, limits, side) {
  seen <- list(time = as.double(lifetimes), status = integer(length(lifetimes)))
  for (i in seq_len(min(length(limits), length(lifetimes)))) {
    rows <- seq(i, length(lifetimes), by = length(limits))
    part <- censor_fixed(lifetimes[rows], cens_type1(limits[i], side = side))
    seen$time[rows] <- part$time
    seen$status[rows] <- part$status
  }
  seen
}

#' Type II censoring, as in rcens 0.1.1
#'
#' Results are sorted: descending for left censoring, except `sample_uncensored`. See [migration]
#' for what has changed.
#'
#' @param m_censored The number censored. A negative number stands for `round(n * theta)`, and so
#'   does `n` or more, with a warning.
#' @inheritParams rcensT1
#' @inherit rcensT1 return
#' @examples
#' str(rcensT2(rweibull, list(shape = 1.5, scale = 2), n = 20, m_censored = 5))
#' @export
rcensT2 <- function(
  rdistrX, param_X, n = 1e4, m_censored = -1, theta = 0.5, verbose = FALSE, right = TRUE
) {
  draw <- lifetime_generator(rdistrX, param_X, parent.frame())
  n <- check_count(n, "n", least = 1)
  m <- check_number(m_censored, "m_censored")
  side <- legacy_side(right)
  verbose <- legacy_flag(verbose, "verbose")
  if (outside_unit(theta, "theta")) {
    return(invisible())
  }
  if (m >= n) {
    warn("`m_censored` must be below `n`, so `round(n * theta)` is used instead.")
  }
  m <- if (m < 0 || m >= n) round(n * theta) else check_count(m, "m_censored")
  if (m == n) {
    abort("`theta` = ", theta, " censors all ", n, " subjects, so no event is left to stop at.")
  }
  draws <- draw(n)
  lifetimes <- like_draws(unwrap(rs_sort(draws)), draws)
  seen <- censor_fixed(if (right) lifetimes else rev(lifetimes), cens_type2(m, side = side))
  times <- like_draws(seen$time, draws)
  if (verbose) {
    cat("Number censored: ", m, "\n", sep = "")
  }
  result <- legacy_result(times, lifetimes, seen$status, times[n], verbose)
  result$n_censored <- m
  result
}
