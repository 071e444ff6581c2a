# Reference values for tests/engine/test_scaffold.py. Run it in a folder written by `fertdesk plugin new`.
library(survey)
women <- read.csv("example.csv")
women$haemoglobin[c(1:8, seq(10, 480, 10))] <- NA
women$half <- seq_len(480) %% 2
design <- svydesign(~cluster, strata = ~district, weights = ~weight, data = women)
all <- svymean(~haemoglobin, design, na.rm = TRUE)
print(c(coef(all), SE(all)), digits = 12)
print(svyby(~haemoglobin, ~half, design, svymean, na.rm = TRUE), digits = 12)
