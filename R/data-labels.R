# Notices labels that a file or a typist has probably spoilt.

# So many distinct numbers are a measurement, and no one's groups.
most_numbered_groups <- 10

warn_untidy <- function(name, ...) warn("`", name, "` ", ..., class = "rcens_untidy")

# Ordinary and no-break spaces, and a byte order mark.
without_spaces <- function(x) gsub("[[:space:]\u00a0\ufeff]", "", x)

check_labels <- function(x, name, is_covariate) {
  if (!is.character(x) && !is.factor(x)) {
    return()
  }
  labels <- stats::na.omit(as.character(unique(x)))
  plain <- tolower(without_spaces(iconv(enc2utf8(labels), "UTF-8", "UTF-8", sub = "byte")))
  quoted <- function(x) enumerate(encodeString(x, quote = "\""), "")
  if (is_covariate && length(strays <- text_among_numbers(labels, plain)) > 0) {
    (if (length(labels) > most_numbered_groups) abort else warn)(
      "`", name, "` looks like numbers, but is text because of ", quoted(utils::head(strays, 3)),
      ", so each value would be a group. Convert it, or give `read.csv()` its `na.strings` or ",
      "`dec`.",
      class = if (length(labels) > most_numbered_groups) "rcens_invalid" else "rcens_untidy"
    )
  } else if (anyDuplicated(plain)) {
    alike <- labels[plain == plain[anyDuplicated(plain)]]
    warn_untidy(
      name, "has the labels ", quoted(alike),
      ", which differ only by case or spaces. They count as different groups."
    )
  } else if (any(blank <- plain %in% missing_marks)) {
    warn_untidy(
      name, "has the label ", quoted(labels[blank]),
      ", which counts as a group. If it means a missing value, make it `NA`."
    )
  }
}

missing_marks <- c("", "na", "n/a", "#n/a", "nan", "null", ".", "?")

# The labels that are no numbers, if most are or would be but for their commas, signs or spaces.
text_among_numbers <- function(labels, plain) {
  is_number <- function(x) !is.na(suppressWarnings(as.double(x)))
  is_numeric <- is_number(gsub("[,'%$\u20ac]", "", chartr("\u2212", "-", plain)))
  is_stray <- !is_number(iconv(labels, to = "ASCII", sub = "?")) &
    (is_numeric | !grepl("[0-9]", plain))
  if (sum(is_numeric) >= max(2, length(labels) / 2)) labels[is_stray]
}
