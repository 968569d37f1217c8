# Runs the benchmarks, or those named, and prints the tables of docs/performance.md.

library(rcens)
options(rcens.threads = 1)
set.seed(1)

paper_law <- law_weibull_ph(1.5, 2.5)
paper_scale <- 2.5^(-1 / 1.5)

on_threads <- function(threads, f) {
  function() {
    old <- options(rcens.threads = threads)
    on.exit(options(old))
    f()
  }
}

# The median seconds of each function. They take turns, so that a slow spell of the machine
# falls on all alike. The first round warms up, and is dropped.
race <- function(..., rounds = 7) {
  time_once <- function(f) {
    gc()
    started <- Sys.time()
    f()
    as.double(Sys.time() - started, units = "secs")
  }
  runners <- list(...)
  times <- matrix(replicate(rounds + 1, vapply(runners, time_once, 0)), ncol = rounds + 1)
  apply(times[, -1, drop = FALSE], 1, median)
}

repeated <- function(times, f) {
  function() {
    for (i in seq_len(times)) {
      f()
    }
  }
}

format_seconds <- function(seconds) {
  unit <- findInterval(seconds, c(1e-6, 1e-3, 1)) + 1
  paste(signif(seconds * c(1e9, 1e6, 1e3, 1)[unit], 3), c("ns", "\u00b5s", "ms", "s")[unit])
}

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

table_head <- function(title, ...) {
  cat("\n### ", title, "\n\n", sep = "")
  table_row(...)
  cat("|", strrep("---|", ...length()), "\n", sep = "")
}

speed_head <- function(title) table_head(title, "Work", "rcens", "Baseline", "Ratio", "Target")

speed_row <- function(work, ours, baseline, target = NULL) {
  times <- function(ratio) paste0(format(signif(ratio, 3), big.mark = ","), "\u00d7")
  verdict <- if (is.null(target)) {
    "none"
  } else {
    paste0(times(target), if (baseline / ours < target) " **missed**")
  }
  table_row(work, format_seconds(ours), format_seconds(baseline), times(baseline / ours), verdict)
}

limit_row <- function(work, value, limit) {
  table_row(work, signif(value, 3), paste0(signif(limit, 3), if (value > limit) " **missed**"))
}

# The peak resident megabytes of a fresh R process before and after `code`. Linux only.
peak_memory <- function(code) {
  callr::r(
    function(code) {
      peak <- function() {
        as.double(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) /
          1024
      }
      library(rcens)
      rcens(10, law_exp(), cens_random(share = 0.5))
      before <- peak()
      eval(code)
      c(before = before, after = peak())
    },
    list(substitute(code))
  )
}

topics <- c(
  "sampling",
  "laws",
  "studies",
  "designs",
  "covariates",
  "methods",
  "estimators",
  "scenarios",
  "trials",
  "events",
  "cliffs",
  "workers",
  "interrupts"
)
chosen <- commandArgs(trailingOnly = TRUE)
# The comparison with the last release builds that release, so it runs only on request.
chosen <- if (length(chosen) > 0) match.arg(chosen, c(topics, "release"), TRUE) else topics
for (topic in chosen) {
  source(file.path("bench", paste0(topic, ".R")))
}
