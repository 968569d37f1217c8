# Seeds, and the state of R's generator.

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

# A function that puts R's generator back to where it is now.
generator_mark <- function() {
  if (is.null(globalenv()$.Random.seed)) {
    runif(1)
  }
  state <- globalenv()$.Random.seed
  function() assign(".Random.seed", state, envir = globalenv())
}
