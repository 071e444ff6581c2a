# The rate and its design-based error on the DHS model births, for tests/plugins/test_birth_interval.py.
# In classes of equal width the estimate is a function of the mean length, so svymean and the delta method give both.
suppressMessages({library(survey); library(haven)})
options(survey.lonely.psu = "adjust", digits = 10)
file <- grep("dta$", unzip("../shared/data/dhs_model_births.zip", exdir = tempdir()), ignore.case = TRUE, value = TRUE)
d <- as.data.frame(zap_labels(read_dta(file)))
d <- d[order(d$caseid, d$b3, d$bord), ]
d$opened <- ave(d$b3, d$caseid, FUN = function(x) c(NA, head(x, -1)))
d$months <- d$b3 - d$opened
d$used <- with(d, !is.na(months) & months >= 12 & months < 72 & v008 - opened >= 72)
design <- svydesign(~v021, strata = ~v022, weights = ~v005, data = d)
expected <- function(rate) weighted.mean(12:71, exp(-rate * (12:71) / 12))
for (places in list(1:2, 1, 2)) {
  m <- svymean(~months, design[d$used & d$v025 %in% places, , drop = FALSE], na.rm = TRUE)
  rate <- uniroot(function(r) expected(r) - coef(m), c(0.01, 3), tol = 1e-13)$root
  print(c(rate, SE(m) * 2e-5 / (expected(rate - 1e-5) - expected(rate + 1e-5))))
}
