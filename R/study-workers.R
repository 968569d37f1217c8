# Where jobs run: in this process, or on the workers of `future::plan()`.
#
# Either kind is a list of:
# * `count`, the number of workers;
# * `seconds()`, how long a job should take, or `jobs`, how many there should be;
# * `has_room()`, `submit(order)`, and `running()`, the orders under way;
# * `collect()`: a finished job, or NULL after a short wait;
# * `lost()`: the error of a dead worker, once the other jobs are in.

study_workers <- function(grid, saving) {
  chosen <- isNamespaceLoaded("future") ||
    !is.null(getOption("future.plan")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN"))
  if (
    chosen && requireNamespace("future", quietly = TRUE) && !inherits(future::plan(), "sequential")
  ) {
    future_workers(grid, saving)
  } else {
    local_worker(grid)
  }
}

local_worker <- function(grid) {
  threads <- rs_threads(thread_option())
  finished <- NULL
  list(
    count = 1,
    seconds = function() 0.5,
    has_room = function() is.null(finished),
    submit = function(order) finished <<- run_job(grid, order$from, order$to, threads, order$limit),
    running = function() list(),
    collect = function() {
      on.exit(finished <<- NULL)
      finished
    },
    lost = function() NULL
  )
}

future_workers <- function(grid, saving) {
  count <- future::nbrOfWorkers()
  scheduled <- inherits(future::plan(), "batchtools")
  tasks <- task_maker(grid, count)
  overheads <- overhead_meter(count)
  # Each look at a scheduler's job is a query to the scheduler.
  find_finished <- future_watch(longest_pause = if (scheduled) 30 else 0.5)
  running <- list()
  lost <- NULL
  # A dead worker can surface at any step, and is not the fault of the job.
  unless_lost <- function(code) {
    tryCatch(code, FutureError = function(e) {
      lost <<- lost %||% e
      NULL
    })
  }
  submit <- function(order) {
    order$sent <- clock()
    order$future <- unless_lost(tasks$launch(order))
    if (!is.null(order$future)) {
      running <<- c(running, list(order))
    }
  }
  collect <- function() {
    at <- find_finished(running)
    if (is.na(at)) {
      return(NULL)
    }
    order <- running[[at]]
    running[[at]] <<- NULL
    job <- unless_lost(future::value(order$future))
    if (!is.null(job)) {
      overheads$add(clock() - order$sent - job$seconds)
      tasks$learn(job)
    }
    job
  }
  list(
    count = count,
    # Only finished jobs reach a checkpoint.
    seconds = function() max(if (saving) 2 else 5, overheads$worthwhile_seconds()),
    jobs = if (scheduled) {
      check_count(getOption("rcens.jobs", min(2 * count, 100)), "options(rcens.jobs)", 1)
    },
    has_room = function() is.null(lost) && length(running) < count,
    submit = submit,
    running = function() running,
    collect = collect,
    lost = function() if (length(running) == 0) lost
  )
}

# Large globals, or a new process for each job, make jobs costly. They then grow until that cost
# is 4% of them, up to a minute. A worker's first job is always costly, so the least of the recent
# costs counts.
overhead_meter <- function(count) {
  recent <- numeric(min(count, 100) + 2)
  list(
    add = function(seconds) recent <<- c(recent[-1], seconds),
    worthwhile_seconds = function() min(60, min(recent) / 0.04)
  )
}

# A function that gives the position of a finished order, or NA after a short wait. Looking takes
# a core from the workers, so it is frequent only around the time that a job is due.
future_watch <- function(longest_pause) {
  pause_before <- function(due) min(longest_pause, max(0.02, abs(due - clock()) / 5))
  next_look <- 0
  function(running) {
    pause <- max(0, next_look - clock())
    Sys.sleep(min(pause, 1))
    if (length(running) == 0 || pause > 1) {
      return(NA)
    }
    due <- vapply(running, `[[`, 0, "due")
    turns <- order(due)
    next_look <<- clock() + pause_before(min(due))
    # Most back ends can wait on one job, and wake when it ends: until the next is worth a look.
    wait <- min(0.5, pause_before(min(due[-turns[1]], Inf)))
    for (at in turns) {
      if (has_ended(running[[at]]$future, if (at == turns[1]) wait else 0)) {
        next_look <<- 0
        return(at)
      }
    }
    NA
  }
}

has_ended <- function(future, wait) {
  tryCatch(future::resolved(future, timeout = wait), FutureError = function(e) TRUE)
}
