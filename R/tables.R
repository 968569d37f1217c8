# Plain tables. `data.frame()` and `rbind()` are too slow for ten thousand of them.

# Lists of the same columns as one data frame. A column named `index` says which each row is from.
stacked <- function(tables, index = NULL) {
  names <- names(tables[[1]])
  columns <- if (length(tables) == 1) {
    unclass(tables[[1]])[names]
  } else {
    joined <- function(name) unlist(lapply(tables, .subset2, name), use.names = FALSE)
    sapply(names, joined, simplify = FALSE)
  }
  if (!is.null(index)) {
    columns[[index]] <- rep(seq_along(tables), lengths(lapply(tables, .subset2, 1)))
  }
  list2DF(columns)
}

# Data frames as one, with NA in the columns that some lack, and text where their types differ.
filled <- function(tables) {
  tables <- Filter(Negate(is.null), tables)
  columns <- do.call(c, lapply(tables, as.list))
  kinds <- vapply(columns, function(x) if (is.numeric(x)) "numeric" else class(x)[1], "")
  mixed <- names(which(vapply(split(kinds, as.character(names(kinds))), varies, NA)))
  tables <- lapply(tables, function(table) {
    own <- intersect(mixed, names(table))
    replace(table, own, lapply(table[own], as.character))
  })
  blanks <- do.call(c, lapply(tables, function(table) lapply(table, `[`, NA_integer_)))
  fill <- function(table) {
    absent <- setdiff(names(blanks), names(table))
    list2DF(c(table, lapply(blanks[absent], rep, nrow(table))))[unique(names(blanks))]
  }
  do.call(rbind, lapply(tables, fill))
}

varies <- function(x) length(unique(x)) > 1

plain_frame <- function(x, n = nrow(x)) {
  columns <- as.list(x)[seq_along(x)]
  structure(
    columns,
    names = as.character(names(columns)),
    class = "data.frame",
    row.names = .set_row_names(n)
  )
}
