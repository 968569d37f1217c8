# Shapes the columns that Rust filled into a sample.

new_sample <- function(drawn, law, censoring, in_order = FALSE) {
  histories <- drawn[["histories"]]
  if (!is.null(histories)) {
    drawn <- drawn$subjects
  }
  columns <- c(
    observed_columns(drawn, law),
    subject_columns(drawn, law, in_order),
    if (!is.null(drawn[["event_time"]])) latent_columns(drawn, law)
  )
  if (!is.null(histories)) {
    columns <- history_columns(histories, columns, law)
  }
  n <- length(columns$status)
  rows <- .set_row_names(n)
  if (!is.null(drawn$reason) && n > 0 && min(columns$status) < 0) {
    enrolled <- which(drawn$status >= 0)
    columns <- lapply(columns, take_rows, enrolled)
    rows <- if (is.null(law)) enrolled else .set_row_names(length(enrolled))
  }
  attributes(columns) <- list(
    names = names(columns),
    row.names = rows,
    class = c("rcens_sample", "data.frame"),
    law = law,
    censoring = censoring,
    cut = drawn$cut
  )
  columns
}

# The kind of subject in each row of the sample that `new_sample()` makes of what was `drawn`.
sample_kinds <- function(drawn, law) {
  subjects <- drawn[["subjects"]] %||% drawn
  n <- length(subjects$status)
  kinds <- subjects[["kind"]] %||% if (has_covariates(law)) seq_len(n) else rep(1L, n)
  kinds[drawn[["histories"]]$id %||% (subjects$status >= 0)]
}

# The rows of histories, with the other `columns` of each one's subject.
history_columns <- function(histories, columns, law) {
  own <- setdiff(names(columns), c("time", "status", "event_time", "cured"))
  rows <- histories[c("time", "status", "entry", "id", "episode")]
  if (has_states(law)) {
    check_columns_free(law, history_names)
    graph <- law_graph(law)
    rows$from <- as_factor(histories$from, graph$left)
    rows$cause <- as_factor(histories$cause + 1L, c("censored", graph$entered))
  }
  columns <- c(rows, lapply(columns[setdiff(own, "reason")], take_rows, histories$id))
  columns$reason <- if_given(histories[["reason"]], as_reasons)
  columns[union(names(rows), own)]
}

as_factor <- function(codes, levels) structure(codes, levels = levels, class = "factor")

as_reasons <- function(codes) as_factor(codes, c("event", "dropout", "end"))

observed_columns <- function(drawn, law) {
  columns <- if (is.null(drawn$upper)) {
    drawn[c("time", "status")]
  } else {
    list(lower = drawn$time, upper = drawn$upper, status = drawn$status)
  }
  if (!is.null(drawn[["cause"]])) {
    columns$cause <- as_factor(drawn$cause + 1L, c("censored", cause_names(law)))
  }
  columns$entry <- drawn[["entry"]]
  if (!is.null(drawn$reason)) {
    columns$enrolled <- drawn$enrolled
    columns$reason <- as_reasons(drawn$reason)
  }
  columns
}

subject_columns <- function(drawn, law, in_order) {
  if (is.null(.subset2(law, "law")) && is.null(drawn[["kind"]])) {
    return(NULL)
  }
  data <- law_data(law)
  arms <- arm_names(law)
  rows <- drawn$kind
  if (!is.null(arms)) {
    count <- nrow(data) %||% 1L
    arm <- if (count == 1) rows else (rows - 1L) %/% count + 1L
    rows <- rows - (arm - 1L) * count
  }
  columns <- if (in_order) as.list(data) else lapply(data, take_rows, rows)
  if (!all(vapply(columns, NROW, 0) == length(drawn$status)) || anyNA(names(columns))) {
    abort("`law` is damaged: the columns of its `data` differ in length.")
  }
  if (
    any(
      taken <- names(columns) %in%
        c(sample_columns, if (!is.null(arms)) "arm", if (!is.null(drawn[["cause"]])) "cause")
    )
  ) {
    abort(
      "`law` has a covariate ",
      enumerate(names(columns)[taken]),
      ", which a sample needs for its own."
    )
  }
  if (!is.null(arms)) {
    columns$arm <- as_factor(arm, arms)
  }
  size <- layer_with(law, "cluster")[["cluster"]]
  if (is.numeric(size)) {
    columns$cluster <- (seq_along(drawn$status) - 1L) %/% as.integer(size) + 1L
  }
  columns
}

latent_columns <- function(drawn, law) {
  columns <- drawn[c("event_time", "censor_time")]
  endless <- drawn$event_time == Inf
  # Under a law without cure, an infinite lifetime is one too long for a double.
  can_cure <- if (is.null(law)) NA else unwrap(rs_law_can_cure(law))
  if (if (is.na(can_cure)) any(endless) else can_cure) {
    columns$cured <- endless
  }
  columns$frailty <- drawn$frailty
  columns
}

# survival merges times that differ by less than this, absolutely or as a share of their mean.
survival_time_tolerance <- sqrt(.Machine$double.eps)

# Returns whether it warned. A thousand rows are enough to see a share of 2%.
warn_of_tiny_times <- function(sample) {
  times <- .subset2(sample, "time")
  if (length(times) > 1000) {
    times <- times[seq.int(1, length(times), length.out = 1000)]
  }
  times <- times[times > 0 & times < Inf]
  tiny <- sum(times < 10 * survival_time_tolerance * max(1, sum(times) / max(1, length(times))))
  merged <- tiny >= max(2, 0.02 * length(times))
  if (merged) {
    warn(
      "Many times are so small that `coxph()` and `survfit()` would merge them, and estimate ",
      "wrongly. Centre the covariates, or give those functions `timefix = FALSE`.",
      class = "rcens_tiny_times"
    )
  }
  merged
}

has_distribution <- function(law) is_law(law) && unwrap(rs_law_check(law, "law"))$has_hazard
