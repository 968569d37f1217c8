# Appends the authors and licence of each vendored crate to a file.

paths <- commandArgs(trailingOnly = TRUE)

field <- function(manifest, name) {
  pattern <- sprintf("(?s)\n%s = (\\[.*?\\]|\"[^\"]*\")", name)
  found <- regmatches(manifest, regexec(pattern, manifest, perl = TRUE))[[1]][2]
  values <- regmatches(found, gregexpr("\"[^\"]*\"", found))[[1]]
  paste(gsub("\"| *<.*>", "", values), collapse = ", ")
}

credit <- function(crate) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  authors <- field(manifest, "authors")
  licence <- field(manifest, "license")
  stopifnot(nzchar(licence))
  sprintf(
    "\n%s %s\n  Authors: %s\n  Licence: %s\n", field(manifest, "name"), field(manifest, "version"),
    if (nzchar(authors)) authors else "its contributors", licence
  )
}

cat(
  vapply(list.dirs(paths[1], recursive = FALSE), credit, ""), file = paths[2], sep = "",
  append = TRUE
)
