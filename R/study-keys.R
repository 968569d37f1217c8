# The keys of a study's rows: what tells them apart, in as few words as can be.

# The columns of `table` that vary. A law or a scheme counts only if the scenario leaves it open.
study_keys <- function(study, table) {
  factors <- as.list(table[study[["factors"]] %||% character()])
  labels <- Map(open_labels, table[c("law", "censoring")], list(factors), written_alike(study))
  others <- table[setdiff(c("n", "method", "parameter"), names(factors))]
  Filter(varies, c(factors, labels, others))
}

# Whether all the studies that were joined gave `law` in the same words, and likewise `censoring`.
written_alike <- function(study) {
  written <- lapply(study$runs, `[[`, "written")
  lapply(c("law", "censoring"), function(part) !varies(lapply(written, `[[`, part)))
}

# Short labels for what the `factors` do not explain, or NULL.
open_labels <- function(labels, factors, is_alike) {
  if (is_alike && length(factors) > 0) {
    groups <- label_codes(factors)$codes
    is_open <- !follows_from(list(labels), factors)
    return(if (is_open) unsplit(lapply(split(labels, groups), short_labels), groups))
  }
  distinct <- unique(labels)
  heads <- vapply(label_pieces(distinct), `[`, "", 1)[match(labels, distinct)]
  is_enough <- length(factors) > 0 && varies(heads) &&
    follows_from(list(labels), c(factors, list(heads)))
  if (is_enough) heads else short_labels(labels)
}

# The arguments and names of a call, as in "weibull", "shape = 2" and "breaks = c(1, 2)".
label_pieces <- function(labels) {
  labels <- gsub("\\b(law|cens)_", "", sub(": ", ",", labels, fixed = TRUE))
  pieces <- regmatches(labels, gregexpr("[^(),]*?\\bc\\([^()]*\\)|[^(),]+", labels, perl = TRUE))
  lapply(pieces, function(own) Filter(nzchar, trimws(own)))
}

# Labels that are calls, cut down to what differs between them. Names stay as they are.
short_labels <- function(labels) {
  calls <- grep("\\b(law|cens)_\\w+\\(", unique(labels), value = TRUE)
  pieces <- label_pieces(calls)
  heads <- vapply(pieces, `[`, "", 1)
  differing <- if (varies(lengths(pieces))) {
    lapply(pieces, setdiff, Reduce(intersect, pieces))
  } else if (length(calls) > 0) {
    lapply(pieces, `[`, apply(do.call(rbind, pieces), 2, varies))
  }
  short <- ifelse(lengths(differing) > 0, vapply(differing, toString, ""), heads)
  short <- if (anyDuplicated(heads)) short else heads
  if (anyDuplicated(c(short, setdiff(labels, calls)))) {
    return(labels)
  }
  ifelse(labels %in% calls, short[match(labels, calls)], labels)
}

# Labels such as "shape = 2, scale = 1" as a key for each argument, and "100" as a number.
split_key <- function(labels, name) {
  distinct <- unique(labels)
  pieces <- label_pieces(distinct)
  if (varies(lengths(pieces)) || length(pieces[[1]]) == 0) {
    return(stats::setNames(list(labels), name))
  }
  pieces <- do.call(rbind, pieces)
  keys <- lapply(seq_len(ncol(pieces)), function(j) {
    argument <- if (all(grepl(" = ", pieces[, j]))) unique(sub(" = .*", "", pieces[, j]))
    values <- if (length(argument) == 1) sub("^.*? = ", "", pieces[, j]) else pieces[, j]
    numbers <- suppressWarnings(as.double(values))
    key <- (if (all(is.finite(numbers))) numbers else values)[match(labels, distinct)]
    stats::setNames(list(key), if (length(argument) == 1) argument else name)
  })
  keys <- do.call(c, keys)
  is_faithful <- any(vapply(keys, is.numeric, NA)) && follows_from(list(labels), keys)
  if (is_faithful) keys else stats::setNames(list(labels), name)
}

# Numbers and factors in their own order, and text in that of its first appearance.
key_rank <- function(key) if (is.character(key)) match(key, key) else xtfrm(key)

key_order <- function(keys, count) {
  do.call(order, c(lapply(unname(keys), key_rank), list(seq_len(count))))
}

# A factor with a level for each combination of `keys`, such as "shape = 2, cox". Text and factors
# speak for themselves.
key_groups <- function(keys, count, sep = ", ", named = TRUE) {
  text <- function(key, name) {
    is_plain <- !named || is.character(key) || (is.factor(key) && !all(grepl("^[0-9.]+$", key)))
    if (is_plain) as_label(key) else paste(name, "=", as_label(key))
  }
  labels <- if (length(keys) > 0) {
    do.call(paste, c(unname(Map(text, keys, names(keys) %||% "")), sep = sep))
  }
  labels <- labels %||% character(count)
  # Rows that differ stay apart, even if their labels look alike.
  codes <- label_codes(keys)$codes %||% rep(1, count)
  first <- intersect(key_order(keys, count), which(!duplicated(codes)))
  factor(codes, codes[first], make.unique(labels[first], sep = " #"))
}

group_count <- function(keys) label_codes(keys)$count %||% 1

measure_titles <- c(
  bias = "Bias", mse = "MSE", coverage = "Coverage", power = "Power", mean = "Mean",
  emp_se = "Empirical SE", model_se = "Model SE", width = "Width", share = "Censored share",
  events = "Events", duration = "Duration", failed = "Failures", rmse = "RMSE", mae = "MAE",
  rel_bias = "Relative bias", median_bias = "Median bias", enrolled = "Enrolled",
  truth = "True value", no_interval = "No interval", no_test = "No p-value"
)

check_choices <- function(x, arg, choices) {
  if (length(x) == 0) {
    refuse(arg, paste("among", enumerate(choices, "\"")), x)
  }
  unique(vapply(x, check_choice, "", arg, choices, USE.NAMES = FALSE))
}

# The rows of a study to show, with their `keys` and the `titles` of the `measures`, by column.
# Without `measures`, it takes those of `usual` that exist.
study_view <- function(study, measures, parameter, usual, arg) {
  table <- with_all_columns(study)$results
  if (!is.null(parameter)) {
    chosen <- check_choices(parameter, "parameter", unique(table$parameter))
    table <- table[order(match(table$parameter, chosen), na.last = NA), ]
  }
  titles <- stats::setNames(measure_titles, measure_names(study, names(measure_titles)))
  exists <- function(measure) !all(is.na(table[[measure]]))
  if (is.null(measures)) {
    usual <- list(usual, "power", c("mean", "emp_se"), "failed")
    measures <- Find(length, lapply(usual, function(own) Filter(exists, own)))
  }
  if (is.character(measures)) {
    measures <- measure_names(study, measures)
  }
  measures <- check_choices(measures, arg, names(titles))
  if (length(absent <- Filter(Negate(exists), measures)) > 0) {
    abort(
      "`", arg, "` has ", enumerate(absent), ", which this study has for no term.",
      if ("median_bias" %in% absent) " The median bias needs `keep = TRUE`."
    )
  }
  # A term to which no measure applies is left out, but not a cell in which it failed.
  term <- label_codes(table[c("method", "parameter")])$codes
  has_value <- rowSums(!is.na(table[measures])) > 0
  table <- table[term %in% term[has_value] | !term %in% term[table$failed < table$reps], ]
  list(table = table, keys = study_keys(study, table), titles = titles[measures])
}

# Whether the method says which term a row is about.
has_one_term_each <- function(table) follows_from(table["parameter"], table["method"])

check_rows_differ <- function(keys, count, arg) {
  if (group_count(keys) < count) {
    abort(
      "`", arg, "` has rows that nothing tells apart. Name the studies that it joins, as in ",
      "`c(a = x, b = y)`, or remove the repeated rows of `scenarios`."
    )
  }
}

with_mean_error <- function(table) {
  replace(table, "mean_mcse", list(table$emp_se / sqrt(pmax(1, table$reps - table$failed))))
}

# Text of at most `room` characters, with its middle left out if need be.
shortened <- function(text, room) {
  long <- which(nchar(text, "width") > room)
  ends <- substring(text[long], nchar(text[long]) - room %/% 2 + 2)
  replace(text, long, paste0(strtrim(text[long], room - room %/% 2), "~", ends))
}
