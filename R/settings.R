# What the package learns when it loads, its options, and its clock.

defaults <- new.env(parent = emptyenv())

# 0 stands for every core.
thread_option <- function() {
  threads <- getOption("rcens.threads")
  if (is.null(threads)) {
    return(defaults$threads)
  }
  min(check_count(threads, "options(rcens.threads)", least = 1), 1024)
}

clock <- function() proc.time()[["elapsed"]]
