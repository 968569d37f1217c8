speed_head("More than one event")

rows <- data.frame(x = rnorm(400))
law <- law_competing(
  one = law_regression(law_cure(law_exp(), 0.7), ~x, rows, c(x = 0.5)),
  two = law_regression(law_exp(), ~x, rows, c(x = -0.5)),
  model = "subdistribution"
)
scheme <- rcens_calibrate(law, cens_random(share = 0.25))
fine_gray <- method_fine_gray(~x, "one")
ratio <- exp(0.5 * rows$x)
by_crr <- function() {
  u <- runif(400)^(1 / ratio)
  first <- u > 0.7
  time <- rexp(400, 1 / ratio)
  time[first] <- -log((u[first] - 0.7) / 0.3)
  limit <- runif(400, 0, scheme$lambda)
  cmprsk::crr(pmin(time, limit), (2 - first) * (time <= limit), rows$x)
}
times <- race(
  function() rcens_study(law, scheme, reps = 1e4, fit = fine_gray),
  repeated(30, by_crr)
)
speed_row("A Fine-Gray replicate, n = 400, against `crr()`", times[1] / 1e4, times[2] / 30, 200)

n <- 1e6
against_r <- function(work, law, scheme, in_r) {
  times <- race(function() rcens(n, law, scheme), in_r)
  speed_row(work, times[1], times[2], 3)
}
against_r(
  "A million subjects with two causes",
  law_competing(a = paper_law, b = law_exp()),
  cens_random(law_unif(0, 2)),
  function() {
    a <- rweibull(n, 1.5, paper_scale)
    event <- pmin(a, rexp(n))
    limit <- runif(n, 0, 2)
    status <- event <= limit
    codes <- 1L + status * (1L + (event < a))
    cause <- structure(codes, levels = c("censored", "a", "b"), class = "factor")
    data.frame(time = pmin(event, limit), status, cause)
  }
)
against_r("With Clayton censoring", paper_law, cens_dependent(law_exp(), tau = 0.4), function() {
  theta <- 2 * 0.4 / 0.6
  h <- rexp(n)
  limit <- log1p(exp(theta * h) * expm1(rexp(n) * theta / (1 + theta))) / theta
  event <- (h / 2.5)^(1 / 1.5)
  data.frame(time = pmin(event, limit), status = event <= limit)
})
against_r("With recurrent events", law_recurrent(paper_law), cens_type1(1), function() {
  id <- seq_len(n)
  entry <- h <- numeric(n)
  episodes <- list()
  while (length(id) > 0) {
    h <- h + rexp(length(id))
    time <- (h / 2.5)^(1 / 1.5)
    status <- time <= 1
    episode <- rep(length(episodes) + 1L, length(id))
    episodes[[length(episodes) + 1]] <- list(time = pmin(time, 1), status, entry, id, episode)
    id <- id[status]
    h <- h[status]
    entry <- time[status]
  }
  columns <- do.call(Map, c(c, episodes))
  list2DF(lapply(columns, `[`, order(columns[[4]])))
})

table_head("Growth of Fine-Gray", "Ratio of", "Measured", "At most")
fine_gray_on <- function(n) {
  d <- rcens(n, law, scheme)
  function() rcens_analyse(d, fine_gray)
}
times <- race(repeated(10, fine_gray_on(1e4)), fine_gray_on(1e5))
limit_row("100,000 rows with standard errors, to 10,000", 10 * times[2] / times[1], 14)

speed_head("Several states")
illness <- function(a, b, c) {
  law_multistate(
    stable = list(progressed = law_exp(a), dead = law_exp(b)), progressed = list(dead = law_exp(c))
  )
}
uniform <- cens_random(law_unif(0, 60))
against_r("A million illness-death subjects", illness(0.08, 0.02, 0.06), uniform, function() {
  progression <- rexp(n, 0.08)
  first <- pmin(progression, rexp(n, 0.02))
  limit <- runif(n, 0, 60)
  is_seen <- first <= limit
  goes_on <- is_seen & first == progression
  id <- rep.int(seq_len(n), 1L + goes_on)
  later <- which(goes_on) + seq_len(sum(goes_on))
  time <- pmin(first, limit)[id]
  cause <- (1L + is_seen * (2L - goes_on))[id]
  entry <- numeric(length(id))
  entry[later] <- time[later]
  death <- entry[later] + rexp(length(later), 0.06)
  limit <- limit[goes_on]
  time[later] <- pmin(death, limit)
  cause[later] <- 1L + 2L * (death <= limit)
  episode <- replace(rep.int(1L, length(id)), later, 2L)
  list2DF(list(
    time = time, status = as.integer(cause > 1L), entry = entry, id = id, episode = episode,
    from = structure(episode, levels = c("stable", "progressed"), class = "factor"),
    cause = structure(cause, levels = c("censored", "progressed", "dead"), class = "factor")
  ))
})

table_head("The cost of states", "Ratio of", "Measured", "At most")
states <- law_arms(control = illness(0.08, 0.02, 0.06), new = illness(0.05, 0.018, 0.055))
trial_of <- function(law, cause = NULL) {
  scheme <- cens_trial(law_unif(0, 24), law_exp(0.001), events = 330, cause = cause)
  function() rcens_study(law, scheme, 500, 1e4, method_logrank(~arm, cause = cause))
}
times <- race(
  trial_of(states, "dead"), trial_of(law_arms(control = law_exp(0.04), new = law_exp(0.033)))
)
limit_row("An overall survival replicate, to a plain log-rank replicate", times[1] / times[2], 3)
# The small samples are all kept, so that both sizes pay for fresh memory.
draw <- function(n) function() lapply(rep(n, 1e7 / n), rcens, states, cens_type1(40))
times <- race(draw(1e6), draw(1e7), rounds = 5) / c(10, 1)
limit_row("The time of ten million subjects, to one million", times[2] / times[1], 14)
memory <- vapply(c(1e6, 1e7), function(n) {
  diff(eval(bquote(peak_memory(rcens(.(n), .(states), cens_type1(40))))))
}, 0)
limit_row("Their memory, likewise", memory[2] / memory[1], 14)
