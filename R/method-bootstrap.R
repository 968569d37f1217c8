#' The bootstrap, around any method
#'
#' Gives the terms of `method` the bootstrap's standard errors and intervals, as `boot::boot.ci()`
#' defines them. A term that `method` tests gets the p-value at which its interval would reach
#' `null`. A log-rank z for two groups is referred to its own spread over the resamples.
#'
#' `"cases"` resamples the subjects, or the clusters if the formula has them, within any `subset`.
#' `"parametric"` needs a method that fits a distribution. It gives the same subjects, with their
#' covariates and times of entry, new lifetimes from the fitted distribution, and censors them by
#' the sample's own scheme, as that was calibrated.
#'
#' Resamples with no estimate are left out. [rcens_analyse()] warns of them, and a study counts the
#' replicates that had any in `$messages`. If most fail, so does the method. An infinite estimate,
#' such as a median that is not reached, counts as the largest.
#'
#' @param method A [method][rcens_methods].
#' @param resamples The number of resamples.
#' @param type How they are drawn.
#' @param interval `"percentile"`; `"basic"`; `"normal"`, which is centred on the bias-corrected
#'   estimate; `"t"`, which needs the standard errors of `method`; or `"bca"`, whose acceleration is
#'   from the jackknife.
#' @param correct Whether to subtract the bootstrap's bias from the estimate.
#' @return A [method][rcens_methods].
#' @examples
#' d <- rcens(40, law_weibull(1.5, 10), cens_type2(m = 10))
#' rcens_analyse(d, method_bootstrap(method_loss("least_squares"), interval = "bca"))
#' rcens_analyse(d, method_bootstrap(method_ml(), type = "parametric", correct = TRUE))
#' @concept resampling
#' @concept bias correction
#' @export
method_bootstrap <- function(
  method, resamples = 999, type = c("cases", "parametric"),
  interval = c("percentile", "basic", "normal", "t", "bca"), correct = FALSE
) {
  if (missing(method)) {
    refuse_missing("method")
  }
  as_method_of(
    "bootstrap",
    method = check_inner_method(method, "method"),
    resamples = check_count(resamples, "resamples", least = 2),
    resampling = check_choice(type, "type", c("cases", "parametric")),
    interval = check_choice(interval, "interval", c("percentile", "basic", "normal", "t", "bca")),
    correct = check_flag(correct, "correct")
  )
}

# `inner` is its method, bound already. Rows are picked before they are resampled.
bind_bootstrap <- function(method, setting, inner) {
  if (inner$type == "sequential") {
    abort(
      "A resample has no looks of its own. Put `method_bootstrap()` inside `method_sequential()`."
    )
  }
  check_resampled(method, innermost(inner))
  if (method$resampling == "parametric") {
    check_parametric(method, inner, setting)
  }
  if (inner$type == "selection") {
    return(replace(inner, "method", list(bind_bootstrap(method, setting, inner$method))))
  }
  own <- innermost(inner)
  clusters <- own[["dependence"]]$clusters %||%
    if (!identical(own[["clusters"]], 1)) own[["clusters"]]
  c(
    list(
      terms = inner$terms, method = inner,
      clusters = clusters %||% if (setting$recurrent && !is.null(setting$whole)) {
        label_codes(setting$subjects["id"])
      },
      scheme = if (method$resampling == "parametric" && !is.null(setting$whole)) {
        bound_scheme(setting$schemes[[1]], NULL, setting$subjects)
      }
    ),
    unclass(method)[c("type", "resamples", "resampling", "interval", "correct")]
  )
}

check_resampled <- function(method, bound) {
  if (bound$type == "logrank") {
    if (bound$groups$count > 2 || length(bound[["weight"]]) > 1) {
      abort(
        "A chi-square or a MaxCombo test has no estimate and no z, so it has nothing to resample."
      )
    }
    if (method$correct || method$interval != "percentile") {
      abort("A log-rank test has no estimate, so it takes no `interval` and no `correct`.")
    }
  }
  if (method$interval == "t" && reads_ranks(method$method)) {
    abort("The \"t\" `interval` needs standard errors, which a loss that reads `rank` lacks.")
  }
}

check_parametric <- function(method, inner, setting) {
  problem <- if (is.null(innermost(inner)[["law"]])) {
    "a method that fits a law, such as `method_ml()`"
  } else if (inner$type == "selection" || NROW(setting$whole) > nrow(setting$subjects)) {
    "every row of the sample, and a formula that reads only the subjects' own columns"
  } else if (length(setting$schemes) == 0) {
    "the scheme that censored the sample, and `x` is not a sample as `rcens()` drew it"
  } else if (setting$recurrent || any(vapply(setting$schemes, `[[`, "", "type") == "dependent")) {
    "one lifetime for each subject, and censoring that is independent of it"
  } else if (inner$type == "endpoint" || any(lengths(lapply(setting$schemes, `[[`, "cause")) > 0)) {
    "a method and a scheme with no `cause`, since the fitted law has none"
  } else if (isFALSE(innermost(inner)[["dependence"]]$is_frailty)) {
    "a model that says how the subjects of a cluster depend, as `frailty()` does"
  }
  if (!is.null(problem)) {
    abort("A parametric bootstrap needs ", problem, ". Use `type = \"cases\"`.")
  }
}

bootstrap_type <- list(
  constructor = method_bootstrap, bind = bind_bootstrap, takes = "seed",
  renamed = c(type = "resampling")
)
