# Runs in a process of its own, which is interrupted 50 times a second once it says "ready". It
# notes each interrupt and goes on, until `patience` seconds have passed and it lets one stop the
# call. It prints the longest wait that Ctrl-C would have had, that last stop included.
report_longest_wait <- function(setup, call, patience) {
  library(rcens)
  scope <- list2env(list(law = law_weibull_ph(1.5, 2.5)), parent = globalenv())
  eval(setup, scope)
  now <- function() proc.time()[["elapsed"]]
  heard <- now()
  stopped <- FALSE
  note <- function(e) {
    if (!stopped) {
      heard <<- c(heard, now())
      stopped <<- now() - heard[1] > patience
      if (stopped) invokeRestart("stop")
    }
  }
  withCallingHandlers(interrupt = function(e) invokeRestart("resume"), {
    cat("ready\n")
    withRestarts(withCallingHandlers(eval(call, scope), interrupt = note), stop = function() NULL)
    cat(max(diff(c(heard, now()))), "\n")
    # An interrupt that came after this handler had gone would end the process with an error.
    repeat Sys.sleep(1)
  })
}

interrupt_row <- function(work, call, setup = NULL) {
  process <- callr::r_bg(report_longest_wait, list(substitute(setup), substitute(call), 6))
  on.exit(process$kill_tree())
  said <- character()
  while (length(said) < 2) {
    if (!process$is_alive()) stop(work, ": ", process$read_all_error())
    if (length(said) == 1) process$interrupt()
    Sys.sleep(0.02)
    said <- c(said, process$read_output_lines())
  }
  limit_row(work, as.double(said[2]), 1)
}

table_head("The longest wait for Ctrl-C, in seconds", "Call", "Value", "At most")
interrupt_row("A sample of 1e8", rcens(1e8, law, cens_random(share = 0.4)))
interrupt_row("A trial of 1e7", rcens(1e7, law, cens_trial(law_unif(), events = 5e6)))
interrupt_row("Progressive type II, 1e7", rcens(1e7, law, cens_progressive(share = 0.4)))
interrupt_row("A gamma fit to 1e7", rcens_fit(d, "gamma"), d <- rcens(1e7, law, cens_type1(0.6)))
interrupt_row("`summary()` of 1e7", summary(d), d <- rcens(1e7, law, cens_type1(0.6)))
interrupt_row("`rcensT1()`, 1e7", rcensT1(rexp, list(), qexp, n = 1e7, theta = 0.6))
interrupt_row("`rmetropolis()`", rmetropolis(1e3, law, thin = 1e9))
interrupt_row("A compiled study", rcens_study(law, cens_random(share = 0.4), 150, 1e9))
interrupt_row(
  "The same, with `keep` and a checkpoint",
  rcens_study(law, cens_random(share = 0.4), 150, 1e7, keep = TRUE, checkpoint = tempfile())
)
interrupt_row(
  "A study with an R `fit`, on two workers",
  rcens_study(law, cens_none(), 150, 1e9, function(d) c(rate = 1)),
  future::plan(future::multisession, workers = 2)
)
