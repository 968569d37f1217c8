# Where jobs run: in this process, or on the workers of `future::plan()`.
#
# Either kind is a list of:
# * `count`, `threads`: the workers, and the threads of each;
# * `seconds`, or `jobs`: how long a job should take, or how many there should be;
# * `has_room()`, `submit(from, to)`, and `collect()`, which waits briefly for finished jobs;
# * `lost()`: the error of a dead worker, once the other jobs are in.

study_workers <- function(plan) {
  chosen <- isNamespaceLoaded("future") ||
    !is.null(getOption("future.plan")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN"))
  if (
    chosen && requireNamespace("future", quietly = TRUE) && !inherits(future::plan(), "sequential")
  ) {
    future_workers(plan)
  } else {
    local_worker(plan)
  }
}

local_worker <- function(plan) {
  threads <- rs_threads(thread_option())
  finished <- list()
  list(
    count = 1,
    threads = threads,
    seconds = 0.5,
    has_room = function() length(finished) == 0,
    submit = function(from, to) finished <<- list(run_job(plan, from, to, threads)),
    collect = function() {
      on.exit(finished <<- list())
      finished
    },
    lost = function() NULL
  )
}

future_workers <- function(plan) {
  count <- future::nbrOfWorkers()
  scheduled <- inherits(future::plan(), "batchtools")
  threads <- max(1, rs_threads(thread_option()) %/% count)
  needs <- future_needs(plan)
  running <- list()
  lost <- NULL
  # A dead worker can surface at any step, and is not the fault of the job.
  watch <- function(code, otherwise = NULL) {
    tryCatch(code, FutureError = function(e) {
      lost <<- lost %||% e
      otherwise
    })
  }
  submit <- function(from, to) {
    task <- list(
      plan = plan,
      from = from,
      to = to,
      threads = threads,
      host = Sys.info()[["nodename"]]
    )
    future <- watch(future::future(
      quote(.rcens_run(.rcens_task)),
      substitute = FALSE,
      seed = NULL,
      packages = needs$packages,
      globals = c(needs$globals, list(.rcens_run = run_task, .rcens_task = task))
    ))
    running <<- c(running, if (!is.null(future)) list(future))
  }
  collect <- function() {
    ready <- vapply(running, function(future) watch(is_resolved(future), TRUE), NA)
    if (!any(ready)) {
      Sys.sleep(if (scheduled) 0.2 else 0.005)
    }
    finished <- running[ready]
    running <<- running[!ready]
    Filter(Negate(is.null), lapply(finished, function(future) watch(future::value(future))))
  }
  list(
    count = count,
    threads = threads,
    seconds = 1.5,
    jobs = if (scheduled) {
      check_count(getOption("rcens.jobs", min(2 * count, 100)), "options(rcens.jobs)", 1)
    },
    has_room = function() is.null(lost) && length(running) < count,
    submit = submit,
    collect = collect,
    lost = function() if (length(running) == 0) lost
  )
}

# By default future waits on each busy worker, while an idle one goes without a job.
is_resolved <- function(future) future::resolved(future, timeout = 0.005)

# Runs on a worker. One on another machine uses the cores that it was given there.
run_task <- function(task) {
  shares_host <- identical(Sys.info()[["nodename"]], task$host)
  threads <- if (shares_host) task$threads else as.double(future::availableCores())
  old <- options(rcens.threads = threads)
  on.exit(options(old))
  run_job(task$plan, task$from, task$to, threads)
}

# Every function of the user's in a list, at any depth.
user_functions <- function(x) {
  if (is.function(x)) {
    list(x)
  } else if (is.list(x) && !is.data.frame(x)) {
    do.call(c, lapply(unname(x), user_functions))
  }
}

# The globals and packages that the user's functions need on a worker.
future_needs <- function(plan) {
  found <- lapply(user_functions(plan), function(f) {
    future::getGlobalsAndPackages(
      quote(.rcens_f),
      envir = list2env(list(.rcens_f = f)),
      globals = TRUE
    )
  })
  globals <- do.call(c, lapply(found, function(needs) as.list(unclass(needs$globals))))
  list(
    globals = globals[!duplicated(names(globals)) & names(globals) != ".rcens_f"],
    packages = unique(unlist(lapply(found, `[[`, "packages")))
  )
}
