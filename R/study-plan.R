# Lays a study out as cells, and each cell as numbered blocks of replicates.
#
# Blocks are summarised alone and merged in order. Their size depends only on the study, so the
# results cannot depend on threads, workers or where a run was stopped.

plan_study <- function(law, censoring, n, reps, fit, truth, level, keep) {
  laws <- labelled_list(law, "law", is_law, check_intact_law)
  schemes <- labelled_list(censoring, "censoring", is_scheme, check_scheme)
  sizes <- if (!missing(n)) check_sizes(n)
  reps <- check_count(reps, "reps", least = 1)
  if (!is.null(truth)) {
    if (!has_distinct_names(truth)) {
      refuse("truth", "a vector of named values", truth)
    }
    truth <- stats::setNames(
      check_numbers(if (is.list(truth)) unlist(truth) else truth, "truth"),
      names(truth)
    )
  }
  plan <- list(
    laws = laws,
    reps = reps,
    level = check_level(level),
    keep = check_flag(keep, "keep"),
    fit = if (is.function(fit)) fit,
    default_truth = is.null(truth),
    models = if (!is.function(fit)) lapply(laws, study_model, fit),
    cells = study_cells(laws, length(schemes), sizes, reps, is.function(fit))
  )
  plan$truths <- lapply(seq_along(laws), function(i) {
    study_truth(laws[[i]], plan$models[[i]], truth)
  })
  unknown <- setdiff(names(truth), unlist(lapply(plan$truths, names)))
  if (length(unknown) > 0) {
    abort(
      "`truth` names ", enumerate(unknown), ", which `fit` does not estimate.",
      suggest(unknown[1], names(plan$truths[[1]]))
    )
  }
  plan$schemes <- lapply(laws, function(law) lapply(schemes, calibrated, law = law, n = if (!is.null(sizes)) NA_real_))
  for (i in seq_len(nrow(plan$cells))) {
    cell <- study_cell(plan, i)
    unwrap(rs_study_check(cell$law, cell$censoring, cell$n, cell$model, length(cell$truth)))
  }
  plan
}

# One object or a list of them, as a list with distinct labels.
labelled_list <- function(x, arg, is_one, check) {
  if (missing(x)) {
    refuse_missing(arg)
  }
  if (is_one(x) || !is.list(x) || is.object(x) || length(x) == 0) {
    x <- list(x)
  }
  x <- lapply(x, check, arg)
  labels <- names(x) %||% character(length(x))
  unnamed <- is.na(labels) | labels == ""
  labels[unnamed] <- vapply(x[unnamed], format, "")
  stats::setNames(x, make.unique(labels, sep = " #"))
}

check_sizes <- function(n) {
  unique(check_numbers(n, "n", "whole numbers from 1 to 2^31 - 1", function(x) is_count(x) & x > 0))
}

study_cells <- function(laws, scheme_count, sizes, reps, fitted_in_r) {
  cells <- do.call(
    rbind,
    lapply(seq_along(laws), function(i) {
      own <- sizes %||% nrow(law_data(laws[[i]]))
      if (is.null(own)) {
        refuse_missing("n")
      }
      expand.grid(
        n = as.integer(own),
        scheme = seq_len(scheme_count),
        law = i,
        KEEP.OUT.ATTRS = FALSE
      )
    })
  )
  cells$in_order <- is.null(sizes)
  # A compiled block is a millisecond or so of work, and a cell has enough of them to share out.
  cells$block_size <- if (fitted_in_r) {
    1
  } else {
    pmax(1, pmin(2^17 %/% cells$n, ceiling(reps / 64), 1024))
  }
  blocks <- ceiling(reps / cells$block_size)
  cells$last_block <- cumsum(blocks)
  cells$first_block <- cells$last_block - blocks + 1
  cells
}

study_model <- function(law, fit) {
  if (is.null(fit) && has_subjects(law)) {
    abort(
      "`fit` must be a function when `law` has covariates, such as ",
      "`function(d) survival::coxph(survival::Surv(time, status) ~ arm, d)`."
    )
  }
  if (is.null(fit)) law else as_model(fit, "fit", held_params(law))
}

# The true value of each parameter that will be reported, NA where there is none.
study_truth <- function(law, model, truth) {
  known <- law_coefficients(law)
  if (is.null(model)) {
    truth <- truth %||% layer_with(law, "design")$params$coef %||% known
    if (length(truth) == 0) {
      abort("`truth` is needed, because `law` has no parameters.")
    }
    return(truth)
  }
  parameters <- names(law_coefficients(model))
  if (length(parameters) == 0) {
    abort("`fit` is needed, because `law` has no parameters.")
  }
  stats::setNames(c(truth, known)[parameters], parameters)
}

# What one cell needs, in the order that Rust reads it. The scheme is no part of the seed, so all
# schemes see the same lifetimes.
study_cell <- function(plan, i) {
  law <- plan$cells$law[i]
  n <- plan$cells$n[i]
  list(
    law = plan$laws[[law]],
    censoring = plan$schemes[[law]][[plan$cells$scheme[i]]],
    n = if (!plan$cells$in_order[i]) n,
    model = plan$models[[law]],
    truth = plan$truths[[law]],
    z = stats::qnorm(0.5 + plan$level / 2),
    seed = c(plan$seed, law, n)
  )
}

block_count <- function(plan) plan$cells$last_block[nrow(plan$cells)]

cell_of_block <- function(plan, block) findInterval(block, plan$cells$first_block)
