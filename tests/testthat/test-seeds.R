test_that("seeded samples are those of release 1.1.0", {
  wanted <- c(
    three_arms = 221859.835313535,
    random_allocation = 214029.416378021,
    arms_in_order = 362478.709068231,
    arms_of_regressions = 351060.590573181,
    mixture_of_arms = 327441.224391332,
    censoring_by_arm = 166756.610342671,
    visits_by_row = 327109.713540034,
    odds = 289025.844071024,
    linked = 363612.717615371,
    linked_in_arms = 451795.599141465,
    clusters_by_size = 391968.822867931,
    clusters_by_column = 407638.885015233,
    trial_by_date = 207435.435658355,
    trial_by_events = 239672.588295662,
    trial_by_either = 320600.803386015,
    trial_with_ties = 131936.935180208,
    late_arms = 554643.878984386,
    late_in_order = 340477.440120736,
    dependent = 320279.15504987,
    causes = 300637.532978139,
    frail_causes = 587204.864536875,
    recurrent_trial = 1063575.02513588,
    renewal = 1472455.73018544
  )
  found <- vapply(pinned_samples(), digest_of, 0)
  expect_named(found, names(wanted))
  expect_close(found, wanted, 1e-12)
})
