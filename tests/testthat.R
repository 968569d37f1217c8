library(testthat)
library(rcens)

test_check("rcens")
