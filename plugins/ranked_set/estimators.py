"""The five estimators of a proportion (Verma and Nath 2024, section 2). The last rank is the likeliest event."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, chdtrc, expit, log_expit, xlogy

from fertdesk.api import Array, FloatArray, IntArray
from fertdesk.stats.intervals import critical_value

NAMES = {
    "rss": "Ranked set, mean",
    "rss_bayes_1": "Ranked set, Bayes I",
    "rss_bayes_2": "Ranked set, Bayes II",
    "srs": "Simple random, mean",
    "srs_bayes": "Simple random, Bayes",
}

Summary = tuple[float, float, float, float]
"""Estimate, standard error, and the two ends of the interval."""


@dataclass(frozen=True)
class Model:
    """Units measured at each rank, and the Beta prior. Methods take events by rank along the last axis."""

    sizes: IntArray
    alpha: float
    beta: float

    @property
    def n(self) -> int:
        return int(self.sizes.sum())

    def rank_logs(self, logit: FloatArray) -> tuple[FloatArray, FloatArray]:
        """log π[r] and log (1 − π[r]) of eq. 1, ranks by proportions; each tail is summed apart to keep its digits."""
        s = len(self.sizes)
        yes, no = log_expit(logit), log_expit(-logit)
        terms = np.array([math.log(math.comb(s, k)) + (s - k) * yes + k * no for k in range(s + 1)])
        return np.logaddexp.accumulate(terms)[:-1], np.logaddexp.accumulate(terms[::-1])[-2::-1]

    def rank_chances(self, p: float) -> FloatArray:
        ranks = np.arange(1, len(self.sizes) + 1)
        return np.asarray(betainc(ranks[::-1], ranks, p))

    def mean(self, events: Array) -> FloatArray:
        """Eq. 2."""
        return np.asarray((events / self.sizes).mean(axis=-1))

    def bayes_two(self, events: Array) -> FloatArray:
        """Eqs. 12-13."""
        return np.asarray(((events + self.alpha) / (self.sizes + self.alpha + self.beta)).mean(axis=-1))

    def srs_bayes(self, total: Array) -> FloatArray:
        """Eq. 15."""
        return (total + self.alpha) / (self.n + self.alpha + self.beta)

    def log_posterior(self, events: Array, logit: FloatArray) -> FloatArray:
        """Case I (eq. 7) as a density of logit p, in which it has no pole at 0 or 1 and a single peak."""
        yes, no = self.rank_logs(logit)
        return events @ (yes - no) + self.sizes @ no + self.alpha * log_expit(logit) + self.beta * log_expit(-logit)

    def posterior(self, events: Array, points: int) -> tuple[FloatArray, FloatArray]:
        """Values of p and their posterior weights under case I, for one sample or for rows of similar samples."""
        typical = np.atleast_2d(events).mean(axis=0)
        low, high = -30.0, 30.0
        for _ in range(4):
            tried = np.linspace(low, high, 41)
            peak = tried[self.log_posterior(typical, tried).argmax()]
            low, high = peak - (high - low) / 40, peak + (high - low) / 40
        centre = expit(peak)
        width = min(1.0, ((self.n + self.alpha + self.beta) * centre * (1 - centre)) ** -0.5)
        # Points crowd at the peak and thin out along the long tail that a weak prior and no events leave.
        reach = np.linspace(-1, 1, points) * np.arcsinh(25 * max(1, 1 / (min(self.alpha, self.beta) * width)))
        logit = peak + width * np.sinh(reach)
        logs = self.log_posterior(events, logit) + np.log(np.cosh(reach))
        weights = np.exp(np.maximum(logs - logs.max(axis=-1, keepdims=True), -600))
        return expit(logit), weights / weights.sum(axis=-1, keepdims=True)


def summaries(model: Model, events: IntArray, level: float) -> dict[str, Summary]:
    tails = 0.5 + np.array([-1, 1]) * level / 200
    total, reach = int(events.sum()), float(critical_value(level))
    shares, pooled = events / model.sizes, total / model.n
    variance = float(np.sum(shares * (1 - shares) / (model.sizes - 1))) / len(shares) ** 2
    alpha, beta = model.alpha + total, model.beta + model.n - total
    lower, upper = betaincinv(alpha, beta, tails)
    return {
        "rss": _wilson(float(model.mean(events)), variance, model.n, reach),
        "rss_bayes_1": _case_one(model, events, tails),
        "rss_bayes_2": _case_two(model, events, tails),
        "srs": _wilson(pooled, pooled * (1 - pooled) / model.n, model.n, reach),
        "srs_bayes": (alpha / (alpha + beta), math.sqrt(_beta_variance(alpha, beta)), lower, upper),
    }


def perfect_ranking_test(model: Model, events: IntArray) -> float:
    """The p-value of the deviance between the events at each rank and eq. 1 at its best p."""
    p, weights = Model(model.sizes, 0.05, 0.05).posterior(events, 801)
    best = np.clip(p[weights > 1e-9], 1e-12, 1 - 1e-12)
    yes, no = model.rank_logs(np.log(best / (1 - best)))
    misses = model.sizes - events
    free = np.sum(xlogy(events, events / model.sizes) + xlogy(misses, misses / model.sizes))
    return float(chdtrc(len(events) - 1, max(0, 2 * (free - np.max(events @ yes + misses @ no)))))


def _wilson(p: float, variance: float, n: int, reach: float) -> Summary:
    """Wilson's interval at the size of the simple random sample with this variance, or at n if it is 0.

    A variance of 0 only means that too few units were seen to show any, so it gives no standard error.
    """
    extra = reach**2 / (p * (1 - p) / variance if variance else n)
    margin = math.sqrt(extra * p * (1 - p) + extra**2 / 4)
    lower, upper = ((p + extra / 2 + side * margin) / (1 + extra) for side in (-1, 1))
    return p, math.sqrt(variance) or math.nan, max(lower, 0), min(upper, 1)


def _case_one(model: Model, events: IntArray, tails: FloatArray) -> Summary:
    p, weights = model.posterior(events, 8001)
    mean = float(weights @ p)
    lower, upper = np.interp(tails, np.cumsum(weights) - weights / 2, p)
    return mean, math.sqrt(weights @ (p - mean) ** 2), lower, upper


def _case_two(model: Model, events: IntArray, tails: FloatArray) -> Summary:
    """The posterior is that of the mean of independent Betas, found by convolving them on a fine grid."""
    alpha, beta, s = model.alpha + events, model.beta + model.sizes - events, len(events)
    starts = betaincinv(alpha, beta, 1e-10)
    cells = 2**13
    step = np.max(1 - betaincinv(beta, alpha, 1e-10) - starts) / (cells - 1)
    edges = np.clip(starts[:, None] + step * (np.arange(cells + 1) - 0.5), 0, 1)
    masses = np.diff(betainc(alpha[:, None], beta[:, None], edges))
    summed = np.maximum(np.fft.irfft(np.fft.rfft(masses, s * cells).prod(axis=0)), 0)
    tops = (starts.sum() + step * (np.arange(s * cells) + 0.5)) / s
    lower, upper = np.clip(np.interp(tails, np.cumsum(summed), tops), 0, 1)
    return float(model.bayes_two(events)), math.sqrt(np.sum(_beta_variance(alpha, beta))) / s, lower, upper


def _beta_variance(alpha: Array | float, beta: Array | float) -> FloatArray:
    return np.asarray(alpha * beta / ((alpha + beta) ** 2 * (alpha + beta + 1)))
