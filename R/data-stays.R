# Reads a data set whose rows are stays in states, and keeps them from passing for subjects.

# `x`, with a `cause` that a file has turned into text as a factor again.
with_cause_levels <- function(x, method) {
  cause <- x[["cause"]]
  is_text <- (is.character(cause) || is.factor(cause)) && !has_causes(x)
  if (!is_text || (is.null(method[["cause"]]) && is.null(x[["from"]]))) {
    return(x)
  }
  is_marked <- "censored" %in% cause || isTRUE(all(x[["status"]] %||% 0 == 1))
  if (is_marked) {
    replace(x, "cause", list(factor(cause, union("censored", levels(as.factor(cause))))))
  } else {
    x
  }
}

check_stays_whole <- function(x, method) {
  if (!has_causes(x) || has_stays(x)) {
    return()
  }
  ends <- paste(x[["id"]], x[["time"]])[x$cause != "censored"]
  goes_on <- all(c("id", "entry") %in% names(x)) && any(paste(x$id, x$entry) %in% ends)
  # Cox's model of one cause takes every row as at risk, as for recurrent events.
  is_by_rows <- method_takes(method, "histories") && length(method[["cause"]]) < 2
  law <- attr(x, "law")
  is_known <- any(x[["from"]] %in% levels(x$cause)) || (is_law(law) && has_states(law))
  takes_endpoint <- !is.null(method[["cause"]]) || length(method$formula) < 3
  if (takes_endpoint && (is_known || (goes_on && !is_by_rows))) {
    lost <- setdiff(c("id", "entry", "from"), names(x))
    abort("The rows of `x` are stays in states, so it needs the column ", enumerate(lost), ".")
  }
}

# Each row that follows another of its subject, with that `earlier` one.
successive_stays <- function(id, observations) {
  entry <- if (length(observations$entry) > 0) observations$entry else rep(-Inf, length(id))
  rows <- order(match(id, id), observations$lower, entry, na.last = NA)
  follows <- duplicated(id[rows])
  list(rows = rows, later = rows[follows], earlier = rows[which(follows) - 1], entry = entry)
}

check_succession <- function(x, observations, states) {
  stays <- successive_stays(x$id, observations)
  fail <- function(bad, ...) {
    pair <- which(bad)[1]
    if (!is.na(pair)) {
      abort("Rows ", stays$earlier[pair], " and ", stays$later[pair], " have one `id`, but ", ...)
    }
  }
  gap <- stays$entry[stays$later] - observations$lower[stays$earlier]
  slack <- rounding_tolerance * abs(observations$lower[stays$earlier])
  fail(
    gap < -slack, "overlap in time. An endpoint needs each stay's `entry` and `time` on one clock."
  )
  from <- as.character(x$from)
  reached <- ifelse(observations$cause > 0, c("", states)[observations$cause + 1], from)
  fail(
    gap <= slack & reached[stays$earlier] != from[stays$later],
    "the second is not `from` the state in which the first ends. Give the states the same names."
  )
}

# The `setting`, with its graph, and with the rows of each subject together and in order of time.
with_stays <- function(setting, observations, method) {
  x <- setting$whole
  if (anyNA(x$id[setting$rows]) || anyNA(x$from[setting$rows])) {
    abort("`x` has a missing `id` or `from`, so its histories cannot be followed.")
  }
  check_succession(x, observations, setting$causes)
  rows <- intersect(successive_stays(x$id, observations)$rows, setting$chosen %||% seq_len(nrow(x)))
  entered <- c("", setting$causes)[observations$cause[rows] + 1]
  is_goal <- entered %in% (method[["cause"]] %||% setting$causes)
  setting$repeats <- method_takes(method, "histories") &&
    anyDuplicated(paste(x$id[rows], entered)[is_goal]) > 0
  # A row that is dropped for a missing value still ends its subject's time at risk.
  is_used <- rows %in% setting$rows
  has_ended <- stats::ave(is_goal & !is_used, match(x$id[rows], x$id), FUN = cumsum) > 0
  setting <- with_rows(setting, rows[is_used & (setting$repeats | !has_ended)])
  setting$truncated <- any(observations$entry[setting$rows][!duplicated(setting$subjects$id)] > 0)
  setting$graph <- data_graph(x, observations$cause, setting$causes, setting$law)
  setting
}

# `entered` names the codes of `causes`, which are 0 for a stay that has no end.
data_graph <- function(x, causes, entered, law) {
  left <- levels(as.factor(x$from))
  graph <- if (is_law(law) && has_states(check_intact_law(law))) law_graph(law)
  if (!all(left %in% graph$left, entered %in% graph$entered)) {
    seen <- table(factor(x$from, left), factor(causes, seq_along(entered))) > 0
    seen[rowSums(seen) == 0, !entered %in% x$from] <- TRUE
    # Every level needs a transition, and one from a state that has no rows changes nothing.
    graph <- list(
      from = c(left[row(seen)[seen]], rep("", length(c(left, entered)))),
      to = c(entered[col(seen)[seen]], left, entered), clock = "total"
    )
  }
  replace(graph, c("left", "entered"), list(left, entered))
}

# Which rows a `bound` method joins to the one before.
joined_stays <- function(bound, setting) {
  joins <- isTRUE(unlist(lapply(method_chain(bound), `[[`, "joins_stays")))
  if (joins && isFALSE(setting$repeats)) duplicated(setting$subjects$id) else FALSE
}
