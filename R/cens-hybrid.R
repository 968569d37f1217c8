#' Hybrid censoring
#'
#' A life test that stops at a fixed time or at a number of failures, whichever comes first (hybrid
#' type I) or last (hybrid type II).
#'
#' @param time The time limit.
#' @param events The event count.
#' @param rule `"first"` stops at whichever comes first, and `"last"` waits for both.
#' @return A [scheme][schemes].
#' @examples
#' scheme <- cens_hybrid(time = 1, events = 30)
#' rcens_share(law_exp(), scheme, n = 50)
#' @concept life test
#' @export
cens_hybrid <- function(time, events, rule = c("first", "last")) {
  new_scheme(
    "hybrid",
    time = check_number(time, "time"),
    events = check_count(events, "events", least = 1),
    rule = check_choice(rule, "rule", c("first", "last")),
    units = time_units(time = time)
  )
}
