#' A study's table, as a journal prints it
#'
#' The factors that vary come first, in order, and then a column for each measure and each level of
#' `columns`. The result is a data frame, so [write.csv()] and `knitr::kable()` take it. `print()`
#' aligns it under grouped headers, and `toLatex()` writes it for the LaTeX package booktabs, with
#' every label escaped. Other letters than Latin and Greek ones need XeLaTeX or LuaLaTeX.
#'
#' Distributions and schemes that the [scenarios] do not fix are labelled by what differs between
#' them. A term to which none of the measures applies, such as a test under `"bias"`, has no row.
#'
#' @param study A result of [rcens_study()].
#' @param measures [Columns][rcens_study_methods] of its results. By default those of bias, MSE and
#'   coverage that exist, or else power.
#' @param parameter The parameters to show. By default all.
#' @param columns The factors whose levels go across: any of the scenarios' columns, `"law"`,
#'   `"censoring"`, `"n"`, `"method"` and `"parameter"`. `NULL` for none.
#' @param digits The number of decimal places, for all measures or for each.
#' @param mcse Whether to add the Monte Carlo standard errors. They are columns of their own, and
#'   are printed in brackets.
#' @param x,object A result of `rcens_table()`.
#' @param longtable Whether to use the LaTeX package longtable, for a table of several pages.
#' @param ... For `[`, rows and columns. Otherwise ignored.
#' @return `rcens_table()` returns a data frame of class `rcens_table`, with columns such as
#'   `bias_cox` and `bias_mcse_cox`. `toLatex()` returns lines of text, for [writeLines()].
#' @examples
#' grid <- expand.grid(censored = c(0, 0.5), n = c(20, 50))
#' fits <- list(ML = method_ml(), MPS = method_loss("spacings"))
#' study <- rcens_study(
#'   law_weibull(2), ~ cens_random(share = censored), reps = 500, fit = fits, scenarios = grid
#' )
#' table <- rcens_table(study, c("bias", "rmse"), parameter = "shape", mcse = TRUE)
#' table
#' toLatex(table)
#' @concept LaTeX
#' @concept publication
#' @export
rcens_table <- function(
  study, measures = c("bias", "mse", "coverage"), parameter = NULL, columns = "method", digits = 3,
  mcse = FALSE
) {
  check_study(study, "study")
  view <- study_view(study, if (!missing(measures)) measures, parameter, measures, "measures")
  known <- union(study[["factors"]], c("law", "censoring", "n", "method", "parameter"))
  columns <- if (length(columns) > 0) check_choices(columns, "columns", known)
  digits <- check_digits(digits, names(view$titles))
  keys <- view$keys
  if (!"parameter" %in% columns && has_one_term_each(view$table)) {
    keys$parameter <- NULL
  }
  # A label that follows from the scenario goes across in place of the factors behind it.
  for (name in setdiff(intersect(columns, c("law", "censoring")), names(keys))) {
    keys[[name]] <- if (varies(view$table[[name]])) short_labels(view$table[[name]])
  }
  count <- nrow(view$table)
  check_rows_differ(keys, count, "study")
  across <- keys[intersect(columns, names(keys))]
  down <- Filter(function(key) !follows_from(list(key), across), keys)
  across <- keys[union(names(across), setdiff(names(keys), names(down)))]
  row <- label_codes(down)$codes %||% rep(1, count)
  first <- intersect(key_order(down, count), which(!duplicated(row)))
  places <- list(row = match(row, row[first]), level = key_groups(across, count))
  cells <- wide_columns(view, places, digits, check_flag(mcse, "mcse"))
  names(cells$values) <- utils::tail(
    make.unique(c(names(down), names(cells$values))), nrow(cells$header)
  )
  rownames(cells$header) <- names(cells$values)
  structure(
    list2DF(c(lapply(down, `[`, first), cells$values)),
    header = cells$header, class = c("rcens_table", "data.frame")
  )
}

check_digits <- function(digits, measures) {
  values <- check_numbers(digits, "digits", "whole numbers from 0 to 15", function(x) x %in% 0:15)
  is_named <- !is.null(names(digits))
  is_misnamed <- is_named && !setequal(names(digits), measures)
  if (is_misnamed || !length(values) %in% c(1, length(measures))) {
    refuse("digits", paste("one number, or one for each of", enumerate(measures)), digits)
  }
  if (is_named) values[match(measures, names(digits))] else rep_len(values, length(measures))
}

# The columns of `values`, and a `header` with a row that describes each.
wide_columns <- function(view, places, digits, mcse) {
  measures <- names(view$titles)
  header <- expand.grid(
    is_error = c(FALSE, if (mcse) TRUE), level = levels(places$level), measure = measures,
    stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  header$source <- paste0(header$measure, ifelse(header$is_error, "_mcse", ""))
  table <- with_mean_error(view$table)
  header <- header[header$source %in% names(table), ]
  header$title <- unname(view$titles[header$measure])
  is_count <- vapply(table[header$source], is.integer, NA)
  header$digits <- ifelse(is_count, 0, digits[match(header$measure, measures)])
  column <- function(source, level, digits) {
    own <- places$level == level
    replace(rep(NA_real_, max(places$row)), places$row[own], round(table[[source]][own], digits))
  }
  values <- Map(column, header$source, header$level, header$digits)
  for (measure in measures) {
    report_lost_digits(table[[measure]], digits[measures == measure], measure)
  }
  names(values) <- paste0(
    header$source, ifelse(nzchar(header$level), "_", ""), gsub(" ", "", header$level)
  )
  list(values = values, header = header[c("title", "level", "is_error", "digits")])
}

report_lost_digits <- function(values, digits, measure) {
  largest <- max(0, abs(values), na.rm = TRUE)
  if (largest > 0 && round(largest, digits) == 0) {
    inform("Every value of `", measure, "` rounds to 0. Raise `digits`.", class = "rcens_rounded")
  }
}

#' @rdname rcens_table
#' @export
`[.rcens_table` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) structure(part, header = attr(x, "header")) else part
}

# Each column as `text`, with its `title` and its `level`. An error joins the figure before it.
table_text <- function(x) {
  header <- attr(x, "header")
  at <- match(names(x), rownames(header))
  at[!vapply(x, is.numeric, NA)] <- NA
  as_text <- function(values, at) {
    if (is.na(at)) as_label(values) else with_decimals(values, header$digits[at])
  }
  text <- unname(Map(as_text, x, at))
  is_error <- at %in% which(header$is_error)
  joins <- which(is_error & (at - 1) == c(NA, at)[seq_along(at)])
  for (j in joins) {
    text[[j - 1]] <- paste0(text[[j - 1]], ifelse(is.na(x[[j]]), "", paste0(" (", text[[j]], ")")))
  }
  title <- paste0(header$title[at], ifelse(is_error, " MCSE", ""))
  columns <- list(
    text = text, is_figure = !is.na(at), is_number = vapply(x, is.numeric, NA),
    title = ifelse(is.na(at), names(x), title), level = ifelse(is.na(at), "", header$level[at])
  )
  lapply(columns, function(own) own[setdiff(seq_along(at), joins)])
}

with_decimals <- function(values, digits) {
  # Adding 0 takes the sign off a rounded zero.
  text <- sprintf("%.*f", as.integer(digits), values + 0)
  is_huge <- which(is.finite(values) & abs(values) >= 1e7)
  replace(replace(text, is_huge, sprintf("%.2e", values[is_huge])), is.na(values), "")
}

# The runs of columns that share a title above their levels.
header_groups <- function(columns) {
  titles <- ifelse(nzchar(columns$level), columns$title, "")
  runs <- rle(titles)
  last <- cumsum(runs$lengths)
  list(
    title = runs$values, first = last - runs$lengths + 1, last = last,
    below = ifelse(nzchar(titles), columns$level, columns$title)
  )
}

#' @rdname rcens_table
#' @export
print.rcens_table <- function(x, ...) {
  columns <- table_text(x)
  groups <- header_groups(columns)
  cells <- lapply(Map(c, groups$below, columns$text), encodeString)
  widths <- vapply(cells, function(own) max(nchar(own, "width")), 0)
  span <- function(i) sum(widths[groups$first[i]:groups$last[i]] + 2) - 2
  for (i in seq_along(groups$title)) {
    widths[groups$first[i]] <- widths[groups$first[i]] + max(0, nchar(groups$title[i]) - span(i))
  }
  above <- vapply(seq_along(groups$title), FUN.VALUE = "", function(i) {
    rule <- strrep(if (nzchar(groups$title[i])) "-" else " ", span(i))
    substr(paste0(groups$title[i], " ", rule), 1, span(i))
  })
  pad <- function(text, width, is_number) {
    room <- strrep(" ", width - nchar(text, "width"))
    if (is_number) paste0(room, text) else paste0(text, room)
  }
  lines <- do.call(paste, c(unname(Map(pad, cells, widths, columns$is_number)), sep = "  "))
  writeLines(
    trimws(c(if (any(nzchar(groups$title))) paste(above, collapse = "  "), lines), "right")
  )
  invisible(x)
}
