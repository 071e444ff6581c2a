"""What the checks find: figures for "All" and each group, and rows to revisit."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray
from fertdesk.stats.domains import Domains

# Chance of marking any group by luck alone, in one check.
FALSE_ALARM = 0.05


@dataclass(frozen=True)
class Check:
    """Arrays run over "All" and then the groups."""

    key: str
    title: str
    value: FloatArray
    base: FloatArray
    expected: str
    doubtful: BoolArray


@dataclass
class Findings:
    data: Dataset
    domains: Domains
    checks: list[Check] = field(default_factory=list)
    rows: list[pd.DataFrame] = field(default_factory=list)

    def count(self, rows: IntArray | BoolArray, bins: IntArray | None = None, size: int = 1) -> FloatArray:
        """How many of these rows (which may repeat) each group has: ``[group]``, or ``[group, bin]``."""
        cells = self.domains.codes[rows] * size + (0 if bins is None else bins)
        counts = np.bincount(cells, minlength=self.domains.size * size).reshape(-1, size).astype(float)
        counts = np.vstack([counts.sum(axis=0), counts[:-1]])
        return counts[:, 0] if bins is None else counts

    def beyond_chance(self, count: FloatArray, base: FloatArray, chance: float, either_way: bool = False) -> BoolArray:
        """Whether a count is above its binomial expectation, allowing for the number of groups looked at."""
        from scipy.special import bdtr, bdtrc

        hits, trials = count.astype(int), base.astype(int)
        tail = bdtrc(hits - 1, trials, chance)
        if either_way:
            tail = 2 * np.minimum(tail, bdtr(hits, trials, chance))
        looks = np.r_[1, np.full(len(count) - 1, len(count) - 1)]
        return (trials > 0) & (tail * looks < FALSE_ALARM)

    def revisit(self, rows: IntArray, kind: str, column: object, problem: object) -> None:
        """List rows of the main dataset. ``column`` and ``problem`` are one text, or one for each row."""
        if len(rows):
            self.rows.append(pd.DataFrame({"index": rows, "kind": kind, "column": column, "problem": problem}))
