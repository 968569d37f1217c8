# Reads a checkpoint of version 1 or 2, which holds one fit and fewer measures.

old_header <- c("reps", "drawn", "share")
old_totals <- c(
  "count", "error", "error_spread", "square", "square_spread", "intervals", "covered", "variance"
)

# Returns `saved` as it is stored today. Work that a corrected result has outdated is left out.
upgrade_checkpoint <- function(saved, current, grid, path) {
  plan <- grid$plans[[1]]
  old <- saved$state
  unmoved <- lapply(plan$laws, model_with_fixed_ends, fit = plan$fits[[1]])
  design <- old_design(current$design, plan, saved$design$truth, unmoved)
  recorded <- saved$design[names(design)]
  resampled <- has_corrected_samples(plan)
  corrected <- restated(recorded, design)
  if (resampled) {
    corrected$censoring <- recalibrated(corrected$censoring, design$censoring, plan$censoring)
  }
  check_same_design(corrected, design, path)
  fresh <- c(list(seed = saved$seed), current[c("design", "surroundings", "state")])
  if (old$merged == 0) {
    check_same_surroundings(saved, current, path)
    return(fresh)
  }
  if (resampled || !is_same(corrected, recorded) || has_outdated_fits(old, plan, unmoved)) {
    check_same_surroundings(saved, current, path)
    return(done_again(fresh, path))
  }
  job <- run_job(grid, 1, 1, thread_option())
  first <- job$parts[[1]]$results[[1]]
  tally <- add_job(fresh$state, job, grid)$tallies[[1]]
  # Of the law's parameters, a function reported those that it returned.
  terms <- lapply(saved$design$truth, function(truth) {
    if (plan$in_r && is.null(plan$given)) intersect(names(truth), old$terms) else names(truth)
  })
  found <- tally$truths[[1]][[1]]$value
  opening <- upgrade_summary(old$opening, names(saved$design$truth[[1]]), names(found))
  estimates <- function(summary, truth) unwrap(rs_study_measures(summary, unname(truth)))$mean
  before <- estimates(opening, saved$design$truth[[1]][names(found)])
  now <- estimates(tally$totals[[1]][[1]], found)
  same <- isTRUE(all.equal(before[!is.na(before)], now[!is.na(before)], tolerance = 1e-6))
  if (!same) {
    refuse_checkpoint(
      path,
      "belongs to another study: a saved replicate no longer gives the same result.",
      untouched
    )
  }
  judged <- Map(function(truth, own) list(truth[own]), saved$design$truth, terms)
  truths <- rejudged(list(truths = truths_by_cell(judged, plan), totals = old$totals), plan)
  if (is.null(truths) || !identical(is.na(before), is.na(now)) ||
        isTRUE(first[["own_intervals"]])) {
    return(done_again(fresh, path))
  }
  tally$truths <- truths
  replace(fresh, "state", list(old_work(tally, old, plan, saved$design$truth)))
}

has_outdated_fits <- function(old, plan, unmoved) {
  if (!has_corrected_search(plan)) {
    return(FALSE)
  }
  has_failures <- function(total) total[length(old_header) + 1] < total[1]
  any(lengths(unmoved) > 0) || any(vapply(Filter(length, old$totals), has_failures, NA))
}

# The design as versions 1 and 2 recorded it. Their `truth` was the user's where any was given.
old_design <- function(design, plan, truths, unmoved) {
  fit <- plan$fits[[1]]
  plain <- is.function(fit) ||
    identical(fit[-(1:3)], method_ml()[-(1:3)]) && length(all.vars(fit$formula)) == 0
  design$fit <- if (length(plan$fits) > 1 || !plain) {
    "several"
  } else if (is.function(fit)) {
    plain_data(fit)
  } else {
    plain_data(Map(function(given, own) given %||% own[[1]]$law, unmoved, plan$methods))
  }
  design$truth <- lapply(stats::setNames(seq_along(truths), names(truths)), function(law) {
    with_given_truth(new_truths(truths[[law]], ""), plan, law, 1)$value
  })
  design[!names(design) %in% c("alpha", "scenarios")]
}

# Measures that were not recorded are NA, and so are their totals at the end.
upgrade_summary <- function(summary, terms, wanted) {
  header <- stats::setNames(summary[seq_along(old_header)], old_header)
  old <- matrix(
    summary[-seq_along(old_header)],
    length(old_totals),
    dimnames = list(old_totals, NULL)
  )
  old <- old[, match(wanted, terms), drop = FALSE]
  old[, !wanted %in% terms] <- 0
  unknown <- rep(NA, ncol(old))
  totals <- rbind(
    old[1:7, , drop = FALSE],
    unknown,
    old[c("intervals", "variance", "count"), , drop = FALSE],
    unknown,
    unknown
  )
  widened(unname(c(header, NA, NA, max(0, old["count", ]), totals)))
}

old_work <- function(tally, old, plan, old_truths) {
  terms_of <- function(cell) names(old_truths[[plan$cells$law[cell]]])
  failed <- 0
  for (cell in which(lengths(old$totals) > 0)) {
    wanted <- names(tally$truths[[cell]][[1]]$value)
    total <- upgrade_summary(old$totals[[cell]], terms_of(cell), wanted)
    tally$totals[[cell]] <- list(total)
    failed <- failed + total[1] - total[length(undrawn_replicate)]
  }
  kept <- lapply(old$kept, function(part) {
    terms <- terms_of(part$cell)
    values <- array(part$values, c(length(terms), 2, length(part$values) / length(terms) / 2))
    estimate <- c(values[, 1, ])
    std_error <- c(values[, 2, ])
    reach <- wald_z(plan$level) * std_error
    p_value <- if (plan$in_r) 2 * stats::pnorm(-abs(estimate / std_error)) else NA
    values <- rbind(estimate, std_error, estimate - reach, estimate + reach, p_value)
    list(scenario = 1, cell = part$cell, values = c(values), method = 1, terms = terms)
  })
  said <- old$messages
  messages <- count_messages(no_messages, said$kind, said$message, said$count, 1, raised = TRUE)
  failed <- failed - sum(messages$count[messages$kind == "error"])
  reason <- "The checkpoint is from a version that did not record the reason."[failed > 0]
  tally$messages <- count_messages(messages, "error", reason, failed, 1)
  list(merged = old$merged, waiting = list(), kept = kept, tallies = list(tally))
}
