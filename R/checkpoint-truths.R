# Reads the true values of a checkpoint before version 4, and tells whether they still hold.

# They were plain numbers for each law.
truths_by_cell <- function(truths, plan) {
  lapply(truths[plan$cells$law], lapply, new_truths, NA_character_)
}

# Version 3 as it is stored today, with the methods whose work is `outdated`. Work that was done out
# of turn has no truths to check, and is left out.
upgrade_third <- function(saved, current, plan, path, changed) {
  check_same_design(restated_fits(saved$design, current$design), current$design, path)
  old <- saved$state
  tally <- list(
    totals = lapply(old$totals, function(own) if (!is.null(own)) lapply(own, widened)),
    truths = truths_by_cell(old$truths, plan),
    witnesses = lapply(old$witnesses, function(own) if (is.double(own)) widened(own) else own),
    messages = old$messages
  )
  saved$outdated <- outdated_methods(tally, plan)
  # The witness of a method that has been corrected cannot tell studies apart.
  tally$witnesses[if (length(changed) == 0) saved$outdated] <- list(NULL)
  kept <- lapply(old$kept, c, scenario = 1)
  saved$state <- list(merged = old$merged, waiting = list(), kept = kept, tallies = list(tally))
  replace(saved, "design", list(current$design))
}

# A summary of version 3, which lacks the subjects and the absolute errors.
widened <- function(summary) {
  terms <- matrix(summary[-(1:6)], 13)
  c(append(summary[1:6], NA, 5), rbind(terms, matrix(NA, 2, ncol(terms))))
}

# Today's truths, in the order of the saved ones. NULL if work was judged against another value.
rejudged <- function(tally, plan) {
  truths <- plan$truths
  for (cell in which(lengths(tally$totals) > 0)) {
    for (method in seq_along(plan$fits)) {
      now <- truths[[cell]][[method]]
      if (plan$in_r[method]) {
        early <- fit_in_r(plan, method, study_cell(plan, cell), seq_len(min(5, plan$reps)) - 1, Inf)
        now <- with_found_truths(now, early, plan, cell, method)
      }
      saved <- tally$truths[[cell]][[method]]$value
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
  truths <- if (length(saved$outdated) == 0) rejudged(saved$state$tallies[[1]], plan)
  if (is.null(truths)) {
    return(done_again(replace(current, "seed", list(saved$seed)), path))
  }
  saved$state$tallies[[1]]$truths <- truths
  replace(saved, "outdated", NULL)
}

restated_fits <- function(old, now) replace(old, "fit", list(restated(old$fit, now$fit)))

# The compiled methods whose saved work `?migration` lists as corrected: those that failed for a
# reason that may have been false, that lost an interval, or whose first block now differs.
outdated_methods <- function(tally, plan) {
  plan$truths <- tally$truths
  # A law that calls R may have changed in ways that its code does not show.
  is_sealed <- length(leaves(list(plan$laws, plan$schemes, plan$methods), is.function)) == 0
  is_outdated <- function(method) {
    fit <- plan$fits[[method]]
    lacks_interval <- function(cell) {
      truth <- unname(tally$truths[[cell]][[method]]$value)
      any(unwrap(rs_study_measures(tally$totals[[cell]][[method]], truth))$no_interval > 0)
    }
    is_curve <- fit$type %in% c("km", "rmst")
    reasons <- if (is_curve) "hold no events" else "monotone|no maximum|collinear|no variance"
    witness <- tally$witnesses[[method]]
    again <- if (!is.null(witness)) witness_again(plan, method, witness)
    any(grepl(reasons, tally$messages$message[tally$messages$method == method])) ||
      ((is_curve || identical(fit[["interval"]], "profile")) && any(
        vapply(which(lengths(tally$totals) > 0), lacks_interval, NA)
      )) ||
      (!is_same(witness, again) && (is_sealed || isTRUE(
        all.equal(witness, again, tolerance = 1e-4)
      )))
  }
  Filter(is_outdated, unname(which(!plan$in_r)))
}
