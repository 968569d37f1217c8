# A random expression in t, a and b that is finite and smooth for positive values of them.
random_expression <- function(depth) {
  if (depth == 0) {
    return(sample(list(quote(t), quote(t), quote(a), quote(b), round(runif(1, 0.3, 2), 2)), 1)[[1]])
  }
  x <- random_expression(depth - 1)
  y <- random_expression(sample(depth, 1) - 1)
  bounded <- bquote(atan(.(x)))
  positive <- bquote(1.5 + sin(.(x)))
  sample(
    list(
      bquote(.(x) + .(y)),
      bquote(.(x) - .(y)),
      bquote(.(x) * .(y)),
      bquote(.(y) / .(positive)),
      bquote(-.(x)),
      bquote(.(positive)^atan(.(y))),
      bquote(.(bounded)^3),
      bquote((t / a)^.(bounded)),
      bquote(exp(.(bounded))),
      bquote(expm1(.(bounded))),
      bquote(1 - exp(-t * .(positive))),
      bquote(log(.(positive))),
      bquote(log(a * t^b * exp(.(bounded)))),
      bquote(log1p(.(positive))),
      bquote(log(1 - pnorm(.(bounded)))),
      bquote(log((-t) * (-.(positive)))),
      bquote(sqrt(.(positive))),
      bquote(cos(.(x))),
      bquote(tan(.(bounded) / 2)),
      bquote(sinh(.(bounded))),
      bquote(tanh(.(x))),
      bquote(cosh(.(bounded))),
      bquote(gamma(.(positive))),
      bquote(lgamma(.(positive))),
      bquote(pnorm(.(x))),
      bquote(dnorm(.(bounded))),
      bquote(.(x) * pi)
    ),
    1
  )[[1]]
}

test_that("values and derivatives of random expressions agree with eval() and D()", {
  withr::local_seed(5)
  values <- list(t = c(0.2, 0.9, 1.7), a = 1.3, b = 0.6)
  for (i in 1:400) {
    code <- random_expression(sample(4, 1))
    by <- function(...) Reduce(D, c(...), code)
    wanted <- list(
      code,
      by("t"),
      by("a"),
      by("b"),
      by("t", "t"),
      by("t", "a"),
      by("a", "a"),
      by("t", "b"),
      by("a", "b"),
      by("b", "b")
    )
    wanted <- unlist(lapply(wanted, function(x) rep_len(eval(x, values), 3)))
    found <- differentiate_formula(code, values)
    expect_close(found, wanted, 1e-9, 1 + abs(wanted), deparse1(code))
  }
})

test_that("functions that D() lacks agree with eval() and with differences", {
  values <- list(t = c(0.2, 0.9, 1.7), a = 1.3, b = 0.6)
  codes <- expression(
    abs(b - t),
    ifelse(t < 1, a * t, t^b),
    pmin(t, a, 2 * b),
    pmax(t * a, b),
    plogis(a * t - b),
    qnorm(b * t / 2),
    qnorm(t / 2, a, b, lower.tail = FALSE),
    dnorm(t, sd = b, mean = a),
    stats::pnorm(t, a, b, lower.tail = FALSE, log.p = TRUE),
    log(t, base = a),
    (b - t)^2,
    (t >= b & t != 1) * a + (t <= 0.2 | !(t > 1)) * t,
    lgamma(-t * b),
    dnorm(t, log = TRUE)
  )
  for (code in codes) {
    at <- function(step) eval(code, replace(values, "b", values$b + step))
    found <- differentiate_formula(code, values)
    expect_close(found[1:3], at(0), 1e-13, 1, deparse1(code))
    expect_close(
      found[10:12],
      (at(1e-6) - at(-1e-6)) / 2e-6,
      1e-6,
      1 + abs(found[10:12]),
      deparse1(code)
    )
  }
})

# Calls of the functions that D() lacks: `x` is any number, `u` a probability, `r` and `s` positive.
further_calls <- expression(
  pgamma(r, s),
  pgamma(r, s, scale = u, lower.tail = FALSE),
  pgamma(30 * r, s, log.p = TRUE, lower = FALSE),
  dgamma(r, rate = u, shape = s),
  pchisq(r, s),
  dchisq(r, s, log = TRUE),
  pbeta(u, r, s),
  pbeta(u, 9 * r, s, lower.tail = FALSE, log.p = TRUE),
  dbeta(u, r, s),
  pt(x, r),
  dt(x, df = s),
  pt(r, s, lower.tail = FALSE),
  pf(r, s, 3),
  df(r, 4, s),
  pexp(r),
  dexp(r, s),
  qexp(u, r, FALSE),
  pweibull(r, s, u),
  dweibull(r, scale = s, shape = u),
  qweibull(u, s),
  plnorm(r, x, s, FALSE),
  dlnorm(r, sdlog = s),
  qlnorm(u, x, u),
  plogis(x, r, s),
  dlogis(x, u, s),
  qlogis(u, x, r),
  pcauchy(x, u, s),
  dcauchy(x, scale = s),
  qcauchy(u, x),
  punif(u, -r, 1 + s),
  dunif(u, -r, 1 + s),
  qunif(u, -r, s),
  ppois(3, r),
  dpois(2, s),
  pgeom(2.5, u),
  dgeom(3, u),
  beta(r, s),
  lbeta(b = r, a = u),
  log2(r),
  log10(s),
  asin(u),
  acos(u),
  asinh(x),
  atanh(u),
  digamma(r),
  factorial(r),
  lfactorial(s),
  qnorm(u, x, s),
  r * floor(t + 0.05),
  s * ceiling(t + 0.05),
  r * trunc(-t - 0.05),
  s * sign(t - 1),
  r * ((t + 0.05) %% 0.4),
  s * ((t + 0.05) %/% 0.4)
)

test_that("random formulas of every compiled function agree with R, and with differences", {
  withr::local_seed(6)
  values <- list(t = c(0.2, 0.9, 1.7), a = 1.3, b = 0.6)
  for (call in rep(further_calls, 4)) {
    part <- function(wrap) {
      do.call(substitute, list(wrap, list(x = random_expression(sample(0:1, 1)))))
    }
    wraps <- expression(x = atan(x), u = 0.5 + 0.4 * sin(x), r = 1.5 + sin(x), s = 2 + cos(x))
    code <- do.call(substitute, list(call, lapply(wraps, part)))
    found <- matrix(differentiate_formula(code, values), 3)
    expect_close(
      found[, 1],
      rep_len(eval(code, values), 3),
      1e-11,
      1 + abs(found[, 1]),
      deparse1(code)
    )
    for (i in 1:3) {
      at <- function(step) replace(values, i, list(values[[i]] + step))
      slope <- (eval(code, at(1e-5)) - eval(code, at(-1e-5))) / 2e-5
      expect_close(found[, 1 + i], rep_len(slope, 3), 1e-6, 1 + abs(slope), deparse1(code))
      slopes <- matrix(
        differentiate_formula(code, at(1e-5)) - differentiate_formula(code, at(-1e-5)),
        3
      ) /
        2e-5
      wanted <- slopes[, 1 + seq_len(i)]
      expect_close(
        found[, 4 + choose(i, 2) + seq_len(i)],
        wanted,
        1e-5,
        1 + abs(wanted),
        deparse1(code)
      )
    }
  }
})

test_that("gamma, beta and normal tails keep their digits", {
  t <- c(1e-200, 1e-9, 0.3, 0.999, 4, 45, 900)
  calls <- expression(
    pgamma(t, a, lower.tail = lower, log.p = TRUE),
    pt(t, a, lower.tail = lower, log.p = TRUE),
    pf(t, a, b, lower.tail = lower, log.p = TRUE),
    plnorm(t, b, a, lower, TRUE)
  )
  for (a in c(0.02, 1, 7.5, 800)) {
    for (lower in c(TRUE, FALSE)) {
      for (call in calls) {
        code <- do.call(substitute, list(call, list(lower = lower)))
        values <- list(t = t, a = a, b = 3)
        wanted <- eval(code, values)
        expect_close(
          differentiate_formula(code, values)[1:7],
          wanted,
          1e-9,
          abs(wanted) + 1e-300,
          deparse1(code)
        )
      }
    }
  }
})

test_that("a formula in another variable is refused, whatever the workspace holds", {
  x <- 2
  expect_refusal(law_custom(hazard = ~ a * x^(a - 1), params = list(a = 1.5)), "`t`")
  expect_refusal(law_custom(cdf = ~ pexp(w)), "`t`")
  expect_refusal(law_custom(quantile = ~ qexp(t)), "`p`")
  expect_close(plaw(1, law_custom(hazard = ~a, params = list(a = 2))), pexp(2), 1e-9)
  expect_close(plaw(1, law_custom(cumhaz = ~ x * t)), pexp(2), 1e-9)
  expect_close(
    plaw(1, law_custom(hazard = ~ a * x, params = list(a = 1), data = data.frame(x = 2))),
    pexp(2),
    1e-9
  )
})

test_that("logs are simplified, so far tails keep their digits", {
  log_survival <- function(t, ...) plaw(t, law_custom(...), lower.tail = FALSE, log.p = TRUE)
  t <- c(1e-100, 1, 1e50)
  params <- list(a = 1.5, b = 2.5)
  expect_close(log_survival(t, survival = ~ exp(-b * t^a), params = params), -2.5 * t^1.5, 1e-12)
  expect_close(log_survival(t, cdf = ~ 1 - exp(-b * t^a), params = params), -2.5 * t^1.5, 1e-12)
  expect_close(log_survival(t, survival = ~ (1 + t)^-20 * exp(-t)), -20 * log1p(t) - t, 1e-12)
  expect_close(log_survival(1e40, cdf = ~ pnorm(log(t))), plnorm(1e40, 0, 1, FALSE, TRUE), 1e-12)
  law <- law_custom(survival = ~ exp(-b * t^a), params = params)
  expect_close(dlaw(t, law, log = TRUE), dlaw(t, paper_law, log = TRUE), 1e-12)
})

test_that("names are captured when the law is made, and an unknown one is an error", {
  rate <- 2
  law <- law_custom(cumhaz = ~ rate * t)
  rate <- 5
  expect_close(plaw(1, law), pexp(2), 1e-14)
  expect_refusal(law_custom(cumhaz = ~ nowhere * t), "`nowhere`")
  expect_refusal(law_custom(cumhaz = ~ beta * t), "`beta`")
  expect_refusal(law_custom(cumhaz = ~ besselJ(nowhere, 1) * t), "`nowhere`")
  expect_refusal(law_custom(cumhaz = ~ no_such_function(t)), "`no_such_function")
})

test_that("any other function runs through R, with one message that names it", {
  messages <- capture_messages(
    law <- law_custom(cdf = ~ identity(pgamma(t, k)), params = list(k = 2))
  )
  expect_length(messages, 1)
  expect_match(messages, "identity.*slower")
  d <- seeded(1, rcens(200, law, cens_random(share = 0.3)))
  wanted <- coef(rcens_fit(d, "gamma", fixed = c(rate = 1)))
  expect_close(coef(expect_silent(rcens_fit(d, law))), wanted, 1e-6)
  sqrt <- function(x) x
  expect_message(masked <- law_custom(cumhaz = ~ sqrt(t)), "sqrt")
  expect_close(plaw(4, masked), pexp(4), 1e-10)
})

test_that("a formula that is too deep or too large is refused", {
  build <- function(times, step) call("~", Reduce(function(x, i) step(x), seq_len(times), quote(t)))
  nested <- function(depth) eval(build(depth, function(x) call("abs", x)))
  expect_close(plaw(1, law_custom(cumhaz = nested(200))), pexp(1), 1e-14)
  expect_refusal(law_custom(cumhaz = nested(201)), "more than 200 deep")
  expect_refusal(law_custom(cumhaz = nested(3000)), "more than 200 deep")
  doubled <- function(depth) eval(build(depth, function(x) call("+", x, x)))
  expect_close(plaw(2^-12, law_custom(cumhaz = doubled(12))), pexp(1), 1e-14)
  expect_refusal(law_custom(cumhaz = doubled(20)), "10,000 nodes")
})

test_that("Weibull as any kind of formula gives the built-in fit", {
  params <- list(shape = 1, rate = 1)
  laws <- list(
    law_custom(survival = ~ exp(-rate * t^shape), params = params),
    law_custom(cdf = ~ 1 - exp(-rate * t^shape), params = params),
    law_custom(cumhaz = ~ rate * t^shape, params = params),
    law_custom(hazard = ~ rate * shape * t^(shape - 1), params = params),
    law_custom(density = ~ t^(shape - 1) * exp(-rate * t^shape), params = params)
  )
  schemes <- list(
    cens_random(share = 0.4),
    cens_type1(share = 0.3, side = "left"),
    cens_interval(0.2, 0.7),
    cens_delayed(cens_random(share = 0.3), law_unif(0, 0.5))
  )
  for (scheme in schemes) {
    d <- seeded(3, rcens(150, paper_law, scheme))
    wanted <- rcens_fit(d, "weibull_ph")
    for (law in laws) {
      expect_same_fit(rcens_fit(d, law), wanted, 1e-7)
    }
  }
  d <- seeded(4, rcens(300, law_cure(paper_law, 0.3), cens_random(share = 0.4)))
  expect_same_fit(
    rcens_fit(d, law_cure(laws[[1]], 0.5)),
    rcens_fit(d, law_cure(paper_law, 0.5)),
    1e-7
  )
})

test_that("published families agree with optim()", {
  published <- list(
    exponentiated_weibull = list(~ 1 - (1 - exp(-(t / s)^k))^a, list(s = 2, k = 1.5, a = 2.5)),
    lomax = list(~ (1 + t / s)^-a, list(s = 2, a = 1.5)),
    lindley = list(~ (1 + a * t / (1 + a)) * exp(-a * t), list(a = 0.5)),
    marshall_olkin = list(~ a * exp(-b * t) / (1 - (1 - a) * exp(-b * t)), list(a = 4, b = 2)),
    inverse_gaussian = list(
      ~ pnorm(-sqrt(l / t) * (t / m - 1)) - exp(2 * l / m) * pnorm(-sqrt(l / t) * (t / m + 1)),
      list(m = 2, l = 3)
    ),
    burr = list(~ (1 + (t / s)^c)^(-k), list(s = 3, c = 2, k = 0.7))
  )
  for (family in published) {
    law <- law_custom(survival = family[[1]], params = family[[2]])
    d <- seeded(6, rcens(1000, law, cens_random(share = 0.2)))
    survival <- family[[1]][[2]]
    expect_like_optim(rcens_fit(d, law), unlist(family[[2]]), function(theta) {
      at <- function(code, status) eval(code, c(list(t = d$time[d$status == status]), theta))
      sum(log(-at(D(survival, "t"), 1))) + sum(log(at(survival, 0)))
    })
  }
})

test_that("bounds are respected, and a poor hint in another time unit does no harm", {
  d <- seeded(7, rcens(300, law_weibull(2, 5e6), cens_random(share = 0.3)))
  weibull <- function(...) {
    law_custom(cumhaz = ~ (t / scale)^shape, params = list(shape = 1, scale = 1), ...)
  }
  wanted <- rcens_fit(d, "weibull")
  expect_same_fit(rcens_fit(d, weibull()), wanted, 1e-6)
  expect_same_fit(rcens_fit(d, weibull(bounds = list(shape = c(0.5, 5)))), wanted, 1e-6)
  expect_warning(edge <- rcens_fit(d, weibull(bounds = list(shape = c(0.5, 1.2)))), "boundary")
  expect_close(coef(edge), c(1.2, coef(rcens_fit(d, "weibull", fixed = c(shape = 1.2)))), 1e-6)
  expect_refusal(weibull(bounds = list(shape = 2:3)), "`bounds` of `shape`")
})

test_that("a formula works inside a mixture", {
  exponential <- function(rate) law_custom(survival = ~ exp(-rate * t), params = list(rate = rate))
  mix <- function(make) law_mixture(make(10), make(0.5), weights = c(0.4, 0.6))
  d <- seeded(8, rcens(500, mix(exponential), cens_random(share = 0.2)))
  expect_same_fit(rcens_fit(d, mix(exponential)), rcens_fit(d, mix(law_exp)), 1e-6)
})

test_that("a distribution function prints without the flags that were not typed", {
  law <- law_custom(survival = ~ pgamma(t^2, a, lower.tail = FALSE), params = list(a = 2))
  expect_identical(
    format(law),
    "law_custom(survival = ~ pgamma(t^2, shape = a, rate = 1, lower.tail = FALSE), a = 2)"
  )
})
