"""One group's rate, its error and the test of fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from fertdesk.api import FloatArray, IntArray
from fertdesk.stats.variance import replicate, sum_cells

from .intervals import Intervals
from .model import fit

_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class Estimate:
    rate: float
    variance: float
    design_df: float
    observed: FloatArray
    """By class shown; weighted counts are scaled to the number of intervals."""
    expected: FloatArray
    classes_tested: int
    chi_square: float = np.nan
    df: float = np.nan
    p_value: float = np.nan


def estimate(intervals: Intervals, entries: IntArray) -> Estimate:
    """Pearson's statistic is referred to its own first two moments (Rao and Scott 1984).

    For counts from a simple random sample that changes nothing and leaves classes − 2 degrees of freedom.
    """
    lower, upper, count = intervals.lower[entries], intervals.upper[entries], intervals.count[entries]
    design = intervals.design.take(entries) if intervals.design else None
    weight = count * design.weight if design else count
    model = fit(lower, upper, weight, intervals.recorded)
    n, total, edges = count[weight > 0].sum(), weight.sum(), intervals.shown
    shown = np.searchsorted(edges, lower, side="right") - 1
    share, chance = np.bincount(shown, weight, len(edges) - 1) / total, model.probabilities(edges)

    pool = _pools(n * chance)
    seen, due = np.bincount(pool, share), np.bincount(pool, chance)
    slope = np.bincount(pool, chance * model.scores(edges[:-1], edges[1:])[0])
    if design:
        score, curvature = model.scores(lower, upper)
        on_rate = score / (weight @ curvature)
        on_misfit = (np.eye(len(due))[pool[shown]] - seen) / total - np.outer(on_rate, slope)
        spread = replicate(sum_cells(design, np.column_stack([on_rate, on_misfit])), design)
        covariance, design_df = spread.covariance()[0], float(spread.df[0])
        variance, misfit = covariance[0, 0] if design_df > 0 else np.nan, covariance[1:, 1:]
    else:
        variance, design_df = 1 / (n * model.information), np.inf
        misfit = (np.diag(due) - np.outer(due, due)) / n - np.outer(slope, slope) * variance
    facts = (model.rate, variance, design_df, n * share, n * chance, len(due))
    if len(due) < 3 or not variance > 0:
        return Estimate(*facts)
    scaled = misfit / due
    first, second = np.trace(scaled), np.trace(scaled @ scaled)
    statistic, df = ((seen - due) ** 2 / due).sum() * first / second, round(first**2 / second, 9)
    p_value = fdtrc(df, df * design_df, statistic / df) if design else chdtrc(df, statistic)
    return Estimate(*facts, statistic, df, p_value)


def _pools(expected: FloatArray) -> IntArray:
    """Neighbouring classes joined until each pool expects enough intervals for the chi-square test."""
    pool, current, held = np.zeros(len(expected), np.intp), 0, 0.0
    for index, count in enumerate(expected):
        pool[index] = current
        held += count
        if held >= _LEAST_EXPECTED:
            current, held = current + 1, 0.0
    return np.minimum(pool, max(current - 1, 0))
