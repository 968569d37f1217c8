# Runs in a fresh process, which is interrupted 50 times a second once it says "ready". It notes
# each interrupt and goes on, until `patience` seconds have passed; then it lets one stop the call.
# The result is the longest time in which Ctrl-C would have gone unanswered.
longest_deafness <- function(setup, call, patience) {
  library(rcens)
  law <- law_weibull_ph(1.5, 2.5)
  eval(setup)
  now <- function() proc.time()[["elapsed"]]
  heard <- now()
  stopping <- FALSE
  note <- function(e) {
    if (!stopping) {
      heard <<- c(heard, now())
      stopping <<- now() - heard[1] > patience
      if (stopping) invokeRestart("out")
    }
    tryInvokeRestart("resume")
  }
  withCallingHandlers(interrupt = function(e) tryInvokeRestart("resume"), {
    cat("ready\n")
    withRestarts(withCallingHandlers(eval(call), interrupt = note), out = function() NULL)
    cat(max(diff(c(heard, now()))), now() - heard[1], heard[which.max(diff(c(heard, now())))] - heard[1], "\n")
    repeat NULL
  })
}
