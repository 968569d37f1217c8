speed_head("Workers")

trial <- law_regression(paper_law, ~arm, data.frame(arm = 0:1), c(arm = -0.5))
cox <- function(d) survival::coxph(survival::Surv(time, status) ~ arm, d)
cox_study <- function(...) rcens_study(trial, cens_random(share = 0.3), 200, 4000, cox, ...)

# The workers are started once, as a user's plan is. The baseline needs no worker process.
cluster <- parallel::makeCluster(2)
on_workers <- function() {
  future::plan(future::cluster, workers = cluster)
  on.exit(future::plan(future::sequential))
  cox_study()
}
times <- race(on_workers, cox_study, function() cox_study(checkpoint = tempfile()), rounds = 3)
parallel::stopCluster(cluster)
speed_row("4,000 `coxph()` fits, two workers against one", times[1], times[2], 1.7)

table_head("Checkpoints and memory", "Measure", "Value", "At most")
limit_row("Time of that study with a checkpoint, over without", times[3] / times[2], 1.03)
peaks <- c(
  peak_memory(rcens_study(law_weibull_ph(1.5, 2.5), cens_random(share = 0.4), 50, 1e6))[["after"]],
  peak_memory(rcens_study(law_weibull_ph(1.5, 2.5), cens_random(share = 0.4), 50, 1e7))[["after"]]
)
limit_row(
  sprintf("Peak memory at 1e7 replicates (%.0f MB), over 1e6 (%.0f MB)", peaks[2], peaks[1]),
  peaks[2] / peaks[1],
  1.1
)
