# Where jobs run: in this process, or on the workers of `future::plan()`.
#
# Either kind is a list of:
# * `count`, `threads`: the workers, and the threads of each;
# * `seconds`, or `jobs`: how long a job should take, or how many there should be;
# * `has_room()`, `submit(from, to, seconds)` with the time expected, and `collect()`;
# * `lost()`: the error of a dead worker, once the other jobs are in.

study_workers <- function(plan, saving) {
  chosen <- isNamespaceLoaded("future") ||
    !is.null(getOption("future.plan")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN"))
  if (
    chosen && requireNamespace("future", quietly = TRUE) && !inherits(future::plan(), "sequential")
  ) {
    future_workers(plan, saving)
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
    submit = function(from, to, seconds) finished <<- list(run_job(plan, from, to, threads)),
    collect = function() {
      on.exit(finished <<- list())
      finished
    },
    lost = function() NULL
  )
}

future_workers <- function(plan, saving) {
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
  submit <- function(from, to, seconds) {
    task <- list(
      plan = plan,
      from = from,
      to = to,
      threads = threads,
      host = Sys.info()[["nodename"]]
    )
    # The task travels inside the call, because each global costs a round trip.
    call <- as.call(list(run_task, call("quote", task)))
    future <- watch(future::future(
      call,
      substitute = FALSE, seed = NULL, packages = needs$packages, globals = needs$globals
    ))
    running <<- c(running, if (!is.null(future)) list(list(future, due = clock() + seconds)))
  }
  collect <- function() {
    ready <- vapply(running, function(job) watch(is_resolved(job[[1]]), TRUE), NA)
    if (!any(ready) && length(running) > 0) {
      # Asking takes a core from the workers, so it is rare until a job is nearly due.
      wait <- min(vapply(running, `[[`, 0, "due")) - clock()
      Sys.sleep(min(0.1, max(0.01, wait / 2, -wait / 10)))
    }
    finished <- running[ready]
    running <<- running[!ready]
    Filter(Negate(is.null), lapply(finished, function(job) watch(future::value(job[[1]]))))
  }
  list(
    count = count,
    threads = threads,
    # Each job costs a tenth of a second, but only finished ones reach a checkpoint.
    seconds = if (saving) 2 else 6,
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
  wanted <- !duplicated(names(globals)) & names(globals) != ".rcens_f"
  list(
    globals = if (any(wanted)) globals[wanted] else FALSE,
    packages = unique(unlist(lapply(found, `[[`, "packages")))
  )
}
