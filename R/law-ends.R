# Rewrites a formula whose support moves with a parameter, so that it holds beyond its ends too.

with_moving_ends <- function(law) {
  law <- with_inner_laws(law, lapply(inner_laws(law), with_moving_ends))
  fixed <- law$family != "custom" || !is.language(law$definition) || law$kind == "quantile"
  if (
    fixed ||
      !is.null(law[["discrete"]]) ||
      !any(is_finite_end <- is.finite(law$support) & law$support != 0)
  ) {
    return(law)
  }
  movers <- lapply(1:2, function(side) if (is_finite_end[side]) end_movers(law, side))
  moving <- lengths(movers) > 0
  if (!any(moving)) {
    return(law)
  }
  open <- law
  open$support[moving] <- c(if (law$support[1] > 0) 0 else -Inf, Inf)[moving]
  open$definition <- extended_definition(law, movers)
  open <- unless_refused(tabulate_custom(open))
  same <- !is.null(open) && unless_refused(is_same_table(law, open), FALSE)
  if (same) open else law
}

# For the first subject, since the law may be bound to any.
is_same_table <- function(law, other) {
  first <- take_subjects(law, 1)
  times <- qlaw(stats::plogis(seq(-7, 7, 0.5)) * plaw(Inf, first), first)
  log_survival <- function(law) plaw(times, law, lower.tail = FALSE, log.p = TRUE)
  isTRUE(all.equal(log_survival(take_subjects(other, 1)), log_survival(first), tolerance = 1e-6))
}

# The parameters that move one end: a change in them changes the probability there, or for a
# density or a hazard, they are the end itself and the formula uses them beside `t`.
end_movers <- function(law, side) {
  end <- law$support[side]
  Filter(x = names(law$bounds), function(name) {
    value <- law$params[[name]]
    moved <- lapply(value + c(-1e-3, 1e-3) * max(abs(value), 1e-3), function(x) {
      stats::setNames(list(x), name)
    })
    if (law$kind %in% c("density", "hazard")) {
      return(value == end && is_end_of_density(law, side, moved[[3 - side]]))
    }
    there <- definition_at(law, end)
    changed <- vapply(moved, function(change) definition_at(law, end, change), 0)
    !is.na(there) && !isTRUE(all(changed == there | abs(changed - there) < 1e-12))
  })
}

# With the parameter moved inwards, the formula fails outside, or keeps its mass inside.
is_end_of_density <- function(law, side, change) {
  inner <- replace(law$support, side, change[[1]])
  mass <- function(ends, change) {
    density <- function(x) definition_at(law, x, change)
    tryCatch(
      stats::integrate(density, ends[1], ends[2], rel.tol = 1e-8)$value,
      error = function(e) NaN
    )
  }
  outside <- definition_at(law, mean(c(inner[side], law$support[side])), change)
  !isTRUE(outside >= 0) ||
    (law$kind == "density" &&
      isTRUE(abs(mass(inner, change) / mass(law$support, list()) - 1) < 1e-6))
}

extended_definition <- function(law, movers) {
  code <- law$definition
  if (law$kind %in% c("density", "hazard")) {
    for (side in which(lengths(movers) > 0)) {
      inside <- call(c(">=", "<=")[side], quote(t), as.name(movers[[side]][1]))
      code <- call("ifelse", inside, code, if (side == 2 && law$kind == "hazard") Inf else 0)
    }
    return(code)
  }
  code <- with_clamped_bases(code, unlist(movers))
  top <- if (law$kind == "cumhaz") Inf else 1
  beyond <- definition_at(replace(law, "definition", list(code)), law$support * c(0.9, 1.1))
  if (any(beyond < 0, na.rm = TRUE)) {
    code <- call("pmax", code, 0)
  }
  if (any(beyond > top, na.rm = TRUE)) {
    code <- call("pmin", code, 1)
  }
  code
}

# A power, a root or a log of a difference such as `t - shift` stops at 0.
with_clamped_bases <- function(code, movers) {
  if (!is.call(code)) {
    return(code)
  }
  for (i in seq_along(code)[-1]) {
    code[[i]] <- with_clamped_bases(code[[i]], movers)
  }
  names <- if (length(code) > 1) all.names(code[[2]])
  is_difference <- "t" %in% names && any(movers %in% names) && any(c("-", "+") %in% names)
  if (format_code(code[[1]]) %in% c("^", "sqrt", "log") && is_difference) {
    code[[2]] <- call("pmax", code[[2]], 0)
  }
  code
}
