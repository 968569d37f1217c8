#' Several states: illness and death, relapse, and recurrence ended by death
#'
#' A multi-state model. Every subject starts in the first state, and the transitions out of a state
#' compete. Each has a distribution that gives its hazard, and that may have covariates or arms.
#' [law_arms()], [law_regression()] and [law_frailty()] around the whole act on every transition.
#' A frailty, which must be applied last, makes a subject's transitions dependent. Arms may differ
#' in their states, so treatment switching is one more state in the control arm.
#'
#' A sample has a row for each stay in a state: `time`, `status`, `entry`, `id`, `episode`, `from`,
#' and the factor `cause`, which is the state entered or `"censored"`. So `survfit(Surv(entry, time,
#' cause) ~ 1, id = id, istate = from)` reads it. `n` counts subjects, and a `share` is that of the
#' subjects with no transition seen. [rlaw()] and its siblings describe the first transition.
#'
#' It takes [cens_none()], [cens_type1()], [cens_random()] and [cens_trial()]. A history that can go
#' on for ever needs an end of follow-up, which in a trial is an `end` or a `followup`. A sample may
#' have 50 million rows, and a subject a million. All schemes of a study cut the same histories.
#'
#' @section Endpoints:
#' `cause`, in a [method][rcens_methods], in [cens_trial()] and in [plaw()], names one or more
#' states, and means the first entry into any of them. So `c("progressed", "dead")` is
#' progression-free survival, and `"dead"` is overall survival. `subset = ~ from == "progressed"`
#' picks one transition.
#'
#' Reaching a state from which the endpoint cannot be entered is a competing event.
#' [method_km()], [method_rmst()] and [method_fine_gray()] allow for it, and estimate the chance of
#' having reached the endpoint, the time lost to it, and its subdistribution hazard. The other
#' methods are about its hazard, so a competing event censors. If one of the states can be entered
#' again, [method_cox()] counts every entry, as for recurrent events.
#'
#' The methods use the time since the start. For the time in a state, give [rcens_analyse()] the
#' response `Surv(time - entry, cause == "dead")`, or give a study a function.
#'
#' A data set needs `id`, `entry`, `time`, `status`, `from` and `cause`. Without a distribution it
#' is taken to allow the transitions that it shows. A state that no one in it has left yet is taken
#' to lead to every state in which no one stays.
#'
#' @section True values:
#' The chance of having reached an endpoint and the time lost to it are computed to 1e-7. That
#' fails for the `"gap"` clock if hazards change with time and a state can be entered again before
#' the endpoint, and where it would take more than some seconds. [plaw()] then says so, and a
#' study has no true value.
#'
#' Coefficients have true values where the endpoint's hazard is that of the transitions from one
#' state, or where the formula has `strata(from)`. The hazard ratio of overall survival changes
#' with time, so it has none, unless the arms are equal.
#'
#' @param ... For each state that can be left, a list of [distributions][laws] named by the states
#'   that they lead to. A cure model or a mixture counts only by its hazard.
#' @param clock `"total"` measures each hazard from the start, which is a Markov model. `"gap"`
#'   measures it from the entry into the state, which is a semi-Markov or clock-reset model.
#' @return A [distribution][laws], with the transitions in `$components`, `$from` and `$to`.
#' @examples
#' illness <- law_multistate(
#'   stable = list(progressed = law_exp(0.08), dead = law_exp(0.02)),
#'   progressed = list(dead = law_exp(0.06))
#' )
#' plaw(c(12, 24), illness, cause = "dead")
#' d <- rcens(300, illness, cens_random(law_unif(0, 60)))
#' summary(d)
#' plot(d)
#' rcens_analyse(d, method_km(times = 24, cause = "dead"))
#' @concept multi-state model
#' @concept illness-death model
#' @concept progression-free survival
#' @concept overall survival
#' @concept semi-competing risks
#' @concept terminal event
#' @concept treatment switching
#' @concept crossover
#' @export
law_multistate <- function(..., clock = c("total", "gap")) {
  states <- list(...)
  if (length(states) == 0 || !has_distinct_names(states)) {
    abort("`...` must give each state that can be left a distinct name, and a list of laws.")
  }
  states <- Map(check_exits, states, names(states))
  from <- rep(names(states), lengths(states))
  to <- unlist(lapply(states, names), use.names = FALSE)
  if ("censored" %in% c(from, to)) {
    abort("No state can be called `censored`, which is the `cause` of a stay that has no end.")
  }
  laws <- stats::setNames(do.call(c, unname(states)), paste0(from, "->", to))
  laws <- Map(check_intact_law, laws, names(laws))
  check_one_cohort(laws)
  law <- new_law(
    "multistate", list(),
    components = laws, from = from, to = to, clock = check_choice(clock, "clock", c("total", "gap"))
  )
  check_columns_free(law, history_names)
  law
}

history_names <- c("id", "episode", "from", "cause")

check_exits <- function(exits, state) {
  if (!is.list(exits) || is.object(exits) || length(exits) == 0 || !has_distinct_names(exits)) {
    expected <- "a list of laws, named by distinct states, such as `list(dead = law_exp(0.1))`"
    refuse(state, expected, exits, " A state that cannot be left needs no list.")
  }
  exits
}

format_states <- function(law) {
  exits <- paste(law$to, "=", vapply(law$components, format, ""))
  exits <- vapply(split(exits, factor(law$from, unique(law$from))), toString, "")
  paste0(names(exits), " = list(", exits, ")")
}

check_goals <- function(cause, states) {
  states[vapply(check_cause_name(cause), check_cause, 0, states)]
}

# The chance of having reached any of the states of `cause` by each time.
reaching <- function(law, times, cause) {
  known <- sort(unique(as.double(times)))
  found <- unwrap(rs_reaching(law, list(goals = check_goals(cause, cause_names(law))), known))
  if (is.character(found)) {
    abort(
      "The curve of `cause` cannot be computed: ", found, ". Estimate it from a large sample.",
      class = "rcens_inexact"
    )
  }
  replace(pmin(pmax(found, 0), 1)[match(times, known)], is.nan(times), NaN)
}
