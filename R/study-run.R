# Hands out jobs until a study is done, saving and showing its progress.

run_study <- function(plan, store) {
  state <- store$state
  if (state$merged == block_count(plan)) {
    return(state)
  }
  on.exit(store$save(state, force = TRUE))
  workers <- study_workers(plan, saving = !is.null(store$path))
  sizer <- job_sizer(plan, workers)
  show_progress <- progress_display(plan, state, environment())
  cursor <- 1
  while (state$merged < block_count(plan)) {
    while (workers$has_room() && !is.null(gap <- next_gap(state, cursor, plan))) {
      cursor <- sizer$last_block(gap) + 1
      workers$submit(gap[1], cursor - 1, sizer$seconds(gap[1], cursor - 1))
    }
    for (job in workers$collect()) {
      sizer$observe(job)
      state <- add_job(state, job, plan)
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

# Sizes each job from the speed of the last, to take about `workers$seconds`.
job_sizer <- function(plan, workers) {
  cells <- plan$cells
  subjects <- cells$n * cells$block_size
  least <- if (is.null(plan$fit)) workers$threads else 1
  seconds_per_subject <- Inf
  last_size <- 0
  list(
    observe = function(job) {
      last_size <<- job$to - job$from + 1
      seconds_per_subject <<- max(job$seconds, 1e-3) /
        (last_size * subjects[cell_of_block(plan, job$from)])
    },
    seconds = function(from, to) {
      known <- if (is.finite(seconds_per_subject)) seconds_per_subject else 0
      known * subjects[cell_of_block(plan, from)] * (to - from + 1)
    },
    last_block = function(gap) {
      if (!is.null(workers$jobs)) {
        return(min(gap[2], gap[1] + ceiling(block_count(plan) / workers$jobs) - 1))
      }
      cell <- cell_of_block(plan, gap[1])
      # Near the end, jobs shrink to 0.4 seconds, so that the workers finish together.
      fair_share <- ceiling((block_count(plan) - gap[1] + 1) / (2 * workers$count - 1))
      timed <- workers$seconds / (seconds_per_subject * subjects[cell])
      wanted <- max(fair_share, timed * 0.4 / workers$seconds)
      size <- max(least, floor(min(timed, 50 * last_size, wanted)))
      min(gap[2], cells$last_block[cell], gap[1] + size - 1)
    }
  )
}

# A function that updates the progress bar, which lasts as long as `frame`.
progress_display <- function(plan, state, frame) {
  if (!check_flag(getOption("rcens.progress", interactive()), "options(rcens.progress)")) {
    return(function(state) NULL)
  }
  before <- blocks_done(state)
  bar <- cli::cli_progress_bar("Simulating", total = block_count(plan) - before, .envir = frame)
  function(state) {
    cli::cli_progress_update(set = blocks_done(state) - before, id = bar, .envir = frame)
  }
}
