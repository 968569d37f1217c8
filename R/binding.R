# Gives a law that is part of a scheme, or is a model, the columns of the subjects whom it meets.

# `lifetime` is a law, or NULL for subjects with no columns.
bind_to_law <- function(law, lifetime, arg) {
  check_intact_law(law, arg)
  bind_law(law, if (is.null(lifetime)) data.frame(row.names = 1L) else subject_table(lifetime), arg)
}

bind_law <- function(law, subjects, arg) {
  bind <- function(law) {
    law <- with_inner_laws(law, lapply(inner_laws(law), bind))
    check_has_columns(subjects, columns_read(law), arg)
    if (law$family == "mixture") {
      law$shared <- TRUE
    } else if (law$family == "arms") {
      law$groups <- match_levels(subjects$arm, names(law$components), "arm", arg)
    } else if (law$family == "regression") {
      coding <- law[["coding"]] %||% design_coding(law$formula, law$data)
      law$design <- coded_design(coding, subjects, arg)
    } else if (!is.null(law[["terms"]])) {
      law$columns <- evaluate_terms(law$terms, subjects, law$constants, globalenv(), arg)
    }
    law
  }
  law <- bind(law)
  law$kinds <- nrow(subjects)
  law
}

# The names of the columns that this one layer reads.
columns_read <- function(law) {
  switch(
    law$family,
    arms = "arm",
    regression = names(law$built_from$data) %||% intersect(all.vars(law$formula), names(law$data)),
    custom = ,
    linked = names(law$built_from$data)
  )
}

check_has_columns <- function(subjects, columns, arg) {
  absent <- setdiff(columns, names(subjects))
  if (length(absent) > 0) {
    abort(
      "`",
      arg,
      "` reads the column ",
      enumerate(absent),
      ", which the subjects lack. They have ",
      if (length(subjects) > 0) enumerate(names(subjects)) else "none",
      ".",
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
      "`",
      arg,
      "` knows the levels ",
      enumerate(levels, "\""),
      " of `",
      name,
      "`, but the subjects ",
      "have \"",
      column[is.na(places)][1],
      "\"."
    )
  }
  places
}
