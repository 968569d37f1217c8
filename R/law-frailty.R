#' A distribution with a frailty
#'
#' A random factor with mean 1 multiplies each subject's hazard. [plaw()] and its siblings average
#' over that factor. `rcens(latent = TRUE)` shows each subject's `frailty`.
#'
#' @param law A distribution, which may have [covariates].
#' @param variance The variance of the factor itself, not of its log.
#' @param family `"gamma"` or `"lnorm"`.
#' @param cluster `NULL` gives each subject a frailty of its own. A number is a cluster size:
#'   consecutive rows share a frailty, and the sample gains a `cluster` column. A string names the
#'   column of the distribution's `data` whose equal values share one.
#' @return A [distribution][laws], with the inner distribution in `$law`.
#' @examples
#' twins <- law_frailty(law_weibull(2, 70), variance = 0.5, cluster = 2)
#' rcens(6, twins, cens_type1(time = 80), latent = TRUE)
#' @concept shared frailty
#' @concept random effect
#' @concept clustered data
#' @concept unobserved heterogeneity
#' @export
law_frailty <- function(law, variance, family = c("gamma", "lnorm"), cluster = NULL) {
  data <- law_data(check_intact_law(law))
  if (is_string(family) && tolower(family) == "lognormal") {
    family <- "lnorm"
  }
  membership <- NULL
  if (is_string(cluster)) {
    membership <- cluster_membership(cluster, data)
  } else if (!is.null(cluster)) {
    cluster <- check_count(cluster, "cluster", least = 1)
    if ("cluster" %in% names(data)) {
      abort("A `cluster` size adds a column \"cluster\", which the data of `law` already have.")
    }
  }
  frail <- list(
    family = "frailty",
    params = list(variance = check_number(variance, "variance")),
    law = law,
    distribution = check_choice(family, "family", c("gamma", "lnorm")),
    cluster = cluster,
    membership = membership
  )
  checked_law(
    if (is.null(membership)) {
      frail
    } else {
      with_source(frail, c("cluster", "membership"), cluster, data)
    }
  )
}

cluster_membership <- function(column, data) {
  if (is.null(data)) {
    abort("`cluster` can name a column only when `law` has `data`, as from `law_regression()`.")
  }
  labels <- data[[check_choice(column, "cluster", names(data))]]
  if (anyNA(labels)) {
    abort("The `cluster` column \"", column, "\" has a missing value.")
  }
  match(labels, unique(labels))
}
