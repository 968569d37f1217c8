# Reads a study's `fit` as a named list of methods and functions, and binds the methods to each law.

study_fits <- function(fit) {
  alone <- !is.list(fit) || is.object(fit)
  fits <- if (alone) list(fit) else fit
  if (length(fits) == 0) {
    refuse("fit", "a method, a family name, a law or a function, or a list of those", fit)
  }
  labels <- names(fits) %||% character(length(fits))
  unnamed <- is.na(labels) | labels == ""
  if (anyDuplicated(labels[!unnamed])) {
    abort("`fit` has two methods named `", labels[!unnamed][anyDuplicated(labels[!unnamed])], "`.")
  }
  methods <- lapply(fits, as_method)
  label <- function(given, method) {
    if (is_string(given)) {
      given
    } else if (is.list(method)) {
      method$type
    } else {
      "function"
    }
  }
  labels[unnamed] <- unlist(Map(label, fits, methods))[unnamed]
  stats::setNames(methods, make.unique(labels, sep = " #"))
}

as_method <- function(fit) {
  if (is.function(fit)) {
    return(fit)
  }
  if (is_method(fit)) {
    return(check_method(fit, "fit"))
  }
  if (!is.null(fit) && !is_string(fit) && !is_law(fit)) {
    refuse("fit", "a method, a family name, a law or a function, or a list of those", fit)
  }
  if (!is.null(fit)) {
    as_model(fit, "fit", list(breaks = 1))
  }
  method_ml(fit)
}

study_setting <- function(plan, i) {
  law <- plan$laws[[i]]
  schemes <- plan$schemes[[i]]
  any_scheme <- function(test) any(vapply(schemes, test, NA))
  size <- layer_with(law, "cluster")[["cluster"]]
  subjects <- subject_table(law)
  columns <- Reduce(
    function(a, b) a[names(a) %in% names(b)], lapply(schemes, columns_of_sample, law)
  )
  list(
    subjects = subjects,
    columns = columns[setdiff(names(columns), names(subjects))],
    outcomes = sample_columns,
    law = law,
    schemes = schemes,
    alpha = plan$alpha,
    held = held_params(law),
    vary = !plan$cells$in_order[1] || any_scheme(is_trial) || !is.null(arm_names(law)),
    clusters = list(cluster = if (is.numeric(size)) size, id = if (makes_histories(law)) "id"),
    causes = cause_names(law),
    graph = if (has_states(law)) law_graph(law),
    recurrent = makes_histories(law),
    truncated = any_scheme(function(x) !is.null(x[["entry"]])),
    has_intervals = any_scheme(function(x) has_intervals(x) || identical(x[["side"]], "left")),
    is_accrual_blind = !any_scheme(function(x) is_trial(x) && reads_subjects(x$accrual))
  )
}

# The columns that a sample has besides its subjects': a factor by its levels, and a number as NA.
columns_of_sample <- function(scheme, law) {
  numbers <- c(
    if (has_intervals(scheme)) c("lower", "upper") else "time", "status",
    if (!is.null(scheme[["entry"]])) "entry", if (is_trial(scheme)) "enrolled",
    if (makes_histories(law)) c("entry", "id", "episode"),
    if (is.numeric(layer_with(law, "cluster")[["cluster"]])) "cluster"
  )
  columns <- sapply(numbers, function(name) NA, simplify = FALSE)
  columns$reason <- if (is_trial(scheme)) c("event", "dropout", "end")
  columns$from <- if (has_states(law)) law_graph(law)$left
  columns$cause <- if (!is.null(cause_names(law))) c("censored", cause_names(law))
  columns
}

# Adds the compiled `methods` of each law.
with_methods <- function(plan) {
  for (i in seq_along(plan$laws)) {
    setting <- study_setting(plan, i)
    native <- plan$fits[!plan$in_r]
    for (name in names(native)) {
      lapply(plan$schemes[[i]], check_method_suits, innermost(native[[name]]), name, setting)
    }
    plan$methods[[i]] <- lapply(native, bind_method, setting)
  }
  plan
}

check_method_suits <- function(scheme, method, name, setting) {
  response <- if (has_intervals(scheme)) {
    "Surv(lower, upper, type = \"interval2\")"
  } else if (identical(scheme[["side"]], "left")) {
    "Surv(time, status, type = \"left\")"
  }
  if (!is.null(response) && !method_takes(method, "intervals")) {
    abort(
      "`fit` has the method `", name, "`, which needs exact or right-censored times, and ",
      "`censoring` gives others. Use `method_ml()`."
    )
  }
  if (is.null(response)) {
    entry <- if (!is.null(scheme[["entry"]]) || setting$recurrent) "entry, "
    response <- paste0(
      "Surv(",
      entry,
      "time, ",
      if (is.null(method[["cause"]])) "status)" else "cause)"
    )
  }
  given <- if (length(method$formula) == 3) sub("^survival::", "", format_code(method$formula[[2]]))
  if (!is.null(given) && given != response) {
    abort(
      "`fit` has the method `", name, "`, whose response is `", given, "`, but these samples are `",
      response, "`. Leave it out, or give a function to analyse them in another way."
    )
  }
}
