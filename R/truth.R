# True values as a study holds them.
#
# Each term has a `value`, and a `note`: where the value is from, or why there is none. A value that
# later replicates refute keeps its place, because errors were summed from it, and gets a reason.

truth_sources <- c("given", "law", "name")

other_law <- "the model does not contain the law"

new_truths <- function(value, note) {
  note <- rep_len(note, length(value))
  list(value = stats::setNames(as.double(value), as.character(names(value))), note = note)
}

no_truths <- function(terms, reason) {
  new_truths(stats::setNames(rep(NA, length(terms)), terms), reason)
}

pick_truths <- function(truths, terms) lapply(truths, `[`, match(terms, names(truths$value)))

established <- function(truths) replace(truths$value, !truths$note %in% truth_sources, NA)

# What the core finds for a bound method. `cell` is as `rs_truths()` describes it.
method_truths <- function(method, cell) {
  truths <- unwrap(rs_truths(cell, method))
  # A method on other rows than the law's subjects brings its own `proof`, or a reason for none.
  proof <- do.call(c, lapply(method_chain(method), `[[`, "proof"))
  if (!is.null(proof$reason)) {
    truths[c("value", "note")] <- no_truths(method$terms, proof$reason)
  } else if (!is.null(proof)) {
    own <- unwrap(rs_truths(c(cell, proof[c("kinds", "clusters")]), proof$method))
    truths[c("value", "note")] <- own[c("value", "note")]
  }
  names(truths$value) <- method$terms
  truths
}

# The truths `known` from earlier replicates, with those `found` in later ones. A note of NA means
# that no replicate has told yet.
merge_truths <- function(known, found) {
  fresh <- setdiff(names(found$value), names(known$value))
  known <- Map(c, known[c("value", "note")], no_truths(fresh, NA_character_))
  at <- match(names(found$value), names(known$value))
  was <- lapply(known, `[`, at)
  is_open <- is.na(was$note)
  is_tried <- was$note %in% c("law", "name") & !is.na(found$note)
  is_same <- abs(found$value - was$value) <= 1e-6 * (1e-3 + abs(was$value))
  later <- ifelse(found$note == "law", was$note, found$note)
  has_changed <- found$note %in% truth_sources & !is_same
  later[has_changed] <- "the function's model differs between replicates"
  known$value[at[is_open]] <- found$value[is_open]
  known$note[at] <- ifelse(is_open, found$note, ifelse(is_tried, later, was$note))
  known
}

# The coefficient of `law` that each of `terms` names, if exactly one has that name.
truths_by_name <- function(terms, law, known = law_coefficients(law)) {
  effects <- regression_effects(law)
  shared <- terms %in% names(effects)[duplicated(names(effects))]
  value <- stats::setNames(replace(c(effects, known)[terms], shared, NA), terms)
  reason <- ifelse(shared, "several coefficients of the law have", "no coefficient of the law has")
  new_truths(value, ifelse(is.na(value), paste(reason, "this name"), "name"))
}

# The coefficients of every regression in `law`, without the ends that arms or causes give them.
regression_effects <- function(law) {
  layers <- Filter(function(layer) layer$family == "regression", layers_of(law))
  c(numeric(), unlist(lapply(layers, regression_coefficients)))
}

# A function that gives `value`, which it computes only for a `key` that it has not met lately.
memory <- function(size = 20) {
  kept <- list()
  function(key, value) {
    for (entry in kept) {
      if (identical(entry$key, key)) return(entry$value)
    }
    kept <<- c(list(list(key = key, value = value)), utils::head(kept, size - 1))
    value
  }
}
