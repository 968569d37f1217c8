# The subjects of a law: the rows of its `data`, in each of its arms.

law_data <- function(law) layer_with(law, "data")[["data"]]

arm_names <- function(law) names(layer_with(law, "ratio")[["components"]])

has_covariates <- function(law) !is.null(layer_with(law, "data"))

has_subjects <- function(law) has_covariates(law) || !is.null(arm_names(law))

# One row for each kind of subject, in the order in which Rust numbers them.
subject_table <- function(law) {
  data <- law_data(law) %||% plain_frame(NULL, 1L)
  arms <- arm_names(law)
  if (is.null(arms)) {
    return(data)
  }
  columns <- lapply(data, take_rows, rep(seq_len(nrow(data)), length(arms)))
  columns$arm <- gl(length(arms), nrow(data), labels = arms)
  structure(columns, class = "data.frame", row.names = .set_row_names(length(columns$arm)))
}

check_data <- function(data) {
  if (missing(data)) {
    refuse_missing("data")
  }
  if (!is.data.frame(data) || nrow(data) == 0 || anyDuplicated(names(data))) {
    refuse("data", "a data frame with rows, and a distinct name for each column", data)
  }
  as.data.frame(data)
}

# `data` as a law keeps it, after checking that a sample can hold the columns that are `used`.
kept_data <- function(data, used, arg) {
  taken <- intersect(names(data), sample_columns)
  if (any(taken %in% used)) {
    abort(
      "`", arg, "` uses ", enumerate(intersect(taken, used)), ", which a sample needs for a ",
      "column of its own. Rename it in `data`."
    )
  }
  data[!names(data) %in% taken]
}

is_same_data <- function(a, b) identical(as.list(a), as.list(b)) && nrow(a) == nrow(b)

# Checks that `laws`, and a layer around them with this `data`, are about the same subjects.
check_one_cohort <- function(laws, data = NULL, arms = NULL) {
  frames <- Filter(Negate(is.null), c(list(data), lapply(laws, law_data)))
  if (!all(vapply(frames[-1], is_same_data, NA, frames[[1]]))) {
    abort("Laws nested in one another share one `data`, but these have different ones.")
  }
  arms <- c(arms, unlist(lapply(laws, arm_names)))
  if (length(frames) > 0 && length(arms) > 0 && "arm" %in% names(frames[[1]])) {
    abort("`law_arms()` adds the column `arm`, which `data` has already. Rename it there.")
  }
}

# Records what the `derived` fields of a law were computed from, so that Rust notices an edit.
with_source <- function(law, derived, columns, data = law[["data"]]) {
  law$built_from <- c(unclass(law)[derived], list(data = .subset(data, columns)))
  law
}

reads_subjects <- function(law) any(vapply(layers_of(law), has_subjects, NA))

check_has_columns <- function(subjects, columns, arg) {
  if (length(absent <- setdiff(columns, names(subjects))) > 0) {
    abort(
      "`", arg, "` reads the column ", enumerate(absent), ", which the subjects lack. They have ",
      if (length(subjects) > 0) enumerate(names(subjects)) else "none", ".",
      suggest(absent[1], names(subjects))
    )
  }
  for (name in columns) {
    if (anyNA(subjects[[name]])) {
      row <- which.min(stats::complete.cases(subjects[name]))
      abort("`", arg, "` reads `", name, "`, which has a missing value in row ", row, ".")
    }
  }
}

match_levels <- function(column, levels, name, arg) {
  places <- if (is.factor(column)) {
    match(levels(column), levels)[column]
  } else {
    match(as.character(column), levels)
  }
  if (anyNA(places)) {
    abort(
      "`", arg, "` knows the levels ", enumerate(levels, "\""), " of `", name, "`, but the ",
      "subjects have \"", column[is.na(places)][1], "\"."
    )
  }
  places
}

# `subjects` with the levels that their factors have in `known`, on which their codes depend.
with_levels_of <- function(subjects, known, arg) {
  for (name in intersect(names(Filter(is.numeric, known)), names(subjects))) {
    if (is.character(subjects[[name]]) || is.factor(subjects[[name]])) {
      abort("`", arg, "` has text in `", name, "`, which must hold numbers.")
    }
  }
  for (name in intersect(names(Filter(is.factor, known)), names(Filter(Negate(anyNA), subjects)))) {
    codes <- match_levels(subjects[[name]], levels(known[[name]]), name, arg)
    subjects[[name]] <- structure(
      codes, levels = levels(known[[name]]), class = class(known[[name]])
    )
  }
  subjects
}

take_rows <- function(column, rows) {
  if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
}

is_incomplete <- function(x) if (length(dim(x)) == 2) rowSums(is.na(x)) > 0 else is.na(x)

some_subjects <- function(subjects, rows) {
  if (identical(rows, seq_len(nrow(subjects)))) {
    subjects
  } else {
    plain_frame(lapply(subjects, take_rows, rows), length(rows))
  }
}

# The names that a sample may need, and that covariates therefore cannot have.
sample_columns <- c(
  "time", "status", "lower", "upper", "entry", "enrolled", "reason", "event_time", "censor_time",
  "cured", "frailty"
)

spread_over <- function(count, most) unique(round(seq(1, count, length.out = min(count, most))))
