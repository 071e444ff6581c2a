"""Lin's (1989) coefficient, and estimates that are normal on Fisher's atanh scale."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray


@dataclass(frozen=True)
class Fisher:
    """A coefficient from ``n`` pairs, as the mean and variance of its atanh."""

    n: int
    mean: float
    variance: float

    @classmethod
    def from_pairs(cls, ccc: float, n: int) -> Fisher:
        """With the chapter's variance, 1 / n."""
        return cls(n, math.atanh(ccc), 1 / n)

    def updated(self, study: Fisher) -> Fisher:
        """The conjugate normal update (Nath and others 2024, eqs. 13 and 15)."""
        variance = 1 / (1 / self.variance + 1 / study.variance)
        return Fisher(self.n + study.n, variance * (self.mean / self.variance + study.mean / study.variance), variance)

    def interval(self, reach: float) -> tuple[float, float]:
        margin = reach * math.sqrt(self.variance)
        return math.tanh(self.mean - margin), math.tanh(self.mean + margin)


@dataclass(frozen=True)
class Agreement:
    n: int
    precision: float
    location_shift: float
    scale_shift: float

    @classmethod
    def of(cls, x: FloatArray, y: FloatArray) -> Agreement:
        correlation = float(np.corrcoef(x, y)[0, 1])
        return cls(len(x), correlation, (y.mean() - x.mean()) / math.sqrt(x.std() * y.std()), y.std() / x.std())

    @property
    def accuracy(self) -> float:
        return 2 / (self.scale_shift + 1 / self.scale_shift + self.location_shift**2)

    @property
    def ccc(self) -> float:
        """2 Sxy / (Sxx + Syy + (mean x − mean y)²)."""
        return self.precision * self.accuracy

    def fisher(self) -> Fisher | None:
        """With Lin's variance as corrected in 2000; None if the points lie on a line that leaves no variance."""
        ccc, shift = self.ccc, self.location_shift**2
        if abs(ccc) > 1 - 1e-12:
            return None
        # Lin divides by the correlation; ccc / r is the accuracy, which stays finite when r is 0.
        spread = (
            (1 - self.precision**2) * self.accuracy**2 * (1 - ccc**2)
            + 2 * ccc**2 * self.accuracy * (1 - ccc) * shift
            - (ccc * self.accuracy * shift) ** 2 / 2
        )
        if spread < 1e-14 * (self.accuracy * (1 - ccc**2)) ** 2:
            return None
        return Fisher(self.n, math.atanh(ccc), spread / (1 - ccc**2) ** 2 / (self.n - 2))
