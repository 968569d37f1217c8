# Saves a study's progress as it runs, and resumes it if it is the same study.

# The first job to finish after this many seconds is saved, which makes it about two.
save_interval <- 1.7

# Returns the `seed` and `state` to run from, the `path`, and a function to `save` a state.
open_checkpoint <- function(path, grid) {
  if (is.null(path)) {
    return(list(seed = grid_seeds(grid), state = new_state(grid), save = function(...) NULL))
  }
  if (!is_string(path) || !nzchar(path)) {
    refuse("checkpoint", "the path of a file", path)
  }
  path <- file.path(normalizePath(dirname(path), mustWork = FALSE), basename(path))
  content <- list(
    seed = grid_seeds(grid),
    design = study_design(grid),
    surroundings = study_surroundings(grid),
    state = new_state(grid)
  )
  is_new <- !file.exists(path)
  if (!is_new) {
    content <- resume_from(read_checkpoint(path), content, grid, path)
  }
  # Writing now shows that the path works before any time is spent.
  if (content$state$merged < grid$blocks) {
    content <- write_checkpoint(path, content)
  }
  due <- clock() + save_interval
  save <- function(state, force = FALSE) {
    if ((force || clock() >= due) && blocks_done(state) > blocks_done(content$state)) {
      started <- clock()
      content <<- write_checkpoint(path, replace(content, "state", list(state)))
      # Thousands of scenarios take a while to write.
      due <<- clock() + max(save_interval, 20 * (clock() - started))
    } else if (force && is_new && blocks_done(state) == 0) {
      # A file with no work would only stand in the way of the corrected call.
      unlink(path)
    }
  }
  list(seed = content$seed, state = content$state, path = path, save = save)
}

resume_from <- function(saved, current, grid, path) {
  if (saved$version < 4) {
    check_same_design(saved$design, current$design["scenarios"], path)
  }
  grid <- with_seeds(grid, saved$seed)
  if (saved$version < 3) {
    saved <- upgrade_checkpoint(saved, current, grid, path)
  }
  changed <- changed_values(saved$surroundings, current$surroundings)
  if (identical(saved[["version"]], 3L)) {
    saved <- upgrade_third(saved, current, grid$plans[[1]], path, changed)
  }
  check_same_design(saved$design, current$design, path)
  # Work that was done out of turn has no witness until the first block is in.
  if (saved$state$merged == 0) {
    saved$state$waiting <- list()
    saved$surroundings <- current$surroundings
    changed <- character()
  }
  what <- paste0("values that your functions use have changed (", enumerate(changed), ")")
  if (!all(mapply(repeats_witnesses, grid$plans, saved$state$tallies))) {
    refuse_checkpoint(
      path, "belongs to another study: ", if (length(changed) > 0) paste0(what, ", and "),
      "a saved replicate no longer gives the same result.", untouched
    )
  }
  if (identical(saved[["version"]], 3L)) {
    saved <- rejudged_checkpoint(saved, current, grid$plans[[1]], path)
  }
  if (length(changed) > 0) {
    inform(
      "Since \"", path, "\" was begun, ", what, ". A saved replicate still matches, so the ",
      "saved work is used. If the change affects others, delete the file and start afresh.",
      class = "rcens_resumed"
    )
  }
  if (!identical(saved$seed, current$seed)) {
    inform("Resuming from \"", path, "\", with the seed saved there.", class = "rcens_resumed")
  }
  saved
}
