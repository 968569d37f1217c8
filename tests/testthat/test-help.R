# `help.search()` reads these fields.
help_terms <- function() {
  pages <- tools::Rd_db("rcens")
  skip_if(length(pages) == 0, "The help is not installed.")
  lapply(pages, function(page) {
    tags <- vapply(page, attr, "", "Rd_tag")
    lapply(split(page, tags)[c("\\alias", "\\concept")], function(own) tolower(unlist(own)))
  })
}

test_that("a search of the help finds the field's terms", {
  concepts <- lapply(help_terms(), `[[`, 2)
  wanted <- c(
    "censoring rate" = "rcens_calibrate", "cure fraction" = "law_cure",
    "administrative censoring" = "cens_type1", "scenario" = "scenarios",
    "interim analysis" = "method_sequential", "left truncation" = "cens_delayed"
  )
  for (term in names(wanted)) {
    expect_match(concepts[[paste0(wanted[term], ".Rd")]], term, fixed = TRUE, all = FALSE)
  }
})

test_that("every constructor has a concept, by which it can be found", {
  found <- Filter(function(page) length(page[[2]]) > 0, help_terms())
  constructors <- grep("^(law|cens|method)_", getNamespaceExports("rcens"), value = TRUE)
  expect_identical(setdiff(constructors, unlist(lapply(found, `[[`, 1))), character())
})
