# Runs the replicates of a study whose `fit` is the user's function.

# The branch of a replicate's seed that belongs to the user's function; Rust uses the first four.
user_branch <- 4

fit_in_r <- function(plan, cell, replicates, deadline) {
  parameters <- names(cell$truth)
  results <- matrix(NA_real_, 2 * length(parameters), length(replicates))
  shares <- rep(NA_real_, length(replicates))
  messages <- character()
  terms <- character()
  note <- function(kind, condition) {
    messages[length(messages) + 1] <<- paste0(
      kind, ":", substr(conditionMessage(condition)[1], 1, 300)
    )
    NULL
  }
  j <- 0
  while (j < length(replicates) && (j == 0 || clock() < deadline)) {
    j <- j + 1
    seed <- c(cell$seed, replicates[j])
    drawn <- rs_sample(cell$law, cell$censoring, cell$n, FALSE, seed, 1)
    if (identical(drawn[["class"]], "rcens_too_few_events")) {
      next
    }
    sample <- new_sample(unwrap(drawn), cell$law, cell$censoring, is.null(cell$n))
    shares[j] <- sum(sample$status == 0) / length(sample$status)
    set_generator_state(rs_generator_state(c(seed, user_branch)))
    found <- tryCatch(
      withCallingHandlers(read_estimates(plan$fit(sample)), warning = function(w) {
        note("warning", w)
        tryInvokeRestart("muffleWarning")
      }),
      error = function(e) note("error", e)
    )
    if (is.null(found)) {
      next
    }
    at <- match(parameters, found$term)
    if (all(is.na(at))) {
      refuse_terms(found$term, parameters)
    }
    terms <- union(terms, parameters[!is.na(at)])
    results[, j] <- c(found$estimate[at], found$std.error[at])
  }
  results <- c(results[, seq_len(j)])
  list(
    blocks = j,
    summaries = unwrap(rs_study_summarise(shares[seq_len(j)], results, unname(cell$truth), cell$z)),
    kept = if (plan$keep) results,
    messages = messages,
    terms = terms
  )
}

refuse_terms <- function(terms, parameters) {
  abort(
    "`fit` estimates ", enumerate(terms), ", but `truth` is known only for ", enumerate(parameters),
    ". Give `truth` under the names that `fit` uses."
  )
}

# The terms, estimates and standard errors in what a user's function returned.
read_estimates <- function(fitted) {
  found <- if (is.data.frame(fitted)) {
    list(
      term = fitted[["term"]],
      estimate = fitted[["estimate"]],
      std.error = fitted[["std.error"]]
    )
  } else if (is.atomic(fitted)) {
    list(term = names(fitted), estimate = fitted)
  } else {
    model_estimates(fitted)
  }
  if (length(found$term) == 0 || !(is.numeric(found$estimate) || is.logical(found$estimate))) {
    abort(
      "`fit` must return a model with named `coef()` and `vcov()`, or a data frame with ",
      "`term`, `estimate` and `std.error`, not ", describe(fitted), "."
    )
  }
  list(
    term = as.character(found$term),
    estimate = as.double(found$estimate),
    std.error = as.double(found$std.error %||% rep(NA, length(found$term)))
  )
}

model_estimates <- function(model) {
  estimate <- if (isS4(model)) stats4::coef(model) else stats::coef(model)
  variance <- diag(as.matrix(if (isS4(model)) stats4::vcov(model) else stats::vcov(model)))
  named <- all(names(estimate) %in% names(variance))
  variance <- variance[if (named) names(estimate) else seq_along(estimate)]
  list(
    term = names(estimate),
    estimate = estimate,
    std.error = sqrt(replace(variance, variance < 0, NA))
  )
}
