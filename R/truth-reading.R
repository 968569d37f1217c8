# Reads what a `coxph` or `survreg` result was really fitted to. Its formula may not say: a function
# can rescale time, drop rows or change columns before it fits.

no_truth <- function(reason) abort(reason, class = "rcens_no_truth")

unreadable <- "the function's model cannot be read"
other_response <- "the function's model has another response, other rows or weights than the sample"

sample_observations <- function(sample) {
  if (!is.null(sample[["upper"]])) {
    return(interval_observations(sample))
  }
  is_left <- identical(attr(sample, "censoring")[["side"]], "left")
  censored_times(sample$time, sample$status, !is_left, sample[["entry"]])
}

# No lifetime lies before 0 or its entry, and survival merges times that are all but tied.
is_same_response <- function(used, seen, unit = 1) {
  ends <- function(x) {
    entry <- if (length(x$entry) > 0) x$entry else numeric(length(x$lower))
    is_open <- which(x$lower == -Inf)
    c(entry, replace(x$lower, is_open, entry[is_open]), x$upper, use.names = FALSE)
  }
  found <- ends(used)
  wanted <- unit * ends(seen)
  if (length(found) != length(wanted) || identical(found, wanted)) {
    return(length(found) == length(wanted))
  }
  size <- mean(abs(wanted[is.finite(wanted)]))
  allowed <- 1e-6 * pmin(abs(found), abs(wanted)) + 1e-7 * size
  isTRUE(all(found == wanted | abs(found - wanted) <= allowed))
}

# The `rows` of the sample that the model used, its `unit` of time, and any `cause` from 1.
response_used <- function(fitted, sample) {
  response <- fitted[["y"]] %||% stats::model.response(stats::model.frame(fitted))
  used <- surv_observations(response)
  seen <- sample_observations(sample)
  total <- function(x) sum(abs(x$lower[is.finite(x$lower) & is.finite(used$lower)]))
  # When every event has one cause, only the formula tells that cause from any.
  causes <- if (has_causes(sample)) seq_len(nlevels(sample$cause) - 1)
  by_name <- "cause" %in% all.names(stats::formula(fitted)[[2]])
  causes <- c(if (!by_name) 0, if (inherits(fitted, "coxph")) causes, if (by_name) 0)
  for (order in c("as drawn", "by name")[all(fitted[["weights"]] == 1)]) {
    rows <- if (order == "by name") floor(as.double(rownames(response))) else seq_len(nrow(sample))
    if (length(rows) != nrow(response)) next
    own <- some_observations(seen, rows)
    unit <- total(used) / total(own)
    unit <- if (isTRUE(abs(unit - 1) > 1e-6)) unit else 1
    for (cause in causes) {
      is_other <- if (cause > 0) as.integer(sample$cause[rows]) != cause + 1
      of_cause <- replace(own, "upper", list(replace(own$upper, is_other, Inf)))
      if (is_same_response(used, of_cause, unit)) {
        return(list(rows = rows, unit = unit, cause = if (cause > 0) cause))
      }
    }
  }
  no_truth(other_response)
}

# The columns that are known before a row is at risk. Under a frailty, the past tells of that.
baseline_columns <- function(sample, law) {
  outcomes <- setdiff(c(sample_columns, "cause"), c("entry", "enrolled"))
  past <- if (has_states(law)) {
    c("entry", "episode", "from")
  } else if (is_recurrent(law)) {
    c("entry", if (!is.null(layer_with(law, "distribution"))) "episode")
  }
  plain_frame(unclass(sample)[setdiff(names(sample), c(outcomes, past))], nrow(sample))
}

# The value of `code`, if it reads nothing but these columns and constants.
value_in <- function(code, columns, scope) {
  others <- setdiff(as.character(free_names(code)), names(columns))
  outside <- mget(others, scope, ifnotfound = list(NULL), inherits = TRUE)
  is_constant <- function(x) is.function(x) || (is.atomic(x) && length(x) %in% 1:9)
  if (any(all.vars(code) %in% names(columns)) && all(vapply(outside, is_constant, NA))) {
    tryCatch(eval(code, columns, scope), error = function(e) NULL)
  }
}

# The `design` and `strata` that the model's formula gives these subjects, or NULL.
formula_model <- function(fitted, subjects) {
  terms <- stats::delete.response(fitted$terms)
  values <- lapply(model_variables(terms), value_in, subjects, environment(terms))
  if (any(vapply(values, is.null, NA))) {
    return(NULL)
  }
  levels <- fitted$xlevels[!startsWith(as.character(names(fitted$xlevels)), "strata(")]
  tryCatch(
    matrix_and_strata(
      fitted, stats::model.frame(terms, subjects, xlev = levels, na.action = stats::na.fail)
    ),
    error = function(e) NULL
  )
}

matrix_and_strata <- function(fitted, frame) {
  terms <- setdiff(names(coef(fitted)), "(Intercept)")
  design <- stats::model.matrix(fitted, data = frame)[, terms, drop = FALSE]
  rownames(design) <- NULL
  list(design = design, strata = label_codes(frame[startsWith(names(frame), "strata(")])$codes)
}

# The linear predictors bear out a design, and martingale residuals sum to 0 in each stratum.
is_model_of <- function(fitted, model) {
  effects <- coef(fitted)[colnames(model$design)]
  predictors <- model$design %*% replace(effects, is.na(effects), 0)
  sums <- if (!is.null(model$strata)) rowsum(fitted$residuals, model$strata, reorder = FALSE)
  isTRUE(diff(range(fitted$linear.predictors - predictors)) <= 1e-8 * max(abs(predictors), 1e-6)) &&
    !any(abs(c(sums, 0)) > 1e-4, na.rm = TRUE)
}

# The model from its own frame, for one with columns that the function made.
frame_model <- function(fitted, baseline) {
  frame <- stats::model.frame(fitted)
  variables <- model_variables(fitted$terms)
  for (i in seq_along(variables)[-1]) {
    check_known_at_baseline(frame[[i]], baseline, variables[[i]], environment(fitted$terms))
  }
  model <- matrix_and_strata(fitted, frame)
  if (is_model_of(fitted, model["design"])) model else no_truth(unreadable)
}

check_rows_kept <- function(fitted, rows, baseline) {
  kept <- seq_len(nrow(baseline)) %in% rows
  check_known_at_baseline(kept, baseline, fitted$call$subset, environment(fitted$terms))
}

# A column or a choice of rows that looks at the outcome would bias any model.
check_known_at_baseline <- function(values, baseline, code = NULL, scope = baseenv()) {
  again <- value_in(code, baseline, scope)
  is_known <- function(x) {
    if (is.numeric(x)) {
      is_function_of(x, baseline)
    } else {
      is_function_of(as.integer(factor(x)), baseline)
    }
  }
  if (!identical(as.vector(again), as.vector(values)) &&
        !all(vapply(as.data.frame(unclass(values)), is_known, NA))) {
    no_truth("the function picks rows or makes columns in a way that may depend on the outcome")
  }
}

# Whether `x` evidently follows one of `columns`, or the cells of all those with few values.
is_function_of <- function(x, columns) {
  columns <- Filter(function(column) is.atomic(column) && NCOL(column) == 1, columns)
  few <- Filter(function(column) length(unique(column)) <= 10, columns)
  follows <- function(column) {
    in_order <- order(column)
    steps <- diff(x[in_order])
    is_tied <- duplicated(column[in_order])[-1]
    turns <- sum(diff(sign(steps[steps != 0])) != 0)
    all(steps[is_tied] == 0) && (mean(is_tied) > 0.6 || turns <= 3 * (length(unique(x)) >= 20))
  }
  cells <- label_codes(few)$codes
  all(x == x[1]) || any(vapply(c(columns, if (length(few) > 1) list(cells)), follows, NA))
}
