# Checks the true values of random studies for as many minutes as the first argument says, from the
# seed that the second gives. To see one again, call `check_composed(seed)`.

library(rcens)
source("tests/testthat/helper-compose.R")
Surv <- survival::Surv # nolint: object_name_linter.

arguments <- as.double(commandArgs(trailingOnly = TRUE))
deadline <- Sys.time() + 60 * arguments[1]
seed <- if (length(arguments) > 1) arguments[2] else sample.int(1e9, 1)
cat("From seed", seed, "\n")
checks <- NULL
while (Sys.time() < deadline) {
  latest <- withCallingHandlers(
    check_composed(seed, 5), error = function(e) cat("Seed", seed, "\n")
  )
  with(latest[latest$wrong > 0, ], cat(sprintf("Wrong, at seed %d: %s\n", seed, code), sep = ""))
  checks <- rbind(checks, latest)
  seed <- seed + 1
}

print(rowsum(checks[c("compared", "wrong", "seconds")], checks$method))
usual <- stats::median(checks$seconds[checks$compared > 0])
cat("The slowest calls, against a median of", usual, "seconds:\n")
slowest <- utils::head(checks[order(-checks$seconds), ], 5)
with(slowest, cat(sprintf("%.1f s, at seed %d: %s\n", seconds, seed, code), sep = ""))
cat(
  length(unique(checks$seed)), "studies,", sum(checks$compared), "true values,", sum(checks$wrong),
  "wrong\n"
)
quit(status = as.integer(any(checks$wrong > 0)))
