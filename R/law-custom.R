#' Your own distribution
#'
#' Give any one of `cdf`, `survival`, `quantile`, `density`, `hazard` or `cumhaz`, and the rest is
#' derived. The distribution is tabulated once, to an error in probability of at most 1e-10, and
#' draws then come from the table in compiled code. It works as a built-in one does: in mixtures and
#' cure models, as a censoring distribution, and in [rcens_fit()]. If several are given, they are
#' checked against each other. To be fitted, it needs `params`, whose values are also the starting
#' values.
#'
#' `random` alone allows sampling, and calibration by simulation, which reports its error. It gives
#' no hazard, so [dlaw()], fitting, proportional hazards, frailty and cure models other than the
#' mixture are errors.
#'
#' @section Functions and formulas:
#' A function takes times (or probabilities, or a count) first, and `params` by name. It need not
#' be vectorised.
#'
#' A one-sided formula in `t`, or in `p` for `quantile`, is compiled: sampling, calibration,
#' fitting and studies then never call R, and run on threads. Derivatives are exact, except in a
#' fit from `quantile`. Logs of products, powers and exponentials are simplified, so
#' `~ exp(-b * t^a)` keeps its far tail. The compiler knows
#'
#' * `+`, `-`, `*`, `/`, `^`, `%%`, `%/%`, comparisons, `&`, `|`, `!`, `ifelse`, `pmin` and `pmax`;
#' * `exp`, `expm1`, `log`, `log1p`, `log2`, `log10`, `sqrt`, `abs`, `sign`, `floor`, `ceiling` and
#'   `trunc`;
#' * `gamma`, `lgamma`, `digamma`, `beta`, `lbeta`, `factorial` and `lfactorial`;
#' * `sin`, `cos`, `tan`, `asin`, `acos`, `atan`, `sinh`, `cosh`, `tanh`, `asinh` and `atanh`;
#' * the `d`, `p` and `q` functions of `norm`, `lnorm`, `exp`, `weibull`, `logis`, `cauchy` and
#'   `unif`, and the `d` and `p` functions of `gamma`, `chisq`, `beta`, `t`, `f`, `pois` and `geom`.
#'   Arguments are matched as R does. `lower.tail` and `log` must be `TRUE` or `FALSE` as written,
#'   and `ncp` is not compiled.
#'
#' Other names, such as `pi`, are numbers from the formula's environment, captured now. A formula
#' in `x` with no `t` is taken for a mistake, and refused. One
#' that calls any other function runs through R, with a message. One nested more than 200 deep, or
#' with more than 10,000 nodes, is refused.
#'
#' @section What the table finds:
#' No time scale is needed. Between 1e-12 and 1e15 from the start of `support`, the function is
#' checked at 2,048 points for each doubling of that distance. So **any jump, spike or window wider
#' than 1/2000 of its distance from the start is found**, and then resolved fully. List the ends of
#' narrower features in `knots`.
#'
#' If the cumulative hazard levels off, the rest never fail and have a lifetime of `Inf`.
#'
#' The table reaches a survival of 1e-13 from `cdf` or `quantile`, 1e-90 from `density`, 1e-300
#' from `survival`, and a cumulative hazard of 1e5 from `hazard`, `cumhaz` or a formula that
#' simplifies to one. A Weibull tail continues it. Only a small hazard ratio, a frailty or late
#' entry can bring that part into play, and each says so if it does.
#'
#' @section Rounding:
#' A function such as `1 - exp(-t)` loses its digits near the start. Where no rewriting saves them,
#' the earliest times are approximated by a Weibull curve, provided that is right to about 1e-7.
#'
#' @section A support that moves:
#' Give `support` as it is at `params`: `c(10, Inf)` for a shift of 10. A fit lets an end move if a
#' parameter moves it, and the fitted distribution then has the wider support. A function must be
#' `NaN`, or out of range, beyond that end. Only for a formula is a maximum at the end itself found.
#'
#' @section Discrete lifetimes:
#' With `discrete = TRUE`, lifetimes are the whole numbers in `support`, `density` is the mass
#' function, and `hazard` is P(T = t | T >= t); so are [dlaw()] and [hlaw()]. A subject censored at
#' `c` has T > c, and a tie is an event. Proportional hazards raise the survival function to a
#' power. Refused are schemes that stop at a count of events, random left censoring, two limits,
#' accelerated failure time, and mixtures with continuous distributions. The table holds 131,072
#' values. A distribution with atoms can be sampled without `discrete`, but not fitted.
#'
#' @section Covariates:
#' With `data`, the formula may use its columns. `hazard = ~ r * exp((b0 + b1 * log(t)) * x)` is an
#' effect that changes with time, and `hazard = ~ r * exp(b * (t > switch))` a covariate that does.
#' The formula must compile, except in parts that read only columns. See [covariates].
#'
#' Each subject's distribution is integrated on its own, to about 1e-10 in probability. Comparisons
#' with `t`, `pmin()`, `pmax()` and `abs()` give its knots. The close search for other narrow
#' features is made only for the rows with extreme covariates.
#'
#' @param random,cdf,survival,quantile,density,hazard,cumhaz A function or a one-sided formula
#'   (`random`: a function). `density` need not be normalised.
#' @param params A named list of parameters. Single numbers among them can be fitted.
#' @param support The least and the greatest lifetime. If it is left out and a `cdf` or `survival`
#'   has mass below 0, as `pnorm` has, the whole line is used, with a message.
#' @param bounds A named list of `c(lower, upper)` ranges for fitting. By default a parameter is
#'   free, except that a positive one stays positive if a negative value would not give a valid
#'   distribution, as with a scale.
#' @param knots Times where the distribution jumps or kinks.
#' @param data The population, as in [law_regression()], whose columns a formula may use.
#' @param discrete Whether lifetimes are whole numbers.
#' @return A [distribution][laws].
#' @references Derflinger, Hörmann and Leydold's PINV method of numerical inversion, as in the
#'   Runuran package, is the model for the table.
#' @examples
#' burr <- law_custom(survival = ~ (1 + (t / s)^c)^(-k), params = list(s = 3, c = 2, k = 0.7))
#' rcens_fit(rcens(500, burr, cens_random(share = 0.3)), burr)
#'
#' seasonal <- law_custom(hazard = function(t) 0.2 * (1 + 2 * (t %% 1 < 0.25)))
#' plot(seasonal)
#' @concept user-defined distribution
#' @concept new distribution
#' @concept time-varying effect
#' @concept time-dependent covariate
#' @concept non-proportional hazards
#' @concept custom distribution
#' @export
law_custom <- function(
  random = NULL, cdf = NULL, survival = NULL, quantile = NULL, density = NULL, hazard = NULL,
  cumhaz = NULL, params = list(), support = c(0, Inf), bounds = list(), knots = NULL,
  data = NULL, discrete = FALSE
) {
  # In order of the digits that each keeps.
  given <- Filter(
    Negate(is.null),
    list(
      cumhaz = cumhaz,
      survival = survival,
      hazard = hazard,
      density = density,
      cdf = cdf,
      quantile = quantile,
      random = random
    )
  )
  if (length(given) == 0) {
    abort("Give one of `cdf`, `survival`, `quantile`, `density`, `hazard`, `cumhaz` or `random`.")
  }
  params <- check_params(params)
  shared <- list(
    params = params,
    support = check_support(support),
    bounds = complete_bounds(bounds, params),
    knots = check_numbers(knots %||% numeric(), "knots", empty = TRUE)
  )
  if (check_flag(discrete, "discrete")) {
    shared$discrete <- TRUE
  }
  free <- function(law) with_free_signs(law, setdiff(names(shared$bounds), names(bounds)))
  if (!is.null(data)) {
    return(free(define_with_columns(given, shared, check_data(data))))
  }
  laws <- Map(
    define_custom,
    names(given),
    given,
    MoreArgs = list(shared = shared, may_widen = missing(support))
  )
  in_r <- vapply(laws, function(law) is.function(law$definition) || law$kind == "quantile", NA)
  best <- which.min(in_r)
  for (other in laws[-best]) {
    check_same_law(laws[[best]], other)
  }
  free(laws[[best]])
}

check_params <- function(params) {
  if (is.numeric(params) || is.null(params)) {
    params <- as.list(params)
  }
  if (!is.list(params) || is.object(params) || !has_distinct_names(params)) {
    refuse("params", "a list with a distinct name for each value", params)
  }
  for (name in names(params)) {
    if (is.atomic(params[[name]]) && anyNA(params[[name]])) {
      abort("`params` has a missing value in `", name, "`.")
    }
  }
  params
}

check_support <- function(support) {
  support <- check_numbers(support, "support", "two numbers", is_anything)
  if (length(support) != 2 || support[1] >= support[2]) {
    refuse("support", "an increasing pair such as `c(0, Inf)`", support)
  }
  support
}

complete_bounds <- function(bounds, params) {
  if (!is.null(bounds) && (!is.list(bounds) || !has_distinct_names(bounds))) {
    refuse("bounds", "a named list of ranges", bounds)
  }
  ranges <- lapply(params[is_estimable(params)], function(x) c(if (x > 0) 0 else -Inf, Inf))
  for (name in names(bounds)) {
    if (!name %in% names(ranges)) {
      abort(
        "`bounds` names `", name, "`, which is no number in `params`.", suggest(name, names(ranges))
      )
    }
    ranges[[name]] <- check_numbers(bounds[[name]], "bounds", "numbers", is_anything)
  }
  ranges
}

define_custom <- function(kind, definition, shared, may_widen) {
  fields <- if (is_one_sided(definition) && kind != "random") {
    read_formula(definition, kind, shared$params)
  } else {
    list(definition = check_definition(definition, kind, shared$params))
  }
  law <- structure(c(list(family = "custom", kind = kind), shared, fields), class = "rcens_law")
  if (kind == "random") {
    draws <- rlaw_privately(10, law)
    if (!is.null(law[["discrete"]]) && any(draws != floor(draws))) {
      abort("With `discrete`, `random` must give whole numbers.")
    }
    return(law)
  }
  if (!may_widen || !is.null(law[["discrete"]]) || !kind %in% c("cdf", "survival")) {
    return(tabulate_custom(law))
  }
  tryCatch(tabulate_custom(law), rcens_support = function(narrow) {
    law$support <- c(-Inf, Inf)
    law <- tryCatch(suppressWarnings(tabulate_custom(law)), error = function(e) stop(narrow))
    inform("`", kind, "` has mass at or below 0, so `support` is the whole line.")
    law
  })
}

# The table is that of the first row, and gives every row a time scale to start from.
define_with_columns <- function(given, shared, data) {
  kind <- names(given)[1]
  if (length(given) > 1 || kind == "random" || !is_one_sided(given[[1]])) {
    abort("With `data`, give the law as one formula, such as `hazard = ~ r * exp(b * x)`.")
  }
  variable <- check_variable(kind, shared$params)
  check_uses_variable(given[[1]][[2]], kind, c(names(shared$params), names(data)))
  reader <- column_reader(data, c(variable, names(shared$params)))
  definition <- reader$read(given[[1]], kind)
  if (length(reader$used()) == 0) {
    abort("`", kind, "` uses no column of `data`. It has ", enumerate(names(data)), ".")
  }
  check_single_params(shared$params, definition)
  law <- c(list(family = "custom", kind = kind), shared, definition = definition, reader$fields())
  law$reference <- lapply(law$columns, `[`, 1)
  law$formula <- given[[1]][[2]]
  law$data <- kept_data(data, reader$used(), kind)
  law <- with_source(law, c("formula", "terms", "columns"), reader$used())
  law <- tryCatch(tabulate_custom(law), rcens_invalid = function(e) {
    abort("In row 1 of `data`: ", conditionMessage(e))
  })
  check_rows(checked_law(law))
}

check_definition <- function(f, kind, params) {
  if (!is.function(f)) {
    refuse(kind, if (kind == "random") "a function" else "a function or a one-sided formula", f)
  }
  accepted <- names(formals(args(f)))
  if (length(accepted) == 0) {
    abort("`", kind, "` must take at least one argument.")
  }
  unknown <- if (!"..." %in% accepted) setdiff(names(params), accepted[-1])
  if (length(unknown) > 0) {
    abort(
      "`params` has ", enumerate(unknown), ", which `", kind, "` does not take.",
      suggest(unknown[1], accepted[-1])
    )
  }
  f
}

# Draws that leave the caller's generator alone.
rlaw_privately <- function(n, law) unwrap(rs_law_sample(law, n, c(1, 2, 3, 4), 1))

check_same_law <- function(law, other) {
  drawn <- other$kind == "random"
  times <- qlaw(1:19 / 20 * plaw(Inf, law), law)
  # Just past a quantile, the two agree even on which side of an atom it lies.
  times <- times + 1e-6 * abs(times)
  found <- if (drawn) stats::ecdf(rlaw_privately(1e4, other))(times) else plaw(times, other)
  gaps <- abs(found - plaw(times, law))
  # Six standard errors of the draws.
  if (max(gaps) > if (drawn) 0.03 else 1e-6) {
    abort(
      "`", law$kind, "` and `", other$kind, "` describe different laws: at t = ",
      signif(times[which.max(gaps)], 4), " their probabilities differ by ", signif(max(gaps), 2),
      "."
    )
  }
}
