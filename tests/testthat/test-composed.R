test_that("every true value of a random study is what one huge sample estimates", {
  skip_on_cran()
  checks <- NULL
  unchecked <- function() setdiff(names(composed_methods), checks$method[checks$compared > 0])
  for (seed in 1:150) {
    if (seed <= 50 || length(unchecked()) > 0) checks <- rbind(checks, check_composed(seed, 10))
  }
  expect_identical(checks$code[checks$wrong > 0], character())
  expect_identical(unchecked(), character())
})
