# Prints a study within 80 columns.

print_width <- 80
max_printed_rows <- 16

#' @rdname rcens_study_methods
#' @export
print.rcens_study <- function(x, ...) {
  counts <- glance.rcens_study(x)
  table <- with_all_columns(x)$results
  print_wrapped(
    "A study of ", format_count(counts$reps), " replicates in ", counts$cells,
    if (counts$cells == 1) " cell: " else " cells: ", format_count(counts$failed), " failed, and ",
    format_count(counts$no_interval), " had no interval.",
    if (any(table$no_test > 0, na.rm = TRUE)) {
      paste0(" Up to ", format_count(max(table$no_test, na.rm = TRUE)), " in a row had no p-value.")
    }
  )
  shown <- table[seq_len(if (nrow(table) > max_printed_rows) 8 else nrow(table)), ]
  lines <- table_lines(printed_columns(shown))
  for (i in seq_len(nrow(shown))) {
    changed <- Filter(
      function(label) i == 1 || !identical(shown[[label]][i], shown[[label]][i - 1]),
      c("law", "censoring")
    )
    for (label in changed) {
      print_wrapped(label, ": ", shown[[label]][i])
    }
    writeLines(lines[c(if (i == 1) 1, i + 1)])
  }
  if (nrow(shown) < nrow(table)) {
    cat("and", nrow(table) - nrow(shown), "more rows: see as.data.frame()\n")
  }
  if (counts$cells == 1 && is.finite(table$duration[1])) {
    print_wrapped(
      "On average ", signif(table$events[1], 4), " events, cut at ", signif(table$duration[1], 4),
      "."
    )
  }
  print_truth_notes(table, x[["no_truth"]])
  print_wrapped(
    "In brackets: Monte Carlo errors.",
    if (isTRUE(counts$failed > 0)) " For the failures, see $messages."
  )
  invisible(x)
}

print_truth_notes <- function(table, no_truth) {
  named <- table[table$truth_from %in% "name", ]
  terms <- function(rows) {
    of <- if (length(unique(table$method)) > 1) paste(" of", rows$method)
    enumerate(utils::head(unique(paste0("`", rows$parameter, "`", of)), 13), "")
  }
  reasons <- utils::head(unique(no_truth$reason), 3)
  notes <- c(
    if (nrow(named) > 0) paste0("True values matched by name alone: ", terms(named), "."),
    vapply(reasons, FUN.VALUE = "", function(reason) {
      paste0("No true value for ", terms(no_truth[no_truth$reason == reason, ]), ": ", reason, ".")
    }),
    if (length(reasons) < length(unique(no_truth$reason))) "For the others, see $no_truth."
  )
  if (length(notes) > 0) print_wrapped(paste(notes, collapse = " "))
}

# A figure with its error, to the error's first digit, or its second after a 1.
with_error <- function(value, error) {
  mapply(value, error, FUN = function(value, error) {
    if (!is.finite(value) || !is.finite(error) || error <= 0) {
      return(plain_figure(value))
    }
    places <- -floor(log10(error / 2))
    if (places > 6 || max(abs(value), error) >= 1e6) {
      return(sprintf("%.3g (%.1g)", value, error))
    }
    sprintf("%1$.*3$f (%2$.*3$f)", value, error, as.integer(max(places, 0)))
  })
}

plain_figure <- function(value) ifelse(is.na(value), "", sprintf("%.3g", value))

# As many columns of text as fit, chosen by importance.
printed_columns <- function(table) {
  figure <- function(name) with_error(table[[name]], table[[paste0(name, "_mcse")]])
  mean <- with_error(table$mean, table$emp_se / sqrt(pmax(1, table$reps - table$failed)))
  columns <- list(
    n = format(table$n),
    method = if (length(unique(table$method)) > 1) table$method,
    parameter = table$parameter,
    truth = plain_figure(table$truth),
    mean = if (any(is.na(table$bias) & !is.na(table$mean))) mean,
    bias = figure("bias"),
    mse = figure("mse"),
    coverage = figure("coverage"),
    power = figure("power"),
    failed = if (any(table$failed > 0, na.rm = TRUE)) format(table$failed)
  )
  columns <- Filter(function(text) any(nzchar(text)), columns)
  width <- function(name) max(nchar(c(name, columns[[name]]), "width"), na.rm = TRUE)
  excess <- function() sum(vapply(names(columns), width, 0) + 1) - 1 - print_width
  # The mean beside the truth tells the bias.
  for (name in c("mse", if (!is.null(columns$mean)) "bias", "truth", "failed")) {
    if (excess() > 0) columns[[name]] <- NULL
  }
  for (name in intersect(c("method", "parameter"), names(columns))) {
    room <- max(nchar(name), width(name) - excess())
    long <- which(nchar(columns[[name]], "width") > room)
    ends <- substring(columns[[name]][long], nchar(columns[[name]][long]) - room %/% 2 + 2)
    columns[[name]][long] <- paste0(strtrim(columns[[name]][long], room - room %/% 2), "~", ends)
  }
  for (name in c("coverage", "bias", "mean")) {
    if (excess() > 0) columns[[name]] <- NULL
  }
  columns
}

# The heading, then the rows.
table_lines <- function(columns) {
  pad <- function(text, name) {
    format(c(name, text), justify = if (name %in% c("method", "parameter")) "left" else "right")
  }
  trimws(do.call(paste, unname(Map(pad, columns, names(columns)))), "right")
}
