# The graph of a law or of a data set: its transitions `from` and `to`, its `clock`, and the levels
# of the states that can be `left` and `entered`.

has_states <- function(law) !is.null(layer_with(law, "to"))

makes_histories <- function(law) !is.null(layer_with(law, "clock"))

# The states are in the order in which Rust numbers them.
law_graph <- function(law) {
  layers <- Filter(function(layer) !is.null(layer[["to"]]), layers_of(law))
  graph <- lapply(c(from = "from", to = "to"), function(end) unlist(lapply(layers, `[[`, end)))
  left <- unique(graph$from)
  c(
    graph,
    list(clock = layers[[1]]$clock, left = left, entered = intersect(c(left, graph$to), graph$to))
  )
}

# Competing risks are the transitions from one state.
causes_graph <- function(causes) {
  list(from = rep("", length(causes)), to = causes, clock = "total", left = "", entered = causes)
}
