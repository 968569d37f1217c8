illness_death <- function(a = law_exp(0.8), b = law_exp(0.2), c = law_exp(0.6), ...) {
  law_multistate(stable = list(progressed = a, dead = b), progressed = list(dead = c), ...)
}

pfs <- c("progressed", "dead")

# Five states, with recovery and two ways to die.
five_rates <- rbind(
  well = c(well = 0, mild = 0.9, severe = 0.1, dead = 0, other = 0.05),
  mild = c(0.7, 0, 0.5, 0.1, 0.05),
  severe = c(0, 0.3, 0, 0.8, 0.1),
  dead = 0,
  other = 0
)

law_of_rates <- function(rates, ...) {
  exits <- lapply(asplit(rates, 1), function(own) lapply(own[own > 0], law_exp))
  do.call(law_multistate, c(Filter(length, exits), list(...)))
}

# The first row of the matrix exponential.
state_chances <- function(rates, t) {
  spectrum <- eigen(rates - diag(rowSums(rates)))
  chances <- spectrum$vectors %*% (exp(spectrum$values * t) * solve(spectrum$vectors))
  stats::setNames(Re(chances[1, ]), rownames(rates))
}

# One row for each subject: the first entry into `goals` (1), or into `rivals` (2).
first_entries <- function(d, goals, rivals = NULL) {
  d <- as.data.frame(d)
  d$outcome <- (d$cause %in% goals) + 2 * (d$cause %in% rivals)
  d <- d[ave(d$outcome > 0, d$id, FUN = function(x) cumsum(x) - x) == 0, ]
  d[!duplicated(d$id, fromLast = TRUE), ]
}
