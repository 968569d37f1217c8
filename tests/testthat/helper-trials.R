monthly <- log(2) / 12

trial_arms <- function(ratio = 0.7, ...) {
  law_arms(control = law_exp(monthly), new = law_exp(ratio * monthly), ...)
}

protocol <- function(...) cens_trial(law_unif(0, 24), law_exp(0.001), ...)

marked <- function(law) law_regression(law, ~z, data.frame(z = c(0, 0, 1), site = 1:3), c(z = -0.5))
