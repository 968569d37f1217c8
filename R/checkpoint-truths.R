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

rejudged_checkpoint <- function(saved, current, plan, path, outdated) {
  truths <- if (length(outdated) == 0) rejudged(saved$state, plan)
  if (is.null(truths)) {
    return(done_again(replace(current, "seed", list(saved$seed)), path))
  }
  saved$state$truths <- truths
  saved
}

# The Kaplan-Meier methods that met a sample with no event, or a curve at 0, before those counted.
restated_fits <- function(old, now) replace(old, "fit", list(restated(old$fit, now$fit)))

# The compiled methods whose saved work `?migration` lists as corrected: those that failed for a
# reason that may have been false, that lost an interval, or whose first block now differs.
outdated_methods <- function(state, plan) {
  plan$truths <- state$truths
  # A law that calls R may have changed in ways that its code does not show.
  is_sealed <- length(leaves(list(plan$laws, plan$schemes, plan$methods), is.function)) == 0
  is_outdated <- function(method) {
    fit <- plan$fits[[method]]
    lacks_interval <- function(cell) {
      truth <- unname(state$truths[[cell]][[method]]$value)
      any(unwrap(rs_study_measures(state$totals[[cell]][[method]], truth))$no_interval > 0)
    }
    is_curve <- fit$type %in% c("km", "rmst")
    reasons <- if (is_curve) "hold no events" else "monotone|no maximum|collinear|no variance"
    witness <- state$witnesses[[method]]
    again <- if (!is.null(witness)) witness_again(plan, method, witness)
    any(grepl(reasons, state$messages$message[state$messages$method == method])) ||
      ((is_curve || identical(fit[["interval"]], "profile")) && any(
        vapply(which(lengths(state$totals) > 0), lacks_interval, NA)
      )) ||
      (!is_same(witness, again) && (is_sealed || isTRUE(
        all.equal(witness, again, tolerance = 1e-4)
      )))
  }
  Filter(is_outdated, unname(which(!plan$in_r)))
}
