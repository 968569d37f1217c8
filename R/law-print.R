# A law as one line that reads as the call that made it.

#' @rdname laws
#' @export
format.rcens_law <- function(x, ...) {
  if (identical(x[["family"]], "accrual") && is.list(x[["params"]])) {
    return(format_call("law_accrual", arguments = x$params))
  }
  check_intact_law(x, "x")
  name <- paste0("law_", x$family)
  rows <- function() if (!is.null(x[["data"]])) paste0("<", nrow(x$data), " rows>")
  switch(
    x$family,
    mixture = format_call(name, vapply(x$components, format, ""), x$params),
    cure = format_call(name, format(x$law), x$params[c("p", if (x$params$kappa != -1) "kappa")]),
    frailty = format_call(
      name,
      format(x$law),
      c(x$params, list(family = x$distribution, cluster = x$cluster))
    ),
    regression = format_call(
      name,
      c(format(x$law), format_code(x$formula), rows()),
      c(x$params, list(model = x$model, centres = x[["centres"]]))
    ),
    arms = format_call(
      name,
      paste(names(x$components), "=", vapply(x$components, format, "")),
      list(
        ratio = if (any(x$ratio != 1)) x$ratio,
        allocation = if (x$allocation != "blocks") x$allocation, block = x[["block"]],
        strata = x[["strata"]]
      )
    ),
    competing = format_call(
      name,
      paste(names(x$components), "=", vapply(x$components, format, "")),
      list(probs = x[["probs"]], model = if (x$model != "cause_specific") x$model)
    ),
    multistate = format_call(name, format_states(x), list(clock = if (x$clock == "gap") "gap")),
    recurrent = format_call(
      name,
      format(x$law),
      list(clock = x$clock, max_events = if (x$max_events < Inf) x$max_events)
    ),
    linked = format_call(
      name,
      c(format(x$law), paste(names(x$formula), "= ~", vapply(x$formula, format_code, "")), rows()),
      x$params
    ),
    scaled = paste(format_value(x$params$factor), "*", format(x$law)),
    custom = {
      code <- x[["formula"]] %||% x$definition
      code <- if (is.function(code)) "<function>" else paste("~", format_code(as_typed(code)))
      format_call(
        name,
        c(paste(x$kind, "=", code), rows()),
        c(x$params, discrete = x[["discrete"]])
      )
    },
    format_call(name, arguments = x$params)
  )
}

#' @rdname laws
#' @export
print.rcens_law <- function(x, ...) {
  print_wrapped(format(x))
  invisible(x)
}
