# This version against release 1.1.0, built from git here. Each has its own R process.

release_library <- file.path(getwd(), "build", "release-1.1.0")
if (!dir.exists(file.path(release_library, "rcens"))) {
  sources <- tempfile()
  system2("git", c("archive", "--output", paste0(sources, ".tar"), "e5b8071"))
  utils::untar(paste0(sources, ".tar"), exdir = sources)
  dir.create(release_library, showWarnings = FALSE)
  utils::install.packages(sources, release_library, repos = NULL, type = "source", quiet = TRUE)
}
sessions <- lapply(list(NULL, release_library), function(library_path) {
  session <- callr::r_session$new()
  session$run(function(path) library(rcens, lib.loc = path), list(library_path))
  session$run(function() options(rcens.threads = 1))
  session
})

# The median seconds of `code` in both processes, which take turns. A tenth is within the noise.
against_release <- function(work, code, count) {
  timed <- function(code) {
    set.seed(1)
    system.time(eval(code, globalenv()))[["elapsed"]]
  }
  times <- replicate(8, vapply(sessions, function(session) session$run(timed, list(code)), 0))
  times <- apply(times[, -1], 1, median) / count
  speed_row(work, times[1], times[2], 0.9)
}

speed_head("Against release 1.1.0")
replicates <- function(law, reps) {
  law <- substitute(law)
  code <- bquote(rcens_study(.(law), cens_random(share = 0.4), 150, .(reps)))
  against_release(paste0("`", deparse1(law), "`"), code, reps)
}
replicates(law_weibull_ph(1.5, 2.5), 5e4)
replicates(law_lnorm(), 1e4)
replicates(law_cure(law_lnorm(), 0.25), 3000)
replicates(law_gamma(2), 5000)
replicates(law_custom(hazard = ~ a + b * t, params = list(a = 1, b = 2)), 1e4)
calls <- function(work, count, code) {
  against_release(work, bquote(for (i in seq_len(.(count))) .(substitute(code))), count)
}
calls("`rcens(100)`", 3000, rcens(100, law_exp(), cens_random(law_unif(0, 2))))
calls("`rcens(1e7)`", 1, rcens(1e7, law_weibull(2), cens_random(share = 0.4)))
calls("The table of a hazard", 40, law_custom(hazard = ~ 1 + 2 * t))
two_arms <- quote(law_arms(a = law_exp(0.06), b = law_exp(0.04)))
trials <- function(work, reps, fit) {
  scheme <- quote(cens_trial(law_unif(0, 12), law_exp(0.001), events = 250))
  against_release(work, bquote(rcens_study(.(two_arms), .(scheme), 400, .(reps), .(fit))), reps)
}
trials("A log-rank replicate", 2e4, quote(method_logrank(~arm)))
trials("A Cox replicate", 1e4, quote(method_cox(~arm)))
trials(
  "A `coxph()` replicate", 200, quote(\(d) survival::coxph(survival::Surv(time, status) ~ arm, d))
)
handed <- quote(rcens_study(law_exp(), cens_random(share = 0.4), 150, 1e4, \(d) c(rate = 1)))
against_release("Handing a sample to an R `fit`", handed, 1e4)
for (session in sessions) {
  session$close()
}
