#' Random censoring and cure, as in rcens 0.1.1
#'
#' The entries of `param_C` that equal `"lambda"` are solved so that the mean probability of being
#' censored is `theta`, the cured included. A tie is an event. `rcenscure()` is another name for
#' `rcurefT3()`. See [migration] for what has changed.
#'
#' @param pdistrC,rdistrC The distribution function and the generator of the censoring times, or
#'   their names. `pdistrC` need not be vectorised.
#' @param param_C Their parameters, with `"lambda"` for the one to solve.
#' @param p The cure fraction. Above `theta` the result is `NULL`, with a warning.
#' @param n_mc The number of lifetimes over which the mean is taken.
#' @param lambda_tol A bracket for `lambda`. The default widens as needed; one you give does not.
#' @param qdistrX The quantile function of the lifetimes. With it the mean is an exact integral,
#'   and no Monte Carlo sample is drawn.
#' @inheritParams rcensT1
#' @return A list of `lambda`, `sample_censored`, `sample_uncensored`, `censored_indicator` (1 for
#'   an event), `censored_time` and `n_censored`; with cure, also `cure_list` and `cure_fraction`.
#' @examples
#' uniform <- list(min = 0, max = "lambda")
#' str(rcensT3(rexp, punif, runif, list(rate = 2), uniform, n = 20, theta = 0.4))
#' str(rcenscure(rexp, punif, runif, list(rate = 2), uniform, p = 0.3, n = 20, qdistrX = qexp))
#' @export
rcensT3 <- function(
  rdistrX, pdistrC, rdistrC, param_X, param_C, n = 1e4, theta = 0.5, n_mc = 1e4,
  lambda_tol = c(1e-6, 1e4), verbose = FALSE, right = TRUE, qdistrX = NULL
) {
  censor_randomly(
    rdistrX, pdistrC, rdistrC, param_X, param_C, p = NULL, n, theta, n_mc, lambda_tol, verbose,
    right, qdistrX, widen = missing(lambda_tol), scope = parent.frame()
  )
}

#' @rdname rcensT3
#' @export
rcurefT3 <- function(
  rdistrX, pdistrC, rdistrC, param_X, param_C, p = 0.1, n = 1e4, theta = 0.5, n_mc = 1e4,
  lambda_tol = c(1e-6, 1e4), verbose = FALSE, right = TRUE, qdistrX = NULL
) {
  if (outside_unit(p, "p")) {
    return(invisible())
  }
  censor_randomly(
    rdistrX, pdistrC, rdistrC, param_X, param_C, p, n, theta, n_mc, lambda_tol, verbose, right,
    qdistrX, widen = missing(lambda_tol), scope = parent.frame()
  )
}

#' @rdname rcensT3
#' @export
rcenscure <- rcurefT3

#' Lifetimes with a cure fraction, as in rcens 0.1.1
#'
#' Draws `n` uncensored lifetimes. Each is infinite, or cured, with probability `p`. In the new
#' interface this is [law_cure()].
#'
#' @param p The cure fraction. Outside 0 to 1 the result is `NULL`, with a warning.
#' @inheritParams rcensT1
#' @return A list of `data_cf` (`Inf` for the cured), `cure_list` (1 for the cured) and
#'   `cure_fraction`.
#' @seealso [migration]
#' @examples
#' rcuref(rexp, list(rate = 2), n = 6, p = 0.3)
#' @export
rcuref <- function(rdistrX, param_X, n = 1e4, p = 0.5) {
  draw <- lifetime_generator(rdistrX, param_X, parent.frame())
  n <- check_count(n, "n")
  if (outside_unit(p, "p")) invisible() else draw_with_cure(draw, n, p)
}

# With `p` NULL there is no cure, and no draw is spent on it.
draw_with_cure <- function(draw, n, p) {
  if (is.null(p)) {
    return(list(data_cf = draw(n)))
  }
  cured <- stats::rbinom(n, 1, p)
  list(data_cf = replace(draw(n), cured == 1, Inf), cure_list = cured, cure_fraction = p)
}

censor_randomly <- function(
  rdistrX, pdistrC, rdistrC, param_X, param_C, p, n, theta, n_mc, lambda_tol, verbose, right,
  qdistrX, widen, scope
) {
  draw <- lifetime_generator(rdistrX, param_X, scope)
  pdistrC <- legacy_function(pdistrC, "pdistrC", scope)
  rdistrC <- legacy_function(rdistrC, "rdistrC", scope)
  params_at <- lambda_filler(legacy_params(param_C, "param_C"))
  n <- check_count(n, "n")
  n_mc <- check_count(n_mc, "n_mc", least = 1)
  bracket <- check_bracket(lambda_tol)
  verbose <- legacy_flag(verbose, "verbose")
  right <- legacy_flag(right, "right")
  if (outside_unit(theta, "theta") || !can_censor(theta, p %||% 0, right)) {
    return(invisible())
  }
  pilot <- if (is.null(qdistrX)) {
    draw_with_cure(draw, n_mc, p)$data_cf
  } else {
    quantile_callback(legacy_function(qdistrX, "qdistrX", scope), legacy_params(param_X, "param_X"))
  }
  if (is.numeric(pilot) && !right && any(pilot == Inf)) {
    refuse_left_cure()
  }
  call_in_batch <- batch_caller("pdistrC")
  cdf <- function(x, lambda) {
    params <- params_at(lambda)
    # One call at a time, 0.1.1 averaged over every value of a vector parameter.
    average <- function(x) mean(bind_params(pdistrC, params)(x))
    call_in_batch(if (all(lengths(params) == 1)) bind_params(pdistrC, params) else average, x)
  }
  lambda <- solve_lambda(pilot, cdf, right, theta, p %||% 0, bracket, widen)
  drawn <- draw_with_cure(draw, n, p)
  limits <- legacy_generator(rdistrC, params_at(lambda), "rdistrC")(n)
  seen <- unwrap(rs_observe(drawn$data_cf, limits, right))
  times <- like_draws(seen$time, drawn$data_cf, limits)
  c(
    list(lambda = lambda), legacy_result(times, drawn$data_cf, seen$status, limits, verbose),
    drawn[-1]
  )
}

# A function from lambda to the parameters.
lambda_filler <- function(params) {
  unknown <- vapply(params, function(x) is_string(x) && x == "lambda", NA)
  if (!any(unknown)) {
    abort(
      "`param_C` must have \"lambda\" for the parameter to solve, as in ",
      "`list(min = 0, max = \"lambda\")`."
    )
  }
  function(lambda) replace(params, unknown, lambda)
}

check_bracket <- function(lambda_tol) {
  bracket <- check_numbers(lambda_tol, "lambda_tol")
  if (length(bracket) != 2 || bracket[1] == bracket[2]) {
    refuse("lambda_tol", "two different numbers", lambda_tol)
  }
  range(bracket)
}

refuse_left_cure <- function() {
  abort("`right = FALSE` has no meaning with cure: subjects who never fail would count as events.")
}

# FALSE, with a warning, where 0.1.1 returned NULL.
can_censor <- function(theta, p, right) {
  if (p > theta) {
    warn("`p` must not exceed `theta`, because the cured are always censored.")
    return(FALSE)
  }
  if (p > 0 && !right) {
    refuse_left_cure()
  }
  if (theta == p || theta == 1) {
    abort(
      "`theta` = ", theta, " is a limit that no finite lambda reaches. It must be above ",
      if (p > 0) paste("the cured share `p` =", p) else 0, " and below 1.",
      class = "rcens_unreachable", data = list(share = theta, range = c(p, 1))
    )
  }
  TRUE
}

quantile_callback <- function(qdistrX, params) {
  if (any(lengths(params) != 1)) {
    abort("`qdistrX` cannot be used with vector parameters in `param_X`. Leave it out.")
  }
  call_in_batch <- batch_caller("qdistrX")
  function(p) check_draws(call_in_batch(bind_params(qdistrX, params), p), length(p), "qdistrX")
}

solve_lambda <- function(pilot, cdf, right, theta, p, bracket, widen) {
  found <- rs_solve_lambda(pilot, cdf, right, as.double(c(theta, p, bracket)), widen)
  if (!widen && identical(found[["class"]], "rcens_unreachable")) {
    found$message <- paste(found$message, "That is within `lambda_tol`: widen it, or leave it out.")
  }
  found <- unwrap(found)
  if (abs(found$share - theta) > 1e-6) {
    warn(
      "No lambda gives `theta` = ", theta, ", because the share jumps. The nearest is ",
      signif(found$share, 4), "."
    )
  }
  found$lambda
}
