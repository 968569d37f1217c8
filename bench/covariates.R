speed_head("Covariates")

rows <- data.frame(x = runif(1e6, 0.1, 2), z = rnorm(1e6))
some <- rows[1:1e5, ]

changing <- function(rows) {
  hazard <- ~ r * exp((b0 + b1 * log(t)) * x)
  rcens(law = law_custom(hazard = hazard, params = list(r = 0.3, b0 = 0.5, b1 = 0.2), data = rows))
}
solve_each <- function() {
  for (x in some$x[1:500]) {
    target <- rexp(1)
    excess <- function(t) integrate(function(u) 0.3 * exp((0.5 + 0.2 * log(u)) * x), 0, t)$value
    uniroot(function(t) excess(t) - target, c(1e-8, 100))
  }
}
times <- race(function() changing(some), solve_each, rounds = 5)
speed_row("100,000 subjects, an effect that changes with time", times[1], 200 * times[2], 100)

link <- function(rows) {
  law_linked(
    law_cure(paper_law, 0.5),
    p = ~ plogis(g0 + g1 * x),
    rate = ~ exp(b0 + b1 * z),
    data = rows,
    params = list(g0 = -1, g1 = 0.5, b0 = 0.9, b1 = 0.3)
  )
}
linked <- link(rows)
scheme <- cens_random(law_unif(0, 3))
in_r <- function() {
  x <- (rexp(1e6) / exp(0.9 + 0.3 * rows$z))^(1 / 1.5)
  x[runif(1e6) < plogis(-1 + 0.5 * rows$x)] <- Inf
  limit <- runif(1e6, 0, 3)
  data.frame(time = pmin(x, limit), status = as.integer(x <= limit), rows)
}
times <- race(function() rcens(law = linked, censoring = scheme), in_r)
speed_row("A million rows of a linked law", times[1], times[2], 3)

table_head("Cost of covariates", "Ratio of", "Measured", "At most")
both <- function(rows) {
  law <- law_regression(paper_law, ~ x + z, rows, c(x = 0.5, z = 0.3))
  scheme <- cens_random(law_regression(law_exp(), ~ x + z, rows, c(x = -0.4, z = 0.5)), share = 0.3)
  solved <- rcens_calibrate(law, scheme)
  list(
    calibrate = function() rcens_calibrate(law, scheme),
    draw = function() rcens(law = law, censoring = solved)
  )
}
small <- both(some)
large <- both(rows)
times <- race(
  small$calibrate,
  large$calibrate,
  repeated(10, small$draw),
  large$draw,
  function() changing(some),
  function() changing(rows),
  rounds = 3
)
limit_row(
  "Calibrating over 100,000 rows that both laws read, to a draw",
  10 * times[1] / times[3],
  200
)
limit_row("Ten times the rows: calibrating", times[2] / times[1], 14)
limit_row("Ten times the rows: drawing", 10 * times[4] / times[3], 14)
limit_row("Ten times the rows: an effect that changes with time", times[6] / times[5], 14)
memory <- function(n) {
  diff(eval(bquote(peak_memory({
    rows <- data.frame(x = runif(.(n), 0.1, 2))
    law <- law_custom(hazard = ~ exp(b * x * t), params = list(b = 0.5), data = rows)
    rcens(law = law, censoring = cens_type1(share = 0.3))
  }))))
}
limit_row("Ten times the rows: peak memory", memory(1e6) / memory(1e5), 14)
