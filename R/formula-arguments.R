# Matches the arguments of a call as R does, and puts them in the order that the compiler reads.

compiled_distributions <- c(
  outer(c("d", "p"), c("gamma", "chisq", "beta", "t", "f", "pois", "geom"), paste0),
  outer(c("d", "p", "q"), c("exp", "weibull", "lnorm", "cauchy", "unif"), paste0), "dlogis",
  "qlogis"
)

literal_flag <- function(x) {
  c("TRUE" = TRUE, "T" = TRUE, "FALSE" = FALSE, "F" = FALSE)[format_code(x)]
}

# The arguments in order, with a function that finishes the call; NULL if they cannot be matched.
positional_form <- function(name, code) {
  arguments <- as.list(code)[-1]
  if (any(vapply(arguments, identical, NA, substitute()))) {
    return(NULL)
  }
  if (name %in% compiled_distributions) {
    return(flagged_form(name, code))
  }
  signature <- switch(
    name,
    pnorm = ,
    plogis = ,
    dnorm = ,
    qnorm = getExportedValue("stats", name),
    log = function(x, base) NULL,
    beta = ,
    lbeta = beta,
    ifelse = ifelse
  )
  if (is.null(signature)) {
    return(if (all(names(arguments) %in% c("", "x"))) list(arguments = unname(arguments)))
  }
  matched <- tryCatch(as.list(match.call(signature, code))[-1], error = function(e) NULL)
  if (!names(formals(signature))[1] %in% names(matched)) {
    return(NULL)
  }
  if (name %in% c("log", "ifelse", "beta", "lbeta")) {
    return(list(arguments = unname(matched)))
  }
  distribution_form(name, utils::modifyList(as.list(formals(signature)), matched))
}

# `arguments` holds the value, location and scale, then the flags.
distribution_form <- function(name, arguments) {
  upper <- !literal_flag(arguments[["lower.tail"]] %||% TRUE)
  logged <- literal_flag(arguments[["log.p"]] %||% arguments[["log"]])
  if (is.na(upper) || is.na(logged)) {
    return(NULL)
  }
  arguments <- unname(arguments[1:3])
  if (name == "qnorm") {
    if (logged) {
      arguments[[1]] <- call("exp", arguments[[1]])
    }
    if (upper) {
      arguments[[2]] <- call("-", arguments[[2]])
    }
    return(list(arguments = arguments, finish = if (upper) function(x) call("-", x)))
  }
  # Both laws are symmetric, so the upper tail swaps the value and the location.
  if (upper) {
    arguments[1:2] <- arguments[2:1]
  }
  list(arguments = arguments, finish = if (logged) function(x) call("log", x))
}

# The point, every parameter and the flags. The names let R evaluate the call too.
flagged_form <- function(name, code) {
  signature <- getExportedValue("stats", name)
  given <- tryCatch(as.list(match.call(signature, code))[-1], error = function(e) NULL)
  if (is.null(given) || "ncp" %in% names(given) || all(c("rate", "scale") %in% names(given))) {
    return(NULL)
  }
  arguments <- as.list(formals(signature))
  arguments[names(given)] <- given
  if (endsWith(name, "gamma")) {
    arguments$rate <- if (is.null(given[["scale"]])) arguments$rate else call("/", 1, given$scale)
    arguments$scale <- NULL
  }
  arguments$ncp <- NULL
  flags <- names(arguments) %in% c("lower.tail", "log.p", "log")
  arguments[flags] <- lapply(arguments[flags], function(x) unname(literal_flag(x)))
  if (!anyNA(arguments[flags]) && !any(vapply(arguments, identical, NA, substitute()))) {
    list(arguments = arguments)
  }
}

# Undoes `flagged_form()` for display. It recurses from a loop, as `free_names()` does.
as_typed <- function(code) {
  if (!is.call(code)) {
    return(code)
  }
  parts <- as.list(code)
  for (i in seq_along(parts)[-1]) {
    if (is.call(parts[[i]])) parts[[i]] <- as_typed(parts[[i]])
  }
  if (format_code(code[[1]]) %in% compiled_distributions && !is.null(names(parts))) {
    defaults <- c(lower.tail = 1, log.p = 0, log = 0)
    for (flag in intersect(names(defaults), names(Filter(is.numeric, parts)))) {
      parts[[flag]] <- if (parts[[flag]] != defaults[[flag]]) parts[[flag]] == 1
    }
    names(parts)[2] <- sub("^[xqp]$", "", names(parts)[2])
  }
  as.call(parts)
}
