# Tells a checkpoint that a correction has outdated from one of another study.

# Whether the samples are among those that `?migration` lists as corrected.
has_corrected_samples <- function(plan) {
  is_corrected <- function(scheme, law) {
    reads_rows <- any(vapply(Filter(is_law, unclass(scheme)), has_covariates, NA))
    was_missed <- !is.null(scheme[["entry"]]) && !is.null(scheme[["lambda"]])
    reads_rows || (was_missed && plan$cells$in_order[1] && has_covariates(law))
  }
  of_law <- function(schemes, law) vapply(schemes, is_corrected, NA, law)
  any(unlist(Map(of_law, plan$schemes, plan$laws)))
}

# Whether a model is fitted whose search now finds maxima that it once missed.
has_corrected_search <- function(plan) {
  layers <- do.call(c, lapply(plan$methods, function(own) {
    do.call(c, lapply(own, function(method) layers_of(method[["law"]])))
  }))
  any(unlist(lapply(layers, `[[`, "family")) %in% c("custom", "power_cutoff"))
}

# The model as it was given, if its support now moves with a parameter in a fit.
model_with_fixed_ends <- function(fit, law) {
  given <- if (!is.function(fit)) fit[["law"]] %||% law
  if (is_law(given) && !identical(with_moving_ends(given), given)) given
}

# A part of the `old` design, with what only a correction changed taken from the part as it is
# `now`.
restated <- function(old, now) {
  if (!is.list(old) || !is.list(now)) {
    return(old)
  }
  if (identical(old[["family"]], "custom") && identical(now[["family"]], "custom")) {
    return(restated_law(old, now))
  }
  if (length(old) != length(now)) {
    return(old)
  }
  old[] <- Map(restated, old, now)
  # The label of a formula that ran through R showed it as a function.
  if (any(relabelled <- grepl("<function>", names(old), fixed = TRUE))) {
    names(old)[relabelled] <- names(now)[relabelled]
  }
  old
}

# The `old` schemes of each law, with what calibration now solves if nothing else differs.
recalibrated <- function(old, now, given) {
  renew <- function(old, now, given) {
    field <- solved_field(given)
    if (is.null(old[["lambda"]]) || is.null(now[["lambda"]]) || is.null(field)) {
      return(old)
    }
    form <- given[[field]]
    lambda <- old$lambda / if (is_law(form)) given[["lambda"]] %||% 1 else 1
    then <- unless_refused(plain_data(solved_value(form, lambda)))
    if (is_same(restated(old[[field]], then), then)) {
      replace(old, c(field, "lambda"), now[c(field, "lambda")])
    } else {
      old
    }
  }
  if (identical(unname(lengths(old)), unname(lengths(now)))) {
    old[] <- Map(function(old, now) Map(renew, old, now, given), old, now)
  }
  old
}

restated_law <- function(old, now) {
  text <- function(law) gsub("\\s", "", paste(law$definition, collapse = ""))
  is_wider <- all(c(1, -1) * (now$support - old$support) <= 0, na.rm = TRUE) &&
    !identical(now$support, old$support)
  if (is_wider && grepl(text(old), text(now), fixed = TRUE)) {
    old[c("definition", "support")] <- now[c("definition", "support")]
  }
  if (identical(names(old$bounds), names(now$bounds))) {
    was_positive <- vapply(old$bounds, identical, NA, c(0, Inf))
    freed <- was_positive & vapply(now$bounds, identical, NA, c(-Inf, Inf))
    old$bounds[freed] <- now$bounds[freed]
  }
  if (identical(compiled_text(old$definition), now$definition)) {
    old[c("definition", "constants")] <- now[c("definition", "constants")]
  }
  old
}

# The text of a formula as it is compiled now, from that of the function that once stood for it.
compiled_text <- function(definition) {
  code <- tryCatch(str2lang(paste(definition, collapse = "\n")), error = function(e) NULL)
  if (is.call(code) && identical(code[[1]], quote(`function`))) {
    unless_refused(plain_data(normalise_code(code[[3]], baseenv(), identity)))
  }
}

done_again <- function(fresh, path) {
  inform(
    "The work in \"", path, "\" has results that have since been corrected (see `?migration`), ",
    "so it is done again, with the same seed.",
    class = "rcens_resumed"
  )
  fresh
}
