#' Recurrent events
#'
#' A subject has one event after another, and keeps its covariates and its frailty. A sample has a
#' row for each interval at risk: `time`, `status`, `entry`, `id` and `episode`, for
#' `survival::Surv(entry, time, status)`. `n` counts subjects, and a `share` is that of the subjects
#' with no event seen. [plaw()] and its siblings describe the first event.
#'
#' It takes the schemes that give each subject an end of follow-up: [cens_type1()],
#' [cens_random()], [cens_trial()] without `events`, and with `max_events` also [cens_none()]. A
#' sample may have 50 million rows, and a subject a million. `method_cox(~ arm + cluster(id))` is
#' Andersen and Gill's model.
#'
#' @param law Any continuous distribution with a hazard. Apply a [law_frailty()] last, just inside
#'   this. A cure model or a mixture gives only its hazard, with a warning: a subject does not stay
#'   cured, or in one component, from event to event.
#' @param clock `"total"` is a Poisson process whose intensity is the hazard of `law`. `"gap"` is
#'   a renewal process whose gaps follow `law`.
#' @param max_events The event at which a subject's history ends.
#' @return A [distribution][laws], with the inner distribution in `$law`.
#' @examples
#' falls <- law_recurrent(law_frailty(law_exp(0.8), variance = 0.5))
#' d <- rcens(200, falls, cens_random(law_unif(1, 3)))
#' summary(d)
#' plot(d)
#' @concept Poisson process
#' @concept renewal process
#' @concept repeated events
#' @export
law_recurrent <- function(law, clock = c("total", "gap"), max_events = Inf) {
  recurrent <- new_law(
    "recurrent",
    list(),
    law = check_intact_law(law),
    clock = check_choice(clock, "clock", c("total", "gap")),
    max_events = check_most(max_events, "max_events")
  )
  if (plaw(0, law) > 0) {
    abort("`law` must give positive times, since a history starts at 0.")
  }
  check_columns_free(law, c("id", "episode"))
  warn_of_latent_classes(law, recurrent$clock)
  recurrent
}

warn_of_latent_classes <- function(law, clock) {
  families <- vapply(layers_of(law), `[[`, "", "family")
  if (any(latent <- families %in% c("cure", "mixture"))) {
    warn(
      "A subject does not keep the class that `law_", families[latent][1], "()` gives it. ",
      if (clock == "gap") {
        "Each gap draws its class anew"
      } else {
        "All share the hazard of the mixed law"
      },
      ". For classes that last, such as subjects who never have an event, make them arms of ",
      "`law_arms(allocation = \"random\")`, or use `law_frailty()`.",
      class = "rcens_latent_classes"
    )
  }
}

is_recurrent <- function(law) identical(.subset2(law, "family"), "recurrent")
