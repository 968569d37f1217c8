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
  if (file.exists(path)) {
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
    }
  }
  list(seed = content$seed, state = content$state, path = path, save = save)
}

resume_from <- function(saved, current, plan, path) {
  same <- function(part) {
    isTRUE(all.equal(saved$design[[part]], current$design[[part]], tolerance = 1e-10))
  }
  differing <- Filter(Negate(same), names(current$design))
  if (length(differing) > 0) {
    refuse_checkpoint(
      path, "belongs to another study: it differs in ", enumerate(differing), ".", untouched
    )
  }
  plan$seed <- saved$seed
  if (blocks_done(saved$state) == 0) {
    saved$surroundings <- current$surroundings
  }
  changed <- changed_values(saved$surroundings, current$surroundings)
  if (length(changed) > 0) {
    what <- paste0("values that your functions use have changed (", enumerate(changed), ")")
    if (!repeats_opening(plan, saved$state)) {
      refuse_checkpoint(
        path, "belongs to another study: ", what, ", and the first replicate no longer matches.",
        untouched
      )
    }
    inform(
      "Since \"", path, "\" was begun, ", what, ". The first replicate still matches, so the ",
      "saved work is used. If the change affects others, delete the file and start afresh.",
      class = "rcens_resumed"
    )
  }
  if (!identical(saved$seed, current$seed)) {
    inform("Resuming from \"", path, "\", with the seed saved there.", class = "rcens_resumed")
  }
  saved
}

# Whether the first block, run again, gives what it gave before.
repeats_opening <- function(plan, state) {
  again <- run_job(plan, 1, 1, thread_option())$parts[[1]]$summaries
  isTRUE(all.equal(again, state$opening, tolerance = 1e-10))
}
