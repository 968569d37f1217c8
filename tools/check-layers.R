# Finds the pairs of source files that use each other. A Rust module and its children count as one.

# `defined` and `used` hold the names of each file. One that several files define tells nothing.
mutual_pairs <- function(defined, used) {
  homes <- utils::stack(defined)
  homes <- homes[!homes$values %in% homes$values[duplicated(homes$values)], ]
  uses <- sapply(used, function(own) names(used) %in% homes$ind[homes$values %in% own])
  pairs <- which(uses & t(uses) & upper.tri(uses), arr.ind = TRUE)
  data.frame(a = names(used)[pairs[, 1]], b = names(used)[pairs[, 2]])
}

r_pairs <- function(files) {
  code <- lapply(stats::setNames(nm = files), function(file) Filter(is.call, parse(file)))
  globals <- function(x) codetools::findGlobals(as.function(list(x[[3]])))
  mutual_pairs(
    lapply(code, vapply, function(x) as.character(x[[2]]), ""),
    lapply(code, function(own) unlist(lapply(own, globals)))
  )
}

rust_pairs <- function(files) {
  text <- vapply(files, function(file) paste(readLines(file), collapse = "\n"), "")
  found <- function(pattern, text) regmatches(text, gregexpr(pattern, text, perl = TRUE))
  imports <- vapply(found("(?m)^use (super|crate)[^;]+", text), paste, "", collapse = " ")
  item <- "(?m)^pub(\\(\\w+\\))? (struct|enum|trait|type|fn|const) \\K\\w+"
  stems <- sub("[.]rs$", "", basename(files))
  defined <- Map(c, found(item, text), lapply(stems, setdiff, basename(dirname(files))))
  pairs <- mutual_pairs(defined, found("\\w+", imports))
  holds <- function(parent, file) endsWith(parent, "/mod.rs") & startsWith(file, dirname(parent))
  pairs[!holds(pairs$a, pairs$b) & !holds(pairs$b, pairs$a), ]
}

sources <- function(folder) list.files(folder, recursive = TRUE, full.names = TRUE)
pairs <- rbind(
  r_pairs(sources("R")), rust_pairs(sources("src/rust/src")),
  rust_pairs(sources("src/rust/core/src"))
)
# In R, the later of two definitions would replace the earlier in silence.
names <- unlist(lapply(sources("R"), function(file) {
  vapply(Filter(is.call, parse(file)), function(x) as.character(x[[2]]), "")
}))
faults <- c(
  sprintf("%s and %s use each other.", pairs$a, pairs$b),
  sprintf("`%s` is defined twice.", names[duplicated(names)])
)
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
