"""The distribution of claim sizes: its tail integrals, its fit to data and the tests of that fit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr

from fertdesk.api import FloatArray

# D'Agostino and Stephens (1986): up to each limit of the modified statistic, a quadratic in it gives the
# logarithm of the p-value, or of its complement in the first two pieces.
_Pieces = tuple[tuple[float, tuple[float, float, float]], ...]
_CRAMER_VON_MISES: _Pieces = (
    (0.0275, (-13.953, 775.5, -12542.61)),
    (0.051, (-5.903, 179.546, -1515.29)),
    (0.092, (0.886, -31.62, 10.897)),
    (1.1, (1.111, -34.242, 12.832)),
)
_ANDERSON_DARLING: _Pieces = (
    (0.2, (-13.436, 101.14, -223.73)),
    (0.34, (-8.318, 42.796, -59.938)),
    (0.6, (0.9177, -4.279, -1.38)),
    (10, (1.2937, -5.709, 0.0186)),
)


class Claims(Protocol):
    def tail(self, x: FloatArray, order: int) -> FloatArray:
        """1 − F(x) integrated ``order`` times from x upwards. Order 1 is h(x) (Das and Nath, eq. 8)."""


@dataclass(frozen=True)
class LogNormal:
    mu: float
    sigma: float

    def moment(self, order: int) -> float:
        """Eq. 3."""
        return math.exp(self.mu * order + (self.sigma * order) ** 2 / 2)

    def tail(self, x: FloatArray, order: int) -> FloatArray:
        """E (X − x)₊^order / order!, expanded in the partial moments of the log-normal."""
        with np.errstate(divide="ignore"):
            z = (self.mu - np.log(x)) / self.sigma
        total = np.zeros_like(z)
        for k in range(order + 1):
            total = math.comb(order, k) * self.moment(k) * ndtr(z + k * self.sigma) - x * total
        return np.maximum(total, 0) / math.factorial(order)


def fit_tests(logs: FloatArray) -> list[dict[str, object]]:
    """Tests that log claims are normal, with p-values that allow for the two fitted parameters."""
    n = len(logs)
    z = np.sort(logs - logs.mean()) / logs.std(ddof=1)
    odd = 2 * np.arange(n) + 1
    cramer = 1 / (12 * n) + float(np.sum((ndtr(z) - odd / (2 * n)) ** 2))
    anderson = -n - float(np.mean(odd * (log_ndtr(z) + log_ndtr(-z[::-1]))))
    tests = (
        ("Cramér-von Mises", cramer, 1 + 0.5 / n, _CRAMER_VON_MISES),
        ("Anderson-Darling", anderson, 1 + 0.75 / n + 2.25 / n**2, _ANDERSON_DARLING),
    )
    return [
        {"test": name, "statistic": statistic, "p_value": _p_value(statistic * factor, pieces)}
        for name, statistic, factor, pieces in tests
    ]


def _p_value(modified: float, pieces: _Pieces) -> float:
    # Past the last limit the quadratic turns upwards again, so the p-value is held there.
    modified = min(modified, pieces[-1][0])
    index = next(index for index, (limit, _) in enumerate(pieces) if modified <= limit)
    constant, linear, square = pieces[index][1]
    tail = math.exp(constant + linear * modified + square * modified**2)
    return 1 - tail if index < 2 else tail
