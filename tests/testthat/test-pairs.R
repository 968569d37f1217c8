all_kinds <- c(plain_kinds(), covariate_kinds())

test_that("every constructor is among the kinds that are paired", {
  code <- lapply(c(plain_kinds, covariate_kinds, kinds_of_scheme), function(f) all.names(body(f)))
  constructors <- grep("^(law|cens)_|_law$", getNamespaceExports("rcens"), value = TRUE)
  # Histories have their own rows, so test-events.R and test-states.R pair them with these schemes.
  expect_setequal(setdiff(constructors, unlist(code)), c("law_multistate", "law_recurrent"))
})

for (name in names(all_kinds)) {
  test_that(paste("every scheme meets its share and keeps the law:", name), {
    withr::local_seed(2)
    n <- 2000
    law <- all_kinds[[name]]$law
    schemes <- kinds_of_scheme(n)
    for (label in names(schemes)) {
      reason <- refusal_of(law, label)
      if (!is.null(reason)) {
        expect_refusal(rcens(n, law, schemes[[label]]), reason)
        next
      }
      scheme <- rcens_calibrate(law, schemes[[label]], n)
      d <- rcens(n, law, scheme, latent = TRUE)
      share <- suppressMessages(rcens_share(law, scheme, n))
      if (!is.null(scheme$share) && label != "interval") {
        expect_close(share, sum(scheme$share), 1e-9, 1, label = label)
      }
      expect_within_error(mean(d$status == 0), share, sqrt(share * (1 - share) / n), label)
      expect_follows(latent_uniforms(d, all_kinds[[name]]$cumhaz), punif, label)
    }
  })
}

test_that("H of the latent times is unit exponential, and not with a parameter 2% off", {
  distance <- function(kind) {
    d <- rcens(4e5, kind$law, latent = TRUE)
    ks_statistic(latent_uniforms(d, kind$cumhaz), punif)
  }
  withr::local_seed(3)
  many <- data.frame(x = runif(5000, 0, 2), sex = gl(2, 1, 5000, c("f", "m")))
  for (rows in list(people, many)) {
    expect_lt(max(vapply(covariate_kinds(1, rows), distance, 0)), 2.3)
    expect_gt(min(vapply(covariate_kinds(1.02, rows), distance, 0)), 2.3)
  }
})

test_that("plaw() is the mean over the subjects", {
  for (kind in covariate_kinds()) {
    subjects <- subject_table(kind$law)
    weights <- if (is.null(subjects$arm)) rep(1, nrow(subjects)) else c(2, 3)[subjects$arm]
    wanted <- weighted.mean(-expm1(-kind$cumhaz(0.7, subjects)), weights)
    expect_close(plaw(0.7, kind$law), wanted, 1e-9)
    expect_close(qlaw(wanted, kind$law), 0.7, 1e-8)
  }
})

test_that("threads change no digit of a sample with covariates", {
  scheme <- cens_random(law_exp())
  for (kind in covariate_kinds()) {
    draw <- function(threads) with_threads(threads, seeded(4, rcens(1.1e5, kind$law, scheme)))
    expect_identical(draw(1), draw(3))
  }
})
