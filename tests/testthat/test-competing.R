
test_that("a frailty reaches the part of a cumulative incidence that lies below all doubles", {
  law <- law_competing(a = law_cure(law_exp(), 0.6), b = law_exp(2), model = "subdistribution")
  expect_equal(plaw(c(700, 1e4), law, FALSE, TRUE), log(0.4) - c(700, 1e4))
  expect_equal(hlaw(1e4, law), 1)
  expect_equal(rcens_share(law_frailty(law, 4), cens_type1(1e3)), (1 + 4 * (1e3 - log(0.4)))^-0.25)
  hardy <- law_regression(law, ~x, data.frame(x = 0:1), c(x = -8))
  expect_equal(sum(rcens_share(hardy, cens_none(), by = "cause")), 1)
})

test_that("a cumulative incidence keeps the digits of its tail, which a hazard ratio magnifies", {
  rows <- data.frame(x = 1)
  times <- c(0.5, 5, 20, 60)
  doubled <- function(kappa, model) {
    law_regression(law_cure(law_exp(), 0.5, kappa), ~x, rows, c(x = log(2)), model)
  }
  for (one in list(doubled(-1, "ph"), doubled(0, "po"), law_frailty(doubled(2, "aft"), 0.5))) {
    both <- law_competing(one = one, two = law_exp(3), model = "subdistribution")
    pending <- vapply(times, function(t) integrate(dlaw, t, Inf, one, abs.tol = 0)$value, 0)
    expect_close(
      plaw(times, law_regression(both, ~x, rows, c(x = log(0.1))), lower.tail = FALSE),
      (pending + plaw(1e9, one, lower.tail = FALSE) * exp(-3 * times))^0.1, 1e-6
    )
  }
})
