# Saves a study's progress, and finds it again. `docs/formats.md` gives the format.

checkpoint_format <- "rcens checkpoint"
checkpoint_version <- 1L

# The first job to finish after this many seconds is saved, which makes it about two.
save_interval <- 1.7

# Kept estimates make saves slow. They then come less often, to take no more than this of the time.
saving_share <- 0.02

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
    write_checkpoint(path, content)
  }
  due <- clock() + save_interval
  save <- function(state, force = FALSE) {
    if ((force || clock() >= due) && blocks_done(state) > blocks_done(content$state)) {
      started <- clock()
      write_checkpoint(path, replace(content, "state", list(state)))
      content$state <<- state
      due <<- clock() + max(save_interval, (clock() - started) / saving_share)
    }
  }
  list(seed = content$seed, state = content$state, path = path, save = save)
}

refuse_checkpoint <- function(path, ...) {
  abort("`checkpoint` \"", path, "\" ", ..., class = "rcens_checkpoint")
}

untouched <- " It was left as it is. Give another path, or delete the file to start afresh."

# The file is renamed into place, so a reader sees the old one or the new one, whole.
write_checkpoint <- function(path, content) {
  payload <- serialize(content, NULL)
  file <- list(
    format = checkpoint_format,
    version = checkpoint_version,
    seed = content$seed,
    checksum = cli::hash_raw_md5(payload),
    payload = payload
  )
  draft <- paste0(path, ".", Sys.getpid(), ".tmp")
  on.exit(unlink(draft), add = TRUE)
  problem <- tryCatch(
    {
      saveRDS(file, draft, compress = FALSE)
      if (!file.rename(draft, path)) "it could not be replaced"
    },
    warning = conditionMessage,
    error = conditionMessage
  )
  if (!is.null(problem)) refuse_checkpoint(path, "cannot be written: ", problem)
}

read_checkpoint <- function(path) {
  file <- tryCatch(readRDS(path), warning = function(w) NULL, error = function(e) NULL)
  if (!is.list(file) || !identical(file[["format"]], checkpoint_format)) {
    refuse_checkpoint(path, "is damaged, or is no checkpoint of rcens.", untouched)
  }
  if (!identical(file[["version"]], checkpoint_version)) {
    refuse_checkpoint(path, "has a format version that this rcens does not know.", untouched)
  }
  intact <- is.raw(file[["payload"]]) &&
    identical(cli::hash_raw_md5(file$payload), file[["checksum"]])
  content <- if (intact) unserialize(file$payload)
  if (!intact || !identical(content$seed, file[["seed"]])) {
    refuse_checkpoint(path, "is damaged: its checksum does not match.", untouched)
  }
  content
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
  changed <- changed_values(saved$surroundings, current$surroundings)
  if (length(changed) > 0) {
    what <- paste0("values that your functions use have changed (", enumerate(changed), ")")
    if (!repeats_opening(plan, saved$state)) {
      refuse_checkpoint(
        path, "belongs to another study: ", what, ", and the first replicate no longer matches.",
        untouched
      )
    }
    if (blocks_done(saved$state) > 0) {
      inform(
        "Since \"", path, "\" was begun, ", what, ". The first replicate still matches, so the ",
        "saved work is used. If the change affects others, delete the file and start afresh.",
        class = "rcens_resumed"
      )
    }
  }
  if (!identical(saved$seed, current$seed)) {
    inform("Resuming from \"", path, "\", with the seed saved there.", class = "rcens_resumed")
  }
  saved
}

# Whether the first block, run again, gives what it gave before.
repeats_opening <- function(plan, state) {
  if (is.null(state$opening)) {
    return(length(state$waiting) == 0)
  }
  again <- run_job(plan, 1, 1, thread_option())$parts[[1]]$summaries
  isTRUE(all.equal(again, state$opening, tolerance = 1e-10))
}
