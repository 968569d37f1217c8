# Each law with its cdf and its density.
loss_laws <- list(
  weibull = list(law = law_weibull(1.5, 2), p = pweibull, d = dweibull),
  gamma = list(law = law_gamma(2, 0.01), p = pgamma, d = dgamma),
  custom = list(
    law = law_custom(cdf = ~ (1 - exp(-b * t))^a, params = list(a = 2, b = 3)),
    p = function(t, a, b) pexp(t, b)^a, d = function(t, a, b) a * pexp(t, b)^(a - 1) * dexp(t, b)
  )
)

johnson_ranks <- function(status) {
  n <- length(status)
  step <- function(rank, i) rank + status[i] * (n + 1 - rank) / (n - i + 2)
  Reduce(step, seq_len(n), 0, accumulate = TRUE)[-1]
}

# Of the cdf `u` at sorted times.
losses_in_r <- function(status) {
  i <- johnson_ranks(status)
  n <- length(status)
  events <- function(term) function(u) sum(term(u)[status == 1])
  list(
    spacings = function(u) -sum(log(diff(c(0, u[status == 1], 1)))) - sum(log(1 - u[status == 0])),
    least_squares = events(function(u) (u - i / (n + 1))^2),
    weighted_least_squares = events(function(u) (u - i / (n + 1))^2 / (i * (n - i + 1))),
    cramer_von_mises = events(function(u) (u - (i - 0.5) / n)^2),
    anderson_darling = events(function(u) -(2 * i - 1) * log(u) - (2 * n + 1 - 2 * i) * log(1 - u))
  )
}

by_time <- function(d) as.data.frame(d)[order(d$time), ]

for (name in names(loss_laws)) {
  test_that(paste("each named loss has the minimum that optim() finds:", name), {
    own <- loss_laws[[name]]
    for (scheme in list(cens_none(), cens_random(share = 0.3))) {
      d <- seeded(1, rcens(50, own$law, scheme))
      sorted <- by_time(d)
      losses <- losses_in_r(sorted$status)
      for (loss in names(losses)) {
        total <- function(p) losses[[loss]](own$p(sorted$time, p[1], p[2]))
        wanted <- least(total, unlist(own$law$params))
        expect_close(rcens_analyse(d, method_loss(loss))$estimate, wanted, 1e-5, label = loss)
      }
    }
  })
}

test_that("a tie adds its density to the spacings, whose errors are from the Hessian", {
  x <- sort(round(seeded(2, rweibull(40, 2, 3)), 1))
  total <- function(p) {
    gaps <- diff(c(0, pweibull(x, p[1], p[2])))
    -sum(log(c(ifelse(gaps > 0, gaps, dweibull(x, p[1], p[2])), 1 - pweibull(max(x), p[1], p[2]))))
  }
  found <- rcens_analyse(data.frame(time = x, status = 1), method_loss("spacings", "weibull"))
  expect_close(found$estimate, least(total, c(2, 3)), 1e-5)
  expect_close(found$std.error, sqrt(diag(solve(optimHess(found$estimate, total)))), 1e-4)
})

test_that("a loss may read quantiles, moments, parameters and kinks", {
  d <- by_time(seeded(3, rcens(40, law_weibull(1.5, 200))))
  t <- d$time
  p <- 1:40 / 41
  moment <- function(k, s, order) s^order * gamma(1 + order / k)
  losses <- list(
    list(~ (t - quantile(rank / (n + 1)))^2, function(k, s) (t - qweibull(p, k, s))^2),
    list(~ abs(cdf(t) - rank / (n + 1)), function(k, s) abs(pweibull(t, k, s) - p)),
    list(
      ~ (t - mean())^2 + (t^2 - sd()^2 - mean()^2)^2 / 1e5,
      function(k, s) (t - moment(k, s, 1))^2 + (t^2 - moment(k, s, 2))^2 / 1e5
    ),
    list(
      ~ -log(density(t)) + 20 * (shape - 1)^2 / n + survival(2 * t) * shape,
      function(k, s) -dweibull(t, k, s, TRUE) + (k - 1)^2 / 2 + exp(-(2 * t / s)^k) * k
    )
  )
  for (loss in losses) {
    wanted <- least(function(p) sum(loss[[2]](p[1], p[2])), c(1.5, 200))
    found <- rcens_analyse(d, method_loss(loss[[1]], "weibull"))$estimate
    expect_close(found, wanted, 1e-4, label = deparse1(loss[[1]]))
  }
})

test_that("the likelihood as a loss has the robust errors of survreg() and of method_ml()", {
  d <- random_cohort(4)
  likelihood <- ~ -status * log(hazard(t)) - log(survival(t) / survival(entry))
  loss <- function(d, formula) rcens_analyse(d, method_loss(likelihood, "weibull", formula))
  ml <- function(d, formula) rcens_analyse(d, method_ml("weibull", formula))
  expect_equal(loss(d, ~ x + year + cluster(id)), ml(d, ~ x + year + cluster(id)), tolerance = 1e-6)
  d$entry <- NULL
  for (clusters in list(seq_len(300), d$id)) {
    d$unit <- clusters
    peer <- survival::survreg(Surv(time, status) ~ x + g, d, cluster = unit, rel.tolerance = 1e-13)
    wanted <- list(coef(peer)[-1], sqrt(diag(vcov(peer)))[2:4])
    expect_same_terms(ml(d, ~ x + g + cluster(unit))[3:5, ], wanted[[1]], wanted[[2]])
    own <- if (anyDuplicated(clusters)) ~ x + g + cluster(unit) else ~ x + g
    expect_same_terms(loss(d, own)[3:5, ], wanted[[1]], wanted[[2]])
  }
})

test_that("the sandwich of a loss in quantiles is that of its estimating equation", {
  t <- seeded(5, rexp(60, 0.01))
  found <- rcens_analyse(
    data.frame(time = t, status = 1), method_loss(~ (t - quantile(0.5))^2, "exp")
  )
  rate <- log(2) / mean(t)
  expect_same_terms(found, c(rate = rate), rate / mean(t) * sqrt(sum((t - mean(t))^2)) / 60)
})

test_that("a loss fails on a sample that it would misread, and alone", {
  fails <- function(scheme, loss, reason) {
    d <- seeded(6, rcens(30, paper_law, scheme))
    expect_refusal(rcens_analyse(d, method_loss(loss)), reason, "rcens_no_estimate")
  }
  delayed <- cens_delayed(cens_none(), law_unif(0, 0.2))
  fails(cens_type1(0.5), ~ -log(density(t)), "`status`")
  fails(delayed, ~ -log(density(t)), "`entry`")
  fails(cens_none(), ~ log(cdf(t) - 2), "no finite value")
  fails(cens_none(), ~ cdf(t), "no minimum")
  for (loss in c("spacings", "least_squares")) {
    fails(delayed, loss, "delayed entry")
    fails(cens_interval(0.2), loss, "right-censored")
    expect_refusal(rcens_study(two_arms, cens_none(), 9, 2, method_loss(loss)), "share one law")
  }
  expect_refusal(rcens_study(paper_law, cens_none(), 9, 2, method_loss(~ cdf(t) - rnk)), "`rnk`")
  fits <- list(method_ml(), method_loss("spacings"))
  table <- despite_failures(table_of(law_exp(), list(cens_none(), cens_interval(1)), 30, 5, fits))
  expect_identical(table$failed, c(0L, 0L, 0L, 5L))
  expect_identical(table$truth, rep(1, 4))
})

test_that("a discrete law has its mass as a density, and no ranks", {
  geometric <- law_custom(
    cdf = ~ 1 - (1 - p)^(t + 1), params = list(p = 0.4), discrete = TRUE, bounds = list(p = 0:1)
  )
  d <- data.frame(time = c(0, 0, 1, 1, 2, 3, 5), status = 1)
  expect_close(rcens_analyse(d, method_loss(~ -log(density(t)), geometric))$estimate, 7 / 19, 1e-7)
  expect_refusal(rcens_analyse(d, method_loss("least_squares", geometric)), "continuous")
})

test_that("the moments of a heavy tail are finite where they exist", {
  d <- data.frame(time = 1:20, status = 1)
  analyse <- function(shape, ...) {
    rcens_analyse(d, method_ml("llogis", fixed = c(shape = shape), estimands = list(...)))
  }
  moment <- function(order, shape) order * pi / shape / sin(order * pi / shape)
  found <- analyse(1.01, mean = ~ mean())
  expect_close(found$estimate[2], found$estimate[1] * moment(1, 1.01), 1e-6)
  expect_close(found$std.error[2], found$std.error[1] * moment(1, 1.01), 1e-6)
  found <- analyse(2.05, sd = ~ sd() / scale)
  expect_close(found$estimate[2], sqrt(moment(2, 2.05) - moment(1, 2.05)^2), 1e-6)
  expect_identical(analyse(1, mean = ~ mean())$estimate[2], Inf)
})

test_that("methods that are made in a loop keep their own numbers", {
  d <- seeded(1, rcens(80, law_arms(a = law_exp(1), b = law_exp(2)), cens_type1(1)))
  methods <- list()
  for (k in 0:1) methods[[k + 1]] <- method_logrank(~arm, weight = ~ cdf(t)^k)
  for (power in 0:1) {
    expected <- rcens_analyse(d, method_logrank(~arm, gamma = power))
    expect_close(rcens_analyse(d, methods[[power + 1]])$statistic, expected$statistic, 1e-10)
  }
})
