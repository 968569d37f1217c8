# A task: an order, with all that a worker of `future::plan()` needs to carry it out.

# The options that change what a model function computes.
model_options <- c("contrasts", "na.action", "matprod")

# `launch(order)` starts a future. `learn(job)` notes what a finished one tells of its worker.
task_maker <- function(grid, count) {
  strategy <- future::plan()
  needs <- worker_needs(grid)
  # A scheduler gives each job cores of its own.
  allotted <- inherits(strategy, "batchtools_template")
  task <- list(
    version = getNamespaceVersion("rcens"),
    options = sapply(model_options, getOption, simplify = FALSE),
    namespaces = character(),
    count = if (allotted) 1 else count,
    caller = if (!allotted) list(host = host_name(), threads = rs_threads(thread_option())),
    hosts = character()
  )
  launch <- function(order) {
    task$grid <- grid_for(grid, order)
    # The task travels inside the call, because each global costs a round trip.
    call <- as.call(list(run_task, call("quote", task), order[c("from", "to", "limit")]))
    future::future(
      call,
      substitute = FALSE, seed = NULL, packages = needs$packages, globals = needs$globals
    )
  }
  learn <- function(job) {
    task$namespaces <<- union(task$namespaces, job$loaded)
    # A fork is made for each job, and would load them every time.
    if (inherits(strategy, "multicore")) {
      load_namespaces(job$loaded)
    }
    if (inherits(strategy, "cluster")) {
      task$hosts[[paste(job$host, job$pid)]] <<- job$host
    }
  }
  list(launch = launch, learn = learn)
}

# Runs on a worker. Returns the job, or NULL if the worker was interrupted.
run_task <- function(task, order) {
  if (getNamespaceVersion("rcens") != task$version) {
    abort(
      "A worker has rcens ", getNamespaceVersion("rcens"), ", but this process has ", task$version,
      ". Install the same version on every machine, and set `future::plan()` again."
    )
  }
  # Ctrl-C in a terminal reaches local workers too. One that gave no answer would stay taken.
  tryCatch(interrupt = function(e) NULL, {
    threads <- worker_threads(task, host_name())
    old <- options(c(task$options, rcens.threads = threads))
    on.exit(options(old))
    # Loading is done before the job is timed, so that it is not taken for slow fits.
    load_namespaces(task$namespaces)
    before <- loadedNamespaces()
    job <- run_job(task$grid, order$from, order$to, threads, order$limit)
    loaded <- setdiff(loadedNamespaces(), before)
    c(job, list(loaded = loaded, host = host_name(), pid = Sys.getpid()))
  })
}

# A machine's cores are divided among all workers that are not known to be elsewhere.
worker_threads <- function(task, host) {
  at_home <- identical(host, task$caller$host)
  cores <- if (at_home) task$caller$threads else as.double(future::availableCores())
  max(1, cores %/% max(1, task$count - sum(task$hosts != host)))
}

host_name <- function() Sys.info()[["nodename"]]

load_namespaces <- function(names) {
  for (name in setdiff(names, loadedNamespaces())) {
    requireNamespace(name, quietly = TRUE)
  }
}
