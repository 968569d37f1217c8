test_that("every true value of a random study is what one huge sample estimates", {
  skip_on_cran()
  checks <- do.call(rbind, lapply(1:45, check_composed, limit = 10))
  expect_identical(checks$code[checks$wrong > 0], character())
  expect_identical(
    setdiff(names(composed_methods), checks$method[checks$compared > 0]), character()
  )
})
