# Gives a law that is part of a scheme, or is a model, the columns of the subjects whom it meets.

# The scheme as Rust reads it. `lifetime` is a law, or lifetimes, which have no columns, or NULL.
bound_scheme <- function(scheme, lifetime, subjects = lifetime_subjects(lifetime)) {
  scheme <- unclass(scheme)
  for (field in c("law", "entry", "accrual", "dropout", "visits")) {
    # A plain family has only its name and its parameters.
    if (is.function(own <- scheme[[field]]) || (is.list(own) && length(own) > 2)) {
      scheme[[field]] <- bound_part(own, subjects)
    }
  }
  if (identical(scheme[["type"]], "trial")) bound_trial(scheme, lifetime, subjects) else scheme
}

lifetime_subjects <- function(lifetime) {
  subject_table(if (is.list(lifetime)) check_intact_law(lifetime))
}

bound_part <- function(part, subjects) {
  if (is.function(part)) {
    return(function(x) if_given(law_or_null(part, x), bound_part, subjects))
  }
  is_own <- reads_subjects(check_intact_law(part, "censoring"))
  if (is_own) bind_law(part, subjects, "censoring") else part
}

bind_law <- function(law, subjects, arg) {
  bind <- function(law) {
    law <- with_inner_laws(law, lapply(inner_laws(law), bind))
    check_has_columns(subjects, columns_read(law), arg)
    if (law$family == "mixture") {
      law$shared <- TRUE
    } else if (law$family == "arms") {
      law[c("block", "strata", "stratum", "built_from")] <- NULL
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

# The same bound law for some of its subjects.
take_subjects <- function(law, rows) {
  take <- function(law) {
    for (field in intersect(c("design", "groups"), names(law))) {
      law[[field]] <- take_rows(law[[field]], rows)
    }
    if (!is.null(law[["columns"]])) {
      law$columns <- lapply(law$columns, `[`, rows)
    }
    with_inner_laws(law, lapply(inner_laws(law), take))
  }
  replace(take(law), "kinds", length(rows))
}
