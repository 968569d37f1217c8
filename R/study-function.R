# Runs the replicates of a study for a fit that is the user's function.

# Samples are drawn this many at a time, or fewer if they would hold more rows than this.
max_batch <- 100
max_batch_rows <- 1e5

# What is kept of each term, and the numbers that describe a replicate, in the order of Rust's.
kept_columns <- c("estimate", "std_error", "conf_low", "conf_high", "p_value")
undrawn_replicate <- c(
  reps = 1, drawn = 0, share = 0, events = 0, duration = 0, enrolled = 0, analysed = 0
)

# The `terms` that were met, with their `values` and the `replicates` that were run by the deadline.
fit_in_r <- function(plan, method, cell, replicates, deadline) {
  runner <- function_runner(plan, method, cell)
  most <- max(1, min(max_batch, max_batch_rows %/% (cell$n %||% nrow(law_data(cell$law)))))
  batches <- list()
  done <- 0
  size <- 1
  while (done < length(replicates) && (done == 0 || clock() < deadline)) {
    started <- clock()
    size <- min(size, length(replicates) - done)
    batches[[length(batches) + 1]] <- runner$run(unwrap(rs_study_samples(
      cell,
      replicates[done + 1],
      size
    )))
    done <- done + size
    # Batches grow while they are short, so that the deadline is kept.
    size <- if (clock() - started < 0.01) min(most, 4 * size) else max(1, size %/% 2)
  }
  joined <- function(field) do.call(c, lapply(batches, `[[`, field))
  c(
    stack_terms(joined("results"), cell$z),
    runner$notes(),
    list(first = replicates[1], undrawn = sum(joined("undrawn")), late = sum(joined("late"))),
    list(replicates = matrix(joined("replicates"), length(undrawn_replicate)))
  )
}

# `run(batch)` applies the function to each sample. `notes()` then gives its messages, its true
# values, and whether its first result had intervals.
function_runner <- function(plan, method, cell) {
  fit <- plan$fits[[method]]
  wanted <- if (plan$by_name) wanted_terms(plan, cell$law)
  shape <- sample_shaper(cell)
  messages <- character()
  own_intervals <- NULL
  tracker <- truth_tracker(cell, names(given_truths(plan, cell$law_index, method)))
  note <- function(kind, condition) {
    messages[length(messages) + 1] <<- paste0(
      kind,
      ":",
      substr(conditionMessage(condition)[1], 1, 300)
    )
  }
  muffle <- function(w) {
    note("warning", w)
    tryInvokeRestart("muffleWarning")
  }
  run <- function(batch) {
    samples <- batch$samples
    states <- matrix(batch$states, ncol = length(samples))
    results <- vector("list", length(samples))
    drawn <- which(lengths(samples) > 0)
    samples[drawn] <- lapply(samples[drawn], shape)
    is_model <- logical(length(samples))
    named <- NULL
    j <- 0
    # Handlers are costly to set, so they are set again only after an error.
    while (j < length(drawn)) {
      tryCatch(
        error = function(e) note("error", e),
        withCallingHandlers(warning = muffle, {
          for (i in drawn[(j + 1):length(drawn)]) {
            j <- j + 1
            set_generator_state(states[, i])
            fitted <- fit(samples[[i]])
            results[[i]] <- found <- read_estimates(fitted)
            own_intervals <<- own_intervals %||% !is.null(found$low)
            is_model[i] <- inherits(fitted, model_classes)
            # Other results are judged by the names of their terms, which seldom change.
            if (is_model[i] || !identical(found$terms, named)) {
              named <- if (!is_model[i]) found$terms
              tracker$add(fitted, found, samples[[i]], sample_kinds(batch$samples[[i]], cell$law))
            }
          }
        })
      )
    }
    analysed <- lengths(results) > 0
    results[analysed] <- reported_terms(
      results[analysed], wanted, is.null(plan$given), is_model[analysed]
    )
    batch$replicates[seq_along(results) * length(undrawn_replicate)] <- analysed
    list(
      results = results,
      replicates = batch$replicates,
      undrawn = length(samples) - length(drawn),
      late = batch$late
    )
  }
  notes <- function() {
    list(messages = messages, truths = tracker$truths(), own_intervals = own_intervals)
  }
  list(run = run, notes = notes)
}

# A function that makes a sample of what Rust drew. Most need only the attributes of the first.
sample_shaper <- function(cell) {
  template <- NULL
  constant <- NULL
  function(drawn) {
    if (!is.null(template)) {
      return(`attributes<-`(c(drawn, constant), template))
    }
    sample <- new_sample(drawn, cell$law, cell$censoring, is.null(cell$n))
    if (identical(names(drawn), c("time", "status"))) {
      template <<- attributes(sample)
      template$row.names <<- .set_row_names(nrow(sample))
      constant <<- unclass(sample)[-(1:2)]
    }
    sample
  }
}

wanted_terms <- function(plan, law) {
  known <- layer_with(law, "design")$params$coef %||% law_coefficients(law)
  plan$given$parameter %||% as.character(names(known))
}

# Each result with only the terms that the study reports. Like results are checked once.
reported_terms <- function(results, wanted, by_default, is_model) {
  own_terms <- lapply(results, `[[`, "terms")
  for (terms in unique(own_terms)) {
    if (anyDuplicated(terms)) {
      abort(
        "`fit` returns the term `",
        terms[anyDuplicated(terms)],
        "` twice. Give each its own name."
      )
    }
    at <- which(terms %in% wanted)
    if (is.null(wanted) || length(at) == length(terms)) {
      next
    }
    alike <- which(vapply(own_terms, identical, NA, terms))
    if (length(at) > 0) {
      results[alike] <- lapply(results[alike], lapply, `[`, at)
    } else if (!by_default || (is.null(results[[alike[1]]]$p_value) && !is_model[alike[1]])) {
      refuse_terms(terms, wanted)
    }
  }
  results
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

# The `values` are an array over what is kept, terms and replicates. An interval or a p-value that
# the function does not give is Wald's.
stack_terms <- function(results, z) {
  own_terms <- lapply(results, `[[`, "terms")
  counts <- lengths(own_terms)
  column <- function(name, otherwise = rep(NA_real_, sum(counts))) {
    own <- lapply(results, `[[`, name)
    replace(otherwise, rep(lengths(own) > 0, counts), as.double(unlist(own, use.names = FALSE)))
  }
  estimate <- column("estimate")
  std_error <- column("std_error")
  usable <- replace(std_error, !is.finite(std_error) | std_error < 0, NA)
  own_terms <- as.character(unlist(own_terms))
  terms <- check_term_count(unique(own_terms))
  values <- matrix(NA_real_, length(kept_columns), length(terms) * length(results))
  values[, match(own_terms, terms) + length(terms) * rep(seq_along(results) - 1, counts)] <- rbind(
    estimate,
    std_error,
    column("low", estimate - z * usable),
    column("high", estimate + z * usable),
    column("p_value", 2 * stats::pnorm(-abs(estimate / usable)))
  )
  list(
    terms = terms,
    values = array(values, c(length(kept_columns), length(terms), length(results)))
  )
}
