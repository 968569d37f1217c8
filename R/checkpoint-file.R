# Writes and reads a checkpoint's files. `docs/formats.md` gives the format.

checkpoint_format <- "rcens checkpoint"

checkpoint_version <- 4L

refuse_checkpoint <- function(path, ...) {
  abort("`checkpoint` \"", path, "\" ", ..., class = "rcens_checkpoint")
}

untouched <- " It was left as it is. Give another path, or delete the file to start afresh."

# Returns `content`, with the record of its shelf brought up to date.
write_checkpoint <- function(path, content) {
  content$shelf <- shelve(path, content$state$kept, content$shelf)
  stored <- replace(content, "version", NULL)
  stored$state$kept <- unshelved(content$state$kept, content$shelf)
  payload <- serialize(stored, NULL)
  file <- list(
    format = checkpoint_format,
    version = checkpoint_version,
    seed = content$seed,
    checksum = cli::hash_raw_md5(payload),
    payload = payload
  )
  save_atomically(file, path, path)
  content
}

read_checkpoint <- function(path) {
  file <- read_if_possible(path)
  if (!is.list(file) || !identical(file[["format"]], checkpoint_format)) {
    refuse_checkpoint(path, "is damaged, or is no checkpoint of rcens.", untouched)
  }
  if (!any(vapply(seq_len(checkpoint_version), identical, NA, file[["version"]]))) {
    refuse_checkpoint(path, "has a format version that this rcens does not know.", untouched)
  }
  content <- unpack(file[["payload"]], file[["checksum"]])
  if (is.null(content) || !identical(content$seed, file[["seed"]])) {
    refuse_checkpoint(path, "is damaged: its checksum does not match.", untouched)
  }
  content$version <- file$version
  shelved <- lapply(content$shelf$checksums, read_shelved, path)
  content$state$kept <- do.call(c, c(shelved, list(content$state$kept)))
  content
}

# Kept estimates would make each save slower than the last. Once they pass this many bytes they
# move to the shelf, a folder of files that are written once.
shelving_bytes <- 2^21

# A shelf is recorded as the `checksums` of its files, and the number of kept `parts` in them.
shelve <- function(path, kept, shelf) {
  parts <- unshelved(kept, shelf)
  if (8 * sum(lengths(lapply(parts, `[[`, "values"))) <= shelving_bytes) {
    return(shelf)
  }
  payload <- serialize(parts, NULL)
  checksum <- cli::hash_raw_md5(payload)
  dir.create(shelf_folder(path), showWarnings = FALSE)
  save_atomically(payload, file.path(shelf_folder(path), checksum), path)
  list(checksums = c(shelf$checksums, checksum), parts = length(kept))
}

unshelved <- function(kept, shelf) kept[seq_along(kept) > (shelf$parts %||% 0)]

shelf_folder <- function(path) paste0(path, ".kept")

read_shelved <- function(checksum, path) {
  file <- file.path(shelf_folder(path), checksum)
  unpack(read_if_possible(file), checksum) %||%
    refuse_checkpoint(path, "needs \"", file, "\", which is missing or damaged.", untouched)
}

# The serialised object, or NULL if the checksum does not match.
unpack <- function(payload, checksum) {
  if (is.raw(payload) && identical(cli::hash_raw_md5(payload), checksum)) unserialize(payload)
}

read_if_possible <- function(file) {
  tryCatch(readRDS(file), warning = function(w) NULL, error = function(e) NULL)
}

# A draft reaches the disk and is then renamed, so that even after a power cut `file` is the old
# one or the new one, whole.
save_atomically <- function(object, file, checkpoint) {
  draft <- paste0(file, ".", Sys.getpid(), ".tmp")
  on.exit(unlink(draft), add = TRUE)
  problem <- tryCatch(
    {
      saveRDS(object, draft, compress = FALSE)
      rs_flush_file(charToRaw(enc2utf8(draft)))
      if (!file.rename(draft, file)) "it could not be replaced"
    },
    warning = conditionMessage,
    error = conditionMessage
  )
  if (!is.null(problem)) refuse_checkpoint(checkpoint, "cannot be written: ", problem)
}
