# True values for what a user's function returns.
#
# A `coxph`, `survreg` or `rcens_fit` result is judged by the response, rows and model matrix that
# it really used, in every replicate. Other results are matched to the law by name.

model_classes <- c("coxph", "survreg", "rcens_fit")

# `add()` takes one replicate after another, and `truths()` gives what holds for them all.
truth_tracker <- function(cell, given) {
  known <- new_truths(numeric(), character())
  latest <- NULL
  remember <- memory()
  # `sample` and `kinds` are computed only for a model.
  add <- function(fitted, found, sample, kinds) {
    truths <- if (!inherits(fitted, model_classes)) {
      remember(found$terms, truths_by_name(found$terms, cell$law))
    } else if (has_open_terms(found, known, given)) {
      own <- model_truths(fitted, found$terms, list(sample = sample, kinds = kinds), cell, remember)
      pick_truths(own, found$terms[!is.na(found$estimate)])
    }
    if (!is.null(truths) && !identical(truths, latest)) {
      known <<- merge_truths(known, truths)
      latest <<- truths
    }
  }
  list(add = add, truths = function() known)
}

has_open_terms <- function(found, known, given) {
  settled <- c(given, names(known$value)[!known$note %in% truth_sources])
  !all(found$terms %in% settled | is.na(found$estimate))
}

model_truths <- function(fitted, terms, drawn, cell, remember) {
  judge <- if (inherits(fitted, "rcens_fit")) {
    fit_truths
  } else if (is_plain_model(fitted)) {
    survival_truths
  } else {
    return(remember(list(terms, class(fitted)), shared_effects(fitted, terms, cell$law)))
  }
  source <- list(law = cell$law, scheme = cell$scheme, n = if (!is.null(cell$n)) NA_real_)
  # A fit that gave up on a term half way bears out no design, and so tells nothing.
  void <- function(reason) {
    no_truths(terms, if (reason == unreadable && anyNA(coef(fitted))) NA_character_ else reason)
  }
  tryCatch(
    suppressWarnings(suppressMessages(judge(fitted, drawn, source, remember))),
    rcens_no_truth = function(e) void(conditionMessage(e)),
    error = function(e) void(unreadable)
  )
}

# FALSE for penalties such as `frailty()`, `tt()`, several states, and a scale for each stratum.
is_plain_model <- function(fitted) {
  unread <- c("coxph.penal", "survreg.penal", "coxphms")
  !inherits(fitted, unread) && is.null(attr(fitted$terms, "specials")$tt) &&
    length(fitted[["scale"]]) < 2
}

# A model that cannot be read still shares the effects of a regression on its own scale.
shared_effects <- function(fitted, terms, law) {
  scales <- unlist(lapply(layers_of(law), function(x) if (x$family == "regression") x$model))
  if (all(scales == if (inherits(fitted, "coxph")) "ph" else "aft")) {
    truths_by_name(terms, law, numeric())
  } else {
    no_truths(
      terms, "the function's model cannot be read, and the law's effects are on another scale"
    )
  }
}

# The model is first taken for its formula over all the law's subjects, which one proof serves.
# If it is not that, or holds only for the rows that it kept, each replicate needs its own.
survival_truths <- function(fitted, drawn, source, remember) {
  used <- response_used(fitted, drawn$sample)
  baseline <- function() baseline_columns(drawn$sample, source$law)
  is_whole <- length(used$rows) == nrow(drawn$sample) && !anyDuplicated(used$rows)
  if (!is_whole) {
    check_rows_kept(fitted, used$rows, baseline())
  }
  prove <- function(model, source) prove_model(fitted, model, used$cause, source)
  key <- list(
    attributes(fitted$terms)[c("predvars", "term.labels")], names(coef(fitted)), used$cause,
    unclass(fitted)[c("xlevels", "contrasts", "dist")], fixed_scale(fitted)
  )
  everyone <- remember(key, {
    model <- formula_model(fitted, subject_table(source$law))
    if (!is.null(model)) list(model = model, truths = prove(model, source))
  })
  source$kinds <- drawn$kinds[used$rows]
  own <- lapply(everyone$model, take_rows, source$kinds)
  if (is.null(everyone) || !is_model_of(fitted, own)) {
    own <- frame_model(fitted, baseline()[used$rows, , drop = FALSE])
  } else if (is_same_model(fitted, own, everyone$truths, is_whole)) {
    return(in_time_unit(everyone$truths, fitted, used$unit))
  }
  own$design <- own$design[, !is.na(coef(fitted)[colnames(own$design)]), drop = FALSE]
  source$clusters <- frailty_clusters(source$law, drawn)[used$rows]
  in_time_unit(prove(own, source), fitted, used$unit)
}

# A column that the fit left out changes the others' meaning, unless it is 0 in all its rows.
is_same_model <- function(fitted, own, truths, is_whole) {
  aliased <- is.na(coef(fitted)[colnames(own$design)])
  all(own$design[, aliased] == 0) && (!anyNA(truths$value) || (is_whole && !any(aliased)))
}

frailty_clusters <- function(law, drawn) {
  shared <- layer_with(law, "cluster")
  if (is.numeric(shared[["cluster"]])) {
    drawn$sample$cluster
  } else if (!is.null(shared)) {
    shared$membership[(drawn$kinds - 1) %% length(shared$membership) + 1]
  }
}

prove_model <- function(fitted, model, cause, source) {
  if (inherits(fitted, "survreg")) {
    return(survreg_truths(fitted, model$design, source))
  }
  method <- list(
    type = "cox", terms = colnames(model$design), design = model$design, cause = cause,
    strata = label_codes(if (!is.null(model$strata)) list(model$strata)), ties = "efron",
    alternative = "two.sided"
  )
  method_truths(method, source)[c("value", "note")]
}

log_time_models <- c(
  "weibull", "exponential", "rayleigh", "lognormal", "loggaussian", "loglogistic"
)

fixed_scale <- function(fitted) if (NROW(fitted$var) == length(coef(fitted))) fitted[["scale"]]

survreg_truths <- function(fitted, design, source) {
  standard <- switch(
    fitted$dist,
    weibull = , exponential = , rayleigh = , extreme = law_exp(),
    lognormal = , loggaussian = , gaussian = law_lnorm(),
    loglogistic = , logistic = law_llogis(1)
  )
  if (is.null(standard) || attr(fitted$terms, "intercept") == 0) {
    no_truth(unreadable)
  }
  model <- list(design = design, standard = standard)
  found <- unwrap(rs_location_truths(source, model, fitted$dist %in% log_time_models))
  names(found$value) <- c("(Intercept)", colnames(design), "Log(scale)")
  missed <- abs(found$value[["Log(scale)"]] - log(c(fixed_scale(fitted), NA)[1]))
  if (isTRUE(missed > 1e-6)) no_truth(other_law) else found[1:2]
}

# Cox's model does not see the unit of time, and a model of log time sees it in its intercept.
in_time_unit <- function(truths, fitted, unit) {
  if (unit == 1 || inherits(fitted, "coxph")) {
    return(truths)
  }
  if (!fitted$dist %in% log_time_models) {
    no_truth(other_response)
  }
  truths$value[["(Intercept)"]] <- truths$value[["(Intercept)"]] + log(unit)
  truths
}

fit_truths <- function(fitted, drawn, source, remember) {
  seen <- sample_observations(drawn$sample)
  if (!is.null(fitted$observations[["weights"]]) || !is_same_response(fitted$observations, seen)) {
    no_truth(other_response)
  }
  law <- fitted$law
  # A fit by family name takes `xmin` from its sample, so it aims at the law's.
  if (identical(held_params(law)[["xmin"]], least_time(seen))) {
    true <- held_params(source$law)
    law <- with_held_params(law, true[names(true) == "xmin"])
  }
  prove <- function(subjects, source) {
    model <- bind_model(law, NULL, NULL, names(fitted$fixed), subjects, NULL)
    method_truths(bound_ml(model$law, model$held), source)[c("value", "note")]
  }
  read <- as.list(fitted[["subjects"]])
  baseline <- baseline_columns(drawn$sample, source$law)
  is_own <- all(names(read) %in% c(names(law_data(source$law)), "arm"))
  if (is_own && identical(unname(read), unname(as.list(baseline)[names(read)]))) {
    return(remember(list(model_form(law), fitted$fixed), prove(subject_table(source$law), source)))
  }
  lapply(read, check_known_at_baseline, baseline)
  prove(fitted$subjects, c(source, list(kinds = drawn$kinds)))
}

# What a fitted law is, apart from its estimates. Those do decide the order of a mixture's parts.
model_form <- function(law) {
  fields <- c("family", "model", "definition", "links", "constants", "terms", "coding", "support")
  lapply(layers_of(law), function(layer) {
    parts <- if (layer$family == "mixture") {
      lapply(layer$components, function(x) layers_of(x)[[length(layers_of(x))]])
    }
    medians <- vapply(parts, function(x) qlaw(0.5 * plaw(Inf, x), x), 0)
    list(
      unclass(layer)[fields], layer$params[held_names(layer)], names(layer$components),
      order(medians)
    )
  })
}
