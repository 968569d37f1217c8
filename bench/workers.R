speed_head("Workers")

trial <- law_regression(paper_law, ~arm, data.frame(arm = 0:1), c(arm = -0.5))
cox <- function(d) survival::coxph(survival::Surv(time, status) ~ arm, d)
cox_study <- function(...) rcens_study(trial, cens_random(share = 0.3), 200, 6000, cox, ...)

# The workers are started once, as a user's plan is. The baseline needs no worker process.
cluster <- parallel::makeCluster(2)
on_workers <- function() {
  future::plan(future::cluster, workers = cluster)
  on.exit(future::plan(future::sequential))
  cox_study()
}

# What two cores of this machine can give: two processes that each run half, and never talk.
pair <- parallel::makeCluster(2)
in_halves <- function() {
  parallel::clusterCall(pair, rcens_study, trial, cens_random(share = 0.3), 200, 3000, cox)
}

times <- race(on_workers, cox_study, in_halves)
parallel::stopCluster(cluster)
parallel::stopCluster(pair)
speed_row("6,000 `coxph()` fits, two workers against one", times[1], times[2], 1.7)
speed_row("For comparison, two separate R processes with half each", times[3], times[2])

table_head("Checkpoints and memory", "Measure", "Value", "At most")
# Two runs differ by more than checkpoints cost, so the time inside them is added up instead.
saving <- 0
now <- function() as.double(Sys.time())
for (name in c("study_design", "study_surroundings", "write_checkpoint")) {
  suppressMessages(trace(
    name, quote(saving <<- saving - now()),
    exit = quote(saving <<- saving + now()), print = FALSE, where = asNamespace("rcens")
  ))
}
elapsed <- system.time(cox_study(checkpoint = tempfile()))[["elapsed"]]
stopifnot(saving > 0)
limit_row("Percent of that study's time spent on checkpoints", 100 * saving / elapsed, 3)
peaks <- c(
  peak_memory(rcens_study(law_weibull_ph(1.5, 2.5), cens_random(share = 0.4), 50, 1e6))[["after"]],
  peak_memory(rcens_study(law_weibull_ph(1.5, 2.5), cens_random(share = 0.4), 50, 1e7))[["after"]]
)
limit_row(
  sprintf("Peak memory at 1e7 replicates (%.0f MB), over 1e6 (%.0f MB)", peaks[2], peaks[1]),
  peaks[2] / peaks[1],
  1.1
)
