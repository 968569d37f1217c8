#' One law for each arm
#'
#' The sample gains the factor `arm`, with levels in the order given. Arms are allocated
#' independently of any rows of `data`, and under [cens_delayed()] among those who are seen. As a
#' law it is the marginal over the arms. A fit names the parameters by arm: `rate:control`.
#'
#' Inside a scheme, or as a model, it chooses by each subject's own `arm`: see [covariates].
#'
#' @param ... One named law for each arm.
#' @param ratio The relative sizes of the arms, in their order or by name.
#' @param allocation With `"blocks"`, the sizes are as near `ratio` as `n` allows, and the order is
#'   random. With `"random"`, each subject is allocated alone.
#' @return A [law][laws], with the laws in `$components`.
#' @examples
#' arms <- law_arms(control = law_exp(0.1), new = law_exp(0.07), ratio = 1:2)
#' summary(rcens(300, arms, cens_type1(time = 12)))
#' @export
law_arms <- function(..., ratio = 1, allocation = c("blocks", "random")) {
  arms <- list(...)
  if (length(arms) == 0 || !has_distinct_names(arms)) {
    abort("`...` must give each arm a distinct name, as in `law_arms(control = , new = )`.")
  }
  arms <- Map(check_intact_law, arms, names(arms))
  check_one_cohort(arms, arms = names(arms))
  new_law(
    "arms",
    list(),
    components = arms,
    ratio = arm_ratio(ratio, names(arms)),
    allocation = check_choice(allocation, "allocation", c("blocks", "random"))
  )
}

arm_ratio <- function(ratio, arms) {
  values <- check_numbers(ratio, "ratio", "positive numbers", is_positive)
  if (!is.null(names(ratio))) {
    if (!setequal(names(ratio), arms) || length(ratio) != length(arms)) {
      abort("`ratio` has names, so they must be those of the arms: ", enumerate(arms), ".")
    }
    return(values[match(arms, names(ratio))])
  }
  if (length(values) != length(arms) && !identical(values, 1)) {
    abort("`ratio` must have one number for each of the ", length(arms), " arms.")
  }
  rep_len(values, length(arms))
}
