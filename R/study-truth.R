# The true values of a study: those that the user gives, over those that follow from the law.

# A table of `parameter` and `truth`, with a `law` and a `method`, where NA means all.
check_truth <- function(truth, laws, methods) {
  if (is.null(truth)) {
    return(NULL)
  }
  if (!is_truth_table(truth)) {
    if (!has_distinct_names(truth)) {
      refuse("truth", "a vector of named values, or a data frame", truth)
    }
    values <- check_numbers(if (is.list(truth)) unlist(truth) else truth, "truth")
    truth <- data.frame(parameter = names(truth), truth = values)
  }
  if (length(stray <- setdiff(names(truth), c("parameter", "truth", "law", "method"))) > 0) {
    abort("`truth` has the column ", enumerate(stray), ". It may add only `law` and `method`.")
  }
  label <- function(column, labels) {
    given <- as.character(truth[[column]] %||% rep(NA, nrow(truth)))
    vapply(
      given,
      function(x) if (is.na(x)) x else check_choice(x, paste0("truth$", column), labels),
      ""
    )
  }
  values <- as.vector(truth[["truth"]])
  check_numbers(values[!is.na(values)], "truth$truth", empty = TRUE)
  table <- data.frame(
    parameter = as.character(truth[["parameter"]]),
    truth = as.double(values),
    law = unname(label("law", laws)),
    method = unname(label("method", methods))
  )
  if (anyDuplicated(table[-2])) {
    abort("`truth` gives two values for `", table$parameter[anyDuplicated(table[-2])], "`.")
  }
  table
}

is_truth_table <- function(truth) {
  is.data.frame(truth) && all(c("parameter", "truth") %in% names(truth))
}

# The rows of `table` that apply, the most specific first.
truth_rows <- function(table, law, method) {
  rows <- which(table$law %in% c(NA, law) & table$method %in% c(NA, method))
  rows[order(is.na(table$law[rows]) + is.na(table$method[rows]))]
}

given_truths <- function(plan, law, method) {
  given <- plan$given[truth_rows(plan$given, names(plan$laws)[law], names(plan$fits)[method]), ]
  stats::setNames(as.double(given$truth), given$parameter)
}

with_given_truth <- function(truths, plan, law, method) {
  if (is.null(plan$given)) {
    return(truths)
  }
  given <- given_truths(plan, law, method)
  at <- match(names(truths$value), names(given))
  values <- given[at[!is.na(at)]]
  truths$value[!is.na(at)] <- values
  truths$note[!is.na(at)] <- ifelse(is.na(values), "`truth` gives none", "given")
  truths
}

# Adds the `truths` of each cell and fit, as far as they are known before any replicate.
with_truths <- function(plan) {
  plan$truths <- vector("list", nrow(plan$cells))
  is_curve <- function(fit) innermost(fit)$type %in% c("km", "rmst")
  has_curves <- any(vapply(plan$fits[!plan$in_r], is_curve, NA))
  for (law in seq_along(plan$laws)) {
    remember <- memory()
    for (i in which(plan$cells$law == law)) {
      scheme <- plan$schemes[[law]][[plan$cells$scheme[i]]]
      # Only truncation changes who the subjects are.
      followup <- if (has_curves && !is.null(scheme[["entry"]])) {
        longest_followup(scheme, plan$laws[[law]], if (!plan$cells$in_order[i]) plan$cells$n[i])
      }
      plan$truths[[i]] <- remember(
        list(scheme[["entry"]], followup), planned_truths(plan, law, scheme, followup)
      )
    }
  }
  if (!any(plan$in_r) && length(unused <- unused_truths(plan, plan$truths)) > 0) {
    abort(unused_truth_message(unused, plan$truths))
  }
  plan
}

# Under delayed entry, the longest time from entry to censoring. Where that depends on the events,
# it is read from one sample with a seed of its own.
longest_followup <- function(scheme, law, n) {
  if (scheme$type %in% c("type2", "hybrid", "progressive")) {
    pilot <- unless_refused(draw_sample(law, scheme, n, FALSE, c(2020, 11, 8417, 2), 1))
    return(max(pilot$time - pilot$entry, if (is.null(pilot)) Inf))
  }
  limit <- scheme[["law"]]
  limit <- if (is.function(limit)) law_or_null(limit, scheme$lambda) else limit
  min(Inf, scheme[["time"]], scheme[["end"]], if (has_distribution(limit)) qlaw(1, limit))
}

planned_truths <- function(plan, law, scheme, followup) {
  source <- list(law = plan$laws[[law]], n = if (!plan$cells$in_order[1]) NA_real_)
  source$scheme <- bound_scheme(scheme, source$law)
  source$followup <- followup
  truths <- lapply(plan$fits, function(fit) {
    no_truths(if (plan$by_name) plan$given$parameter, NA_character_)
  })
  truths[!plan$in_r] <- lapply(plan$methods[[law]], method_truths, source)
  Map(with_given_truth, truths, list(plan), law, seq_along(truths))
}

# The truths of a function in a cell, after the replicates of one more `result`.
with_found_truths <- function(known, result, plan, cell, method) {
  open <- merge_truths(no_truths(result$terms, NA_character_), result$truths)
  truths <- merge_truths(known, pick_truths(open, result$terms))
  with_given_truth(truths, plan, plan$cells$law[cell], method)
}

# The names in `truth` that no method has among its terms.
unused_truths <- function(plan, truths) {
  used <- lapply(if (!is.null(plan$given)) seq_along(truths), function(cell) {
    lapply(seq_along(plan$fits), function(method) {
      rows <- truth_rows(
        plan$given, names(plan$laws)[plan$cells$law[cell]], names(plan$fits)[method]
      )
      rows[plan$given$parameter[rows] %in% names(truths[[cell]][[method]]$value)]
    })
  })
  unique(plan$given$parameter[setdiff(seq_len(NROW(plan$given)), unlist(used))])
}

unused_truth_message <- function(unused, truths) {
  terms <- unique(unlist(lapply(truths, lapply, function(own) names(own$value))))
  paste0(
    "`truth` names ",
    enumerate(unused),
    ", which `fit` does not estimate.",
    suggest(unused[1], terms)
  )
}
