# The tests of fit in tests/plugins/test_ruin.py, from nortest 1.0-4. Run from the top of the checkout.
library(nortest)
options(digits = 12)

claims <- read.csv("plugins/ruin/synthetic_claims.csv")$claim
for (amounts in list(claims, claims[1:20], claims[1:60], claims + 1000)) {
  tests <- list(cvm.test(log(amounts)), ad.test(log(amounts)))
  print(unname(unlist(lapply(tests, function(test) c(test$statistic, test$p.value)))))
}
