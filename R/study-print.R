# Prints a study within 80 columns.

print_width <- 80
max_printed_rows <- 250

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
  print_rows(x, table)
  print_wild_rows(x, table)
  if (!is.null(x[["looks"]])) {
    print_looks(x)
  }
  means <- signif(unlist(table[1, measure_names(x, c("events", "duration"))]), 4)
  if (counts$cells == 1 && is.finite(means[2]) && !varies(table[[names(means)[2]]])) {
    print_wrapped("On average ", means[1], " events, and a duration of ", means[2], ".")
  }
  print_truth_notes(table, x[["no_truth"]])
  print_wrapped(
    "In brackets: Monte Carlo errors.",
    if (isTRUE(counts$failed > 0)) " For the failures, see $messages."
  )
  invisible(x)
}

# Keys are columns if there is room, and otherwise head their rows.
print_rows <- function(study, table) {
  for (label in names(Filter(Negate(varies), table[c("law", "censoring")]))) {
    print_wrapped(label, ": ", table[[label]][1])
  }
  keys <- study_keys(study, table)
  keys <- keys[setdiff(names(keys), c("n", "method", "parameter"))]
  rows <- utils::head(key_order(keys, nrow(table)), if (nrow(table) > max_printed_rows) 20 else Inf)
  columns <- printed_columns(table[rows, ])
  keys <- lapply(keys, `[`, rows)
  lines <- table_lines(c(lapply(keys, function(key) encodeString(as_label(key))), columns))
  if (max(nchar(lines, "width")) <= print_width) {
    writeLines(lines)
  } else {
    print_groups(table_lines(columns), keys)
  }
  if (length(rows) < nrow(table)) {
    cat("and", format_count(nrow(table) - length(rows)), "more rows: see rcens_table()\n")
  }
}

# The first of `lines` is the heading.
print_groups <- function(lines, keys) {
  writeLines(lines[1])
  groups <- split(lines[-1], key_groups(keys, length(lines) - 1))
  for (i in seq_along(groups)) {
    if (length(keys) > 0) print_wrapped(encodeString(names(groups)[i]), ":")
    writeLines(groups[[i]])
  }
}

# The MSE rests on (mse / mcse)^2 replicates, in effect: half of them if the errors are normal.
is_wild <- function(table) {
  effective <- ifelse(table$mse == Inf, 1, (table$mse / table$mse_mcse)^2)
  (effective < pmin(10, (table$reps - table$failed) / 30)) %in% TRUE
}

print_wild_rows <- function(study, table) {
  if (length(wild <- which(is_wild(table))) > 0) {
    first <- key_groups(study_keys(study, table), nrow(table))[wild[1]]
    print_wrapped(
      "A few wild estimates dominate the bias and the MSE",
      if (nrow(table) > 1) paste0(" in ", length(wild), " of the rows, such as ", first),
      ". Those means are unreliable: see `median_bias`, with `keep = TRUE`."
    )
  }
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
  table <- with_mean_error(table)
  columns <- list(
    n = format(table$n),
    method = if (length(unique(table$method)) > 1) table$method,
    parameter = table$parameter,
    truth = plain_figure(table$truth),
    mean = if (any(is.na(table$bias) & !is.na(table$mean))) figure("mean"),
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
    columns[[name]] <- shortened(columns[[name]], room)
  }
  for (name in c("coverage", "bias", "mean")) {
    if (excess() > 0) columns[[name]] <- NULL
  }
  columns
}

# The heading, then the rows.
table_lines <- function(columns) {
  pad <- function(text, name) {
    format(
      c(name, text),
      justify = if (name %in% c("law", "censoring", "method", "parameter")) "left" else "right"
    )
  }
  trimws(do.call(paste, unname(Map(pad, columns, names(columns)))), "right")
}

print_looks <- function(study) {
  looks <- utils::head(check_look_table(study), max_printed_rows)
  means <- lapply(
    looks[c("bound", measure_names(study, c("events", "duration", "enrolled")))], signif, 4
  )
  chance <- function(name) with_error(looks[[name]], looks[[paste0(name, "_mcse")]])
  lines <- table_lines(c(
    list(look = format(looks$look), efficacy = chance("efficacy")),
    if (!all(is.na(looks$futility_bound))) list(futility = chance("futility")),
    lapply(means, format)
  ))
  cat("The chances of stopping at each look:\n")
  print_groups(lines, lapply(look_keys(study), `[`, seq_len(nrow(looks))))
  if (nrow(looks) < nrow(study$looks)) {
    cat("and", format_count(nrow(study$looks) - nrow(looks)), "more rows: see $looks\n")
  }
}
