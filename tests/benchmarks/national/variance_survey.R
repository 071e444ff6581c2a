# The variance step in R survey. Reads the table that bench_national.py writes; prints seconds, TFR and its error.
suppressMessages(library(survey))
path <- commandArgs(TRUE)[1]
women <- as.data.frame(matrix(readBin(path, "double", file.size(path) / 8), ncol = 17, byrow = TRUE))
names(women) <- c("weight", "stratum", "cluster", paste0("b", 1:7), paste0("e", 1:7))
design <- svydesign(~cluster, strata = ~stratum, weights = ~weight, data = women, check.strata = FALSE)
tfr <- str2lang(paste0("5*(", paste0("b", 1:7, "/e", 1:7, collapse = "+"), ")"))
totals <- reformulate(names(women)[4:17])
seconds <- Inf
for (again in 1:3) seconds <- min(seconds, system.time(found <- svycontrast(svytotal(totals, design), tfr))[["elapsed"]])
cat(seconds, sprintf("%.10f", c(coef(found), SE(found))), "\n")
