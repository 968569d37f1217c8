# Computes again what a checkpoint kept of each fit's early work.

# Whether what was kept of each fit's work comes out the same again.
repeats_witnesses <- function(plan, tally) {
  plan$truths <- tally$truths
  all(vapply(seq_along(plan$fits), FUN.VALUE = NA, function(method) {
    witness <- tally$witnesses[[method]]
    is.null(witness) || is_same(witness, witness_again(plan, method, witness))
  }))
}

witness_again <- function(plan, method, witness) {
  if (plan$in_r[method]) {
    result <- fit_in_r(plan, method, study_cell(plan, witness$cell), witness$replicate, Inf)
    return(witness_of(result, witness$cell))
  }
  cell <- study_cell(plan, 1)
  own <- names(plan$fits)[method]
  cell[c("methods", "truths")] <- list(cell$methods[own], cell$truths[own])
  span <- c(0, rep(min(plan$cells$block_size[1], plan$reps), 2))
  again <- unwrap(rs_study_run(cell, span, FALSE, 1, Inf))$methods[[1]]$summaries
  # An earlier version did not record every sum.
  if (length(again) == length(witness)) replace(again, is.na(witness), witness[is.na(witness)])
}
