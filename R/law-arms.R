#' One distribution for each arm
#'
#' The sample gains the factor `arm`, with levels in the order given. Arms are allocated
#' independently of any rows of `data`, and under [cens_delayed()] among those who are seen.
#' [plaw()] and its siblings average over the arms. A fit names the parameters by arm:
#' `rate:control`.
#'
#' Inside a scheme, or as a model, it chooses by each subject's own `arm`: see [covariates].
#'
#' @param ... One named distribution for each arm.
#' @param ratio The relative sizes of the arms, in their order or by name.
#' @param allocation With `"blocks"`, the sizes are as near `ratio` as `n` allows, and the order is
#'   random. With `"random"`, each subject is allocated alone.
#' @param block The size of permuted blocks, in each of which the arms are in `ratio`. Subjects fill
#'   them in the order in which they enter a trial, and otherwise in that of the rows. The last
#'   block may be incomplete.
#' @param strata A one-sided formula in the columns of the distribution's `data`, such as
#'   `~ site + stage`. Each stratum then has blocks of its own.
#' @return A [distribution][laws], with its parts in `$components`.
#' @examples
#' arms <- law_arms(control = law_exp(0.1), new = law_exp(0.07), ratio = 1:2)
#' summary(rcens(300, arms, cens_type1(time = 12)))
#' rcens(8, law_arms(a = law_exp(), b = law_exp(), block = 4))$arm
#' @concept stratified randomisation
#' @concept permuted blocks
#' @concept treatment groups
#' @concept randomization
#' @concept allocation ratio
#' @export
law_arms <- function(
  ..., ratio = 1, allocation = c("blocks", "random"), block = NULL, strata = NULL
) {
  blocking <- list(block = block, strata = strata)
  # An arm may itself be called `block` or `strata`.
  arms <- c(list(...), Filter(is_law, blocking))
  if (length(arms) == 0 || !has_distinct_names(arms)) {
    abort("`...` must give each arm a distinct name, as in `law_arms(control = , new = )`.")
  }
  if (length(arms) > ...length()) {
    written <- names(match.call(function(...) NULL, sys.call(), envir = parent.frame()))
    arms <- arms[order(match(names(arms), written))]
  }
  arms <- Map(check_intact_law, arms, names(arms))
  check_one_cohort(arms, arms = names(arms))
  law <- list(
    family = "arms", params = list(), components = arms, ratio = arm_ratio(ratio, names(arms)),
    allocation = check_choice(allocation, "allocation", c("blocks", "random"))
  )
  checked_law(c(law, check_blocking(Filter(Negate(is_law), blocking), law$allocation)))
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
