# The values in tests/plugins/test_concordance.py, from epiR 2.0.57. Run from the top of the checkout.
library(epiR)
options(digits = 12)

show <- function(x, y, level) {
  fit <- epi.ccc(x, y, conf.level = level)
  print(unlist(fit[c("rho.c", "C.b", "l.shift", "s.shift", "sblalt")]))
}
readings <- read.csv("plugins/concordance/synthetic_haemoglobin.csv")
show(readings$laboratory, readings$field, 0.90)
patients <- read.csv("../shared/data/cirrhosis.csv")
show(patients$bili, patients$albumin, 0.95)
