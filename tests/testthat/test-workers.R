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

test_that("a worker gets what a fit reaches by any route, and the options of models", {
  skip_if_not_installed("survival")
  withr::local_package("survival")
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  before <- ls(globalenv())
  withr::defer(rm(list = setdiff(ls(globalenv()), before), envir = globalenv()))
  cases <- evalq(envir = globalenv(), {
    slope <- 2
    linear_hazard <- function(slope) function(t) slope * t
    trial <- law_regression(law_exp(), ~arm, data.frame(arm = 0:1), c(arm = -0.5))
    stored_formula <- Surv(time, status) ~ arm
    in_list <- list(scaled = function(x) slope * x)
    in_environment <- list2env(in_list)
    coef.own_model <- function(object, ...) c(arm = slope * object$mean)
    vcov.own_model <- function(object, ...) matrix(1)
    list(
      same_name = list(law_custom(hazard = linear_hazard(5)), function(d) c(arm = slope)),
      formula = list(trial, function(d) survival::coxph(stored_formula, d)),
      list = list(trial, function(d) c(arm = in_list$scaled(d$time[1]))),
      environment = list(trial, function(d) c(arm = in_environment$scaled(d$time[1]))),
      contrasts = list(trial, function(d) c(arm = coef(lm(time ~ factor(arm), d))[[2]])),
      methods = list(trial, function(d) structure(list(mean = mean(d$time)), class = "own_model"))
    )
  })
  run <- function(case) {
    seeded(1, rcens_study(case[[1]], cens_none(), 40, 6, case[[2]], c(arm = 0)))$results
  }
  run_all <- function() {
    with_methods <- run(cases$methods)
    # The methods name `slope`, and would bring it along for every other case.
    methods <- mget(c("coef.own_model", "vcov.own_model"), globalenv())
    rm(list = names(methods), envir = globalenv())
    on.exit(list2env(methods, globalenv()))
    c(lapply(cases[names(cases) != "methods"], run), list(methods = with_methods))
  }
  wanted <- run_all()
  expect_identical(unname(vapply(wanted, `[[`, 0L, "failed")), integer(6))
  expect_identical(with_plan(run_all(), future::multisession, workers = 2), wanted)
})

test_that("a worker with another version of rcens is refused", {
  expect_refusal(run_task(list(version = "0.1.1"), NULL), "same version on every machine")
})

test_that("the cores of each machine are divided among the workers that may be on it", {
  withr::local_options(parallelly.availableCores.methods = "mc.cores", mc.cores = 12)
  task <- list(count = 6, caller = list(host = "home", threads = 8), hosts = character())
  threads <- function() vapply(c("home", "away"), worker_threads, 0, task = task)
  expect_identical(threads(), c(home = 1, away = 2))
  task$hosts <- rep(c("home", "away"), c(2, 4))
  expect_identical(threads(), c(home = 4, away = 3))
})

test_that("a scheduler is not asked again and again about a long job", {
  looks <- 0
  registerS3method("resolved", "endless", envir = asNamespace("future"), function(x, ...) {
    looks <<- looks + 1
    FALSE
  })
  running <- list(list(due = clock() - 3600, future = structure(list(), class = "endless")))
  find_finished <- future_watch(longest_pause = Inf)
  expect_identical(c(find_finished(running), find_finished(running)), c(NA, NA))
  expect_identical(looks, 1)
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

# callr takes over the signal by which parallel reaps its forks, so it comes after them.
test_that("forks inherit the packages that earlier jobs loaded", {
  skip_on_os("windows")
  expect_true(in_new_process(function() {
    stopifnot(!isNamespaceLoaded("splines"))
    future::plan(future::multicore, workers = 2)
    rcens_study(law_exp(), cens_none(), 9, 4, function(d) c(rate = splines::ns(d$time, 2)[1]))
    isNamespaceLoaded("splines")
  }))
})

test_that("Ctrl-C that also reaches the workers leaves them fit for the next study", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  process <- in_new_process(start = callr::r_bg, args = list(folder), function(folder) {
    future::plan(future::multisession, workers = 2)
    run <- function(fit) rcens_study(law_exp(), cens_none(), 5, 10, fit)$results$reps
    stuck <- function(d) {
      file.create(file.path(folder, Sys.getpid()))
      Sys.sleep(600)
    }
    list(tryCatch(run(stuck), interrupt = function(e) "stopped"), run(NULL))
  })
  withr::defer(process$kill_tree())
  wait_until(function() length(list.files(folder)) == 2)
  Sys.sleep(0.5)
  tools::pskill(c(process$get_pid(), as.integer(list.files(folder))), tools::SIGINT)
  wait_until(function() !process$is_alive())
  expect_identical(process$get_result(), list("stopped", 10L))
})

test_that("without a plan, future is not even loaded", {
  expect_false(in_new_process(function() {
    rcens_study(law_exp(), cens_none(), 5, 5)
    isNamespaceLoaded("future")
  }))
})

test_that("workers change no digit of a study with more than one event", {
  run <- function(design) seeded(9, do.call(rcens_study, c(design, n = 80, reps = 60)))$results
  wanted <- lapply(event_designs, run)
  expect_identical(with_plan(lapply(event_designs, run), future::multisession, workers = 2), wanted)
})
