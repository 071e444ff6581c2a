"""The synthetic-cohort life table. Totals are deaths in each age segment, then children at risk in each."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fertdesk.api import BoolArray, FloatArray
from fertdesk.stats.tally import Tally

EDGES = (0, 1, 3, 6, 12, 24, 36, 48, 60)
SIZE = len(EDGES) - 1
SEGMENTS = tuple(str(low) if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(EDGES))
INDICATORS = {"NNMR": "Neonatal", "PNNMR": "Post-neonatal", "IMR": "Infant", "CMR": "Child", "U5MR": "Under-five"}

# The spans of segments whose probabilities of dying are needed, and the five rates as sums of those.
_SPANS = np.array(
    [[low <= segment < high for segment in range(SIZE)] for low, high in ((0, 1), (0, 4), (4, 8), (0, 8))]
)
_MIX = np.array([[1, 0, 0, 0], [-1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
NEEDS = np.abs(_MIX) @ _SPANS > 0
"""``[indicator, segment]``: the segments each rate rests on."""


def tally_period(
    born: FloatArray, death_age: FloatArray, start: FloatArray, stop: FloatArray, last: BoolArray
) -> Tally:
    """Each child's part in the months from ``start`` up to ``stop``, which is the interview where ``last``.

    A child counts half for entering a segment within the period and half for being due to leave it then.
    """
    near = np.flatnonzero((born >= start - EDGES[-1]) & (born < stop))
    first, after, death_age, last = (start - born)[near], (stop - born)[near], death_age[near], last[near]
    parts = []
    for segment, (low, high) in enumerate(pairwise(EDGES)):
        enters, leaves = (first <= low) & (low < after), (first <= high) & (high < after)
        at_risk = np.flatnonzero((enters | leaves) & ~(death_age < low))
        share = 0.5 * enters[at_risk] + 0.5 * leaves[at_risk]
        # Of a cohort cut short by the interview, only the deaths inside the period have been seen.
        deaths = np.where(last[at_risk] & ~leaves[at_risk], 1.0, share)
        died = death_age[at_risk] < high
        column = np.full(len(at_risk), segment)
        parts += [(near[at_risk], SIZE + column, share), (near[at_risk[died]], column[died], deaths[died])]
    return Tally.of(2 * SIZE, parts)


def rates(total: FloatArray) -> FloatArray:
    """The five rates per 1,000 from totals ``[n, K]``; NaN where a segment they need is empty or impossible."""
    chance, _ = _chances(total)
    values = 1000 * (1 - np.where(_SPANS, 1 - chance[:, None, :], 1).prod(axis=2)) @ _MIX.T
    unusable = (total[:, SIZE:] <= 0) | (chance > 1)
    return np.where((unusable[:, None, :] & NEEDS).any(axis=2), np.nan, values)


def gradient(total: FloatArray) -> FloatArray:
    """``[n, indicator, K]``."""
    chance, at_risk = _chances(total)
    others = _SPANS[:, None, :] & ~np.eye(SIZE, dtype=bool)
    by_chance = 1000 * _MIX @ (np.where(others, 1 - chance[:, None, None, :], 1).prod(axis=3) * _SPANS)
    return np.concatenate([by_chance / at_risk[:, None], -by_chance * (chance / at_risk)[:, None]], axis=2)


def _chances(total: FloatArray) -> tuple[FloatArray, FloatArray]:
    at_risk = np.where(total[:, SIZE:] > 0, total[:, SIZE:], np.inf)
    return total[:, :SIZE] / at_risk, at_risk
