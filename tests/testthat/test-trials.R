test_that("accrual by rates goes on until n are expected, and keeps the share exact", {
  ramp <- law_accrual(c(1000, 0, 3000), c(6, 12))
  d <- seeded(1, rcens(3e4, law_exp(), cens_trial(ramp, end = 100)))
  expect_follows(d$enrolled, approxfun(c(0, 6, 12, 20), c(0, 0.2, 0.2, 1), rule = 2))
  scheme <- cens_trial(law_accrual(10), share = 0.4)
  for (n in c(50, 300)) {
    end <- rcens_calibrate(law_exp(0.1), scheme, n)$end
    expect_close(
      integrate(function(t) exp((t - end) / 10), 0, min(end, n / 10))$value / min(end, n / 10), 0.4,
      1e-8
    )
  }
  study <- seeded(1, rcens_study(law_exp(0.1), scheme, c(50, 300), 2000))$results
  expect_within_error(study$share, 0.4, sqrt(0.24 / study$enrolled / 2000))
  expect_refusal(rcens_calibrate(law_exp(), scheme), "give `n`")
  expect_refusal(rcens(99, law_exp(), cens_trial(law_accrual(1:0, 5), end = 9)), "after 5 subjects")
  expect_refusal(plaw(1, ramp), "only be the `accrual`")
  expect_message(
    cens_trial(law_pwexp(c(10, 20), 6), end = 36), "law_accrual", class = "rcens_accrual"
  )
  expect_silent(cens_trial(law_pwexp(c(0.1, 0.2), 6), end = 36))
})

test_that("blocks are balanced in order of entry within each stratum, and in any order inside", {
  inner <- law_arms(old = law_exp(), new = law_exp(), ratio = 1:2, block = 6, strata = ~site)
  d <- seeded(1, rcens(9000, marked(inner), protocol(end = 30)))
  for (own in split(d, d$site)) {
    arms <- own$arm[order(own$enrolled)] == "new"
    blocks <- matrix(arms[seq_len(6 * (length(arms) %/% 6))], 6)
    expect_true(all(colSums(blocks) == 4))
    expect_gt(chisq.test(table(colSums(blocks * 2^(0:5))))$p.value, 1e-4)
    expect_length(unique(colSums(blocks * 2^(0:5))), 15)
  }
  d <- seeded(1, rcens(40, trial_arms(block = 2), cens_delayed(cens_none(), law_unif())))
  expect_true(all(diff(as.integer(d$arm))[c(TRUE, FALSE)] != 0))
  expect_refusal(trial_arms(block = 3), "does not fit `ratio`")
  expect_refusal(rcens(9, trial_arms(block = 2, strata = ~site)), "`data`")
  expect_refusal(marked(trial_arms(block = 2, strata = ~sight)), "sight")
  by_arm <- cens_trial(law_arms(control = law_unif(), new = law_unif(1, 2)), end = 3)
  expect_refusal(rcens(9, trial_arms(block = 2), by_arm), "order of entry")
})

test_that("an arm may be called block or strata", {
  law <- (function(...) law_arms(...))(strata = law_exp(1), a = law_exp(2), block = law_exp(3))
  expect_identical(law_coefficients(law), c(`rate:strata` = 1, `rate:a` = 2, `rate:block` = 3))
})

test_that("looks fall where the latent times put them", {
  law <- law_competing(one = marked(trial_arms()), two = law_exp(0.02))
  cuts <- function(...) attr(seeded(1, rcens(300, law, protocol(...))), "cut")
  d <- seeded(1, rcens(300, law, protocol(end = Inf)))
  dates <- function(rows = TRUE) sort((d$enrolled + d$time)[d$status == 1 & rows])
  expect_identical(cuts(events = c(20, 90, 200)), dates()[c(20, 90, 200)])
  expect_identical(
    cuts(events = c(5, 30), among = ~ z == 1, cause = "one"),
    dates(d$z == 1 & d$cause == "one")[c(5, 30)]
  )
  expect_identical(cuts(events = c(20, 200), end = c(3, 90)), pmin(dates()[c(20, 200)], c(3, 90)))
  expect_identical(
    cuts(events = c(20, 200), end = 15, rule = "last"), pmax(dates()[c(20, 200)], 15)
  )
  expect_identical(cuts(events = 20:22, gap = 6), dates()[20] + 6 + c(-6, 0, 6))
  expect_message(late <- cuts(events = c(20, 300)), "never came", class = "rcens_late_look")
  expect_identical(late[2], max(d$enrolled + d$time))
  fits <- list(method_km(times = 1, cause = "one"), function(d) c(a = 1))
  said <- seeded(1, rcens_study(law, protocol(events = c(20, 300)), 300, 9, fits))$messages
  expect_identical(said$count[grepl("never came", said$message)], c(9, 9))
})

test_that("a cut sample is the trial that ended then", {
  laws <- list(
    marked(trial_arms()), law_competing(a = law_exp(0.1), b = law_exp(0.1)),
    law_recurrent(law_exp(0.2))
  )
  for (law in laws[1:2]) {
    draw <- function(end) {
      seeded(1, rcens(200, law, protocol(end = end, followup = 9), latent = TRUE))
    }
    expect_equal(rcens_cut(draw(c(20, 30)), 14), draw(14))
  }
  d <- seeded(1, rcens(50, laws[[3]], protocol(end = 30)))
  early <- rcens_cut(d, 14)
  expect_identical(sum(early$status), sum(d$status == 1 & d$enrolled + d$time <= 14))
  expect_equal(max(early$enrolled + early$time), 14)
  expect_refusal(rcens_cut(d, 31), "no later")
  expect_refusal(rcens_cut(rcens(5, law_exp()), 1), "cens_trial")
})

test_that("faulty looks are refused with the cause", {
  expect_refusal(protocol(events = c(90, 20)), "in order")
  expect_refusal(protocol(events = 1:2, end = 1:3), "must agree")
  expect_refusal(protocol(end = 9, among = ~ z == 1), "needs those")
  expect_refusal(protocol(events = 9, gap = 1), "several")
  expect_message(protocol(events = c(positive = 100)), "`among`")
  expect_refusal(
    rcens_share(marked(law_exp()), protocol(events = 9, among = ~ z == 1), 50), "no exact share"
  )
})

test_that("a life test counts its events, and reports its duration", {
  expect_identical(
    seeded(1, rcens(9, law_exp(), cens_type2(events = 4)))$time,
    seeded(1, rcens(9, law_exp(), cens_type2(5)))$time
  )
  schemes <- list(cens_type2(events = 4), cens_hybrid(99, 4), cens_progressive(c(0, 0, 0, 5)))
  study <- seeded(1, rcens_study(law_exp(), schemes, 9, 4000))
  expect_within_error(study$results$duration, sum(1 / 6:9), sqrt(sum(1 / (6:9)^2) / 4000))
  expect_refusal(rcens(3, law_exp(), cens_type2(events = 4)), "cannot occur")
})
