# Runs the replicates of a study for a fit that is the user's function.

# The branch of a replicate's seed that belongs to the user's function.
user_branch <- 4

# What is kept of each term, and the numbers that describe a replicate, in the order of Rust's.
kept_columns <- c("estimate", "std_error", "conf_low", "conf_high", "p_value")
undrawn_replicate <- c(reps = 1, drawn = 0, share = 0, events = 0, duration = 0, analysed = 0)

# The `terms` that were met, with their `values` and the `replicates` that were run by the deadline.
fit_in_r <- function(plan, method, cell, replicates, deadline) {
  fit <- plan$fits[[method]]
  wanted <- if (plan$by_name) wanted_terms(plan, cell$law)
  headers <- matrix(undrawn_replicate, length(undrawn_replicate), length(replicates))
  results <- vector("list", length(replicates))
  messages <- character()
  about <- list()
  note <- function(kind, condition) {
    messages[length(messages) + 1] <<- paste0(kind, ":", substr(conditionMessage(condition)[1], 1, 300))
    NULL
  }
  muffle <- function(w) {
    note("warning", w)
    tryInvokeRestart("muffleWarning")
  }
  j <- undrawn <- 0
  while (j < length(replicates) && (j == 0 || clock() < deadline)) {
    j <- j + 1
    seed <- c(cell$seed, replicates[j])
    drawn <- rs_sample(cell$law, cell$censoring, cell$n, FALSE, seed, 1)
    if (identical(drawn[["class"]], "rcens_too_few_events")) {
      undrawn <- undrawn + 1
      next
    }
    sample <- new_sample(unwrap(drawn), cell$law, cell$censoring, is.null(cell$n))
    set_generator_state(rs_generator_state(c(seed, user_branch)))
    found <- tryCatch(
      withCallingHandlers(read_estimates(fitted <- fit(sample), cell$z), warning = muffle),
      error = function(e) note("error", e)
    )
    headers[, j] <- replicate_header(sample, !is.null(found))
    if (!is.null(found)) {
      if (length(about) == 0) {
        about <- list(model = model_description(fitted), own_intervals = found$own_intervals)
      }
      results[[j]] <- reported_terms(found, wanted, is.null(plan$given), about$model)
    }
  }
  done <- seq_len(j)
  c(
    stack_terms(results[done]), about,
    first = replicates[1], undrawn = undrawn,
    list(replicates = headers[, done, drop = FALSE], messages = messages)
  )
}

replicate_header <- function(sample, analysed) {
  status <- .subset2(sample, "status")
  if (length(status) == 0) {
    return(c(1, 0, 0, 0, 0, analysed))
  }
  events <- sum(status)
  c(1, 1, (length(status) - events) / length(status), events, attr(sample, "cut") %||% NA, analysed)
}

wanted_terms <- function(plan, law) {
  known <- layer_with(law, "design")$params$coef %||% law_coefficients(law)
  plan$given$parameter %||% as.character(names(known))
}

# A matrix with a column for each term that the study reports.
reported_terms <- function(found, wanted, by_default, model) {
  terms <- found$terms
  if (length(terms) > 1 && anyDuplicated(terms)) {
    abort("`fit` returns the term `", terms[anyDuplicated(terms)], "` twice. Give each its own name.")
  }
  if (!is.null(wanted) && !identical(terms, wanted)) {
    at <- which(terms %in% wanted)
    if (length(at) > 0) {
      return(list(terms = terms[at], values = found$values[, at, drop = FALSE]))
    }
    if (!by_default || !(found$own_tests || !is.null(model))) {
      refuse_terms(terms, wanted)
    }
  }
  found
}

refuse_terms <- function(terms, parameters) {
  known <- if (length(parameters) > 0) paste("only for", enumerate(parameters)) else "for none"
  abort(
    "`fit` estimates ", enumerate(terms), ", but `truth` is known ", known, ". Give `truth` under ",
    "the names that `fit` uses, or give `fit` in a list to report all its terms."
  )
}

check_term_count <- function(terms) {
  if (length(terms) > max_coefficients) {
    abort("`fit` returns more than 1,000 distinct terms. Give them the same names each time.")
  }
  terms
}

# The `values` are an array over what is kept, terms and replicates.
stack_terms <- function(results) {
  own_terms <- lapply(results, `[[`, "terms")
  terms <- check_term_count(unique(as.character(unlist(own_terms))))
  values <- matrix(NA_real_, length(kept_columns), length(terms) * length(results))
  at <- match(unlist(own_terms), terms) + length(terms) * rep(seq_along(results) - 1, lengths(own_terms))
  values[, at] <- as.double(unlist(lapply(results, `[[`, "values")))
  list(terms = terms, values = array(values, c(length(kept_columns), length(terms), length(results))))
}
