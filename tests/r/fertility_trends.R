# Expected values for tests/plugins/test_fertility_trends.py, from R survey on person-months of the synthetic sample.
suppressMessages({library(survey); library(haven)})
women <- zap_labels(read_dta(unzip("resources/synthetic_women.zip", exdir = tempdir())))
dates <- as.matrix(women[grep("^b3_", names(women))])
months <- do.call(rbind, lapply(1417:1493, function(m) data.frame(
  women[c("v021", "v022", "v025", "v106")], month = m, ago = women$v008 - m, age = (m - women$v011) %/% 12,
  births = women$v005 / 1e6 * rowSums(dates == m, na.rm = TRUE), years = women$v005 / 12e6)))
months <- transform(subset(months, ago > 0 & age >= 15), period = (month - 1417) %/% 24, group = age %/% 5)
design <- function(cells) svydesign(~v021, strata = ~v022, weights = ~1, data = cells)
fit <- function(model, cells) svyglm(model, design(cells), family = quasipoisson, control = list(epsilon = 1e-13, maxit = 99))
show <- function(name, x) cat(name, sprintf("%.8f", coef(x)), "|", sprintf("%.8f", SE(x)), "\n")
for (width in c(1, 5)) {
  cells <- aggregate(cbind(births, years) ~ v021 + v022 + period + a, transform(months, a = age %/% width), sum)
  model <- fit(births ~ 0 + factor(a) + factor(period) + offset(log(years)), cells)
  ages <- paste0("exp(`", grep("\\(a", names(coef(model)), value = TRUE), "`)", collapse = "+")
  tfr <- paste0(width, "*(", ages, ")", c("", "*exp(`factor(period)1`)", "*exp(`factor(period)2`)"))
  show(paste("trend", width), svycontrast(model, setNames(lapply(tfr, str2lang), 1:3)))
}
recent <- aggregate(cbind(births, years) ~ v021 + v022 + v025 + v106 + group, subset(months, ago <= 36), sum)
show("ratios", fit(births ~ factor(v025) + factor(v106) + factor(group) + offset(log(years)), recent))
for (g in 3:9) for (e in 0:1) recent[paste0(c("b", "e"), e, g)] <- recent[c("births", "years")] * (recent$group == g & recent$v106 == e)
tfr <- function(e) paste0("5*(", paste0("b", e, 3:9, "/e", e, 3:9, collapse = "+"), ")")
totals <- svytotal(reformulate(grep("^[be][01]", names(recent), value = TRUE)), design(recent))
show("primary less none", svycontrast(totals, str2lang(paste(tfr(1), "-", tfr(0)))))
