# Lints all R code. The package must be installed, for its own functions to be known.

options(lintr.linter_file = normalizePath(".lintr"))
lint_folder <- function(folder, ...) lintr::lint_dir(folder, pattern = "[.]R(md)?$", ...)

# Tests and benchmarks share definitions between files, which lintr must be told of.
shared_files <- c(Sys.glob("tests/testthat/helper*.R"), "bench/run.R")
for (statement in do.call(c, lapply(shared_files, parse))) {
  if (identical(statement[[1]], quote(`<-`))) assign(all.vars(statement)[1], function(...) NULL)
}
library(testthat)

found <- c(
  lint_folder("R", exclusions = list("extendr-wrappers.R")),
  unlist(lapply(c("tests", "bench", "tools", "vignettes"), lint_folder), recursive = FALSE)
)
for (lint in found) {
  print(lint)
}
cat(length(found), "lints\n")
quit(status = as.integer(length(found) > 0))
