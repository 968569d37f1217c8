#' Scenarios: a study over a grid of factors
#'
#' A simulation study varies some factors, such as a shape, a censoring proportion and the sample
#' size. Give [rcens_study()] a data frame with a row for each scenario, most often from
#' [expand.grid()], and write any of `law`, `censoring`, `n`, `fit` and `truth` as a one-sided
#' formula in its columns. A column `n` is the sample size, and so is `n` in a formula.
#' A factor reaches the formulas as text,
#' so `~ laws[[name]]` picks from a named list.
#'
#' The columns lead the table, `$estimates` and `$messages`, and label the results of
#' [rcens_table()] and of [the plots][plot.rcens_study]. A column may be called `share`, `events`,
#' `duration` or `enrolled`: the measure of that name is then `share_mean`, and so on. Any other
#' name that the results use is an error.
#'
#' Every scenario is set up before any is run, and an error names its row and its values.
#'
#' @section Random numbers:
#' Each scenario gives exactly the numbers that a study of it alone gives from the same seed, so
#' adding or reordering rows changes no other row. Scenarios with the same sample size therefore
#' use common random numbers. That sharpens their comparison, but their Monte Carlo errors are not
#' independent, and two equal rows give equal results. Covariates that a formula draws, as in
#' `data.frame(x = rnorm(n))`, also start from the same state in every scenario. To resume such a
#' study from a checkpoint, repeat its [set.seed()] too.
#'
#' @examples
#' grid <- expand.grid(shape = c(0.8, 2), censored = c(0, 0.4), n = c(25, 100))
#' study <- rcens_study(
#'   ~ law_weibull(shape), ~ cens_random(share = censored), reps = 500, scenarios = grid
#' )
#' rcens_table(study, c("bias", "rmse"), parameter = "shape")
#' @concept scenario
#' @name scenarios
#' @concept factorial design
#' @concept simulation grid
NULL

# The measures that make way for a factor of the same name.
yielding_measures <- c("share", "events", "duration", "enrolled")

refuse_formulas <- function(parts) {
  if (length(formulas <- Filter(is_one_sided, parts)) > 0) {
    abort(
      "`", names(formulas)[1], "` is a formula, which needs `scenarios` to be evaluated in: ",
      "see `?scenarios`."
    )
  }
}

check_scenarios <- function(scenarios, parts) {
  if (!is.data.frame(scenarios)) {
    refuse("scenarios", "a data frame", scenarios)
  }
  if (any(dim(scenarios) == 0) || !has_distinct_names(scenarios)) {
    abort("`scenarios` must have rows and columns, and a distinct name for each column.")
  }
  scenarios <- plain_frame(scenarios)
  is_plain <- vapply(scenarios, function(x) is.atomic(x) && length(dim(x)) < 2, NA)
  if (!all(is_plain)) {
    abort(
      "`scenarios` has the column ", enumerate(names(scenarios)[!is_plain]), ", which must hold ",
      "one label or number a row. To vary objects, pick them from a named list: `~ laws[[name]]`."
    )
  }
  check_one_size(scenarios, parts)
  warn_of_idle_factors(scenarios, c("n", unlist(lapply(Filter(is_one_sided, parts), all.vars))))
  scenarios
}

check_one_size <- function(scenarios, parts) {
  is_other <- !is.null(parts$n) && !identical(as.list(parts$n)[-1], list(as.name("n")))
  if ("n" %in% names(scenarios) && is_other) {
    abort("A factor `n` is the sample size, so leave the argument `n` out.")
  }
}

# A forgotten `~` would leave rows that differ only in their labels.
warn_of_idle_factors <- function(scenarios, read) {
  read <- intersect(names(scenarios), read)
  idle <- Filter(function(name) !follows_from(scenarios[name], scenarios[read]), names(scenarios))
  if (length(idle) > 0) {
    warn(
      "No formula reads ", enumerate(idle), " of `scenarios`, so rows that differ only there are ",
      "the same study. Start an argument with `~` to have it read the columns.",
      class = "rcens_unused"
    )
  }
}

# Whether rows that agree in the `given` columns agree in `columns` too.
follows_from <- function(columns, given) {
  count <- function(columns) label_codes(columns)$count %||% 1
  count(c(columns, given)) == count(given)
}

check_factor_names <- function(names, taken) {
  taken <- c(setdiff(taken, c("n", yielding_measures)), paste0(yielding_measures, "_mean"))
  if (length(clashes <- intersect(names, taken)) > 0) {
    abort("`scenarios` has ", enumerate(clashes), ", which the results need. Rename it.")
  }
}

# The value of each factor in row `i`, as a formula sees it.
scenario_values <- function(scenarios, i) {
  lapply(scenarios, function(column) {
    if (is.factor(column)) as.character(column[i]) else column[[i]]
  })
}

# The names that a formula reads at once, and not in the formulas and functions that it makes.
outer_names <- function(formula) {
  all.vars(hoisted(formula[[2]], c("~", "function"), function(call) 0))
}

parts_at <- function(parts, values) {
  evaluate <- function(part) {
    if (is_one_sided(part)) eval(part[[2]], values, environment(part) %||% globalenv()) else part
  }
  sizes <- values[["n"]] %||% evaluate(parts$n)
  others <- parts[names(parts) != "n"]
  if (length(sizes) > 1 && "n" %in% unlist(lapply(Filter(is_one_sided, others), outer_names))) {
    abort("A formula reads `n`, and there are several. Make `n` a column of `scenarios`.")
  }
  values$n <- if (length(sizes) == 1) sizes
  c(lapply(others, evaluate), list(n = sizes))
}

# `f` of the parts of each scenario. R's generator is in the same state for each, and is left as the
# first leaves it.
for_each_scenario <- function(parts, scenarios, f) {
  rewind <- generator_mark()
  resume <- NULL
  results <- each_message_once(lapply(seq_len(nrow(scenarios)), function(i) {
    rewind()
    result <- in_scenario(scenarios, i, f(parts_at(parts, scenario_values(scenarios, i))))
    resume <<- resume %||% generator_mark()
    result
  }))
  resume()
  results
}

# Evaluates `code`, and has any error name the scenario.
in_scenario <- function(scenarios, i, code) {
  if (is.null(scenarios)) {
    return(code)
  }
  withCallingHandlers(code, error = function(e) {
    own <- if (inherits(e, "rcens_error")) e
    abort(
      if (is.null(attr(scenarios, "is_search"))) paste("In scenario", i) else "At the candidate",
      " (", describe_values(scenario_values(scenarios, i)), "): ",
      conditionMessage(e),
      class = if (is.null(own)) "rcens_invalid" else class(own)[1],
      data = c(own[setdiff(names(own), c("message", "call"))], list(scenario = i, parent = e))
    )
  })
}

describe_values <- function(values) {
  toString(paste(names(values), "=", vapply(values, as_label, ""), recycle0 = TRUE))
}

# `table`, in which `rows` are the scenarios, with their factors as its first columns.
with_factors <- function(table, scenarios, rows) {
  if (is.null(scenarios) || is.null(table)) {
    return(table)
  }
  table <- making_way(table, names(scenarios))
  list2DF(c(lapply(scenarios, `[`, rows), table[setdiff(names(table), names(scenarios))]))
}

making_way <- function(table, factors) {
  is_taken <- names(table) %in% intersect(factors, yielding_measures)
  names(table)[is_taken] <- paste0(names(table)[is_taken], "_mean")
  table
}
