#' A group sequential test
#'
#' Runs `test` at each look of a [cens_trial()], and stops at the first that crosses a bound.
#'
#' In a study, `power` is the chance of stopping for efficacy. The estimates, `events`, `duration`
#' and `enrolled` are those at the stop, and estimates and intervals are not adjusted for it.
#' `study$looks` has a row for each cell, method and look:
#'
#' | Column | Meaning |
#' |---|---|
#' | `look` | Its number |
#' | `efficacy`, `futility` | The chances of stopping there |
#' | `efficacy_mcse`, `futility_mcse` | Their Monte Carlo standard errors |
#' | `events`, `duration`, `enrolled` | Their means among the trials that reach the look |
#' | `bound` | The mean of the finite efficacy bounds, among those trials |
#' | `futility_bound` | As it was given |
#'
#' `print()` shows that table, and `plot()` draws it. [rcens_analyse()] tests at the level
#' `1 - level`, and adds the `look`, its `bound` and the `decision`.
#'
#' @section Bounds:
#' A look's z is that of the test's p-value, so it is positive in the direction of `alternative`,
#' and for a two-sided test never negative. It stops for efficacy at or above the bound, and for
#' futility at or below `futility`. The futility bounds are non-binding, so the type I error can
#' only be lower with them.
#'
#' With `spending`, the error that may have been spent by a look is a function of the level `alpha`
#' and of `t`, which is the look's events over the last planned number. Without `events`, it is the
#' look's date over the last date. The last look spends what is left, and a two-sided test spends
#' half of `alpha` on each side. Each trial's bounds use the information that it observed, so the
#' type I error also holds for weighted tests, for the restricted mean and at a margin.
#'
#' Spending needs a score with independent increments. So it is refused for MaxCombo, for more than
#' two groups, for weights that read `at_risk` or `n`, for `shorten`, for robust errors and for the
#' bootstrap. Those take fixed `bounds`, whose type I error a study then shows.
#'
#' An interim look at which the test fails, as before `tau` has passed, is skipped and counted in
#' `$messages`. The reported p-value is the look's own, scaled so that it is below `alpha` exactly
#' when the trial stops for efficacy. It is not adjusted by the stagewise ordering.
#'
#' @param test A [method][rcens_methods] that gives a p-value.
#' @param spending `"obrien_fleming"` or `"pocock"`, for Lan and DeMets's spending functions, or a
#'   formula in `t` and `alpha` that rises to `alpha` at 1, such as `~ alpha * t^3`.
#' @param bounds In place of `spending`, a z for each look, with `Inf` for none.
#' @param futility A z for each look, with `NA` for none.
#' @param term The term that is tested. By default the first that has a p-value.
#' @return A [method][rcens_methods].
#' @examples
#' arms <- law_arms(control = law_exp(0.06), new = law_exp(0.042))
#' trial <- cens_trial(law_accrual(20), events = c(120, 210, 300))
#' test <- method_sequential(method_logrank(~arm, alternative = "less"), futility = c(0, 0.5, NA))
#' study <- rcens_study(arms, trial, 500, reps = 2000, fit = test, alpha = 0.025)
#' study
#' plot(study)
#' @concept interim analysis
#' @concept alpha spending
#' @concept O'Brien-Fleming
#' @concept futility
#' @concept stopping rule
#' @export
method_sequential <- function(
  test, spending = "obrien_fleming", bounds = NULL, futility = NULL, term = NULL
) {
  if (missing(test)) {
    refuse_missing("test")
  }
  if (!is.null(bounds) && !missing(spending)) {
    abort("`bounds` take the place of `spending`, so give only one of them.")
  }
  if (!is_one_sided(spending)) {
    spending <- check_choice(spending, "spending", names(named_spending))
  }
  expected <- "z values that count as positive in the direction of `alternative`, or Inf"
  bounds <- if_given(bounds, check_numbers, "bounds", expected, function(x) x >= 0)
  later <- list(
    spending = if (is.null(bounds)) spending, bounds = bounds,
    futility = if_given(futility, check_futility, bounds),
    term = if_given(term, check_term_name, "term")
  )
  as_method_of("sequential", test = check_inner_method(test, "test"), later = later)
}

named_spending <- list(
  obrien_fleming = ~ 2 * pnorm(qnorm(alpha / 2) / sqrt(t)),
  pocock = ~ alpha * log(1 + (exp(1) - 1) * t)
)

check_futility <- function(futility, bounds) {
  has_numbers <- is.numeric(futility) || (is.logical(futility) && all(is.na(futility)))
  if (!has_numbers || length(futility) == 0) {
    refuse("futility", "a z value or NA for each look", futility)
  }
  if (!is.null(bounds) && length(futility) != length(bounds)) {
    abort("`futility` has ", length(futility), " values, and `bounds` has ", length(bounds), ".")
  }
  if (length(above <- which(futility > bounds)) > 0) {
    abort(
      "`futility` is ", futility[above[1]], " at look ", above[1], ", above the efficacy bound of ",
      signif(bounds[above[1]], 4), "."
    )
  }
  as.double(futility)
}

# `inner` is its test, bound already.
bind_sequential <- function(method, setting, inner) {
  check_sequential_test(method, innermost(inner))
  bound <- list(
    type = "sequential", terms = inner$terms, test = inner, alpha = setting$alpha,
    sides = if (identical(innermost(inner)[["alternative"]], "two.sided")) 2 else 1,
    term = if_given(method[["term"]], function(x) {
      match(check_choice(x, "term", inner$terms), inner$terms)
    }),
    bounds = method[["bounds"]], futility = method[["futility"]],
    spending = if_given(method[["spending"]], read_spending)
  )
  if (length(setting$schemes) == 0) {
    abort(
      "`method_sequential()` needs the looks of a trial's sample, which are lost by `cbind()`, ",
      "`merge()` and `transform()`, or when rows or values change. Add a column with `x$z <- `."
    )
  }
  lapply(setting$schemes, check_sequential_looks, bound)
  bound
}

read_spending <- function(spending) {
  formula <- if (is_string(spending)) named_spending[[spending]] else spending
  scope <- environment(formula) %||% globalenv()
  code <- compiled_code(formula[[2]], scope, "spending")
  constants <- outside_constants(list(code), c("t", "alpha"), scope, "spending", "`t` and `alpha`")
  list(code = code, inputs = "alpha", constants = constants)
}

check_sequential_looks <- function(scheme, bound) {
  if (!is_trial(scheme)) {
    abort("`method_sequential()` needs the looks of `cens_trial()`, and `censoring` has none.")
  }
  for (name in c("bounds", "futility")) {
    if (!length(bound[[name]]) %in% c(0, look_count(scheme))) {
      abort(
        "`", name, "` has ", length(bound[[name]]), " values, for ", look_count(scheme), " looks."
      )
    }
  }
  planned <- Find(
    function(own) length(own) == look_count(scheme), list(scheme[["events"]], scheme[["end"]], 1)
  )
  if (is.null(bound$bounds) && length(planned) > 1 && any(planned == Inf)) {
    abort("`spending` takes each look's date as a share of the last, so that must be finite.")
  }
  fractions <- if (all(is_positive(planned))) planned / max(planned) else 1
  bounds <- unwrap(rs_bounds(bound, fractions, fractions))
  if (length(bounds) == length(bound$futility)) {
    check_futility(bound$futility, bounds)
  }
}

check_sequential_test <- function(method, test) {
  wrappers <- method_chain(method$test)
  if ("sequential" %in% vapply(wrappers, `[[`, "", "type")) {
    abort("`test` is sequential already.")
  }
  if ("parametric" %in% unlist(lapply(wrappers, `[[`, "resampling"))) {
    abort("A parametric bootstrap draws whole trials, not interim looks. Use `type = \"cases\"`.")
  }
  reason <- if (is.null(method[["bounds"]])) objection_to_spending(wrappers, test)
  if (!is.null(reason)) {
    abort(
      "`spending` assumes one z whose score has independent increments, but ", reason, ". Give ",
      "fixed `bounds`, and find their size by a study."
    )
  }
}

objection_to_spending <- function(wrappers, test) {
  given <- wrappers[[length(wrappers)]]
  weights <- weight_list(given[["weight"]])
  reasons <- c(
    "MaxCombo is the most extreme of several" = length(weights) > 1,
    "the test of more than two groups is a chi-square" =
      test$type == "logrank" && test$groups$count > 2,
    "a weight that reads `at_risk` or `n` changes from look to look" =
      any(c("at_risk", "n") %in% unlist(lapply(weights, all.vars))),
    "`shorten` moves `tau` from look to look" = isTRUE(test[["shorten"]]),
    "a test with robust errors has none" = test$type == "loss" || is.list(test[["clusters"]]) ||
      "cluster" %in% all.names(given$formula) || isFALSE(test[["dependence"]]$is_frailty),
    "the bootstrap gives no score" = length(wrappers) > 1
  )
  if (any(reasons)) names(reasons)[reasons][1]
}

sequential_type <- list(constructor = method_sequential, bind = bind_sequential, takes = "looks")
