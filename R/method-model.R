# What the methods that fit a law share: the model, its clusters and its estimands.

model_fields <- function(law, model, fixed, estimands) {
  if (!is.null(law)) {
    as_model(law, "law", list(breaks = 1))
  }
  list(
    law = law, model = if_given(model, check_choice, "model", models), fixed = check_fixed(fixed),
    estimands = check_estimands(estimands)
  )
}

# Returns the `bound` fields and the names of all `parameters`. Each of `phrases` is a formula that
# is read as an estimand is, and becomes a field.
bind_specification <- function(method, setting, phrases = list(), shares_frailty = TRUE) {
  parts <- formula_parts(method$formula, setting, c("cluster", if (shares_frailty) "frailty"))
  covariates <- model_covariates(method$formula, setting, parts)
  law <- method[["law"]] %||% setting$law %||%
    abort("`method` needs a `law`, because `x` does not say which law it came from.")
  dependence <- model_dependence(law, parts, setting, shares_frailty)
  model <- bind_with_formula(method, law, covariates, dependence, setting)
  names <- names(law_coefficients(model$law))
  if (length(names) == 0) {
    abort("`fit` is needed, because `law` has no parameters.")
  }
  if (length(twice <- intersect(names(method$estimands), names)) > 0) {
    abort("`estimands` has ", enumerate(twice), ", which names a parameter. Rename it.")
  }
  is_directed <- !identical(method[["alternative"]] %||% "two.sided", "two.sided")
  if (is_directed && !has_subjects(model$law)) {
    abort("`alternative` belongs to the tests of covariates, and this model has none.")
  }
  settings <- fixed_columns(model$law, setting)
  read <- function(formula, arg) read_phrase(formula, arg, names, setting_of = settings$number)
  estimand <- function(formula) {
    check_reads_model(read(formula, "estimands"), names, formula, "estimands")
  }
  is_as_given <- is.null(covariates) && !is.list(method[["fixed"]]) && !isTRUE(parts$has_frailty)
  bound <- list(
    terms = c(names[!model$held], names(method$estimands)),
    law = model$law,
    held = as.double(model$held),
    is_own_form = identical(law, setting$law) && is_as_given && is.null(setting$is_part),
    estimands = unname(lapply(method$estimands, estimand))
  )
  bound[names(phrases)] <- Map(read, phrases, names(phrases))
  bound$settings <- settings$all()
  bound$dependence <- dependence
  bound$proof <- if (isTRUE(dependence$is_frailty)) shared_frailty_proof(dependence, setting)
  list(bound = bound, parameters = names)
}

# As `bind_model()`. A formula replaces the regression of the generating law, and lies inside a
# frailty that is shared.
bind_with_formula <- function(method, law, covariates, dependence, setting) {
  bind <- function(law, covariates, effect, fixed = method[["fixed"]]) {
    bind_model(law, covariates, effect, fixed, setting$subjects, setting$held)
  }
  if (isTRUE(dependence$is_frailty)) {
    frail <- if (is_gamma_frailty(law)) law else list(params = list(variance = 0.5), law = law)
    fixed <- method[["fixed"]]
    method$fixed <- if (is.list(fixed)) fixed[names(fixed) != "variance"]
    inner <- bind_with_formula(method, frail$law, covariates, NULL, setting)$law
    outer <- law_frailty(law_exp(), frail$params$variance)
    outer[c("law", "kinds")] <- list(replace(inner, "kinds", NULL), inner[["kinds"]])
    return(with_fixed(outer, fixed))
  }
  effect <- method[["model"]]
  if (!is.null(method[["law"]]) || is.null(covariates)) {
    return(bind(law, covariates, effect))
  }
  if (law$family == "regression") {
    return(bind(law$law, covariates, effect %||% law$model))
  }
  replaced <- with_inner_formula(law, covariates, effect, setting$subjects)
  if (is.null(replaced)) bind(law, covariates, effect) else bind(replaced, NULL, NULL)
}

# `law` with other covariates in the regression under its frailty or cure, or NULL if it has none.
with_inner_formula <- function(law, covariates, effect, subjects) {
  if (law$family == "regression") {
    replace(with_covariates(law$law, covariates, effect %||% law$model, subjects), "kinds", NULL)
  } else if (law$family %in% c("frailty", "cure")) {
    inner <- with_inner_formula(law$law, covariates, effect, subjects)
    if (!is.null(inner)) replace(without_clusters(law), "law", list(inner))
  }
}

is_gamma_frailty <- function(law) is_law(law) && identical(law[["distribution"]], "gamma")

# The clusters that share the frailty of `law`, or NULL if it has none or the data do not tell.
sharing_clusters <- function(law, setting) {
  cluster <- if (is_law(law)) layer_with(law, "cluster")[["cluster"]]
  if (is.null(cluster) || identical(cluster, 1)) {
    return(NULL)
  }
  name <- if (is.numeric(cluster)) "cluster" else cluster
  found <- setting$clusters[[name]] %||%
    label_codes(setting$subjects[intersect(name, names(setting$subjects))])
  if (is.null(found)) {
    inform(
      "The subjects have no column `", name, "`, so the frailty is fitted as each one's own.",
      class = "rcens_clusters"
    )
  }
  found
}

# The `clusters`, and whether they share a frailty. NULL for independent subjects.
model_dependence <- function(law, parts, setting, shares_frailty) {
  if (!is.null(parts$clusters)) {
    return(list(clusters = parts$clusters, is_frailty = parts$has_frailty, is_asked = TRUE))
  }
  if (is.null(clusters <- sharing_clusters(law, setting))) {
    return(NULL)
  }
  is_frailty <- shares_frailty && is_gamma_frailty(law) && !is.null(law[["cluster"]]) &&
    !setting$has_intervals && !any(vapply(layers_of(law), function(x) isTRUE(x[["discrete"]]), NA))
  if (!is_frailty) {
    inform(
      "The frailty is fitted as each subject's own. Only the likelihood of exact or ",
      "right-censored times can share it, and only if it is applied last. Any standard errors ",
      "are robust to the clusters.",
      class = "rcens_clusters"
    )
  }
  list(clusters = clusters, is_frailty = is_frailty, is_asked = FALSE)
}

# The marginal curves cannot tell who shares a frailty.
shared_frailty_proof <- function(dependence, setting) {
  has_frailty <- is.null(setting$whole) && !is.null(layer_with(setting$law, "distribution"))
  is_misplaced <- has_frailty && !setting$recurrent &&
    !identical(dependence$clusters, sharing_clusters(setting$law, setting))
  if (is_misplaced) {
    list(reason = "the model's clusters are not those that share the law's frailty")
  }
}

# `number(fixed, scope)` numbers a set of columns that are fixed for all subjects. `all()` then has,
# for each, the `model` and in a study the generating `law` of the subjects so changed.
fixed_columns <- function(model, setting) {
  seen <- list()
  number <- function(fixed, scope) {
    fixed <- Map(fixed_value, fixed, names(fixed), list(scope), list(model), list(setting))
    place <- Position(function(own) identical(own, fixed), seen, nomatch = length(seen) + 1)
    seen[[place]] <<- fixed
    place
  }
  bind <- function(fixed) {
    subjects <- setting$subjects
    subjects[names(fixed)] <- Map(
      function(x, value) replace(x, TRUE, value), subjects[names(fixed)], fixed
    )
    frozen <- with_frozen_terms(model, setting$subjects)
    check_terms_carry_over(frozen, setting$subjects)
    law <- if (is.null(setting$whole) && can_intervene(names(fixed), model, setting)) {
      with_frozen_terms(without_clusters(setting$law))
    }
    list(
      model = bind_law(frozen, subjects, "estimands"),
      law = if_given(law, bind_law, subjects, "estimands")
    )
  }
  list(number = number, all = function() if (length(seen) > 0) lapply(seen, bind))
}

# Whether the `fixed` columns mean to the law what they mean to the model. They do not if the law
# reads another column in their place, or one that follows from them.
can_intervene <- function(fixed, model, setting) {
  read <- columns_of_model(setting$law)
  count <- function(columns) label_codes(lapply(setting$subjects[columns], row_keys))$count
  follows <- function(column) count(column) > 1 && count(c(fixed, column)) == count(fixed)
  all(fixed %in% read) && !any(vapply(setdiff(read, columns_of_model(model)), follows, NA))
}

row_keys <- function(column) if (is.matrix(column)) apply(column, 1, toString) else column

fixed_value <- function(code, name, scope, model, setting) {
  if (name %in% names(setting$columns)) {
    abort(
      "An estimand fixes `", name, "`, which a study draws anew in each sample. There it can fix ",
      "only `arm` and the columns of the law's `data`."
    )
  }
  columns <- setdiff(columns_of_model(model), names(setting$columns))
  if (!name %in% columns) {
    abort(
      "An estimand fixes `", name, "`, but the model reads ",
      if (length(columns) > 0) paste("only", enumerate(columns)) else "no column that can be fixed",
      "."
    )
  }
  column <- setting$subjects[[name]]
  value <- tryCatch(eval(code, scope), error = function(e) NULL)
  if (is.factor(column) || is.character(column)) {
    levels <- levels(as.factor(column))
    return(check_choice(if (is.atomic(value)) as.character(value), name, levels))
  }
  if (is.logical(column)) check_flag(value, name) else check_number(value, name)
}
