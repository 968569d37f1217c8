# The boxes of all the text in a figure of 7 by 5 inches, in points, read from an uncompressed PDF.
text_boxes <- function(figure) {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, width = 7, height = 5, compress = FALSE, useKerning = FALSE, {
    if (inherits(figure, "ggplot")) print(figure)
  })
  pattern <- "^/F(\\d+) 1 Tf (\\S+) (\\S+) \\S+ \\S+ (\\S+) (\\S+) Tm \\((.*)\\) Tj$"
  lines <- grep(pattern, readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
  columns <- data.frame(font = 0, along = 0, up = 0, x = 0, y = 0, text = "")
  found <- utils::strcapture(pattern, lines, columns)
  found$text <- gsub("\\\\(.)", "\\1", found$text)
  size <- pmax(found$along, found$up)
  width <- withr::with_pdf(NULL, {
    graphics::plot.new()
    6 * size * mapply(graphics::strwidth, found$text, "inches", font = found$font - 1)
  })
  is_upright <- found$along > 0
  data.frame(
    text = found$text, size = size,
    left = found$x - ifelse(is_upright, 0, 0.72 * size), bottom = found$y,
    right = found$x + ifelse(is_upright, width, 0),
    top = found$y + ifelse(is_upright, 0.72 * size, width)
  )
}

# The text that runs off the page, overlaps other text, or is too small to read.
illegible_text <- function(boxes) {
  apart <- function(low, high) outer(high, low, `<=`) | outer(low, high, `>=`)
  overlaps <- rowSums(!apart(boxes$left, boxes$right) & !apart(boxes$bottom, boxes$top)) > 1
  is_off <- boxes$left < 0 | boxes$right > 504 | boxes$bottom < 0 | boxes$top > 360
  boxes$text[overlaps | is_off | boxes$size < 5]
}

# Numbers on the axes depend on the versions of R and ggplot2, so the snapshot has only the words.
expect_legible <- function(figure) {
  boxes <- text_boxes(figure)
  expect_identical(illegible_text(boxes), character())
  words <- grep("^[-+0-9.e]*$", unique(boxes$text), value = TRUE, invert = TRUE)
  expect_snapshot_output(
    writeLines(strwrap(paste(sort(words, method = "radix"), collapse = " | ")))
  )
}
