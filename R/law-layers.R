# A law as layers: the laws that it is made from.

# The laws that `law` is made from.
inner_laws <- function(law) {
  .subset2(law, "components") %||% if (!is.null(.subset2(law, "law"))) list(.subset2(law, "law"))
}

with_inner_laws <- function(law, inner) {
  if (!is.null(law[["components"]])) {
    law$components[] <- inner
  } else if (length(inner) > 0) {
    law$law <- inner[[1]]
  }
  law
}

# `law` and all the laws inside it, outermost first.
layers_of <- function(law) c(list(law), do.call(c, lapply(unname(inner_laws(law)), layers_of)))

# A mixture whose laws have different `data` counts each as its marginal law.
is_marginal <- function(law) law$family == "mixture" && is.null(law[["shared"]])

# The outermost layer that has this field, among those that share the law's subjects.
layer_with <- function(law, field) {
  if (!is.null(.subset2(law, field))) {
    return(law)
  }
  if (is.null(.subset2(law, "law")) && (is.null(.subset2(law, "components")) || is_marginal(law))) {
    return(NULL)
  }
  for (inner in inner_laws(law)) {
    if (!is.null(found <- layer_with(inner, field))) return(found)
  }
}
