# Reference values for tests/plugins/test_sampling_against_r.py. Run from the top of the checkout:
#   Rscript tests/r/sampling_designs.R
suppressMessages(library(survey))
options(survey.lonely.psu = "adjust")

women <- read.csv("plugins/two_stage_fertility/synthetic_women_in_villages.csv")
women <- women[order(women$cluster), ]
women$woman <- seq_len(nrow(women))
place <- ave(women$woman, women$cluster, FUN = seq_along) - 1
women <- transform(women,
  stratum = cluster %% 4, stratum_size = 2000 + 1500 * (cluster %% 4), frame = 300, population = 9000,
  chance = (cluster_size + 40 * (cluster %% 5)) / 600, household = cluster * 100 + place %/% 2, side = place %% 3 == 0,
  age_group = age %/% 5, age_population = 3000 - 200 * (age %/% 5)
)

# TFR, GRR and NRR with their standard errors. Survival is 0.95 at 15 and falls by 0.002 a year of age.
indices <- function(design, breaks, domain = TRUE) {
  width <- diff(breaks)
  survival <- width * (0.95 - 0.002 * (head(breaks, -1) - 15))
  inside <- outer(findInterval(women$age, breaks), seq_along(width), "==") * domain
  values <- cbind(inside * women$births, inside * women$girls, inside)
  colnames(values) <- paste0(rep(c("b", "g", "f"), each = length(width)), seq_along(width))
  if (nrow(design) < nrow(women)) values <- rowsum(values, women$cluster)
  index <- function(top, weight) str2lang(paste0(weight, "*", top, seq_along(width), "/f", seq_along(width), collapse = "+"))
  found <- svycontrast(svytotal(values, design), list(index("b", width), index("g", width), index("g", survival)))
  sprintf("[%s]", paste(sprintf("%.10f", rbind(coef(found), SE(found))), collapse = ", "))
}
show <- function(name, design, ages = "five", ...) {
  breaks <- list(five = seq(15, 50, 5), single = 15:50, unequal = c(15, 18, 20, 30, 43, 50))[[ages]]
  cat(sprintf('    ("%s", "%s"): %s,\n', name, ages, indices(design, breaks, ...)))
}

designs <- list(
  srs = svydesign(~1, fpc = ~population, data = women),
  stratified = svydesign(~1, strata = ~stratum, fpc = ~stratum_size, data = women),
  cluster = svydesign(~cluster, fpc = ~frame, data = women),
  `two-stage` = svydesign(~ cluster + woman, fpc = ~ frame + cluster_size, data = women)
)
for (name in names(designs)) {
  for (ages in c("five", "single", "unequal")) show(name, designs[[name]], ages)
  show(paste(name, "domain"), designs[[name]], domain = women$side & women$cluster > 60)
}
show("by-age", svydesign(~1, strata = ~age_group, fpc = ~age_population, data = women))
show("households", svydesign(~ cluster + household, fpc = ~ frame + cluster_size, data = women))
women$second <- 50 / women$cluster_size
brewer <- svydesign(~ cluster + woman, fpc = ~ chance + second, pps = "brewer", data = women)
show("brewer", brewer)
show("brewer domain", brewer, domain = women$side & women$cluster > 60)
show("replacement", svydesign(~cluster, probs = ~ I(chance * second), data = women))

# Yates-Grundy for clusters taken whole, with Hajek's joint probabilities.
chance <- women$chance[!duplicated(women$cluster)]
slack <- (1 - chance) * length(chance) / (length(chance) - 1)
joint <- outer(chance, chance) / (1 + outer(slack, slack) / sum(slack))
diag(joint) <- chance
pairs <- svydesign(~1, fpc = ~chance, pps = ppsmat(joint, tolerance = 0), variance = "YG", data = data.frame(chance))
show("yates-grundy", pairs)
show("yates-grundy domain", pairs, domain = women$side & women$cluster > 60)
