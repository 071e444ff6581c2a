"""Whether Markov chains agree and how much they tell (Vehtari and others 2021).

Every function takes draws as ``[quantity, chain, draw]`` and gives one value a quantity: NaN if it never moves.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from fertdesk.api import FloatArray


def r_hat(draws: FloatArray) -> FloatArray:
    """The larger of the rank-normalised split R-hats of the draws and of their distances from the median."""
    halves = _split(draws)
    folded = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    variances = [_variances(_normal_scores(values)) for values in (halves, folded)]
    return np.max([np.sqrt(total / within) for within, total in variances], axis=0)


def bulk_ess(draws: FloatArray) -> FloatArray:
    return _ess(_normal_scores(_split(draws)))


def tail_ess(draws: FloatArray) -> FloatArray:
    """The smaller effective size of the 5% and 95% quantiles."""
    limits = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    return np.min([_ess(_split(draws <= limit).astype(float)) for limit in limits], axis=0)


def monte_carlo_error(draws: FloatArray) -> FloatArray:
    """Of the posterior mean."""
    return draws.std(axis=(1, 2), ddof=1) / np.sqrt(_ess(_split(draws)))


def _split(draws: FloatArray) -> FloatArray:
    half = draws.shape[2] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)


def _normal_scores(draws: FloatArray) -> FloatArray:
    """Eq. 14. A rejected move repeats a value, so ties share their mean rank."""
    ranks = np.empty(draws.shape)
    for values, ranked in zip(draws, ranks, strict=True):
        _, index, ties = np.unique(values.ravel(), return_inverse=True, return_counts=True)
        ranked.flat = (np.cumsum(ties) - (ties - 1) / 2)[index]
    return ndtri((ranks - 3 / 8) / (draws[0].size + 1 / 4))


def _variances(draws: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Within chains, and of the posterior as a whole (eqs. 2-3)."""
    n = draws.shape[2]
    within = np.where(np.ptp(draws, axis=2).any(axis=1), draws.var(axis=2, ddof=1).mean(axis=1), np.nan)
    return within, within * (n - 1) / n + draws.mean(axis=2).var(axis=1, ddof=1)


def _ess(draws: FloatArray) -> FloatArray:
    """Eqs. 10-13: pairs of autocorrelations are summed while they stay positive, and made to fall (Geyer 1992)."""
    count, chains, n = draws.shape
    within, total = _variances(draws)
    spectrum = np.fft.rfft(draws - draws.mean(axis=2, keepdims=True), 2 * n)
    autocovariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1))[:, : (n - 1) // 2 * 2] / n
    correlation = 1 - (within[:, None] - autocovariance) / total[:, None]
    correlation[:, 0] = 1
    pairs = correlation[:, ::2] + correlation[:, 1::2]
    kept = np.logical_and.accumulate(pairs > 0, axis=1)
    kept[:, -1] = False
    following = np.maximum(correlation[np.arange(count), 2 * kept.sum(axis=1)], 0)
    time = 2 * (np.minimum.accumulate(pairs, axis=1) * kept).sum(axis=1) - 1 + following
    return np.where(np.isnan(total), np.nan, chains * n / np.maximum(time, 1 / np.log10(chains * n)))
