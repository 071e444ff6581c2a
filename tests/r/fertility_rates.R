# Expected values for tests/plugins/test_fertility_rates.py, from R survey on the synthetic sample.
# Run from the project's root: Rscript tests/r/fertility_rates.R
suppressMessages({library(survey); library(haven)})
women <- zap_labels(read_dta(unzip("resources/synthetic_women.zip", exdir = tempdir())))
dates <- as.matrix(women[grep("^b3_", names(women))])
girl <- as.matrix(women[grep("^b4_", names(women))]) == 2
recent <- dates < women$v008 & dates >= women$v008 - 36
for (g in 1:7) {
  inside <- recent & (dates - women$v011) %/% 60 == g + 2
  women[[paste0("b", g)]] <- rowSums(inside, na.rm = TRUE)
  women[[paste0("d", g)]] <- rowSums(inside & girl, na.rm = TRUE)
  women[[paste0("e", g)]] <- rowSums(sapply(1:36, function(m) (women$v008 - m - women$v011) %/% 60 == g + 2)) / 12
}
totals <- reformulate(c(paste0("b", 1:7), paste0("d", 1:7), paste0("e", 1:7)))
index <- function(a, top) paste0("(", paste0(a, "*", top, 1:7, "/e", 1:7, collapse = "+"), ")")
indices <- lapply(list(
  TFR = index(5, "b"), GRR = index(5, "d"), NRR = index(c(4.7, 4.66, 4.61, 4.55, 4.48, 4.4, 4.3), "d"),
  MAC = paste0(index(seq(17.5, 47.5, 5), "b"), "/", index(1, "b"))), str2lang)
show <- function(name, x) cat(name, sprintf("%.10f", coef(x)), "|", sprintf("%.10f", SE(x)), "\n")
design <- svydesign(~v021, strata = ~v022, weights = ~v005, data = women)
show("linearised", svycontrast(svytotal(totals, design), indices))
show("secondary", svycontrast(svytotal(totals, subset(design, v106 == 2)), indices))
jackknife <- as.svrepdesign(design, type = "JKn", mse = TRUE)
again <- function(d) withReplicates(d, function(w, data) {
  sums <- as.list(colSums(data[all.vars(totals)] * w))
  sapply(indices, eval, sums)
})
show("jackknife", again(jackknife))
show("jackknife secondary", again(subset(jackknife, v106 == 2)))
women$clusters <- 100 + 10 * women$v022
show("finite", svycontrast(svytotal(totals, svydesign(~v021, strata = ~v022, fpc = ~clusters, data = women)), indices))
show("unclustered", svycontrast(svytotal(totals, svydesign(~1, strata = ~v022, weights = ~v005, data = women)), indices))
cat("deff 20-24", sprintf("%.10f", deff(svyratio(~b2, ~e2, design, deff = "replace"))), "\n")
cat("df secondary", degf(subset(design, v106 == 2)), "\n")
