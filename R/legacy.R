# What the functions of rcens 0.1.1 share. Their names, results and order of draws are fixed.

#' Moving from rcens 0.1.1
#'
#' A script written for rcens 0.1.1 runs unchanged. Under the same seed it gives the same results,
#' and leaves R's generator in the same state. The one tolerance is `lambda`: 0.1.1 solved it only
#' to about 1e-4, so it may differ by 2e-4, and the censoring times with it.
#'
#' @section Corrected results:
#' | Input | 0.1.1 | Now |
#' |---|---|---|
#' | Tiny times, such as Exp(1e5) with `theta = 0.4` | 11% censored, silently | 40% |
#' | A tiny `lambda`, such as the rate that censors Exp(1/20000) by 20% | 2%, silently | 20% |
#' | A `lambda` outside the default bracket | An error | The bracket widens, below 0 too |
#' | A `lambda` outside your own `lambda_tol` | An error | An error that gives the range |
#' | Discrete times, such as two Poissons with `theta = 0.3` | 18%: ties were miscounted | 30% |
#' | A distribution undefined for some `lambda`, such as U(0.5, lambda) | An error | Solved |
#' | `theta` of 0 or 1, `p == theta`, no `"lambda"` | An error from `uniroot()` | The cause |
#' | `rcensT2()` with `m_censored = 0` | `n + 1` values, two censored | Complete data |
#' | `rcensT2()` with `theta = 1` | An obscure error | A clear error |
#' | `rcensT2()`, any call | Printed the count | Prints only if `verbose` |
#' | `rcensT1()` with a negative limit other than -1 | Ignored | Used |
#' | A generator that returns `NA`, `NaN` or the wrong length | Counted as events | An error |
#' | Parameters as a named vector; a function by its name | An error | Works |
#' | Cure with `right = FALSE` | `Inf` marked as events | An error |
#' | `rcensIfix()` with `n = 100`, `theta = 0.07` | 101 indicators | 100 |
#' | Intervals with `theta = 0`, or a time of 0 or on a visit | An error or a hang | Right results |
#' | Intervals with a negative or infinite time | An error or a hang | A clear error |
#' | `rcensIfix()` with a large `n` | Quadratic time | Linear |
#'
#' @section Results corrected since 1.0.0:
#' Seeded samples are otherwise unchanged. A checkpoint resumes, and repeats only the work that one
#' of these outdates.
#'
#' | Input | Was | Now |
#' |---|---|---|
#' | A left-censored sample after `cbind()` | Read as right-censored | Kept or refused |
#' | A subset or an edit of a sample | Kept the whole sample's description | Drops it |
#' | A `share` for rows in order, under delayed entry or hybrid censoring | Missed | Met |
#' | A censoring distribution with covariates | Averaged over them | Reads each subject's |
#' | A mixture of regressions | Lost its covariates | Keeps them |
#' | True values in a study | Matched by name | Derived from the distribution, or `NA` |
#' | An interval from your own `fit` | Replaced by Wald's | Used |
#' | A distribution or scheme edited by hand | Misread | Honoured or refused |
#' | A custom distribution's estimate at or below 0 | Ruled out unasked | Allowed, within `bounds` |
#' | A custom distribution's maximum at a kink, an edge or a moving end | Missed | Found |
#' | A custom distribution with several maxima | The nearest | The highest, in [rcens_fit()] |
#' | A fit of a custom distribution with atoms, without `discrete` | As continuous | Refused |
#' | A formula in `x` instead of `t` | Read `x` from the workspace | Refused |
#' | A power law whose best `beta` is 0 | Failed | Estimated at 0 |
#' | A factor as `entry`, mixed units, a time of -99 | Misread | Converted or refused |
#' | A term that your `fit` returns twice | Passed | Refused |
#'
#' @section Results corrected since 1.1.0:
#' | Input | Was | Now |
#' |---|---|---|
#' | A model wrong only for few subjects, small strata or a rare cause | A true value | `NA` |
#' | A right model with many strata | No true value, or a wrong one | Its true value |
#' | True values of a function that changes its data | By its formula | By what it fitted |
#' | A term whose name several causes or arms carry | The first of them | `NA` |
#' | True values of a model chosen from the data | Varied with speed | Those of all replicates |
#' | The true curve of truncated arms, or rows in order | Of those seen | Of the population |
#' | Kaplan-Meier when some fail while none can be at risk | The unconditional true curve | `NA` |
#' | Cox's model for discrete lifetimes | The log ratio of cumulative hazards | `NA`, unless 0 |
#' | Kaplan-Meier or RMST with no event | Failed | 1, or `tau` |
#' | A curve at 0 | No standard error, and no test | A standard error of 0 |
#' | A log-rank test under other contrasts | The second group's sign | That of the named term |
#' | A log-rank test with a group that is never at risk | Failed | Tests the others |
#' | `~ .` with a column such as `frailty` or `reason` | Dropped it | Keeps it |
#' | `- 1` in a parametric model | Ignored | Refused |
#' | `predict()` with `mean(age)` or `scale(age)` | Used that of `newdata` | Uses that of the fit |
#' | Times in a data set that differ by rounding | Distinct | Tied |
#' | An event at its own entry time | Vanished | Counted, or reported |
#' | A calendar year, or one large covariate | No maximum | Estimated |
#' | A custom function with tiny times, or a moving end | No maximum | Estimated |
#' | A profile interval along a bent contour | Lost an end | Has both |
#' | [as_law()] of a curve with a plateau | Fell after the last event | Level until follow-up ends |
#' | [as_law()] of strata, and the `$law` of a fit | Sized by rows | By subjects and weights |
#' | A `formula` for a frailty or cure model | Added a regression | Replaces the one inside |
#' | [method_ml()] on a frailty with a `cluster` | Fitted as individual | Shared, or robust errors |
#' | A covariate far from 0 in a custom model | A false maximum | The highest found, and a warning |
#' | [as_law()] of a model with `mean(age)` and a subset | Shifted | As fitted |
#' | The far tail of a subdistribution model | Lost beyond a survival of 1e-16 | Exact |
#' | A quantile or a mean of a steep fitted Weibull, in a small unit | At times `NA` | Found |
#' | A profile interval that has no upper limit | Ended in `NA` | Ends in `Inf` |
#' | A `table()` as times | Its counts were the times | Refused |
#' | A named `events` in [cens_trial()] | Counted all events | Refused; see `among` |
#' | The `duration` of a life test | `NA` | The time at which it stops |
#'
#' @section The new interface:
#' It is faster, meets the proportion exactly instead of by simulation, and returns data frames.
#'
#' | 0.1.1 | Now |
#' |---|---|
#' | [rcensT1()] | `rcens(n, law, cens_type1(share = theta))` |
#' | [rcensT2()] | `rcens(n, law, cens_type2(share = theta))` |
#' | [rcensT3()] | `rcens(n, law, cens_random(law_unif(), share = theta))` |
#' | [rcuref()] | `rlaw(n, law_cure(law, p))` |
#' | [rcurefT3()] | `rcens(n, law_cure(law, p), cens_random(share = theta))` |
#' | [rcensI()] | `rcens(n, law, cens_interval(law_of_gaps, share = theta))` |
#' | [rcensIfix()] | `rcens(n, law, cens_interval(interval_length, share = theta))` |
#'
#' @examples
#' set.seed(0)
#' old <- rcensT3(rexp, punif, runif, list(rate = 2), list(min = 0, max = "lambda"),
#'                n = 50, theta = 0.4)
#' old$lambda
#' rcens_calibrate(law_exp(2), cens_random(share = 0.4))$lambda
#' @name migration
NULL

# A function, or its name as seen from the caller.
legacy_function <- function(f, arg, scope) {
  if (missing(f)) {
    refuse_missing(arg)
  }
  found <- if (is_string(f) && nzchar(f)) get0(f, scope, mode = "function") else f
  if (!is.function(found)) {
    refuse(arg, "a function or the name of one", f)
  }
  found
}

legacy_params <- function(params, arg) {
  if (missing(params)) {
    refuse_missing(arg)
  }
  if (is.list(params) || is.null(params) || is.numeric(params) || is.logical(params)) {
    params <- as.list(params)
  } else if (is.character(params)) {
    # A vector such as `c(min = 0, max = "lambda")` has turned its numbers into text.
    params <- lapply(params, utils::type.convert, as.is = TRUE)
  } else {
    refuse(arg, "a list of parameters", params)
  }
  if (any(vapply(params, function(x) is.atomic(x) && length(x) == 1 && is.na(x), NA))) {
    abort("`", arg, "` has a missing value.")
  }
  params
}

# A function of the count that draws from the user's generator, and checks the draws.
legacy_generator <- function(f, params, arg) {
  draw <- bind_params(f, params)
  function(n) {
    draws <- check_draws(draw(n), n, arg)
    if (is.numeric(draws)) draws else as.double(draws)
  }
}

lifetime_generator <- function(rdistrX, param_X, scope) {
  f <- legacy_function(rdistrX, "rdistrX", scope)
  legacy_generator(f, legacy_params(param_X, "param_X"), "rdistrX")
}

# 0.1.1 took 0 and 1 for flags as well.
legacy_flag <- function(x, arg) {
  check_flag(if (is.numeric(x) && length(x) == 1 && x %in% 0:1) x == 1 else x, arg)
}

# Outside [0, 1], 0.1.1 warned and returned NULL, and scripts may count on that.
outside_unit <- function(x, arg) {
  x <- check_number(x, arg, "a number between 0 and 1", is_anything)
  outside <- x < 0 || x > 1
  if (outside) {
    warn("`", arg, "` must be between 0 and 1, not ", describe(x), ".")
  }
  outside
}

legacy_side <- function(right) if (legacy_flag(right, "right")) "right" else "left"

# Censors by a scheme that draws nothing, so R's generator is not touched.
censor_fixed <- function(lifetimes, scheme) {
  unwrap(rs_apply(as.double(lifetimes), scheme, FALSE, numeric(4), 1))
}

# Whole-number draws stay integer where 0.1.1 only picked among them.
like_draws <- function(x, ...) {
  if (all(vapply(list(...), is.integer, NA))) as.integer(x) else x
}

legacy_result <- function(seen, lifetimes, status, limits, verbose) {
  censored <- sum(status == 0)
  if (verbose) {
    cat("Censorship percentage: ", censored / length(status), "\n", sep = "")
  }
  c(
    list(
      sample_censored = seen,
      sample_uncensored = lifetimes,
      censored_indicator = as.double(status)
    ),
    if (!is.null(limits)) list(censored_time = limits),
    list(n_censored = censored)
  )
}
