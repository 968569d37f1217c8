# Hands out jobs until a study is done, saving and showing its progress.

run_study <- function(grid, store) {
  state <- store$state
  if (state$merged == grid$blocks) {
    return(state)
  }
  on.exit(store$save(state, force = TRUE))
  workers <- study_workers(grid, saving = !is.null(store$path))
  show_progress <- progress_display(grid, state, environment())
  latest <- NULL
  while (state$merged < grid$blocks) {
    while (workers$has_room() && !is.null(order <- next_order(grid, state, workers, latest))) {
      workers$submit(order)
    }
    if (!is.null(job <- workers$collect())) {
      latest <- job
      state <- add_job(state, job, grid)
    }
    store$save(state)
    show_progress(state)
    if (!is.null(lost <- workers$lost())) refuse_lost_worker(lost, store$path)
  }
  state
}

refuse_lost_worker <- function(cause, path) {
  advice <- if (is.null(path)) {
    "Give a `checkpoint`, so that finished work is kept and the study can resume."
  } else {
    paste0(
      "Finished blocks are kept in \"", path, "\". To resume, set `future::plan()` again ",
      "and repeat the call."
    )
  }
  abort(
    "A worker was lost. ", advice, "\nThe cause: ", conditionMessage(cause),
    class = "rcens_worker_lost"
  )
}

shows_progress <- function() {
  check_flag(getOption("rcens.progress", interactive()), "options(rcens.progress)")
}

# A function that updates the progress bar, which lasts as long as `frame`.
progress_display <- function(grid, state, frame) {
  if (!shows_progress()) {
    return(function(state) NULL)
  }
  before <- blocks_done(state)
  bar <- cli::cli_progress_bar("Simulating", total = grid$blocks - before, .envir = frame)
  function(state) {
    cli::cli_progress_update(set = blocks_done(state) - before, id = bar, .envir = frame)
  }
}

# Compiled methods compare times exactly, but a function may well call `coxph()`.
warn_of_merged_times <- function(grid) {
  for (plan in Filter(function(plan) any(plan$in_r), grid$plans)) {
    for (law in which(vapply(plan$laws, has_covariates, NA))) {
      cell <- study_cell(plan, match(law, plan$cells$law))
      sample <- unless_refused(
        draw_sample(cell$law, cell$censoring, cell$n, FALSE, c(cell$seed, 0), 1)
      )
      if (!is.null(sample) && warn_of_tiny_times(sample)) {
        return()
      }
    }
  }
}
