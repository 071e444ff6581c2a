# Expected values for tests/stats/regression and tests/stats/test_kaplan_meier.py, on the synthetic births.
# Run from the project's root: Rscript tests/r/regression.R
suppressMessages({library(survey); library(survival); library(lme4); library(haven)})
b <- as.data.frame(zap_labels(read_dta(unzip("resources/synthetic_births.zip", exdir = tempdir()))))
b <- transform(b, dead = b5 == 0, time = ifelse(b5 == 0, b7, v008 - b3), education = factor(v106), w = v005 / 1e6,
               years = (v008 - b3 + 1) / 12)
design <- svydesign(~v021, strata = ~v022, weights = ~w, data = b)
say <- function(name, x) cat(name, "[", paste(sprintf("%.8g", x), collapse = ", "), "]\n")
show <- function(name, fit, estimate = coef(fit)) { say(name, estimate); say("  se", sqrt(diag(as.matrix(vcov(fit))))) }
tight <- glm.control(epsilon = 1e-13)
show("logistic", glm(dead ~ education + bord, binomial, b, control = tight))
show("survey logistic", svyglm(dead ~ education + bord, design, family = quasibinomial, control = tight))
show("poisson", glm(dead ~ education + bord + offset(log(years)), poisson, b, control = tight))
show("survey poisson", svyglm(dead ~ education + bord + offset(log(years)), design, family = quasipoisson, control = tight))

cox <- coxph(Surv(time, dead) ~ education + bord, b)
show("cox", cox); say("  zph", cox.zph(cox)$table[, "chisq"])
weighted <- svycoxph(Surv(time, dead) ~ education + bord, design)
show("survey cox", weighted)
# The design-based score test of bord x g(t), from the residuals of the wider model held at the null.
times <- sort(unique(b$time[b$dead]))
g <- 1 - c(1, summary(survfit(Surv(time, dead) ~ 1, b), times = times)$surv)[seq_along(times)]
b$id <- seq_len(nrow(b))
long <- survSplit(Surv(time, dead) ~ ., b[c("id", "time", "dead", "education", "bord", "w")], cut = times, zero = -1, episode = "k")
long <- long[long$k <= length(times), ]
long$trend <- long$bord * g[long$k]
wide <- coxph(Surv(tstart, time, dead) ~ education + bord + trend, long, weights = w, init = c(coef(weighted), 0),
              iter.max = 0, robust = FALSE)
scores <- rowsum(residuals(wide, "score", weighted = FALSE), long$id)
information <- solve(wide$var)
efficient <- svytotal(scores[, 5] - scores[, 1:4] %*% solve(information[1:4, 1:4], information[1:4, 5]), design)
say("  trend in bord", (coef(efficient) / SE(efficient))^2)

km <- summary(survfit(Surv(time, dead) ~ v025, b, weights = w, cluster = v021, robust = TRUE), times = 12)
say("survival to 12 months", km$surv); say("  clustered se", km$std.err)

for (points in c(1, 15)) {
  fit <- glmer(dead ~ education + bord + (1 | v021), b, binomial, nAGQ = points,
               control = glmerControl("bobyqa", tolPwrss = 1e-12))
  show(paste("glmer", points), fit, fixef(fit)); say("  sd, loglik", c(getME(fit, "theta"), logLik(fit)))
}
effects <- as.data.frame(ranef(fit))[1:3, ]
say("  effects", effects$condval); say("  their sd", effects$condsd)
