#' Fit a distribution by maximum likelihood
#'
#' Fits any built-in family but the uniform, their cure forms, mixtures and gamma frailty forms, and
#' custom distributions, under right, left and interval censoring and left truncation. Standard
#' errors come from the observed information. Derivatives are exact, except for a distribution given
#' by an R function or a quantile formula.
#'
#' For a built-in family, the starting values come from the data, so the time unit does not matter.
#' For a custom distribution they are the parameter values in `law`, which we call the hint. The fit
#' then searches widely around them, and keeps the highest maximum that it finds. To save time,
#' [method_ml()] only climbs from those values, and searches further only if that fails.
#'
#' A mixture's likelihood is unbounded, so its estimate is the best local maximum from several
#' starts. Its components are put in the order of the medians in `law`.
#'
#' No events, all times equal, or a likelihood with no maximum is an error of class
#' `rcens_no_estimate`. An estimate on a boundary, such as a cure fraction of 0 or the end of
#' `bounds`, or at a kink, such as a shift or a change point, is returned with a warning and no
#' standard error. The other errors then take it as known. Parameters of a custom distribution that
#' the data cannot tell apart get a warning of class `rcens_ridge`, and fail in a study.
#'
#' @section Covariates:
#' A formula adds a regression to any distribution; there is no intercept, since the distribution
#' plays its part. A distribution with covariates or arms reads the columns of the data
#' by name, and its own `data` only declares them. The fitted `$law` has those columns of the data
#' as its population. Subjects are taken as independent, with a message if a frailty has a
#' `cluster`. [method_ml()] fits that.
#'
#' @param x The data: a [sample][rcens_sample]; a result of the [0.1.1 functions][migration]; a
#'   `Surv` of type right, left, interval or counting; a formula `Surv(...) ~ x`; a data frame with
#'   `time` and `status`, or `lower` and `upper`, and perhaps `entry`; or complete times. See
#'   [real_data] for missing values and labels.
#' @param law A family name, also as other packages spell it (`"Weibull"`, `"lognormal"`), or a
#'   [distribution][laws] whose form is fitted. `xmin`, `breaks` and `kappa` are not estimated. With
#'   a name, `xmin` is the least time unless `fixed` gives it.
#' @param data A data frame, when `x` is a formula.
#' @param fixed Parameters to hold: named values, or names alone to hold those of `law`.
#' @param weights The number of subjects that each row stands for: whole numbers, or the name of a
#'   column that holds them.
#' @param model How the covariates of a formula act: `"ph"`, `"aft"` or `"po"`, as in
#'   [law_regression()]. For a family name it defaults to `"ph"` for exp, weibull_ph, gompertz and
#'   pwexp, and otherwise to `"aft"`. With a distribution it must be given.
#' @return A list of class `rcens_fit`, with `$law` (the fitted distribution), `$coefficients`,
#'   `$vcov`, `$loglik`, `$fixed`, `$n` and `$events`. See [its methods][rcens_fit_methods].
#' @examples
#' d <- rcens(300, law_cure(law_weibull_ph(1.5, 2.5), p = 0.3), cens_random(share = 0.5))
#' rcens_fit(d, "weibull_ph")
#' rcens_fit(d, law_cure(law_weibull_ph(1, 1), p = 0.5))
#' rcens_fit(d, "weibull", fixed = c(shape = 1))
#'
#' d <- rcens(300, law_arms(control = law_exp(1), new = law_exp(0.6)), cens_type1(2))
#' rcens_fit(d, law_arms(control = law_weibull(1), new = law_weibull(1)))
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' rcens_fit(Surv(time, status) ~ age + sex, "weibull", survival::lung)
#' @concept parametric survival model
#' @concept starting values
#' @concept MLE
#' @export
rcens_fit <- function(x, law, data = NULL, fixed = NULL, weights = NULL, model = NULL) {
  observations <- read_observations(x, data)
  if (!missing(law) && is_law(law)) {
    report_clusters(check_intact_law(law))
  }
  refuse_histories(has_histories(x), "`rcens_fit()`")
  report_pooled_causes(if (has_causes(x)) levels(x$cause)[-1])
  subjects <- subjects_of_data(x, data, length(observations$lower))
  column <- if (is.name(substitute(weights))) subjects[[as.character(substitute(weights))]]
  observations$weights <- check_weights(column %||% weights, subjects)
  formula <- if (inherits(x, "formula")) x
  setting <- data_setting(data, observations, formula, subjects)
  setting <- with_usable_rows(
    setting, observations, formula, if (!missing(law)) law, observations["weights"]
  )
  if (any(observations$weights == 0, na.rm = TRUE)) {
    setting <- with_rows(setting, setdiff(setting$rows, which(observations$weights == 0)))
  }
  observations <- check_observations(some_observations(observations, setting$rows), setting$rows)
  covariates <- if_given(formula, model_covariates, setting)
  effect <- if_given(model, check_choice, "model", models)
  held <- list(xmin = least_time(observations))
  model <- bind_model(law, covariates, effect, check_fixed(fixed), setting$subjects, held)
  if (!is_as_drawn(x)) {
    check_times_possible(observations, model$law, setting$rows)
  }
  fit <- new_fit(observations, model$law, model$held, subjects = setting$subjects)
  if (inherits(x, "formula")) {
    environment(x) <- globalenv()
    fit[c("call", "formula")] <- list(match.call(), x)
  }
  fit
}

# The columns of the data, with any variables of a formula that lie outside it.
subjects_of_data <- function(x, data, n) {
  if (!inherits(x, "formula")) {
    return(plain_frame(if (is.data.frame(x)) x, n))
  }
  outside <- setdiff(all.vars(x[[3]]), c(names(data), "."))
  found <- mget(outside, environment(x) %||% globalenv(), ifnotfound = list(NULL), inherits = TRUE)
  plain_frame(Filter(function(x) is.atomic(x) && NROW(x) == n, c(as.list(data), found)), n)
}

check_weights <- function(weights, subjects) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (is_string(weights) && weights %in% names(subjects)) {
    weights <- subjects[[weights]]
  }
  known <- if (is.atomic(weights)) weights[!is.na(weights)] else weights
  check_numbers(known, "weights", "whole numbers from 0", is_count)
  if (length(weights) != nrow(subjects)) {
    abort("`weights` must have one count for each of the ", nrow(subjects), " rows.")
  }
  as.double(weights)
}

check_times_possible <- function(observations, law, rows) {
  signed <- function(layer) layer$family == "custom" && layer$support[1] < 0
  if (is.null(law) || !any(vapply(layers_of(law), signed, NA))) {
    refuse_negative_times(observations, rows)
  }
}

least_time <- function(observations) {
  times <- c(observations$lower[observations$upper < Inf], observations$upper)
  times <- times[is_positive(times)]
  if (length(times) > 0) min(times) else 1
}

report_irregular <- function(without_error, on_ridge, estimates) {
  if (length(on_ridge) > 0) {
    warn(
      "The likelihood has a ridge, along which ", enumerate(on_ridge),
      " cannot be told apart. The ",
      "estimates are one point of it, and those have no standard error. Hold one with `fixed`.",
      class = "rcens_ridge"
    )
  }
  if (length(on_edge <- setdiff(without_error, on_ridge)) > 0) {
    where <- if (all(estimates[on_edge] == 0)) {
      "is 0, on the boundary"
    } else {
      "lies on a boundary or at a kink"
    }
    warn(
      "The estimate of ", enumerate(on_edge), " ", where, ", so it has no standard error.",
      class = "rcens_boundary"
    )
  }
}

# Whether the baseline at covariates of 0 is too extreme to be stored, with its variance.
is_beyond_doubles <- function(found, law) {
  any(lengths(found$centres) > 0) && (
    anyNA(found$estimates) || any(abs(log(found$standard_errors)) > 300, na.rm = TRUE) ||
      is.null(unless_refused(check_intact_law(with_coefficients(law, found$estimates))))
  )
}

# `centres` has an element for each regression, outermost first.
with_centres <- function(law, centres) {
  place <- 0
  centre <- function(law) {
    if (law$family == "regression" && length(own <- centres[[place <<- place + 1]]) > 0) {
      law$centres <- (law[["centres"]] %||% 0) + stats::setNames(own, colnames(law$design))
      inform(
        "The baseline is that at ",
        enumerate(paste0("`", colnames(law$design), "` = ", signif(law$centres, 7))[own != 0], ""),
        ", since at 0 it lies beyond the range of doubles.",
        class = "rcens_centred"
      )
    }
    with_inner_laws(law, lapply(inner_laws(law), centre))
  }
  centre(law)
}

# Beyond this many subjects, a population holds its rows in proportion.
max_population <- 1e6

# The fitted law over the fitted subjects, each as often as its weight says.
fitted_population <- function(fit) {
  rows <- counted_rows(fit, max_population)
  law <- take_subjects(with_frozen_terms(fit$law, fit$subjects), rows)
  as_population(law, some_subjects(fit$subjects, rows))
}

new_fit <- function(observations, law, held, tuned = TRUE, subjects = NULL) {
  labels <- names(law_coefficients(law))
  search <- function(law) {
    unwrap(rs_fit(observations, law, held, if (tuned) "thorough" else "general"), labels[!held])
  }
  found <- search(law)
  if (is_beyond_doubles(found, law)) {
    law <- with_centres(law, found$centres)
    found <- search(law)
  }
  estimates <- stats::setNames(found$estimates, labels)
  covariance <- matrix(found$covariance, length(labels), dimnames = list(labels, labels))
  report_irregular(labels[!held & is.na(found$standard_errors)], labels[found$on_ridge], estimates)
  if (length(found$far) > 0) {
    warn(
      enumerate(labels[found$far]), " lies far from 0, where this law is the baseline. The model ",
      "changes with that origin, and its likelihood can have several maxima. Centre the column.",
      class = "rcens_far_column"
    )
  }
  counts <- observations$weights %||% rep(1L, length(observations$lower))
  fit <- list(
    law = with_coefficients(law, estimates),
    coefficients = estimates[!held],
    std_errors = stats::setNames(found$standard_errors, labels)[!held],
    vcov = covariance[!held, !held, drop = FALSE],
    loglik = found$loglik,
    fixed = estimates[held],
    n = sum(counts),
    events = sum(counts[observations$upper < Inf]),
    observations = observations
  )
  if (!is.null(law[["kinds"]])) {
    tryCatch(check_intact_law(fit$law), rcens_invalid = function(e) {
      abort(
        "The estimates lie beyond what the law can hold, as when a covariate is far from 0. ",
        "Centre it. ", conditionMessage(e),
        class = "rcens_no_estimate"
      )
    })
    fit$subjects <- subjects[columns_of_model(law)]
    fit$effects <- labels[found$is_effect & !held]
    fit$law <- fitted_population(fit)
  }
  structure(fit, class = "rcens_fit")
}

report_clusters <- function(law) {
  if (!is.null(layer_with(law, "cluster"))) {
    inform(
      "`rcens_fit()` takes the frailty as each subject's own, so its errors are too small for ",
      "clusters. To fit it as shared, use `rcens_analyse()` with `method_ml()`.",
      class = "rcens_clusters"
    )
  }
}
