# Finds which positive parameters of a custom law may pass 0, as a location may and a scale not.

# The function that defines `law`, at `x` and with some `params` changed. NaN where it fails.
definition_at <- function(law, x, changes = list(), columns = law[["reference"]]) {
  params <- utils::modifyList(law$params, changes)
  tryCatch(error = function(e) NaN * x, suppressWarnings({
    if (is.function(law$definition)) {
      return(batch_caller(law$kind)(bind_params(law$definition, params), x))
    }
    variable <- stats::setNames(list(x), check_variable(law$kind, params))
    inputs <- c(variable, params, columns, law[["constants"]])
    rep_len(as.double(eval(law$definition, inputs, asNamespace("stats"))), length(x))
  }))
}

with_free_signs <- function(law, unbounded) {
  positive <- Filter(function(name) law$params[[name]] > 0, unbounded)
  if (law$kind == "random" || length(positive) == 0) {
    return(law)
  }
  x <- sign_probes(law)
  extremes <- unique(unlist(lapply(law[["columns"]], function(x) c(which.min(x), which.max(x)))))
  rows <- lapply(utils::head(c(1, extremes), 9), function(row) lapply(law[["columns"]], `[`, row))
  for (name in positive) {
    at <- function(share) {
      change <- stats::setNames(list(share * law$params[[name]]), name)
      unlist(lapply(rows, function(row) definition_at(law, x, change, row)))
    }
    if (is_smooth_through_zero(at, law$kind) && is_law_below_zero(law, name)) {
      law$bounds[[name]] <- c(-Inf, Inf)
    }
  }
  law
}

sign_probes <- function(law) {
  if (law$kind == "quantile") {
    return(stats::plogis(-12:12))
  }
  ends <- law$support
  steps <- 4^(-24:24)
  x <- c(if (is.finite(ends[1])) ends[1] + steps else c(-steps, steps), ends[2] - steps)
  x <- x[x > ends[1] & x < ends[2]]
  if (is.null(law[["discrete"]])) x else unique(ceiling(x))
}

# Whether the function is alike just on each side of 0, says something there, and is not even.
is_smooth_through_zero <- function(at, kind) {
  above <- at(1e-7)
  below <- at(-1e-7)
  top <- if (kind %in% c("cdf", "survival")) 1 - 1e-9 else 1e100
  telling <- which(abs(above) > 1e-9 * (top < 2) + 1e-100 & abs(above) < top)
  alike <- abs(below - above)[telling] <= 1e-3 * abs(above[telling])
  flips <- kind != "quantile" && any(below[telling] < 0, na.rm = TRUE)
  !flips && any(alike, na.rm = TRUE) && !isTRUE(all.equal(at(0.01), at(-0.01), tolerance = 1e-12))
}

is_law_below_zero <- function(law, name) {
  law$bounds[[name]] <- c(-Inf, Inf)
  law$params[[name]] <- -0.01 * law$params[[name]]
  tryCatch(is.list(suppressWarnings(tabulate_custom(law))), error = function(e) FALSE)
}
