# A job: consecutive blocks of a study, run in whichever process has it.

# After `limit` seconds no further block is begun, so the job may end before block `to`.
run_job <- function(grid, from, to, threads, limit = Inf) {
  started <- clock()
  parts <- list()
  upcoming <- from
  repeat {
    i <- scenario_of_block(grid, upcoming)
    span <- c(upcoming, to) - grid$blocks_before[i]
    part <- in_scenario(
      grid$scenarios, i, run_part(grid$plans[[i]], span[1], span[2], threads, started + limit)
    )
    parts[[length(parts) + 1]] <- c(part, scenario = as.double(i))
    upcoming <- upcoming + part$blocks
    if (upcoming > to || clock() >= started + limit) break
  }
  seconds <- clock() - started
  list(from = from, to = upcoming - 1, parts = parts, seconds = seconds, threads = threads)
}

# The blocks of a job that lie in the cell of block `from`.
run_part <- function(plan, from, to, threads, deadline) {
  i <- cell_of_block(plan, from)
  size <- plan$cells$block_size[i]
  first <- (from - plan$cells$first_block[i]) * size
  count <- min((to - from + 1) * size, plan$reps - first)
  cell <- study_cell(plan, i)
  results <- vector("list", length(plan$fits))
  # Functions are slow, and all fits must end together, so such a part is short and never cut.
  if (any(plan$in_r) && length(plan$fits) > 1) {
    count <- min(count, if (size > 1) size else 16)
    deadline <- Inf
  }
  for (method in which(plan$in_r)) {
    own <- preserving_generator(fit_in_r(plan, method, cell, first + seq_len(count) - 1, deadline))
    count <- ncol(own$replicates)
    results[[method]] <- own
  }
  blocks <- ceiling(count / size)
  if (!all(plan$in_r)) {
    in_r <- function(method) calls_r(innermost(method)[["law"]])
    threads <- if (any(vapply(cell$methods, in_r, NA))) 1 else threads
    found <- unwrap(rs_study_run(
      cell,
      c(first, count, size),
      plan$keep,
      threads,
      deadline - clock()
    ))
    results[!plan$in_r] <- found$methods
    blocks <- found$blocks
  }
  list(cell = as.double(i), blocks = blocks, results = results)
}
