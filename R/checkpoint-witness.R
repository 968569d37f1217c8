# Computes again what a checkpoint kept of each fit's early work.

# Whether what was kept of each fit's work comes out the same again.
repeats_witnesses <- function(plan, state) {
  plan$truths <- state$truths
  all(vapply(seq_along(plan$fits), FUN.VALUE = NA, function(method) {
    witness <- state$witnesses[[method]]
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
  unwrap(rs_study_run(cell, span, FALSE, 1, Inf))$methods[[1]]$summaries
}
