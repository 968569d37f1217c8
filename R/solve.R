#' Find the sample size, or the events, for a given power
#'
#' Searches the candidates of one factor for the first at which a test reaches `power`, for each
#' scenario and method. The factor may be anything that the formulas read: `n`, a trial's events,
#' its follow-up, or a hazard ratio.
#'
#' The search is a bisection, with the same random numbers at every candidate. A candidate that is
#' far from the answer is settled by a sixteenth of the replicates that `mcse` asks for, so most are
#' spent near the answer. The power that is reported comes from fresh replicates, so the search does
#' not bias it. As in a study, it is the power among replicates that have a p-value. Candidates at
#' which most have none, as a `tau` beyond the follow-up, are passed over. If the first candidate
#' already reaches the power, a message says so.
#'
#' @param law,censoring,n,fit As in [rcens_study()], but with one distribution, one scheme and one
#'   size. Each may be a formula in the factor of `over` and in the columns of `scenarios`.
#' @param over A list that names the factor, and holds its candidates in order of rising power:
#'   `list(events = 100:590)`.
#' @param power The power to reach.
#' @param alpha The significance level of the tests.
#' @param parameter The term whose test counts. By default each method's first that has a p-value.
#' @param scenarios A data frame of [scenarios], each of which is solved.
#' @param mcse The Monte Carlo standard error of the power near the answer.
#' @return A data frame with a row for each scenario and method. After the scenario's columns,
#'   `method` and `parameter` come:
#'
#'   * the factor of `over`, with the first candidate that reaches `power`. If none does, it is
#'     `NA`, and a warning of class `rcens_unsolved` gives the highest power seen;
#'   * `low` and `high`, the range of candidates that the simulation cannot tell from it, at 95%;
#'   * `power`, `power_mcse`, `events`, `duration` and `enrolled` there, named as in a study: the
#'     mean events are `events_mean` if a factor is called `events`;
#'   * `reps`, the replicates that were spent.
#' @examples
#' arms <- law_arms(control = law_exp(0.06), new = law_exp(0.042))
#' rcens_solve(
#'   arms, ~ cens_trial(law_unif(0, 12), events = events), 600, method_logrank(~arm),
#'   over = list(events = seq(100, 590, 10)), mcse = 0.005
#' )
#' @concept sample size
#' @concept power analysis
#' @concept required number of events
#' @export
rcens_solve <- function(
  law, censoring, n, fit, over, power = 0.9, alpha = 0.05, parameter = NULL, scenarios = NULL,
  mcse = 0.002
) {
  parts <- study_parts(law, censoring, n, if (missing(fit)) refuse_missing("fit") else fit)
  over <- check_over(over, parts, scenarios)
  mcse <- check_number(mcse, "mcse", "from 1e-4 to 0.5", function(x) x >= 1e-4 && x <= 0.5)
  goal <- list(
    power = check_level(power, "power"), alpha = check_level(alpha, "alpha"),
    parameter = if_given(parameter, check_term_name, "parameter"),
    reps = max(64, ceiling(power * (1 - power) / mcse^2))
  )
  firsts <- candidate_rows(scenarios, over, parts)
  searches <- searches_of(parts, firsts, goal)
  advance <- search_progress(length(searches), length(over[[1]]), environment())
  old <- options(rcens.progress = FALSE)
  on.exit(options(old), add = TRUE)
  solve <- function(search, place) {
    tester <- candidate_tester(parts, firsts, search, over, goal, function() advance(place))
    c(search["scenario"], solution(tester, over, goal))
  }
  found <- each_message_once(preserving_generator(Map(solve, searches, seq_along(searches))))
  table <- stacked(found)
  candidates <- lapply(table[c("answer", "low", "high")], function(at) over[[1]][at])
  names(candidates)[1] <- names(over)
  measures <- making_way(table[solved_measures], names(firsts))
  factors <- lapply(firsts[setdiff(names(firsts), names(over))], `[`, table$scenario)
  list2DF(c(factors, table[c("method", "parameter")], candidates, measures, table["reps"]))
}

check_over <- function(over, parts, scenarios) {
  if (missing(over)) {
    refuse_missing("over")
  }
  values <- if (is.list(over) && length(over) == 1 && has_distinct_names(over)) over[[1]]
  if (!is.atomic(values) || length(values) == 0 || anyNA(values) || !is.null(dim(values))) {
    refuse("over", "a list of one factor's candidates, such as `list(events = 100:590)`", over)
  }
  if (!names(over) %in% c("n", unlist(lapply(Filter(is_one_sided, parts), all.vars)))) {
    abort(
      "`over` has `", names(over), "`, which no formula reads. Start the argument that it changes ",
      "with `~`, as in `~ cens_trial(accrual, events = events)`."
    )
  }
  if (names(over) %in% names(scenarios)) {
    abort("`over` has `", names(over), "`, which is also a column of `scenarios`.")
  }
  as.list(over)
}

# The scenarios, each at the first candidate.
candidate_rows <- function(scenarios, over, parts) {
  if (!is.null(scenarios)) {
    scenarios <- check_scenarios(scenarios, parts)
  }
  rows <- list2DF(c(scenarios, lapply(over, function(x) x[rep(1, nrow(scenarios) %||% 1)])))
  check_factor_names(names(rows), c("method", "parameter", "low", "high", "reps", solved_measures))
  check_one_size(rows, parts)
  structure(rows, is_search = if (is.null(scenarios)) TRUE)
}

one_cell_grid <- function(parts, reps, goal) {
  grid <- plan_grid(parts, list(reps = reps, level = 0.95, keep = FALSE, alpha = goal$alpha), NULL)
  if (nrow(grid$plans[[1]]$cells) > 1) {
    abort("`law`, `censoring` and `n` must each be one. To compare several, give `scenarios`.")
  }
  grid
}

# One search for each method in each scenario. Every scenario is checked before any is run.
searches_of <- function(parts, firsts, goal) {
  rewind <- generator_mark()
  methods <- for_each_scenario(parts, firsts, function(own) {
    own$fit <- study_fits(own$fit)
    seq_along(one_cell_grid(own, 1, goal)$plans[[1]]$fits)
  })
  search <- function(scenario, method) list(scenario = scenario, method = method, rewind = rewind)
  Map(search, rep(seq_along(methods), lengths(methods)), unlist(methods))
}

# A function that advances the progress bar by one run of the search at this place.
search_progress <- function(searches, candidates, frame) {
  if (!shows_progress()) {
    return(function(place) NULL)
  }
  # The runs that a search is expected to take.
  each <- 4 * ceiling(log2(candidates)) + 2
  done <- 0
  bar <- cli::cli_progress_bar("Searching", total = searches * each, .envir = frame)
  function(place) {
    done <<- min(max(done + 1, (place - 1) * each), place * each - 1)
    cli::cli_progress_update(set = done, id = bar, .envir = frame)
  }
}

# A function that runs `reps` replicates of a candidate from one of several streams. It gives the
# row of the tested term, with the commonest `reason` of failures.
candidate_tester <- function(parts, firsts, search, over, goal, advance) {
  function(candidate, reps, stream, is_final = FALSE) {
    rows <- replace(firsts, names(over), list(over[[1]][rep(candidate, nrow(firsts))]))
    search$rewind()
    row <- in_scenario(rows, search$scenario, {
      own <- parts_at(parts, scenario_values(rows, search$scenario))
      own$fit <- study_fits(own$fit)[search$method]
      grid <- one_cell_grid(own, reps, goal)
      grid$plans[[1]]$seed <- c(grid_seeds(grid), stream)
      state <- run_study(grid, open_checkpoint(NULL, grid))
      tested_row(
        if (is_final) new_study(grid, state) else suppressWarnings(new_study(grid, state)), goal
      )
    })
    advance()
    where <- describe_values(scenario_values(rows[names(rows) != names(over)], search$scenario))
    c(row, where = if (nzchar(where)) paste0(" (", where, ")"))
  }
}

tested_row <- function(study, goal) {
  table <- study$results
  ran <- table$failed < table$reps
  if (!is.null(goal$parameter) && any(ran)) {
    table <- table[table$parameter == check_choice(goal$parameter, "parameter", table$parameter), ]
  }
  is_tested <- !is.na(table$power) | table$no_test > 0
  if (!any(is_tested) && all(table$failed < table$reps)) {
    abort(
      "`fit` has `", table$method[1], "`, with no p-value for ", enumerate(table$parameter),
      ", so no power.", if (!is.null(study$looks)) " A sequential test has one only for its `term`."
    )
  }
  row <- as.list(table[c(which(is_tested), 1)[1], ])
  row$parameter <- if (any(is_tested)) row$parameter else goal$parameter %||% NA_character_
  row$tested <- if (is.na(row$power)) 0 else row$reps - row$failed - row$no_test
  c(row, list(reason = study$messages$message[which.max(study$messages$count)]))
}
