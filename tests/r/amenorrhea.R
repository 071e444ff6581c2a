# Fits the amenorrhea models with JAGS, under the plugin's priors, to its synthetic example.
#   Rscript tests/r/amenorrhea.R MODEL ITERATIONS [DRAWS.csv]
# MODEL is smooth, zip, hurdle, zap or mixture. Prints the summaries kept in tests/plugins/amenorrhea_jags.json,
# and writes the draws for tests/benchmarks/bench_samplers.py if a file is named.
suppressMessages({library(rjags); library(jsonlite); load.module("glm", quiet = TRUE)})
arguments <- commandArgs(trailingOnly = TRUE)
model <- arguments[1]
iterations <- as.integer(arguments[2])
d <- read.csv("plugins/amenorrhea/synthetic_mothers.csv")
n <- nrow(d)
chains <- 2

if (model == "smooth") {
  ages <- sort(unique(d$age))
  at <- match(d$age, ages)
  births <- tabulate(at)
  centred <- ages - mean(d$age)
  data <- list(y = d$months_smooth, n = n, mother = d$mother, M = max(d$mother), at = at, K = length(ages),
               gap = diff(ages), share = births / n, trend = centred * births / sum(centred^2 * births),
               R = diag(2), origin = c(0, 0))
  code <- "model {
    for (i in 1:n) { y[i] ~ dnorm(intercept + b[mother[i], 1] + (1 + b[mother[i], 2]) * S[at[i]], 1 / residual_sd^2) }
    for (m in 1:M) { b[m, 1:2] ~ dmnorm(origin, Q) }
    walk[1] <- 0
    for (k in 2:K) { walk[k] ~ dnorm(walk[k - 1], 1 / (walk_sd^2 * gap[k - 1])) }
    level <- inprod(walk, share)
    for (k in 1:K) { S[k] <- walk[k] - level }
    Q ~ dwish(R, 2)
    intercept ~ dnorm(0, 1.0E-4)
    residual_sd ~ dnorm(0, 1 / 400) T(0,)
    walk_sd ~ dnorm(0, 1) T(0,)
    D <- inverse(Q)
    d11 <- D[1, 1]; d12 <- D[1, 2]; d22 <- D[2, 2]; correlation <- d12 / sqrt(d11 * d22)
    age_trend <- inprod(S, trend)
    for (k in 1:K) { curve[k] <- intercept + S[k] }
  }"
  watch <- c("intercept", "age_trend", "d11", "d12", "d22", "correlation", "walk_sd", "residual_sd", "curve")
  names <- setNames(paste0("curve:", ages), sprintf("curve[%d]", seq_along(ages)))
  start <- list(intercept = 10, residual_sd = 2, walk_sd = 0.5, walk = c(NA, (ages[-1] - ages[1]) / 4))
} else if (model == "mixture") {
  group <- findInterval(d$age, c(20, 25, 30, 35)) + 1
  values <- sort(unique(d$months_mixture))
  counts <- unclass(table(group, d$months_mixture))
  # Tallies and a multinomial spare JAGS a latent label for each birth, and mix far better.
  data <- list(counts = cbind(counts, 0), size = rowSums(counts), from = pmax(values - 0.5, 0), to = values + 0.5,
               V = length(values), share = rowSums(counts) / n)
  code <- "model {
    for (k in 1:2) {
      free[k] ~ dnorm(log(6), 1 / 2.25)
      log_shape[k] ~ dnorm(1, 1 / 2.25)
      shape[k] <- exp(log_shape[k])
      for (v in 1:V) { f[k, v] <- pgamma(to[v], shape[k], shape[k] / mu[k]) - pgamma(from[v], shape[k], shape[k] / mu[k]) }
    }
    ordered <- sort(free)
    for (k in 1:2) { mu[k] <- exp(ordered[k]) }
    for (g in 1:5) {
      short[g] ~ dunif(0, 1)
      for (v in 1:V) { p[g, v] <- short[g] * f[1, v] + (1 - short[g]) * f[2, v] }
      p[g, V + 1] <- max(1 - sum(p[g, 1:V]), 1.0E-12)
      counts[g, ] ~ dmulti(p[g, ], size[g])
      by_age[g] <- short[g] * mu[1] + (1 - short[g]) * mu[2]
    }
    mean <- inprod(by_age, share); w <- inprod(short, share)
    short_mean <- mu[1]; long_mean <- mu[2]; short_shape <- shape[1]; long_shape <- shape[2]
  }"
  watch <- c("mean", "w", "short_mean", "long_mean", "short_shape", "long_shape", "by_age")
  names <- setNames(paste0("mean:", c("under 20", "20-24", "25-29", "30-34", "35+")), sprintf("by_age[%d]", 1:5))
  start <- list(free = c(1, 2.5), log_shape = c(1, 1))
} else {
  nuclear <- as.numeric(d$family == "Nuclear")
  y <- d$months_zeros
  data <- list(y = y, n = n, mother = d$mother, M = max(d$mother), x = nuclear - mean(nuclear), centre = mean(nuclear))
  if (model == "zip") {
    likelihood <- "for (i in 1:n) { some[i] ~ dbern(ilogit(eta1[i])); y[i] ~ dpois(some[i] * exp(eta2[i]) + 1.0E-12) }"
    start <- list(some = rep(1, n))
  } else {
    data <- c(data, list(some = as.numeric(y > 0), positive = which(y > 0), P = sum(y > 0)))
    link <- if (model == "hurdle") "ilogit" else "icloglog"
    likelihood <- sprintf("for (i in 1:n) { some[i] ~ dbern(%s(eta1[i])) }
      for (j in 1:P) { y[positive[j]] ~ dpois(exp(eta2[positive[j]])) T(1,) }", link)
    start <- list()
  }
  code <- paste("model {", likelihood, "
    for (i in 1:n) {
      eta1[i] <- a[1] + slope[1] * x[i] + b1[mother[i]]
      eta2[i] <- a[2] + slope[2] * x[i] + b2[mother[i]]
    }
    for (m in 1:M) {
      b2[m] ~ dnorm(0, 1 / sigma2^2)
      z[m] ~ dnorm(0, 1)
      b1[m] <- sigma1 * (rho * b2[m] / sigma2 + sqrt(1 - rho^2) * z[m])
    }
    for (k in 1:2) { a[k] ~ dnorm(0, 1 / 25); slope[k] ~ dnorm(0, 1 / 6.25); origin[k] <- a[k] - slope[k] * centre }
    sigma1 ~ dnorm(0, 1 / 4) T(0,); sigma2 ~ dnorm(0, 1 / 4) T(0,); rho ~ dunif(-1, 1)
    alteration <- a[1] - a[2]
  }")
  watch <- c("origin", "slope", "sigma1", "sigma2", "rho", "b1", "b2", if (model == "zap") "alteration")
  names <- c("origin[1]" = "zero:Intercept", "origin[2]" = "count:Intercept",
             "slope[1]" = "zero:family: Nuclear", "slope[2]" = "count:family: Nuclear")
  start <- c(start, list(a = c(0.5, 1.5), sigma1 = 0.7, sigma2 = 0.5, rho = 0))
}

starts <- lapply(seq_len(chains), function(k) c(start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = k))
seconds <- system.time({
  fit <- jags.model(textConnection(code), data, starts, n.chains = chains, n.adapt = 250, quiet = TRUE)
  draws <- as.matrix(coda.samples(fit, watch, iterations, progress.bar = "none"))
})[["user.self"]]

extra <- list()
if (model %in% c("zip", "hurdle", "zap")) {
  deviance_of <- function(p) {
    eta <- lapply(1:2, function(k) {
      p[sprintf("origin[%d]", k)] + p[sprintf("slope[%d]", k)] * nuclear + p[sprintf("b%d[%d]", k, 1:data$M)][d$mother]
    })
    mu <- exp(eta[[2]])
    some <- if (model == "zap") 1 - exp(-exp(eta[[1]])) else plogis(eta[[1]])
    if (model == "zip") return(-2 * sum(log((1 - some) * (y == 0) + some * dpois(y, mu))))
    -2 * sum(log(ifelse(y == 0, 1 - some, some * dpois(y, mu) / (1 - exp(-mu)))))
  }
  deviance <- apply(draws, 1, deviance_of)
  extra <- list(dic = 2 * mean(deviance) - deviance_of(colMeans(draws)))
  draws <- cbind(draws[, !grepl("^b[12]", colnames(draws))], deviance = deviance)
}
renamed <- colnames(draws) %in% base::names(names)
colnames(draws)[renamed] <- names[colnames(draws)[renamed]]
if (length(arguments) > 2) write.csv(draws, arguments[3], row.names = FALSE)
by_chain <- as.mcmc.list(lapply(split(seq_len(nrow(draws)), rep(1:chains, each = iterations)), function(r) mcmc(draws[r, ])))
sds <- apply(draws, 2, sd)
summaries <- cbind(colMeans(draws), sds, sds / sqrt(effectiveSize(by_chain)))
parameters <- setNames(lapply(seq_along(sds), function(k) signif(unname(summaries[k, ]), 5)), colnames(draws))
cat(toJSON(c(list(seconds = seconds, chains = chains, mean_sd_mcse = parameters), extra), auto_unbox = TRUE, digits = NA))
