# Saves a study's progress as it runs, and resumes it if it is the same study.

# The first job to finish after this many seconds is saved, which makes it about two.
save_interval <- 1.7

# Returns the `seed` and `state` to run from, the `path`, and a function to `save` a state.
open_checkpoint <- function(path, plan) {
  if (is.null(path)) {
    return(list(seed = plan$seed, state = new_state(plan), save = function(state, force) NULL))
  }
  if (!is_string(path) || !nzchar(path)) {
    refuse("checkpoint", "the path of a file", path)
  }
  path <- file.path(normalizePath(dirname(path), mustWork = FALSE), basename(path))
  content <- list(
    seed = plan$seed,
    design = study_design(plan),
    surroundings = study_surroundings(plan),
    state = new_state(plan)
  )
  is_new <- !file.exists(path)
  if (!is_new) {
    content <- resume_from(read_checkpoint(path), content, plan, path)
  }
  # Writing now shows that the path works before any time is spent.
  if (content$state$merged < block_count(plan)) {
    content <- write_checkpoint(path, content)
  }
  due <- clock() + save_interval
  save <- function(state, force = FALSE) {
    if ((force || clock() >= due) && blocks_done(state) > blocks_done(content$state)) {
      content <<- write_checkpoint(path, replace(content, "state", list(state)))
      due <<- clock() + save_interval
    } else if (force && is_new && blocks_done(state) == 0) {
      # A file with no work would only stand in the way of the corrected call.
      unlink(path)
    }
  }
  list(seed = content$seed, state = content$state, path = path, save = save)
}

resume_from <- function(saved, current, plan, path) {
  plan$seed <- saved$seed
  if (saved$version < 3) {
    saved <- upgrade_checkpoint(saved, current, plan, path)
  }
  is_third <- identical(saved[["version"]], 3L)
  check_same_design(
    if (is_third) restated_fits(saved$design, current$design) else saved$design, current$design,
    path
  )
  changed <- changed_values(saved$surroundings, current$surroundings)
  outdated <- NULL
  if (is_third) {
    saved$design <- current$design
    saved$state <- with_truths_by_cell(saved$state, plan)
    # The witness of a method that has been corrected cannot tell studies apart.
    outdated <- outdated_methods(saved$state, plan)
    saved$state$witnesses[if (length(changed) == 0) outdated] <- list(NULL)
  }
  # Work that was done out of turn has no witness until the first block is in.
  if (saved$state$merged == 0) {
    saved$state$waiting <- list()
    saved$surroundings <- current$surroundings
    changed <- character()
  }
  what <- paste0("values that your functions use have changed (", enumerate(changed), ")")
  if (!repeats_witnesses(plan, saved$state)) {
    refuse_checkpoint(
      path, "belongs to another study: ", if (length(changed) > 0) paste0(what, ", and "),
      "a saved replicate no longer gives the same result.", untouched
    )
  }
  if (is_third) {
    saved <- rejudged_checkpoint(saved, current, plan, path, outdated)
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
