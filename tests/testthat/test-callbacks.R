# Each way in which Rust calls back a user's function, with `act` run inside that function.
callback_routes <- list(
  pdistrC = function(act) {
    cdf <- function(q, rate) act(pexp(q, rate))
    rcensT3(rexp, cdf, rexp, list(1), list("lambda"), n = 3, n_mc = 3)
  },
  gaps = function(act) {
    rcensI(rexp, \(n) if (n == 77) runif(n) else act(runif(n)), list(1), list(), 2, n_mc = 77)
  },
  law = function(act) rcens_calibrate(law_exp(), cens_random(\(x) act(law_exp(x)), share = 0.3)),
  target = function(act) rmetropolis(2, function(x) act(-x^2), 0, burnin = 0, thin = 5),
  random = function(act) rlaw(3, law_custom(random = function(n) act(rexp(n)))),
  cumhaz = function(act) law_custom(cumhaz = function(t) act(t))
)

for (route in names(callback_routes)) {
  run <- function(act) seeded(1, callback_routes[[route]](act))

  test_that(paste("an error in", route, "reaches the caller as it is, and nothing is printed"), {
    own <- errorCondition("my own words", class = "my_error", detail = 42)
    printed <- capture.output(type = "message", {
      caught <- tryCatch(run(function(value) stop(own)), error = identity)
    })
    expect_identical(caught, own)
    expect_identical(printed, character())
    expect_error(run(function(value) log("a")), "non-numeric")
  })

  test_that(paste("a warning in", route, "reaches calling and exiting handlers"), {
    grumble <- function(value) {
      warning(warningCondition("take care", class = "my_warning"))
      value
    }
    seen <- 0
    withCallingHandlers(run(grumble), my_warning = function(w) {
      seen <<- seen + 1
      invokeRestart("muffleWarning")
    })
    expect_gt(seen, 0)
    expect_identical(tryCatch(run(grumble), my_warning = conditionMessage), "take care")
  })
}

test_that("a callback may itself use rcens, and survive a failure there", {
  nested <- function(x) {
    try(callback_routes$target(function(value) stop("inner")), silent = TRUE)
    rcens_calibrate(law_exp(x), cens_random(law_exp(), share = 0.5))$law
  }
  expect_close(rcens_calibrate(law_exp(3), cens_random(nested, share = 0.25))$lambda, 1, 1e-9)
})

test_that("callbacks survive garbage collection at every allocation", {
  skip_on_cran()
  # Collecting on every allocation takes minutes for the routes that make hundreds of calls.
  steps <- c(pdistrC = 50, gaps = 1, law = 50, target = 1, random = 5, cumhaz = 500)
  for (route in names(callback_routes)) {
    found <- in_new_process(
      function(f, step) {
        environment(f) <- globalenv()
        compiler::enableJIT(0)
        run <- function(act) {
          set.seed(1)
          tryCatch(
            rapply(list(f(act)), identity, "numeric", how = "unlist"),
            error = conditionMessage
          )
        }
        wanted <- run(identity)
        gctorture2(step)
        on.exit(gctorture(FALSE))
        list(identical(run(identity), wanted), run(function(value) stop("out")))
      },
      list(`environment<-`(callback_routes[[route]], globalenv()), steps[[route]])
    )
    expect_identical(found, list(TRUE, "out"), label = route)
  }
})
