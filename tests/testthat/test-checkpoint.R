small_study <- function(path, ..., n = 20, law = paper_law) {
  rcens_study(law, cens_random(share = 0.4), n, 100, ..., checkpoint = path)
}

test_that("a killed study resumes, and ends with the numbers of an unbroken run", {
  skip_on_cran()
  path <- withr::local_tempfile()
  slow_study <- function(path, seed, pause) {
    Sys.setenv(PAUSE = pause)
    fit <- function(d) {
      Sys.sleep(as.double(Sys.getenv("PAUSE")))
      data.frame(term = "rate", estimate = 1 / mean(d$time), std.error = runif(1))
    }
    set.seed(seed)
    suppressMessages(rcens_study(
      law_exp(),
      cens_none(),
      5:6,
      500,
      fit,
      keep = TRUE,
      checkpoint = path
    ))
  }
  process <- in_new_process(slow_study, list(path, 1, 0.05), callr::r_bg)
  withr::defer(process$kill())
  saved <- function() if (file.exists(path)) read_checkpoint(path)$state$merged else 0
  wait_until(function() saved() > 0)
  process$kill()
  expect_lt(saved(), 1000)
  resumed <- in_new_process(slow_study, list(path, 99, 0))
  expect_identical(resumed, in_new_process(slow_study, list(NULL, 1, 0)))
})

test_that("a compiled study resumes from any block, also with jobs done out of turn", {
  path <- withr::local_tempfile()
  wanted <- seeded(2, small_study(NULL, n = c(20, 30), keep = TRUE))
  plan <- seeded_grid(
    wanted$runs[[1]]$seed, paper_law, cens_random(share = 0.4), c(20, 30), 100, NULL, TRUE
  )
  store <- open_checkpoint(path, plan)
  state <- add_job(store$state, run_job(plan, 1, 7, 1), plan)
  store$save(add_job(state, run_job(plan, 41, 63, 1), plan), force = TRUE)
  expect_identical(seeded(2, small_study(path, n = c(20, 30), keep = TRUE)), wanted)
})

test_that("saves go on when a fast cell is followed by a slow one", {
  skip_on_cran()
  path <- withr::local_tempfile()
  seen <- new.env()
  fit <- function(d) {
    if (nrow(d) == 3) {
      Sys.sleep(0.005)
      seen$count <- (seen$count %||% 0) + 1
      if (seen$count == 1000) seen$saved <- blocks_done(read_checkpoint(path)$state)
    }
    c(rate = 1)
  }
  rcens_study(law_exp(), cens_none(), 2:3, 1000, fit, checkpoint = path)
  expect_gt(seen$saved, 1000)
})

test_that("many kept estimates go to a shelf, are written once, and are checked", {
  path <- file.path(withr::local_tempdir(), "study.rds")
  run <- function(...) seeded(6, rcens_study(law_exp(), cens_none(), 2, 3e5, keep = TRUE, ...))
  wanted <- run()
  plan <- seeded_grid(wanted$runs[[1]]$seed, law_exp(), cens_none(), 2, 3e5, NULL, TRUE)
  store <- open_checkpoint(path, plan)
  state <- add_job(store$state, run_job(plan, 1, 140, 1), plan)
  store$save(state, force = TRUE)
  store$save(add_job(state, run_job(plan, 141, 143, 1), plan), force = TRUE)
  shelved <- list.files(paste0(path, ".kept"), full.names = TRUE)
  expect_length(shelved, 1)
  expect_lt(file.size(path), 1e4 + 3 * 1024 * 41)
  expect_identical(run(checkpoint = path), wanted)
  expect_identical(run(checkpoint = path), wanted)
  written <- list.files(dirname(path), recursive = TRUE, full.names = TRUE)
  expect_lt(sum(file.size(written)), 41 * 3e5)

  before <- tools::md5sum(path)
  bytes <- readBin(shelved, "raw", file.size(shelved))
  writeBin(replace(bytes, 1000, !bytes[1000]), shelved)
  expect_refusal(run(checkpoint = path), "missing or damaged", "rcens_checkpoint")
  unlink(shelved)
  expect_refusal(run(checkpoint = path), basename(shelved), "rcens_checkpoint")
  expect_identical(tools::md5sum(path), before)
})

test_that("a finished checkpoint gives its results after one replicate, under its own seed", {
  path <- withr::local_tempfile()
  calls <- new.env()
  fit <- function(d) {
    calls$count <- (calls$count %||% 0) + 1
    c(shape = d$time[1])
  }
  wanted <- seeded(3, small_study(path, fit))
  expect_message(expect_identical(seeded(4, small_study(path, fit)), wanted), "seed saved there")
  expect_identical(calls$count, 101)
  expect_identical(list.files(dirname(path), basename(path)), basename(path))
})

test_that("a file that is not this study's checkpoint is refused, and left alone", {
  path <- withr::local_tempfile()
  expect_untouched <- function(code, pattern) {
    before <- tools::md5sum(path)
    expect_refusal(code, pattern, "rcens_checkpoint")
    expect_identical(tools::md5sum(path), before)
  }
  small_study(path)
  expect_untouched(small_study(path, n = 21), "another study.*`n`")
  expect_untouched(small_study(path, law = law_weibull_ph(1.5, 2.6)), "another study.*`law`")
  expect_untouched(small_study(path, "weibull"), "another study.*`fit`")
  bytes <- readBin(path, "raw", file.size(path))
  writeBin(replace(bytes, 1000, !bytes[1000]), path)
  expect_untouched(small_study(path), "damaged")
  for (content in list(bytes[1:500], raw(), charToRaw("my thesis"), serialize(mtcars, NULL))) {
    writeBin(content, path)
    expect_untouched(small_study(path), "no checkpoint")
  }
  saveRDS(replace(unserialize(bytes), "version", 99L), path)
  expect_untouched(small_study(path), "format version")
})

test_that("a changed value that the fit uses makes it another study, if it matters", {
  path <- withr::local_tempfile()
  trim <- 0.1
  label <- "a"
  fit <- function(d) c(shape = mean(d$time, trim = trim) * nchar(label))
  wanted <- seeded(5, small_study(path, fit))
  label <- "b"
  expect_message(expect_identical(seeded(5, small_study(path, fit)), wanted), "changed.*`label`")
  trim <- 0.2
  expect_refusal(small_study(path, fit), "have changed", "rcens_checkpoint")
})

test_that("a change that no list of globals shows is caught by running a replicate again", {
  path <- withr::local_tempfile()
  settings <- new.env()
  fit <- function(d) {
    if (d$status[1] == 0) stop("none") else c(shape = mean(d$time, trim = settings$trim))
  }
  settings$trim <- 0.1
  suppressWarnings(small_study(path, fit))
  settings$trim <- 0.2
  expect_refusal(small_study(path, fit), "no longer gives", "rcens_checkpoint")
})

test_that("a checkpoint with no work in it takes on the values that its work is done with", {
  path <- withr::local_tempfile()
  trim <- 0
  fit <- function(d) if (trim == 0) c(unknown = 1) else c(shape = mean(d$time, trim = trim))
  expect_refusal(small_study(path, fit), "`truth` is known only")
  trim <- 0.1
  wanted <- suppressMessages(small_study(path, fit))
  expect_identical(read_checkpoint(path)$surroundings[["trim"]], fingerprint(0.1))
  expect_identical(suppressMessages(small_study(path, fit)), wanted)
})

test_that("a path that cannot be written fails before any work", {
  calls <- 0
  fit <- function(d) calls <<- calls + 1
  expect_refusal(small_study(file.path(tempfile(), "a.rds"), fit), "cannot be written")
  expect_refusal(small_study(tempdir(), fit), "no checkpoint")
  expect_identical(calls, 0)
})

test_that("long work shows a progress bar with the time remaining", {
  withr::local_options(rcens.progress = TRUE, cli.progress_show_after = 0, cli.dynamic = FALSE)
  slow <- function(d) c(shape = length(Sys.sleep(0.015)))
  expect_match(paste(capture_messages(small_study(NULL, slow)), collapse = ""), "Simulating.*ETA")
})
