# Means, their test and the current-status mean on the synthetic examples, for tests/plugins/test_amenorrhea.py.
suppressMessages(library(survey))
options(digits = 10)
d <- read.csv("plugins/amenorrhea/synthetic_mothers.csv")
design <- svydesign(~mother, weights = ~I(1 + mother %% 3), data = d)
print(svymean(~months_zeros, design), digits = 10)
print(svyby(~months_zeros, ~district, design, svymean))
print(regTermTest(svyglm(months_zeros ~ district, design), ~district, df = Inf)$chisq)

s <- read.csv("plugins/amenorrhea/synthetic_status.csv")
s$step <- s$elapsed %/% 2
s$still <- as.numeric(s$amenorrheic == "yes")
shares <- svyby(~still, ~step, svydesign(~1, weights = ~w, data = transform(s, w = 1)), svymean, covmat = TRUE)
area <- svycontrast(shares, c(1.5, rep(2, 16), 1))
print(c(0.5 + coef(area), SE(area)))
