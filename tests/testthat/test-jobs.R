seeded_plan <- function(fit = NULL, reps = 640) {
  seeded_grid(1:4 + 0, paper_law, cens_random(share = 0.4), c(20, 30), reps, fit)
}

idle_workers <- function(count, seconds = 5) {
  list(count = count, seconds = function() seconds, running = function() list())
}

test_that("a job out of time returns its first block, and the rest follow to the same result", {
  for (fit in list(NULL, function(d) c(shape = runif(1)))) {
    plan <- seeded_plan(fit)
    add <- function(state, job) add_job(state, job, plan)
    finish <- function(jobs) new_study(plan, Reduce(add, jobs, new_state(plan)))
    last <- plan$blocks
    cut <- run_job(plan, 3, last, threads = 2, limit = 0)
    expect_identical(cut$to, 3)
    expect_identical(
      finish(list(run_job(plan, 4, last, 2), cut, run_job(plan, 1, 2, 1))),
      finish(list(run_job(plan, 1, last, 1)))
    )
  }
})

test_that("the blocks left to hand out are those neither merged, waiting nor running", {
  span <- function(from, to) list(from = from, to = to)
  state <- list(merged = 10, waiting = list(span(60, 70), span(21, 30)))
  expect_identical(
    open_gaps(state, list(span(100, 128), span(11, 15), span(31, 40)), seeded_plan()),
    span(c(16, 41, 71), c(20, 59, 99))
  )
})

test_that("jobs last their usual time, shrink near the end, and keep every thread busy", {
  plan <- seeded_plan(function(d) NULL, reps = 1e4)
  order_at <- function(merged, latest) {
    next_order(plan, list(merged = merged), idle_workers(2), latest)
  }
  brisk <- list(from = 1, to = 128, seconds = 1, threads = 4)
  expect_identical(blocks_in(order_at(0, brisk)), 5 * 128)
  expect_identical(order_at(0, brisk)$limit, 7.5)
  expect_identical(blocks_in(order_at(2e4 - 512, brisk)), 0.75 * 256)
  expect_identical(blocks_in(order_at(2e4 - 10, brisk)), 10)
  expect_null(order_at(2e4, brisk))
  very_slow <- list(from = 1, to = 1, seconds = 600, threads = 4)
  expect_identical(blocks_in(order_at(0, very_slow)), 1)
  plan <- seeded_plan()
  expect_identical(blocks_in(order_at(0, very_slow)), 4)
})

test_that("jobs grow when they are costly to start, but not for a worker's first", {
  meter <- overhead_meter(2)
  lapply(c(3, 3, 0.04, 0.04), meter$add)
  expect_equal(meter$worthwhile_seconds(), 1)
  lapply(rep(1, 4), meter$add)
  expect_equal(meter$worthwhile_seconds(), 25)
})

test_that("all fits of a job end at the same replicate, however short its time", {
  fits <- list(native = method_km(times = 0.5), own = function(d) c(mean = mean(d$time)))
  for (reps in c(30, 300)) {
    plan <- seeded_grid(1:4 + 0, law_exp(), cens_none(), 20, reps, fits, TRUE)
    state <- new_state(plan)
    while (state$merged < plan$blocks) {
      job <- run_job(plan, state$merged + 1, plan$blocks, threads = 1, limit = 0)
      state <- add_job(state, job, plan)
    }
    whole <- add_job(new_state(plan), run_job(plan, 1, plan$blocks, threads = 1), plan)
    expect_identical(state$tallies[[1]]$totals, whole$tallies[[1]]$totals)
    expect_identical(new_study(plan, state)$results$reps, as.integer(c(reps, reps)))
  }
})
