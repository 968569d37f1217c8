# Calls the user's functions on Rust's behalf.

# A function of one argument: `f` with `params` after it. The call that a condition shows is short
# however long the argument is.
bind_params <- function(f, params) {
  do.call(function(...) function(x) f(x, ...), params, quote = TRUE)
}

# Checks what a generator returned.
check_draws <- function(draws, n, arg) {
  if (!(is_numbers(draws) || is.logical(draws)) || length(draws) != n) {
    abort(
      "`", arg, "` must return ", format(n, scientific = FALSE), " numbers, not ", describe(draws),
      "."
    )
  }
  if (anyNA(draws)) {
    abort(
      "`", arg, "` returned ", describe(as.double(draws)[is.na(draws)][1]),
      " among its draws. Check its parameters."
    )
  }
  draws
}

# Makes a function `(f, x)` that gives `f` at each of `x`, whether or not `f` is vectorised.
#
# Some functions fail on a vector, and some return wrong values of the right length, so each
# vector call is checked against single calls. After one failure only single calls are made, and
# a true error comes out of those.
#
# A warning is passed on once, unless it comes with NaN: a search meets those where a law is not
# defined, and reports them itself if they matter.
batch_caller <- function(arg) {
  vectorised <- TRUE
  passed_on <- character()
  function(f, x) {
    held <- list()
    hold <- function(condition) {
      held[[conditionMessage(condition)[1]]] <<- condition
      tryInvokeRestart("muffleWarning")
    }
    values <- if (vectorised) {
      tryCatch(withCallingHandlers(vector_call(f, x), warning = hold), error = function(e) NULL)
    }
    if (is.null(values)) {
      vectorised <<- FALSE
      held <- list()
      values <- withCallingHandlers(single_calls(f, x, arg), warning = hold)
    }
    if (length(held) > 0 && !anyNA(values)) {
      fresh <- setdiff(names(held), passed_on)
      passed_on <<- c(passed_on, fresh)
      for (condition in held[fresh]) {
        warning(condition)
      }
    }
    values
  }
}

# NULL unless the vector call agrees with single calls at both extremes and between them.
vector_call <- function(f, x) {
  values <- f(x)
  if (!is.numeric(values) || length(values) != length(x)) {
    return(NULL)
  }
  values <- as.double(values)
  for (i in c(which.min(x), (length(x) + 1) %/% 2, which.max(x))) {
    single <- as.double(f(x[i]))
    if (!identical(single, values[i]) && !isTRUE(abs(single / values[i] - 1) < 1e-12)) {
      return(NULL)
    }
  }
  values
}

single_calls <- function(f, x, arg) {
  values <- lapply(x, f)
  flat <- unlist(values, use.names = FALSE)
  if (any(lengths(values) != 1) || !(is.numeric(flat) || is.logical(flat))) {
    at <- Position(function(value) length(value) != 1 || !is.numeric(value), values)
    abort(
      "`", arg, "` must return one number for each value, but at ", describe(x[at]),
      " it returned ", describe(values[[at]]), "."
    )
  }
  as.double(flat)
}

# The function through which Rust evaluates, or draws from, a custom law.
custom_callback <- function(law) {
  params <- law$params
  if (!is.function(law$definition)) {
    abort("`law` is damaged: its `definition` must be a function.")
  }
  if (law$kind == "random") {
    draw <- bind_params(law$definition, params)
    return(function(n, state) {
      preserving_generator({
        set_generator_state(state)
        as.double(check_draws(draw(n), n, "random"))
      })
    })
  }
  estimable <- is_estimable(params)
  call_in_batch <- batch_caller(law$kind)
  checked <- FALSE
  function(x, values) {
    params[estimable] <- as.list(values)
    evaluate <- function() call_in_batch(bind_params(law$definition, params), x)
    found <- evaluate()
    if (!checked && !identical(evaluate(), found)) {
      abort(
        "`", law$kind, "` gives different values each time it is called at ", describe(x[1]), "."
      )
    }
    checked <<- TRUE
    found
  }
}

# The law that `make` gives at `x`, or NULL where a law's constructor refuses that value.
law_or_null <- function(make, x) {
  refused <- FALSE
  # The search tries values at which arithmetic on `x` gives NaN and warns of it.
  law <- withCallingHandlers(
    tryCatch(make(x), rcens_error = function(e) refused <<- TRUE),
    rcens_constant = function(m) tryInvokeRestart("muffleMessage"),
    warning = function(w) {
      nan <- gettext("NaNs produced", domain = "R")
      if (identical(conditionMessage(w), nan)) tryInvokeRestart("muffleWarning")
    }
  )
  if (refused) {
    return(NULL)
  }
  if (!is_law(law)) {
    abort("The function given as `law` must return a law, not ", describe(law), ".")
  }
  law
}

# Whether fitting this law calls R, which only R's own thread may do.
calls_r <- function(law) any(vapply(layers_of(law), function(x) is.function(x[["definition"]]), NA))
