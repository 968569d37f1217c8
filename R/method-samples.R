# Binds a method to the samples of a study, where its `subset` or its formula may read columns that
# only a sample has. The setting's `columns` lists those: a factor by its levels, a number as NA.
#
# A factor or a comparison has few values, so it multiplies the kinds of subject, and R computes the
# terms for each. A number cannot be listed. Its terms are bound at 1, and Rust multiplies them.

comparisons <- c("<", "<=", ">", ">=", "==", "!=", "%in%")
max_kinds <- 1e7

bind_to_samples <- function(method, setting, bind, type) {
  if (is.null(method[["subset"]]) && is_plain_formula(method$formula)) {
    return(bind(method, setting))
  }
  right <- right_terms(method$formula, setting)
  reader <- sample_reader(setting, environment(method$formula) %||% globalenv())
  variables <- model_variables(right)
  renamed <- lapply(variables, reader$variable)
  if (is.null(method[["subset"]]) && length(reader$found()$all) == 0) {
    return(bind(method, setting))
  }
  subset <- if_given(method[["subset"]], reader$subset)
  method$formula[[length(method$formula)]] <- with_replaced(right[[2]], variables, renamed)
  found <- reader$found()
  if (length(found$numbers) > 0 && !"covariates" %in% type$takes) {
    abort(
      "`formula` has `", names(found$numbers)[1],
      "`, whose values differ between samples, so they cannot name groups. Use a comparison, as ",
      "in `I(enrolled > 6)`."
    )
  }
  table <- extended_subjects(setting$subjects, found)
  vary <- setting$vary || length(found$all) > 0
  rows <- if_given(subset, chosen_rows, table, "subset", vary) %||% seq_len(nrow(table))
  subjects <- some_subjects(table, rows)
  subjects[] <- lapply(subjects, function(x) if (has_unused_levels(x)) droplevels(x) else x)
  bind_at <- function(subjects) {
    bind(method, replace(setting, c("subjects", "vary", "is_part"), list(subjects, TRUE, TRUE)))
  }
  bound <- bind_at(subjects)
  for (label in c(names(found$groups), names(found$numbers))) {
    bound$terms <- gsub(paste0("`", label, "`"), label, bound$terms, fixed = TRUE)
  }
  kinds <- (rows - 1) %% nrow(setting$subjects) + 1
  proof <- if (tells_nothing(found, method, setting)) {
    suppressMessages(proof_over(subjects, kinds, found, bound, bind_at, setting))
  }
  list(
    type = "selection", terms = bound$terms, proof = proof,
    method = with_sample_numbers(bound, method$formula, subjects, found, setting),
    variables = unname(lapply(found$levels, function(own) {
      c(row_formula(own$code, setting$subjects, own$scope, setting), levels = length(own$values))
    })),
    kinds = replace(numeric(nrow(table)), rows, seq_along(rows))
  )
}

with_replaced <- function(code, old, new) {
  at <- Position(function(own) identical(own, code), old)
  if (!is.na(at) || !is.call(code)) {
    return(if (is.na(at)) code else new[[at]])
  }
  for (i in seq_along(code)[-1]) {
    code[[i]] <- with_replaced(code[[i]], old, new)
  }
  code
}

# `variable(code)` and `subset(formula)` rewrite what reads the sample. `found()` then gives the
# variables with `levels`, the `groups` that R computes from those, the `numbers` that are
# covariates, those that are `strata`, and the columns that are read `outside` strata and in `all`.
sample_reader <- function(setting, scope) {
  found <- list(scope = scope)
  factors <- Filter(is.character, setting$columns)
  reads <- function(code, columns = names(setting$columns)) intersect(free_names(code), columns)
  numbers_in <- function(code) setdiff(reads(code), names(factors))
  by_levels <- function(code, scope) {
    levels <- list()
    code <- hoisted_comparisons(code, numbers_in, function(call) {
      levels[[deparse1(call)]] <<- list(code = call, values = c(FALSE, TRUE), scope = scope)
      as.name(deparse1(call))
    })
    for (name in reads(code, names(factors))) {
      own <- call("-", as.name(name), as.double(name != "cause"))
      levels[[name]] <- list(
        code = own, values = factor(factors[[name]], factors[[name]]), scope = scope
      )
    }
    if (length(numbers_in(code)) == 0) {
      found$levels[names(levels)] <<- levels
      code
    }
  }
  variable <- function(code, role = "numbers") {
    if (length(reads(code)) == 0 || special_of(code) %in% c("cluster", "frailty")) {
      return(code)
    }
    if (special_of(code) == "strata") {
      return(as.call(c(code[[1]], lapply(as.list(code)[-1], variable, "strata"))))
    }
    found$all <<- union(found$all, reads(code))
    found$outside <<- union(found$outside, if (role != "strata") reads(code))
    levelled <- by_levels(code, scope)
    found[[if (is.null(levelled)) role else "groups"]][[deparse1(code)]] <<- levelled %||% code
    as.name(deparse1(code))
  }
  subset <- function(formula) {
    found$outside <<- union(found$outside, reads(formula[[2]]))
    found$all <<- union(found$all, found$outside)
    code <- by_levels(formula[[2]], environment(formula) %||% globalenv())
    formula[[2]] <- code %||% abort("`subset` must be a condition, as in `~ enrolled > 6`.")
    formula
  }
  list(variable = variable, subset = subset, found = function() found)
}

hoisted_comparisons <- function(code, numbers_in, name_of) {
  hoisted(code, comparisons, function(call) {
    if (length(numbers_in(call)) > 0) name_of(call) else call
  })
}

# Each kind of subject at each level of the variables that were `found`.
extended_subjects <- function(subjects, found) {
  for (name in names(found$levels)) {
    subjects <- crossed(subjects, name, found$levels[[name]]$values)
  }
  for (name in names(found$groups)) {
    subjects[[name]] <- raw_values(found$groups[[name]], subjects, found$scope)
  }
  subjects[c(names(found$numbers), names(found$strata))] <- list(rep(1, nrow(subjects)))
  subjects
}

crossed <- function(subjects, name, values) {
  n <- nrow(subjects)
  if (n * length(values) > max_kinds) {
    abort("`formula` and `subset` compare too many of the sample's columns, for so many subjects.")
  }
  subjects <- some_subjects(subjects, rep(seq_len(n), length(values)))
  subjects[[name]] <- rep(values, each = n)
  subjects
}

# A formula in the sample's columns and in those of `subjects`, as Rust reads it.
row_formula <- function(code, subjects, scope, setting) {
  code <- hoisted(code, "%in%", function(call) {
    values <- tryCatch(as.list(eval(call[[3]], scope)), error = function(e) list())
    Reduce(function(a, b) call("|", a, b), lapply(values, function(x) call("==", call[[2]], x)), 0)
  })
  while (is.call(code) && format_code(code[[1]]) == "I") code <- code[[2]]
  if (is.numeric(size <- setting$clusters$cluster)) {
    code <- do.call(substitute, list(code, list(cluster = bquote((id - 1) %/% .(size) + 1))))
  }
  inputs <- union(names(setting$columns), "id")
  reader <- column_reader(subjects[setdiff(names(subjects), inputs)], inputs, function(name, arg) {
    abort(
      "`", name, "()` cannot be applied to a number that differs between samples. Use ",
      "comparisons, arithmetic and the functions of `?law_custom`."
    )
  })
  code <- reader$read(stats::as.formula(call("~", code), scope), "formula")
  c(list(code = code), reader$fields()[c("constants", "columns")])
}

# `bound`, made to read the numbers and the strata of each sample.
with_sample_numbers <- function(bound, formula, subjects, found, setting) {
  if (length(found$numbers) + length(found$strata) == 0) {
    return(bound)
  }
  setting$subjects <- subjects
  covariates <- formula_parts(formula, setting, special_terms)$covariates
  number <- function(code, name) {
    doubled <- design_matrix(covariates, replace(subjects, name, 2))
    multiplies <- which(colSums(doubled != design_matrix(covariates, subjects)) > 0)
    c(row_formula(code, subjects, found$scope, setting), list(multiplies = unname(multiplies)))
  }
  stratum <- function(code) {
    is_factor <- is.call(code) && format_code(code[[1]]) %in% c("factor", "as.factor")
    row_formula(if (is_factor) code[[2]] else code, subjects, found$scope, setting)
  }
  list(
    type = "rowwise", terms = bound$terms, method = bound,
    variables = unname(Map(number, as.list(found$numbers), names(found$numbers))),
    strata = unname(lapply(found$strata, stratum))
  )
}

# Whether the columns that were `found` tell nothing of the hazard, given the kind of subject.
tells_nothing <- function(found, method, setting) {
  law <- setting$law
  is_cox <- method$type == "cox"
  is_unmixed <- is_cox && is.null(layer_with(law, "distribution"))
  idle <- c(
    "enrolled"[setting$is_accrual_blind], "entry"[is_cox && !setting$recurrent],
    "episode"[is_unmixed && is_recurrent(law) && law$clock == "total"], "from"[has_states(law)]
  )
  all(found$outside %in% idle) &&
    all(found$all %in% c(idle, "cluster", "id", "episode"[is_unmixed]))
}

# The `method` whose true values are those of `bound`, with the `kinds` of its rows and the
# `clusters` that share their frailties. There each number of the sample is 0 or 1.
proof_over <- function(subjects, kinds, found, bound, bind_at, setting) {
  for (name in names(found$numbers)) {
    subjects <- crossed(subjects, name, 0:1)
  }
  kinds <- rep_len(kinds, nrow(subjects))
  frailty <- layer_with(setting$law, "distribution")
  own <- if (is.numeric(frailty$cluster)) c("cluster", "id") else "id"
  clusters <- if (any(own %in% names(found$strata))) {
    rep(1, length(kinds))
  } else if (!is.null(frailty$membership)) {
    frailty$membership[(kinds - 1) %% length(frailty$membership) + 1]
  }
  method <- if (length(found$numbers) > 0) bind_at(subjects) else bound
  list(method = method, kinds = kinds, clusters = clusters)
}
