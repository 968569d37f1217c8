test_that("an n beyond the limit is refused", {
  expect_refusal(rcens(2^31, paper_law), "`n` must be a whole number from 0 to 2\\^31 - 1")
  expect_refusal(rlaw(1e300, paper_law), "`n`")
  expect_refusal(rcensT1(rexp, list(), qexp, n = 2^31), "`n`")
})

test_that("a request too large for memory is an R error, and R lives on", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(
    lines = c(
      "library(rcens)",
      "refused <- function(e) 'refused'",
      "attempt <- function(code) cat(tryCatch({ code; 'done' }, rcens_memory = refused), '')",
      "attempt(rcens(2e9, law_exp()))",
      "attempt(rlaw(2e9, law_exp()))",
      "attempt(rcens_study(law_exp(), cens_none(), 2e9, 1))",
      # The sample fits, but the space to sort it does not.
      "attempt(rcens(6e7, law_exp(), cens_progressive(share = 0.5)))",
      "attempt(rcens(1e6, law_exp()))"
    )
  )
  command <- paste(
    "ulimit -v 1500000;", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script)
  )
  expect_identical(system(command, intern = TRUE), "refused refused refused refused done ")
})

test_that("an interrupt stops every kind of long call, and R stays usable", {
  skip_on_cran()
  skip_on_os("windows")
  # Each would run for minutes at least, so ending at all shows that it was stopped.
  calls <- expression(
    rcens(5e7, law_frailty(law_gamma(2), 1, "lnorm"), cens_interval(law_exp(100), end = 1e3)),
    rcens_study(law_gamma(2), cens_random(share = 0.4), 100, 1e9),
    rcens_study(law_exp(), cens_none(), 5, 1e9, function(d) c(rate = 1)),
    rcens_analyse(rcens(1e4, law_gamma(2)), method_bayes(prior = ~1, draws = 1e7)),
    rcens_analyse(rcens(1e4, law_gamma(2)), method_bootstrap(method_ml(), 1e7)),
    rmetropolis(1e3, law_exp(), thin = 1e9), rmetropolis(1e3, function(x) -x^2, 0, thin = 1e9),
    qlaw(runif(1e6), law_regression(law_exp(), ~x, data.frame(x = rnorm(1e4)), c(x = 1))),
    law_custom(hazard = function(t) length(Sys.sleep(0.01)) + 1)
  )
  folder <- withr::local_tempdir()
  process <- in_new_process(
    start = callr::r_bg,
    args = list(calls, folder),
    function(calls, folder) {
      vapply(
        seq_along(calls),
        function(i) {
          stopped <- tryCatch(interrupt = function(e) TRUE, {
            file.create(file.path(folder, i))
            is.null(eval(calls[[i]]))
          })
          stopped && nrow(rcens(2e5, law_exp())) == 2e5
        },
        NA
      )
    }
  )
  withr::defer(process$kill())
  for (i in seq_along(calls)) {
    wait_until(function() file.exists(file.path(folder, i)))
    Sys.sleep(0.5)
    process$interrupt()
  }
  wait_until(function() !process$is_alive())
  expect_identical(process$get_result(), rep(TRUE, length(calls)))
})

test_that("what people really pass is accepted", {
  skip_if_not_installed("tibble")
  days <- function(x) as.difftime(x, units = "days")
  expect_identical(rcens_apply(days(1:4), cens_type1(days(3)))$time, c(1, 2, 3, 3))
  expect_identical(rcens_apply(1:4, cens_type1(3L))$status, c(1L, 1L, 0L, 0L))
  expect_refusal(rcens_apply(days(1:4), cens_type1(as.difftime(1, units = "weeks"))), "same units")
  expect_identical(plaw(days(2), law_exp()), plaw(2L, law_exp(1L)))
  expect_identical(nrow(rcens(0.07 * 100, paper_law)), 7L)
  law <- law_regression(paper_law, ~x, tibble::tibble(x = 1:3), c(x = 1))
  expect_named(rcens(1e3, law), c("time", "status", "x"))
  schemes <- c(right_schemes(20), list(cens_interval(1), cens_trial(law_unif(), events = 5)))
  for (scheme in schemes) {
    expect_identical(nrow(rcens(0, law, scheme, latent = TRUE)), 0L)
    expect_identical(nrow(rcens_apply(numeric(), scheme)), 0L)
  }
  x <- c(1, 2, 4, 7)
  spellings <- c(
    Weibull = "weibull", exponential = "exp", lognormal = "lnorm", loglogistic = "llogis",
    weibullPH = "weibull_ph"
  )
  for (name in names(spellings)) {
    expect_identical(rcens_fit(x, name)$law$family, spellings[[name]])
  }
})

test_that("a lazy vector too large to expand is an R error, and R lives on", {
  expect_error(plaw(1:4e15, law_exp()), "allocate|memory|too large")
  expect_identical(plaw(1:3, law_exp()), plaw(c(1, 2, 3), law_exp()))
})

test_that("runaway requests are refused at their limits", {
  nest <- function(depth) Reduce(function(law, i) law_cure(law, 0.01), seq_len(depth), law_exp())
  expect_close(plaw(Inf, nest(40)), 0.99^40, 1e-10)
  expect_refusal(nest(60), "50")
  rows <- data.frame(site = factor(1:20000))
  expect_refusal(law_regression(law_exp(), ~site, rows, c(site2 = 1)), "columns")
  expect_refusal(rcens_study(law_exp(), cens_none(), 5:7, 1e9, keep = TRUE), "rows")
})
