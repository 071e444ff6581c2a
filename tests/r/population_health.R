# Expected values for the tests of multilevel-logistic, prevalence-risk, neonatal-survival and parity-progression.
# Run from the project's root: Rscript tests/r/population_health.R
suppressMessages({library(survey); library(survival); library(lme4); library(haven)})
options(survey.lonely.psu = "adjust")
read <- function(path) as.data.frame(zap_labels(read_dta(grep("dta$", unzip(path, exdir = tempdir()), TRUE, value = TRUE))))
say <- function(name, x) cat(name, "[", paste(sprintf("%.8g", x), collapse = ", "), "]\n")
show <- function(name, fit, estimate = coef(fit)) { say(name, estimate); say("  se", sqrt(diag(as.matrix(vcov(fit))))) }

homes <- read.csv("plugins/multilevel_logistic/synthetic_households.csv")
say("Tukey", TukeyHSD(aov(as.numeric(illness == "yes") ~ toilet, homes))$toilet[, c("diff", "p adj")])
fit <- glmer(illness == "yes" ~ toilet + members + (1 | village), homes, binomial, nAGQ = 25)
say("village variance", getME(fit, "theta")^2)

b <- read("resources/synthetic_births.zip")
b <- transform(b, low = m19 < 2500, died = b6 %in% 100:127, day = ifelse(b6 %in% 100:127, b6 - 100, 28),
               short = ifelse(bord == 1, b3 - v509, b11) <= 33, girl = b4 == 2, w = v005 / 1e6)
design <- svydesign(~v021, strata = ~v022, weights = ~w, data = b)
weighed <- subset(design, !is.na(m19) & m19 < 9996)
for (part in list(weighed, subset(weighed, v106 == 3), subset(weighed, sdist == 2))) {
  p <- svyciprop(~low, part, method = "beta")
  say("prevalence", 100 * c(p, SE(p), confint(p)))
}
show("adjusted", svyglm(low ~ factor(v106) + girl + bord, weighed, family = quasibinomial, control = list(epsilon = 1e-13)))

recent <- subset(design, b0 == 0 & v008 - b3 >= 1 & v008 - b3 <= 120)
first <- svyby(~as.numeric(died), ~short, subset(recent, bord == 1), svymean)
say("first births, long then short", 1000 * c(coef(first), SE(first)))
show("cox, order 3", svycoxph(Surv(day, died) ~ short + girl + v012, subset(recent, bord == 3)))
fit <- glmer(died ~ short + girl + v012 + I(bord == 1) + factor(v025) + (1 | v021), subset(b, b0 == 0 & b3 < v008), binomial, nAGQ = 11,
             control = glmerControl("bobyqa", tolPwrss = 1e-12))
show("community model 3", fit, fixef(fit)); say("  variance", getME(fit, "theta")^2)

progression <- function(b, label) {
  b <- b[order(b$caseid, b$bord), ]
  each <- function(x, f) ave(x, b$caseid, FUN = f)
  b$sons <- each(as.numeric(b$b4 == 1), cumsum)
  b$following <- each(b$b3, function(x) c(x[-1], NA))
  b <- b[b$v012 >= 40 & each(b$b0, max) == 0 & each(b$b3, min) - b$v011 >= 156 & b$bord <= 4, ]
  b$months <- ifelse(is.na(b$following), b$v008, b$following) - b$b3
  km <- summary(survfit(Surv(months, !is.na(following)) ~ bord + sons, b, weights = v005 / 1e6), times = 120, extend = TRUE)
  say(label, 1 - km$surv)
}
progression(subset(b, v025 == 2), "synthetic, rural")
progression(read("../shared/data/dhs_model_births.zip"), "model births")
