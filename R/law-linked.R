#' A distribution whose parameters depend on covariates
#'
#' Each formula replaces one parameter of `law` by a function of the columns of `data` and of
#' `params`. The coefficients of the result are those left in `law`, then `params`, which a fit
#' leaves free to take any value.
#'
#' A part of a formula that reads only columns, such as `sex == "f"`, may use any R function. The
#' rest may use those that [law_custom()] compiles.
#'
#' @param law Any distribution. A regression's own coefficients cannot be replaced, nor the
#'   parameters of a custom distribution that runs through R.
#' @param ... One-sided formulas, named as `coef()` of a fit names the parameters of `law`.
#' @param data The population, as in [law_regression()].
#' @param params A named list of the numbers that the formulas use.
#' @return A [distribution][laws], with the inner distribution in `$law`.
#' @seealso [covariates]
#' @examples
#' patients <- data.frame(stage = rep(1:4, 25))
#' law <- law_linked(
#'   law_cure(law_weibull(1.5, 2), p = 0.5),
#'   p = ~ plogis(g0 + g1 * stage), data = patients, params = list(g0 = 1, g1 = -0.8)
#' )
#' head(rcens(law = law, censoring = cens_random(share = 0.5)))
#' @concept distributional regression
#' @concept link function
#' @concept accelerated life test
#' @export
law_linked <- function(law, ..., data, params = list()) {
  known <- names(law_coefficients(check_intact_law(law)))
  formulas <- check_links(list(...), known)
  params <- check_link_params(params, formulas, setdiff(known, names(formulas)))
  data <- check_data(data)
  reader <- column_reader(data, names(params))
  links <- Map(reader$read, formulas, names(formulas))
  data <- kept_data(data, reader$used(), "...")
  check_one_cohort(list(law), data)
  linked <- c(
    list(
      family = "linked", params = params, law = law, links = links,
      replaces = match(names(links), known), formula = lapply(formulas, `[[`, 2), data = data
    ),
    reader$fields()
  )
  derived <- c("links", "replaces", "formula", "terms", "constants", "columns")
  check_rows(checked_law(with_source(linked, derived, reader$used())))
}

check_links <- function(formulas, known) {
  if (length(formulas) == 0 || !has_distinct_names(formulas)) {
    abort("`...` must hold formulas named by the parameters they replace: ", enumerate(known), ".")
  }
  unknown <- setdiff(names(formulas), known)
  if (length(unknown) > 0) {
    abort(
      "`...` replaces ", enumerate(unknown), ", but the parameters of `law` are ", enumerate(known),
      ".", suggest(unknown[1], known)
    )
  }
  Map(check_one_sided, formulas, names(formulas))
}

check_link_params <- function(params, formulas, left) {
  params <- check_params(params)
  params <- Map(check_number, params, sprintf("params$%s", names(params)))
  if (length(twice <- intersect(names(params), left)) > 0) {
    abort("`params` has ", enumerate(twice), ", which is still a parameter of `law`. Rename it.")
  }
  if (length(unused <- setdiff(names(params), unlist(lapply(formulas, all.vars)))) > 0) {
    abort("`params` has ", enumerate(unused), ", which no formula uses.")
  }
  params
}
