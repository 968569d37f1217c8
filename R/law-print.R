# A law as one line that reads as the call that made it.

#' @rdname laws
#' @export
format.rcens_law <- function(x, ...) {
  check_intact_law(x, "x")
  name <- paste0("law_", x$family)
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
      c(format(x$law), format_code(x$formula), paste0("<", nrow(x$design), " rows>")),
      c(x$params, list(model = x$model))
    ),
    scaled = paste(format_value(x$params$factor), "*", format(x$law)),
    custom = {
      code <- if (is.function(x$definition)) "<function>" else paste("~", format_code(x$definition))
      format_call(name, paste(x$kind, "=", code), x$params)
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
