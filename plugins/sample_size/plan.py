"""The variance that a planned sample gives, and the size that a target needs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray


@dataclass(frozen=True)
class Index:
    """Σ weight × p, where p is a woman's chance of a birth, or of a daughter, in the reference period."""

    weights: FloatArray
    p: FloatArray

    @property
    def value(self) -> float:
        return float(self.weights @ self.p)

    @property
    def unit_variance(self) -> FloatArray:
        """What each age group would add to the variance with one woman."""
        return self.weights**2 * self.p * (1 - self.p)


@dataclass(frozen=True)
class Plan:
    """A share of the sample for each age group, with V = deff × Σ weight² p q (1/n - 1/N) over the groups."""

    index: Index
    allocation: FloatArray
    deff: float
    population: FloatArray
    """Women by age group; may be infinite."""

    def variance(self, women: FloatArray) -> FloatArray:
        return np.maximum(self._scale / women - self._census, 0)

    def women(self, se: float) -> float:
        return self._scale / (se**2 + self._census)

    @property
    def _scale(self) -> float:
        # The best allocation gives no women to an age group without births, which adds no variance either.
        used = self.allocation > 0
        return self.deff * float((self.index.unit_variance[used] / self.allocation[used]).sum())

    @property
    def _census(self) -> float:
        return self.deff * float((self.index.unit_variance / self.population).sum())


def allocations(index: Index, shares: FloatArray) -> dict[str, FloatArray]:
    """One sample falls by the age structure (the paper's V1); Neyman's is the best of all samples drawn by age."""
    spread = np.sqrt(index.unit_variance)
    return {
        "one sample": shares,
        "by age, equal": np.full(len(shares), 1 / len(shares)),
        "by age, optimal": spread / spread.sum(),
    }


def round_up(women: FloatArray | float) -> FloatArray:
    """Up to a whole number, but not from 900.0000000001 to 901."""
    return np.ceil(np.asarray(women) * (1 - 1e-12))
