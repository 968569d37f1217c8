#' Competing risks
#'
#' Each subject has one event, from one of several causes. A sample keeps `status`, 1 for an event
#' of any cause, and gains the factor `cause`, whose first level is `"censored"`, so that
#' `survival::Surv(time, cause)` works. It takes every scheme that censors on the right.
#'
#' [plaw()] and its siblings describe the time of the event, whatever its cause.
#' `plaw(q, law, cause = )` is a cumulative incidence, and `rcens_share(by = "cause")` the expected
#' proportion of each level. The distributions may have [covariates], and a regression, a frailty or
#' cure around the whole acts on all causes alike.
#'
#' @param ... One named distribution for each cause.
#' @param probs The probability of each cause. The hazards of all but the first are multiplied by
#'   the constants that give them, which the result holds in `$factors`. Only for
#'   `"cause_specific"`.
#' @param model With `"cause_specific"` each distribution gives its cause's hazard. With
#'   `"subdistribution"` the first distribution is improper, as a cure distribution is, and is its
#'   cause's cumulative incidence, so a proportional hazards regression on it is Fine and Gray's
#'   model. The other distributions compete for those who never have it.
#' @return A [distribution][laws], with its parts in `$components`.
#' @seealso [method_fine_gray()], and `cause` in [method_cox()] and [method_km()]
#' @examples
#' law <- law_competing(relapse = law_weibull(1.5, 4), death = law_exp(0.1), probs = c(0.6, 0.4))
#' rcens_share(law, cens_type1(time = 5), by = "cause")
#' plot(rcens(500, law, cens_type1(time = 5)))
#' @concept cause-specific hazard
#' @concept cumulative incidence
#' @concept subdistribution hazard
#' @export
law_competing <- function(..., probs = NULL, model = c("cause_specific", "subdistribution")) {
  causes <- list(...)
  if (length(causes) < 2 || !has_distinct_names(causes) || "censored" %in% names(causes)) {
    abort("`...` must give two or more causes distinct names, other than `censored`.")
  }
  causes <- Map(check_intact_law, causes, names(causes))
  check_one_cohort(causes)
  model <- check_choice(model, "model", c("cause_specific", "subdistribution"))
  law <- new_law(
    "competing",
    list(),
    components = causes,
    model = model,
    factors = rep(1, length(causes))
  )
  check_columns_free(law, "cause")
  if (is.null(probs)) law else with_probabilities(law, check_probs(probs, names(causes), model))
}

check_columns_free <- function(law, columns) {
  if (length(taken <- intersect(columns, names(law_data(law)))) > 0) {
    abort("The sample needs the column ", enumerate(taken), ", which `data` has. Rename it there.")
  }
}

cause_names <- function(law) {
  if (has_states(law)) law_graph(law)$entered else names(layer_with(law, "factors")[["components"]])
}

# The place of `cause` among `causes`.
check_cause <- function(cause, causes) {
  if (is.null(causes)) {
    abort(
      "`cause` is ", describe(cause), ", but there are no competing causes here. A data set gives ",
      "them in a factor `cause` whose first level is \"censored\", or in `Surv(time, <factor>)`."
    )
  }
  match(check_choice(cause, "cause", c(causes, use.names = FALSE)), causes)
}

incidence <- function(law, times, cause, chosen = TRUE) {
  unwrap(rs_incidence(law, chosen, as.double(times), cause))
}

check_probs <- function(probs, causes, model) {
  values <- check_numbers(probs, "probs", "probabilities above 0", function(x) x > 0 & x < 1)
  if (model == "subdistribution") {
    abort("`probs` needs \"cause_specific\": here the first law fixes its own cause's probability.")
  }
  named <- !is.null(names(probs))
  if (length(values) != length(causes) || (named && !setequal(names(probs), causes))) {
    abort("`probs` must have one value for each cause: ", enumerate(causes), ".")
  }
  if (named) values[match(causes, names(probs))] else values
}

# Newton's method on the logs of the factors, for the log odds against the first cause.
with_probabilities <- function(law, probs) {
  with_logs <- function(logs) replace(law, "factors", list(exp(c(0, logs))))
  reached <- function(logs) {
    vapply(seq_along(probs), incidence, 0, law = with_logs(logs), times = Inf)
  }
  miss <- function(found) (log(found / probs) - log(found[1] / probs[1]))[-1]
  logs <- numeric(length(probs) - 1)
  for (attempt in 1:40) {
    found <- reached(logs)
    if (!all(is.finite(miss(found))) || max(abs(miss(found))) < 1e-10) {
      break
    }
    slopes <- apply(1e-4 * diag(length(logs)), 1, function(step) {
      miss(reached(logs + step)) - miss(found)
    })
    step <- tryCatch(solve(slopes / 1e-4, -miss(found)), error = function(e) -miss(found))
    logs <- logs + step / max(1, abs(step) / 3)
  }
  if (!isTRUE(max(abs(found - probs)) < 1e-8)) {
    abort(
      "`probs` cannot be reached by multiplying hazards. The nearest found is ",
      paste(signif(found, 4), collapse = ", "), ", which sums to ", signif(sum(found), 4), ".",
      class = "rcens_unreachable"
    )
  }
  replace(with_logs(logs), "probs", list(probs))
}
