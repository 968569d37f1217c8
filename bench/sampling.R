speed_head("Sampling and calibration")

scheme <- rcens_calibrate(paper_law, cens_random(share = 0.4))
lambda <- scheme$lambda
in_r <- function(n) {
  x <- rweibull(n, 1.5, paper_scale)
  limit <- runif(n, 0, lambda)
  data.frame(time = pmin(x, limit), status = as.integer(x <= limit))
}
large <- function() rcens(1e7, law_weibull_ph(1.5, 2.5), cens_random(share = 0.4))
times <- race(large, on_threads(2, large), function() in_r(1e7))
speed_row("`rcens(1e7)`, one thread", times[1], times[3], 5)
speed_row("`rcens(1e7)`, two threads", times[2], times[3], 8)

times <- race(
  repeated(2000, function() rcens(100, paper_law, scheme)),
  repeated(2000, function() in_r(100))
) /
  2000
speed_row("`rcens(100)` in a loop", times[1], times[2], 3)

by_uniroot <- function() {
  survival <- function(t) exp(-2.5 * t^1.5)
  excess <- function(l) integrate(survival, 0, l, rel.tol = 1e-10)$value / l - 0.4
  uniroot(excess, c(0.01, 100), tol = 1e-10)$root
}
stopifnot(abs(by_uniroot() - lambda) < 1e-9)
target <- cens_random(share = 0.4)
times <- race(
  repeated(500, function() rcens_calibrate(paper_law, target)),
  repeated(500, by_uniroot)
) /
  500
speed_row("`rcens_calibrate()`", times[1], times[2], 3)

by_simulation <- function() {
  x <- rexp(1e4, 2)
  l <- uniroot(function(l) mean(punif(x, 0, l)) - 0.4, c(1e-6, 1e4))$root
  x <- rexp(100, 2)
  limit <- runif(100, 0, l)
  list(l, pmin(x, limit), x <= limit)
}
legacy <- function() {
  rcensT3(rexp, punif, runif, list(rate = 2), list(min = 0, max = "lambda"), n = 100, theta = 0.4)
}
times <- race(repeated(50, legacy), repeated(50, by_simulation)) / 50
speed_row("`rcensT3(n = 100)`", times[1], times[2], 1.5)

table_head("Memory of a sample", "Measure", "Value", "At most")
peak <- peak_memory(rcens(1e7, law_weibull_ph(1.5, 2.5), cens_random(share = 0.4)))
limit_row(
  "Growth of the peak in `rcens(1e7)`, over the size of the result",
  diff(peak) / (12e7 / 2^20),
  1.2
)
