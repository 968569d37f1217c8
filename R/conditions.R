# Errors, warnings and messages, and the passage of failures from Rust to R.

abort <- function(..., class = "rcens_invalid", data = list()) {
  stop(structure(
    c(list(message = paste0(...), call = NULL), data),
    class = c(class, "rcens_error", "error", "condition")
  ))
}

warn <- function(..., class = NULL) {
  warning(warningCondition(paste0(...), class = c(class, "rcens_warning")))
}

inform <- function(..., class = NULL) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c(class, "rcens_message", class(condition))
  message(condition)
}

# Every Rust entry point returns its failure as a value. A `jump` is an R condition or interrupt
# that was on its way out through Rust, and goes on from here.
unwrap <- function(result, terms = NULL) {
  if (!inherits(result, "rcens_failure")) {
    return(result)
  }
  if (!is.null(result$jump)) {
    .External(C_resume_jump, result$jump) # nolint: object_usage_linter.
  }
  abort(
    naming_term(result$message, terms[result$data$term]), class = result$class, data = result$data
  )
}

# Rust knows a term by its place, and leaves a gap for its name.
naming_term <- function(text, term) {
  if (length(term) == 0 || is.na(term)) {
    text
  } else {
    paste(strsplit(text, "{}", TRUE)[[1]], collapse = term)
  }
}

# A value as an error message shows it.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.function(x)) {
    "a function"
  } else if (is.object(x) || !is.atomic(x)) {
    paste0("an object of class \"", class(x)[1], "\"")
  } else if (NCOL(x) > 1) {
    paste("a matrix with", ncol(x), "columns")
  } else if (length(x) != 1) {
    paste("a", mode(x), "vector of length", length(x))
  } else if (is.character(x)) {
    encodeString(strtrim(x, 60), quote = "\"")
  } else {
    format(x, digits = 10)
  }
}

enumerate <- function(words, mark = "`", last = "and") {
  words <- paste0(mark, words, mark)
  if (length(words) > 12) {
    words <- c(words[1:11], "others")
  }
  if (length(words) < 2) {
    return(words)
  }
  paste(paste(words[-length(words)], collapse = ", "), last, words[length(words)])
}

# A question that names the nearest choice, or nothing if none is near.
suggest <- function(word, choices) {
  word <- strtrim(word, 60)
  distances <- utils::adist(word, choices, ignore.case = TRUE)
  if (length(choices) == 0 || anyNA(distances) || min(distances) > max(2, nchar(word) / 2)) {
    return("")
  }
  paste0(" Did you mean \"", choices[which.min(distances)], "\"?")
}

`%||%` <- function(x, default) if (is.null(x)) default else x

# `code`, or `otherwise` if the package refuses it.
unless_refused <- function(code, otherwise = NULL) {
  tryCatch(suppressMessages(suppressWarnings(code)), rcens_error = function(e) otherwise)
}

# Evaluates `code`, and lets through only the first of any messages or warnings that are the same.
each_message_once <- function(code) {
  seen <- character()
  once <- function(restart) {
    function(condition) {
      text <- conditionMessage(condition)[1]
      if (text %in% seen) tryInvokeRestart(restart) else seen <<- c(seen, text)
    }
  }
  withCallingHandlers(code, message = once("muffleMessage"), warning = once("muffleWarning"))
}
