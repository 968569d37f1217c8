# This version against release 1.0.0, built from git here. Each has its own R process.

release_library <- file.path(getwd(), "build", "release-library")
if (!dir.exists(file.path(release_library, "rcens"))) {
  sources <- tempfile()
  system2("git", c("archive", "--output", paste0(sources, ".tar"), "78148df"))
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

# The median seconds of `code` in both processes, which take turns.
against_release <- function(work, code, count, target) {
  timed <- function(code) {
    set.seed(1)
    system.time(eval(code, globalenv()))[["elapsed"]]
  }
  times <- replicate(8, vapply(sessions, function(session) session$run(timed, list(code)), 0))
  times <- apply(times[, -1], 1, median) / count
  speed_row(work, times[1], times[2], target)
}

speed_head("Against release 1.0.0")
replicates <- function(law, reps, target) {
  law <- substitute(law)
  code <- bquote(rcens_study(.(law), cens_random(share = 0.4), 150, .(reps)))
  against_release(paste0("`", deparse1(law), "`"), code, reps, target)
}
replicates(law_weibull_ph(1.5, 2.5), 5e4, 1.3)
replicates(law_lnorm(), 1e4, 1.5)
replicates(law_cure(law_lnorm(), 0.25), 3000, 2)
replicates(law_gamma(2), 2000, 6)
replicates(law_gengamma(0, 0.8, 0.5), 600, 8)
replicates(law_power_cutoff(1.5, 0.1), 1000, 5)
replicates(law_custom(hazard = ~ a + b * t, params = list(a = 1, b = 2)), 2000, 3)
replicates(law_custom(survival = ~ exp(-r * t^k), params = list(k = 1.5, r = 2.5)), 2e4, 1)
tables <- function(law) bquote(replicate(20, .(substitute(law))))
against_release("The table of a hazard", tables(law_custom(hazard = ~ 1 + 2 * t)), 20, 3)
against_release("The table of Burr's law", tables(law_custom(survival = ~ (1 + t^2)^-0.7)), 20, 3)
handed <- quote(rcens_study(law_exp(), cens_random(share = 0.4), 150, 4000, \(d) c(rate = 1)))
against_release("Handing a sample to an R `fit`", handed, 4000, 3)
for (session in sessions) {
  session$close()
}
