# Lays a study out as cells, and each cell as numbered blocks of replicates.
#
# Blocks are summarised alone and merged in order. Their size depends only on the study, so the
# results cannot depend on threads, workers or where a run was stopped.

plan_study <- function(law, censoring, n, reps, fit, truth, level, keep, alpha = 1 - level) {
  laws <- labelled_list(law, "law", is_law, check_intact_law)
  schemes <- labelled_list(censoring, "censoring", is_scheme, check_scheme)
  sizes <- if_given(n, check_sizes)
  fits <- study_fits(fit)
  plan <- list(
    laws = laws,
    censoring = schemes,
    reps = reps,
    level = level,
    alpha = alpha,
    keep = keep,
    fits = fits,
    in_r = vapply(fits, is.function, NA),
    given = check_truth(truth, names(laws), names(fits)),
    # A function that is given alone reports only the terms that have a true value by name.
    by_name = is.function(fit) && !is_truth_table(truth)
  )
  plan$cells <- study_cells(laws, length(schemes), sizes, reps, all(plan$in_r))
  plan <- with_schemes(plan, schemes, sizes)
  plan <- with_truths(with_methods(plan))
  for (i in seq_len(nrow(plan$cells))) {
    unwrap(rs_study_check(study_cell(plan, i)))
  }
  plan
}

with_schemes <- function(plan, schemes, sizes) {
  size <- if (!is.null(sizes)) NA_real_
  # The share depends on `n` under accrual by rates, and for arms whose sizes are rounded.
  waits <- vapply(schemes, has_accrual_rates, NA) & !is.null(sizes)
  plan$schemes <- lapply(plan$laws, function(law) {
    replace(schemes, !waits, lapply(schemes[!waits], calibrated, law = law, n = size))
  })
  in_blocks <- function(law) identical(layer_with(law, "ratio")[["allocation"]], "blocks")
  is_rounded <- vapply(plan$laws, in_blocks, NA)[plan$cells$law] & !is.null(sizes)
  if (any(is_own <- is_rounded | waits[plan$cells$scheme])) {
    cells <- unclass(plan$cells)
    plan$cell_schemes <- lapply(seq_along(is_own), function(i) {
      if (is_own[i]) {
        quietly <- if (waits[cells$scheme[i]]) identity else suppressMessages
        quietly(calibrated(plan$laws[[cells$law[i]]], schemes[[cells$scheme[i]]], cells$n[i]))
      }
    })
  }
  plan
}

# One object or a list of them, as a list with distinct labels.
labelled_list <- function(x, arg, is_one, check) {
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
  own <- lapply(laws, function(law) {
    as.integer(sizes %||% nrow(law_data(law)) %||% refuse_missing("n"))
  })
  each <- length(own[[1]])
  cells <- list(
    n = unlist(lapply(own, rep, scheme_count), use.names = FALSE),
    scheme = rep(seq_len(scheme_count), length(laws), each = each),
    law = rep(seq_along(laws), each = each * scheme_count)
  )
  cells$in_order <- rep(is.null(sizes), length(cells$n))
  # A compiled block is a millisecond or so of work, and a cell has enough of them to share out.
  cells$block_size <- if (fitted_in_r) {
    rep(1, length(cells$n))
  } else {
    pmax(1, pmin(2^17 %/% cells$n, ceiling(reps / 64), 1024))
  }
  blocks <- ceiling(reps / cells$block_size)
  cells$last_block <- cumsum(blocks)
  cells$first_block <- cells$last_block - blocks + 1
  list2DF(cells)
}

# What one cell needs. The scheme and the methods are no part of the seed, so all schemes see the
# same lifetimes, and all methods the same samples.
study_cell <- function(plan, i) {
  law <- plan$cells$law[i]
  n <- plan$cells$n[i]
  censoring <- plan[["cell_schemes"]][[i]] %||% plan$schemes[[law]][[plan$cells$scheme[i]]]
  list(
    law = plan$laws[[law]],
    law_index = law,
    censoring = censoring,
    scheme = bound_scheme(check_scheme(censoring), plan$laws[[law]]),
    n = if (!plan$cells$in_order[i]) n,
    methods = plan[["methods"]][[law]],
    truths = lapply(plan[["truths"]][[i]][names(plan[["methods"]][[law]])], `[[`, "value"),
    z = wald_z(plan$level),
    alpha = plan[["alpha"]],
    seed = c(plan$seed, law, n)
  )
}

cell_of_block <- function(plan, block) findInterval(block, plan$cells$first_block)

cell_labels <- function(run, i) {
  cells <- unclass(run$cells)
  list(
    law = names(run$laws)[cells$law[i]],
    censoring = names(run$schemes[[1]])[cells$scheme[i]],
    n = cells$n[i]
  )
}
