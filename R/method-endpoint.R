# Binds a method to its `cause`. Some methods take one cause of competing risks themselves. Any
# other endpoint is made from the sample's rows before the method sees them.

# `takes` is that of the method's type.
needs_endpoint <- function(method, takes, setting) {
  cause <- method[["cause"]]
  if (is.null(setting$graph)) {
    # The methods that take intervals are those that fit a law.
    length(cause) > 1 || (!is.null(cause) && "intervals" %in% takes)
  } else {
    !is.null(cause) || length(method$formula) < 3
  }
}

# `bound` is the method for the rows that are at risk, and `given` the method as it was written.
bind_endpoint <- function(bound, given, takes, setting) {
  graph <- setting$graph %||% causes_graph(setting$causes)
  competes <- "competing" %in% takes && !is.null(given[["cause"]])
  joins_stays <- is.null(setting$graph) || are_stays_alike(given, setting)
  if (given$type == "fine_gray" && !joins_stays) {
    abort("Fine and Gray's model needs one row for each subject, so it cannot tell stays apart.")
  }
  reads_state <- is.null(setting$whole) && !is.null(setting$graph)
  bound$cause <- if (competes) 1
  c(graph, list(
    type = "endpoint", terms = bound$terms, method = bound,
    goals = given[["cause"]] %||% graph$entered,
    origins = as.character(if (reads_state) setting$subjects[["from"]]),
    competes = competes, joins_stays = joins_stays, may_repeat = "histories" %in% takes
  ))
}

# Whether the method reads nothing that differs between the stays of a subject.
are_stays_alike <- function(method, setting) {
  read <- c(
    all.vars(right_terms(method$formula, setting)),
    if (is_law(method[["law"]])) columns_of_model(method$law)
  )
  if (is.null(setting$whole)) {
    of_stays <- c("time", "status", "entry", "reason", "episode", "from", "cause")
    return(!any(c(read, all.vars(method[["subset"]])) %in% of_stays))
  }
  count <- function(columns) label_codes(lapply(setting$subjects[columns], row_keys))$count
  count(union("id", intersect(read, names(setting$subjects)))) == count("id")
}

report_pooled_states <- function(states) {
  inform(
    "No `cause` is named, so the endpoint is entry into any of ", enumerate(states, last = "or"),
    ".",
    class = "rcens_any_cause"
  )
}
