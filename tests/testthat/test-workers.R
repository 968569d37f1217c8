skip_on_cran()
skip_if_not_installed("future")

# batchtools keeps its registries under the working directory.
withr::local_dir(withr::local_tempdir())

with_plan <- function(code, ...) {
  do.call(future::plan, list(...))
  on.exit(future::plan(future::sequential))
  code
}

# A fit that needs a global helper, a global value, an attached package and random numbers.
global_fit <- quote({
  jitter_size <- 0.01
  jittered <- function(x) x * exp(rnorm(length(x), sd = jitter_size))
  function(d) coxph(Surv(jittered(time), status) ~ arm, d)
})

local_global_fit <- function(envir = parent.frame()) {
  withr::local_package("survival", .local_envir = envir)
  withr::defer(rm("jitter_size", "jittered", envir = globalenv()), envir)
  eval(global_fit, globalenv())
}

test_that("every plan gives the same numbers", {
  skip_if_not_installed("survival")
  skip_if_not_installed("future.batchtools")
  fit <- local_global_fit()
  trial <- law_regression(paper_law, ~arm, data.frame(arm = 0:1), c(arm = -0.5))
  run <- function() {
    seeded(
      1,
      list(
        rcens_study(trial, cens_random(share = 0.3), c(40, 60), 30, fit, keep = TRUE),
        rcens_study(paper_law, cens_type2(share = 0.4), c(10, 50), 2000), runif(1), RNGkind()
      )
    )
  }
  wanted <- run()
  expect_identical(as.data.frame(wanted[[1]])$failed, c(0L, 0L))
  expect_identical(with_plan(run(), future::multisession, workers = 2), wanted)
  cluster <- parallel::makeCluster(2, master = "127.0.0.1")
  withr::defer(parallel::stopCluster(cluster))
  expect_identical(with_plan(run(), future::cluster, workers = cluster), wanted)
  withr::local_options(rcens.jobs = 3)
  expect_identical(with_plan(run(), future.batchtools::batchtools_local), wanted)
  skip_on_os("windows")
  expect_identical(with_plan(run(), future::multicore, workers = 2), wanted)
})

test_that("jobs run on the workers, which share the threads; a scheduler gets few", {
  skip_if_not_installed("future.batchtools")
  report <- function(d) c(pid = Sys.getpid(), threads = getOption("rcens.threads"))
  run <- function() {
    study <- rcens_study(
      law_exp(),
      cens_none(),
      2,
      200,
      report,
      c(pid = 0, threads = 0),
      keep = TRUE
    )
    lapply(split(study$estimates$estimate, study$estimates$parameter), unique)
  }
  found <- with_threads(4, with_plan(run(), future::multisession, workers = 2))
  expect_length(setdiff(found$pid, Sys.getpid()), 2)
  expect_identical(found$threads, 2)
  expect_length(with_plan(run(), future.batchtools::batchtools_local)$pid, 2)
})

test_that("when a worker is killed, finished blocks are kept and the study resumes", {
  skip_on_os("windows")
  skip_if_not_installed("future.batchtools")
  withr::local_options(rcens.jobs = 3)
  plain <- seeded(2, rcens_study(law_exp(), cens_none(), 5, 300))
  fatal <- rcens_replicate(plain, 250)$time[1]
  armed <- withr::local_tempfile()
  fit <- function(d) {
    if (d$time[1] == fatal && file.exists(armed)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    c(rate = 1 / mean(d$time))
  }
  environment(fit) <- list2env(list(fatal = fatal, armed = armed), parent = globalenv())
  run <- function(...) seeded(2, rcens_study(law_exp(), cens_none(), 5, 300, fit, ...))
  wanted <- run()
  plans <- list(
    future::tweak(future::multisession, workers = 2), future::tweak(future::multicore, workers = 2),
    future.batchtools::batchtools_local
  )
  for (plan in plans) {
    path <- withr::local_tempfile()
    file.create(armed)
    expect_refusal(
      suppressWarnings(with_plan(run(checkpoint = path), plan)),
      "repeat the call",
      "rcens_worker_lost"
    )
    done <- blocks_done(read_checkpoint(path)$state)
    expect_true(done > 0 && done < 300)
    unlink(armed)
    expect_identical(with_plan(run(checkpoint = path), plan), wanted)
  }
})

test_that("without a plan, future is not even loaded", {
  expect_false(in_new_process(function() {
    rcens_study(law_exp(), cens_none(), 5, 5)
    isNamespaceLoaded("future")
  }))
})
