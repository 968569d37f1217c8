# Seeds and threads.

# Four 32-bit words. More numbers after them name a descendant of the seed.
#' @importFrom stats runif
draw_seed <- function() floor(runif(4) * 2^32)

# Evaluates `code`, and leaves R's generator as it was, its kind included.
preserving_generator <- function(code) {
  saved <- globalenv()$.Random.seed
  kind <- if (is.null(saved)) RNGkind()
  on.exit({
    if (is.null(saved)) {
      suppressWarnings(RNGkind(kind[1], kind[2], kind[3]))
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", saved, envir = globalenv())
      # R reads the kind back only when asked.
      RNGkind()
    }
  })
  code
}

# 10407 selects L'Ecuyer-CMRG with R's default normal and sample kinds.
set_generator_state <- function(state) {
  global <- globalenv()
  global$.Random.seed <- c(10407L, state) # nolint: object_name_linter.
}

defaults <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  defaults$families <- rs_families()
  checking <- any(nzchar(Sys.getenv(c("_R_CHECK_PACKAGE_NAME_", "_R_CHECK_LIMIT_CORES_"))))
  defaults$threads <- if (checking) min(2, rs_threads(0)) else 0
}

# 0 stands for every core.
thread_option <- function() {
  threads <- getOption("rcens.threads")
  if (is.null(threads)) {
    return(defaults$threads)
  }
  # Loops of small samples ask thousands of times a second.
  if (!identical(threads, defaults$last_option)) {
    defaults$last_threads <- min(check_count(threads, "options(rcens.threads)", least = 1), 1024)
    defaults$last_option <- threads
  }
  defaults$last_threads
}
