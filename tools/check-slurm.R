# Runs studies on Slurm with the template and the plan that the first argument, clusters.md, shows.

library(rcens)

doc <- readLines(commandArgs(trailingOnly = TRUE)[1])
block_with <- function(text) {
  fences <- grep("^```", doc)
  line <- grep(text, doc, fixed = TRUE)[1]
  doc[(max(fences[fences < line]) + 1):(min(fences[fences > line]) - 1)]
}
writeLines(block_with("#SBATCH"), "batchtools.slurm.tmpl")
plan <- parse(text = block_with("batchtools_slurm"))[[1]]
plan$workers <- 2
options(rcens.jobs = 6)

# The job that first finds the file "doomed" is cancelled, as by the wall time or an administrator.
fit <- function(d) {
  job <- Sys.getenv("SLURM_JOB_ID")
  if (nzchar(job) && length(dir(pattern = "^job")) > 2 && suppressWarnings(file.remove("doomed"))) {
    system2("scancel", job)
    Sys.sleep(60)
  }
  if (nzchar(job)) file.create(paste0("job", job))
  c(rate = sum(d$status) / sum(d$time) * exp(stats::rnorm(1, sd = 0.01)))
}
study <- function(...) {
  set.seed(1)
  methods <- list(compiled = method_ml(), own = fit)
  rcens_study(law_exp(2), cens_random(share = 0.3), c(20, 50), 3000, methods, keep = TRUE, ...)
}
show <- function(title, study) {
  cat("\n", title, "\n", sep = "")
  print(study$results[c("n", "method", "bias", "mse")], digits = 15)
}
# The jobs that have run since this was last asked.
count_jobs <- function() sum(file.remove(dir(pattern = "^job")))

sequential <- study()
show("In one process:", sequential)

eval(plan)
on_slurm <- study()
jobs <- count_jobs()
show(paste("On Slurm, in", jobs, "jobs:"), on_slurm)
stopifnot(jobs > 1, identical(on_slurm, sequential))

invisible(file.create("doomed"))
lost <- tryCatch(study(checkpoint = "study.rds"), rcens_worker_lost = identity)
stopifnot(inherits(lost, "rcens_worker_lost"), count_jobs() > 0)
cat("\nWith one job cancelled:\n", conditionMessage(lost), "\n", sep = "")

resumed <- study(checkpoint = "study.rds")
later_jobs <- count_jobs()
show(paste("Resumed, in", later_jobs, "jobs:"), resumed)
stopifnot(identical(resumed, sequential), later_jobs < jobs)
stopifnot(length(system2("squeue", "--noheader", TRUE)) == 0)
cat("\nAll three have the same digits.\n")
