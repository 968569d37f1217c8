# Runs the paper's two studies at full size, and writes their tables and figures to a folder.

library(rcens)

folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
started <- Sys.time()
set.seed(2020)
weibull <- law_weibull_ph(1.5, 2.5)

write_out <- function(study, name, height) {
  write.csv(as.data.frame(study), file.path(folder, paste0(name, ".csv")), row.names = FALSE)
  pdf(file.path(folder, paste0(name, ".pdf")), width = 9, height = height)
  on.exit(dev.off())
  plot(study)
  print(study)
}

schemes <- list(
  `Type I` = cens_type1(share = 0.4), `Type II` = cens_type2(share = 0.4),
  Random = cens_random(share = 0.4)
)
write_out(rcens_study(weibull, schemes, seq(10, 300, 10), 1e5), "study-1", 6)

cure_study <- rcens_study(
  ~ law_cure(weibull, p), ~ cens_random(share = censored), seq(50, 400, 10), 1e5,
  scenarios = data.frame(p = c(0.3, 0.5, 0.7), censored = c(0.4, 0.6, 0.8))
)
write_out(cure_study, "study-2", 8)

cat("Done in", format(Sys.time() - started, digits = 3), "\n")
if (file.exists("/proc/self/status")) {
  cat(
    "Peak memory:", sub(".*:\\s*", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)),
    "\n"
  )
}
