#' Laws: when events happen
#'
#' A law is a plain list of class `rcens_law`, with `$family` and `$params`. It can be saved, and
#' sent to workers. Any law works with any [scheme][schemes].
#'
#' * Families: [law_exp()], [law_weibull()], [law_weibull_ph()], [law_gamma()], [law_lnorm()],
#'   [law_llogis()], [law_gompertz()], [law_gengamma()], [law_pwexp()], [law_pareto()],
#'   [law_power_cutoff()] and [law_unif()].
#' * Your own: [law_custom()].
#' * Laws made from laws, which hold the inner one in `$law` or `$components`: [law_mixture()],
#'   [law_cure()], [law_regression()] and [law_frailty()].
#'
#' [dlaw()] and its siblings evaluate a law. `plot()` draws its density, survival and hazard.
#'
#' @param x A law.
#' @param xlim The range of times to draw. By default it covers most of the law.
#' @param ... Passed to [graphics::lines()] by `plot()`; otherwise ignored.
#' @return `format()` returns one line of text. `print()` and `plot()` return `x`, invisibly.
#' @examples
#' law <- law_cure(law_weibull(2, 10), p = 0.3)
#' law
#' plot(law)
#' @name laws
NULL

# Rust checks the values, so that a law edited by hand meets the same rules.
new_law <- function(family, params, ...) {
  law <- list(family = family, params = params, ...)
  class(law) <- "rcens_law"
  table <- unwrap(rs_law_check(law, "law"))
  if (table$beyond > 1e-6) {
    warn(
      "A share of ", signif(table$beyond, 2), " of this law lies beyond t = ",
      signif(table$reach, 4), ", where the table of its custom law ends. Those times are ",
      "extrapolated with a Weibull tail.",
      class = "rcens_extrapolated"
    )
  }
  law
}

# The first law of this family on the way in through the wrappers, or NULL.
find_layer <- function(law, family) {
  while (is.list(law) && !identical(law[["family"]], family)) {
    law <- if (!identical(law[["family"]], "scaled")) law[["law"]]
  }
  law
}

# The law of `factor` times a lifetime, in the same family where that is possible.
scale_law <- function(law, factor) {
  wrapped <- function() new_law("scaled", list(factor = factor), law = original)
  original <- law
  params <- law$params
  multiply <- function(...) law$params[c(...)] <<- lapply(params[c(...)], `*`, factor)
  divide <- function(...) law$params[c(...)] <<- lapply(params[c(...)], `/`, factor)
  switch(
    law$family,
    exp = ,
    gamma = divide("rate"),
    weibull = ,
    llogis = multiply("scale"),
    weibull_ph = law$params$rate <- exp(log(params$rate) - params$shape * log(factor)),
    lnorm = law$params$meanlog <- params$meanlog + log(factor),
    gengamma = law$params$mu <- params$mu + log(factor),
    gompertz = divide("shape", "rate"),
    unif = multiply("min", "max"),
    pareto = multiply("xmin"),
    power_cutoff = c(multiply("xmin"), divide("beta")),
    pwexp = c(multiply("breaks"), divide("rate")),
    mixture = law$components <- lapply(law$components, scale_law, factor),
    cure = ,
    frailty = ,
    regression = law$law <- scale_law(law$law, factor),
    scaled = multiply("factor"),
    return(wrapped())
  )
  # A rate can leave the range of doubles where the times do not.
  if (inherits(rs_law_check(law, "law"), "rcens_failure")) wrapped() else law
}

format_value <- function(x) {
  if (!is.numeric(x) && !is.character(x) && !is.logical(x)) {
    return(if (is_law(x)) format(x) else paste0("<", class(x)[1], ">"))
  }
  shown <- utils::head(x, 6)
  text <- if (is.character(x)) encodeString(shown, quote = "\"") else as.character(signif(shown, 6))
  if (is.logical(x)) {
    text <- as.character(shown)
  }
  if (!is.null(names(x))) {
    text <- paste(names(shown), "=", text)
  }
  if (length(x) == 1 && is.null(names(x))) {
    return(text)
  }
  paste0("c(", paste(c(text, if (length(x) > 6) "..."), collapse = ", "), ")")
}

# Text that reads as a call. `leading` is text, and `arguments` are named values; NULL is left out.
format_call <- function(name, leading = NULL, arguments = list()) {
  arguments <- Filter(Negate(is.null), arguments)
  named <- if (length(arguments)) paste(names(arguments), "=", vapply(arguments, format_value, ""))
  paste0(name, "(", paste(c(leading, named), collapse = ", "), ")")
}

format_code <- function(code) {
  text <- paste(trimws(deparse(code, nlines = 4)), collapse = " ")
  if (nchar(text) > 80) paste0(strtrim(text, 77), "...") else text
}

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

print_wrapped <- function(...) cat(strwrap(paste0(...), getOption("width"), exdent = 2), sep = "\n")

#' @rdname laws
#' @export
print.rcens_law <- function(x, ...) {
  print_wrapped(format(x))
  invisible(x)
}
