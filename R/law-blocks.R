# Permuted blocks of arms, and their strata.

check_blocking <- function(given, allocation) {
  strata <- given[["strata"]]
  if (is.null(given[["block"]])) {
    return(if (!is.null(strata)) abort("`strata` are those of permuted blocks, so give `block`."))
  }
  if (allocation == "random") {
    abort("`block` is the size of permuted blocks, so `allocation` cannot be \"random\".")
  }
  if (!is.null(strata) && (!is_one_sided(strata) || length(all.vars(strata)) == 0)) {
    refuse("strata", "a one-sided formula such as `~ site`", strata)
  }
  Filter(length, list(block = check_count(given$block, "block", least = 1), strata = strata))
}

# Gives the arms the `stratum` of each row, once some layer of the law has brought `data`.
with_strata <- function(law, data) {
  if (!is.null(law[["strata"]]) && !is.null(data)) {
    columns <- intersect(all.vars(law$strata), names(data))
    law$stratum <- label_codes(formula_parts(law$strata, list(subjects = data))$variables)$codes
    law <- with_source(law, c("strata", "stratum"), columns, data)
  }
  if (is_marginal(law)) law else with_inner_laws(law, lapply(inner_laws(law), with_strata, data))
}
