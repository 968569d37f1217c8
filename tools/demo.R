library(rcens)

set.seed(1)
d <- rcens(1e6, law_weibull_ph(shape = 1.5, rate = 2.5), cens_random(share = 0.4))
print(summary(d))
