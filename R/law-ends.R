# Rewrites a law whose support moves with a parameter, so that it holds beyond its ends too.

with_moving_ends <- function(law) {
  law <- with_inner_laws(law, lapply(inner_laws(law), with_moving_ends))
  is_fixed <- law$family != "custom" || law$kind %in% c("quantile", "random") ||
    !is.null(law[["discrete"]])
  if (is_fixed || !any(is_finite_end <- is.finite(law$support) & law$support != 0)) {
    return(law)
  }
  find <- function(finder) lapply(1:2, function(side) if (is_finite_end[side]) finder(law, side))
  movers <- find(end_movers)
  guards <- replace(find(vanishing_terms), lengths(movers) > 0, list(NULL))
  moving <- lengths(movers) + lengths(guards) > 0
  if (!any(moving)) {
    return(law)
  }
  open <- law
  open$support[moving] <- c(if (law$support[1] > 0) 0 else -Inf, Inf)[moving]
  open$definition <- if (is.function(law$definition)) {
    extended_function(law)
  } else {
    extended_definition(law, movers, guards)
  }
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
      is_end <- value == end && is_end_of_density(law, side, moved[[3 - side]])
      return(is_end || (is.function(law$definition) && is_lost_at(law, side, moved)))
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

# Whether one of the `changes` leaves a density or a hazard undefined just inside its end.
is_lost_at <- function(law, side, changes) {
  inside <- law$support[side] * (1 + c(1e-6, -1e-6)[side] * sign(law$support[side]))
  is_valid <- function(change) isTRUE(definition_at(law, inside, change) >= 0)
  is_valid(list()) && !all(vapply(changes, is_valid, NA))
}

# Where a density or a hazard is 0 or infinite at an end: conditions on the sums of time and
# parameters that vanish there, as `1 + xi * t / s` does, which hold inside the support.
vanishing_terms <- function(law, side) {
  end <- law$support[side]
  if (!is.language(law$definition) || !law$kind %in% c("density", "hazard") ||
        isTRUE(abs(log(abs(definition_at(law, end)))) < 15)) {
    return(list())
  }
  inside <- end + c(1e-3, -1e-3)[side] * abs(end)
  conditions <- function(code) {
    if (!is.call(code) || !"t" %in% all.vars(code) || !any(names(law$bounds) %in% all.vars(code))) {
      return(list())
    }
    values <- definition_at(replace(law, "definition", list(code)), c(end, inside))
    if (format_code(code[[1]]) %in% c("+", "-") && length(code) == 3 &&
          isTRUE(abs(values[1]) < 1e-9 * abs(values[2]))) {
      return(list(call(if (values[2] > 0) ">" else "<", code, 0)))
    }
    do.call(c, lapply(as.list(code)[-1], conditions))
  }
  unique(conditions(law$definition))
}

# The values that each kind of function has before its support, and after it.
values_outside <- list(
  density = c(0, 0), hazard = c(0, Inf), cumhaz = c(0, Inf), cdf = c(0, 1), survival = c(1, 0)
)

# The function itself is part of the body, so that it identifies the law as before.
extended_function <- function(law) {
  top <- if (law$kind %in% c("cdf", "survival")) 1 else Inf
  median <- qlaw(0.5 * plaw(Inf, law), law)
  body <- bquote({
    values <- suppressWarnings(.(law$definition)(.time, ...))
    beyond <- .(values_outside[[law$kind]])[1 + (.time > .(median))]
    ifelse(is.na(values) | values < 0 | values > .(top), beyond, values)
  })
  as.function(c(alist(.time = , ... = ), body), envir = baseenv()) # nolint: spaces_inside_linter.
}

extended_definition <- function(law, movers, guards) {
  code <- law$definition
  if (law$kind %in% c("density", "hazard")) {
    for (side in which(lengths(guards) > 0)) {
      inside <- Reduce(function(a, b) call("&", a, b), guards[[side]])
      code <- call("ifelse", inside, code, values_outside[[law$kind]][side])
    }
    for (side in which(lengths(movers) > 0)) {
      inside <- call(c(">=", "<=")[side], quote(t), as.name(movers[[side]][1]))
      code <- call("ifelse", inside, code, values_outside[[law$kind]][side])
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
