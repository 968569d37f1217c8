# Reads the causes of a data set, and keeps them and recurrent rows from passing for something else.

has_causes <- function(x) is.data.frame(x) && identical(levels(x[["cause"]])[1], "censored")

has_histories <- function(x) {
  is.data.frame(x) && (all(c("entry", "id", "episode") %in% names(x)) || has_stays(x))
}

has_stays <- function(x) has_causes(x) && all(c("entry", "id", "from") %in% names(x))

refuse_histories <- function(recurrent, who) {
  if (isTRUE(recurrent)) {
    abort(
      who,
      " would take the rows of recurrent events, or of stays, for separate subjects. Use ",
      "`method_cox(~ x + cluster(id))`, or with states a method's `cause`, or say what is meant ",
      "with a `Surv()` in a formula."
    )
  }
}

report_pooled_causes <- function(causes) {
  if (!is.null(causes)) {
    inform(
      "No cause is named, so an event is any of ", enumerate(causes, last = "or"), ". To say so, ",
      "put `Surv(time, status)` on the left of the formula.",
      class = "rcens_any_cause"
    )
  }
}

# The observations for a method, with each row's `cause` from 1, and the attribute "causes".
observations_for <- function(method, x) {
  response <- if (length(method$formula) == 3) formula_response(method$formula, x) else x
  states <- if (inherits(response, "Surv")) attr(response, "states")
  if (is.null(states)) {
    found <- read_observations(response)
    codes <- if (has_causes(x)) as.integer(x$cause) - 1
    codes[which(is.na(codes) & found$upper == Inf)] <- 0
    states <- if (has_causes(x)) levels(x$cause)[-1]
  } else {
    columns <- unclass(response)
    codes <- columns[, "status"]
    entry <- if (ncol(columns) == 3) columns[, 1]
    found <- censored_times(columns[, ncol(columns) - 1], codes > 0, entry = entry)
    if (is.null(method[["cause"]])) {
      abort("The response has the causes ", enumerate(states), ", so the method needs a `cause`.")
    }
  }
  if (!is.null(method[["cause"]]) || (has_stays(x) && length(method$formula) < 3)) {
    check_labels(states, "cause", FALSE)
    found$cause <- codes
  }
  found$upper[is.na(found$cause)] <- NA
  structure(found, causes = states)
}
