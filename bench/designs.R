speed_head("Designs")

rows <- data.frame(arm = rbinom(1e6, 1, 0.5), age = rnorm(1e6, 60, 8), score = runif(1e6))
effects <- c(arm = -0.7, age = 0.02, score = 0.5)
regress <- function(rows) law_regression(paper_law, ~ arm + age + score, rows, effects)
law <- regress(rows)
scheme <- rcens_calibrate(law, cens_random(share = 0.3))
design <- as.matrix(rows)
in_r <- function() {
  x <- (rexp(1e6) / (2.5 * exp(drop(design %*% effects))))^(1 / 1.5)
  limit <- runif(1e6, 0, scheme$lambda)
  data.frame(time = pmin(x, limit), status = as.integer(x <= limit), rows)
}
distinct <- regress(rows[1:1e5, ])
times <- race(
  function() rcens(law = law, censoring = scheme),
  function() rcens_calibrate(distinct, cens_random(share = 0.3)),
  in_r
)
speed_row("A million rows with three covariates", times[1], times[3], 3)
speed_row("Calibrating over 100,000 rows, against five such draws", times[2], 5 * times[3], 1)

table_head("Growth from n = 1e5 to 1e7", "Scheme", "1e5", "1e7", "Ratio", "n log n")
schemes <- function(n) {
  list(
    none = cens_none(), `type I` = cens_type1(0.5), `type II` = cens_type2(share = 0.4),
    random = cens_random(law_exp()), `interval, regular` = cens_interval(0.2),
    `interval, random` = cens_interval(law_unif(0.1, 0.3)),
    `progressive II` = cens_progressive(share = 0.4),
    `progressive I` = cens_progressive(n / c(10, 10), times = 1:3 / 4),
    hybrid = cens_hybrid(0.5, n / 2), trial = cens_trial(law_unif(), law_exp(0.1), events = n / 2),
    delayed = cens_delayed(cens_random(law_exp()), law_unif(0, 0.5))
  )
}
for (name in names(schemes(10))) {
  # The small samples are all kept, so that both sizes pay for fresh memory.
  draw <- function(n) {
    scheme <- schemes(n)[[name]]
    function() lapply(seq_len(1e7 / n), function(i) rcens(n, paper_law, scheme))
  }
  times <- race(draw(1e5), draw(1e7), rounds = 5) / c(100, 1)
  ratio <- times[2] / times[1]
  table_row(name, format_seconds(times), round(ratio), if (ratio > 140) "140 **missed**" else 140)
}
