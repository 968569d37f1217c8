# Reads the true values of a checkpoint before version 4, and tells whether they still hold.

# They were plain numbers for each law. Work that was done out of turn has none to check.
with_truths_by_cell <- function(state, plan) {
  state$truths <- lapply(state$truths[plan$cells$law], lapply, new_truths, NA_character_)
  replace(state, "waiting", list(list()))
}

# Today's truths, in the order of the saved ones. NULL if work was judged against another value.
rejudged <- function(state, plan) {
  truths <- plan$truths
  for (cell in which(lengths(state$totals) > 0)) {
    for (method in seq_along(plan$fits)) {
      now <- truths[[cell]][[method]]
      if (plan$in_r[method]) {
        early <- fit_in_r(plan, method, study_cell(plan, cell), seq_len(min(5, plan$reps)) - 1, Inf)
        now <- with_found_truths(now, early, plan, cell, method)
      }
      saved <- state$truths[[cell]][[method]]$value
      now <- pick_truths(now, names(saved))
      is_alike <- abs(established(now) - saved) <= 1e-7 * (1e-3 + abs(saved))
      if (anyNA(now$note) || !isTRUE(all(is_alike | (is.na(saved) & is.na(established(now)))))) {
        return(NULL)
      }
      truths[[cell]][[method]] <- replace(now, "value", list(saved))
    }
  }
  truths
}

rejudged_checkpoint <- function(saved, current, plan, path) {
  truths <- if (length(outdated_curves(saved$state, plan)) == 0) rejudged(saved$state, plan)
  if (is.null(truths)) {
    return(done_again(replace(current, "seed", list(saved$seed)), path))
  }
  saved$state$truths <- truths
  saved
}

# The Kaplan-Meier methods that met a sample with no event, or a curve at 0, before those counted.
outdated_curves <- function(state, plan) {
  is_outdated <- function(method) {
    lacks_interval <- function(cell) {
      truth <- unname(state$truths[[cell]][[method]]$value)
      any(unwrap(rs_study_measures(state$totals[[cell]][[method]], truth))$no_interval > 0)
    }
    said <- state$messages$message[state$messages$method == method]
    any(grepl("hold no events", said), vapply(which(lengths(state$totals) > 0), lacks_interval, NA))
  }
  curves <- which(vapply(plan$fits, function(x) is.list(x) && x$type %in% c("km", "rmst"), NA))
  Filter(is_outdated, unname(curves))
}
