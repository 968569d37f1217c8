# The graph of a law or of a data set: its transitions `from` and `to`, its `clock`, and the levels
# of the states that can be `left` and `entered`.

has_states <- function(law) !is.null(layer_with(law, "to"))

makes_histories <- function(law) !is.null(layer_with(law, "clock"))

# The states are in the order in which Rust numbers them.
law_graph <- function(law) {
  layers <- Filter(function(layer) !is.null(layer[["to"]]), layers_of(law))
  graph <- lapply(c(from = "from", to = "to"), function(end) unlist(lapply(layers, `[[`, end)))
  left <- unique(graph$from)
  c(graph, list(clock = layers[[1]]$clock, left = left, entered = intersect(c(left, graph$to), graph$to)))
}

# `entered` names the codes of `causes`, which are 0 for a stay that has no end.
data_graph <- function(x, causes, entered) {
  left <- levels(as.factor(x$from))
  law <- attr(x, "law")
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

# Competing risks are the transitions from one state.
causes_graph <- function(causes) {
  list(from = rep("", length(causes)), to = causes, clock = "total", left = "", entered = causes)
}
