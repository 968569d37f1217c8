#' Interval censoring: visits
#'
#' An event is known only to lie in `(lower, upper]`, between two visits. The sample has columns
#' `lower`, `upper` and `status`, for `survival::Surv(lower, upper, type = "interval2")`: `lower`
#' is `NA` before the first visit, `upper` is `NA` after the last, and both equal an exact time,
#' which alone has status 1.
#'
#' @param visits One number for visits at its multiples, several increasing times, or a
#'   [distribution][laws] of the gaps between each subject's visits.
#' @param share The chance that a subject is seen only at visits. The others are seen exactly.
#' @param end The end of follow-up for everyone, at which there is a last visit.
#' @param max_visits The number of visits after which a subject is seen no more, not even at `end`.
#'   With 1, the sample is current status data.
#' @return A [scheme][schemes].
#' @examples
#' rcens(5, law_weibull(1.5, 12), cens_interval(visits = 3, end = 18))
#' rcens(5, law_weibull(1.5, 12), cens_interval(law_unif(2, 4), share = 0.5))
#' rcens(5, law_weibull(1.5, 12), cens_interval(law_unif(0, 24), max_visits = 1))
#' @concept current status data
#' @concept panel data
#' @concept inspection times
#' @concept interval censoring
#' @export
cens_interval <- function(visits, share = 1, end = Inf, max_visits = Inf) {
  if (missing(visits)) {
    refuse_missing("visits")
  }
  units <- time_units(visits = visits, end = end)
  regular <- !is_law(visits) && length(visits) == 1
  end <- check_time_limit(end, "end")
  if (!is_law(visits)) {
    # Follow-up starts at 0, so a visit then tells nothing.
    if (is_numbers(visits) && length(visits) > 1 && isTRUE(visits[1] == 0)) {
      visits <- visits[-1]
    }
    visits <- check_increasing_times(visits, "visits")
  }
  max_visits <- check_most(max_visits, "max_visits")
  scheme <- new_scheme(
    "interval",
    visits = visits,
    regular = regular,
    share = check_share(share),
    end = end,
    units = units
  )
  scheme$max_visits <- if (max_visits < Inf) max_visits
  scheme
}
