# Values, calls and counts as text.

format_value <- function(x) {
  if (!is.numeric(x) && !is.character(x) && !is.logical(x)) {
    text <- if (is_law(x)) format(x) else if (inherits(x, "formula")) format_code(x)
    return(text %||% paste0("<", class(x)[1], ">"))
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

print_wrapped <- function(...) cat(strwrap(paste0(...), getOption("width"), exdent = 2), sep = "\n")

percent <- function(x) if (is.finite(x)) paste0(format(100 * x, digits = 3), "%") else "none"

format_count <- function(x) format(x, big.mark = ",", scientific = FALSE, trim = TRUE)

# Values of any kind as text, with numbers as they were typed.
as_label <- function(x) {
  text <- if (is.numeric(x)) trimws(formatC(as.double(x), digits = 12, format = "g")) else x
  text <- replace(as.character(text), is.na(x), "NA")
  replace(text, !nzchar(text), "\"\"")
}
