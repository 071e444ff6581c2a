"""Ord's system, f(r) − f(r − 1) = (a − r) f(r − 1) / (b0 + b1 r + b2 r (r − 1)), fitted by moments."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray

ROUNDING = 1e-9
PARAMETERS = ("a", "b0", "b1", "b2")


@dataclass(frozen=True)
class Moments:
    mean: float
    mu2: float
    mu3: float
    mu4: float = math.nan

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray) -> Moments:
        mean = float(np.average(values, weights=weights))
        return cls(mean, *(float(np.average((values - mean) ** k, weights=weights)) for k in (2, 3, 4)))

    @property
    def beta1(self) -> float:
        return self.mu3**2 / self.mu2**3

    @property
    def beta2(self) -> float:
        return self.mu4 / self.mu2**2


@dataclass(frozen=True)
class Curve:
    """The four parameters, each times their common ``divisor``, with r measured from ``origin``.

    The divisor is 0 for a uniform distribution and its neighbours, whose frequencies are still well defined.
    """

    a: float
    b0: float
    b1: float
    b2: float
    divisor: float
    origin: float

    def parameters(self) -> list[float]:
        return [getattr(self, name) / self.divisor if self.divisor else math.nan for name in PARAMETERS]

    def denominator(self, value: FloatArray) -> FloatArray:
        r = value - self.origin
        return self.b0 + self.b1 * r + self.b2 * r * (r - 1)

    def numerator(self, value: FloatArray) -> FloatArray:
        """Of f(r) / f(r − 1); it is the quadratic of eq. 19."""
        return self.denominator(value) + self.a - self.divisor * (value - self.origin)

    @property
    def kappa(self) -> float:
        """(b1 − b2 − 1)² / (4 b2 (a + b0)), which is between 0 and 1 when eq. 19 has complex roots."""
        below = 4 * self.b2 * (self.a + self.b0)
        return (self.b1 - self.b2 - self.divisor) ** 2 / below if below else math.inf


def from_zero(moments: Moments) -> Curve:
    """Mahanta and Nath, eqs. 6-8."""
    mean, mu2, mu3 = moments.mean, moments.mu2, moments.mu3
    divisor = _sum(4 * mean * mu3, 2 * mean * mu2, 2 * mu2 * mean**2, -6 * mu2**2)
    b2 = _sum(mean * mu3, mean * mu2, -2 * mu2**2)
    b1 = (mu2 * divisor - b2 * (3 * mu2 - mean + mean**2)) / mean
    return Curve((divisor - 2 * b2) * mean + divisor - b1, 0, b1, b2, divisor, 0)


def unbounded(moments: Moments) -> Curve:
    """Table 2, with r measured from the mean."""
    beta1, beta2, inverse = moments.beta1, moments.beta2, 1 / moments.mu2
    divisor = 2 * _sum(5 * beta2, -6 * beta1, -9, inverse)
    a = divisor / 2 - moments.mu3 * inverse * (beta2 + 3 - inverse)
    b0 = moments.mu2 * (4 * beta2 - 3 * beta1 - inverse)
    return Curve(a, b0, divisor - a, _sum(2 * beta2, -3 * beta1, -6, inverse), divisor, moments.mean)


def ord_from_zero(moments: Moments) -> list[float]:
    """The column "By Ord" of Table 1, as printed."""
    mean, mu2, mu3 = moments.mean, moments.mu2, moments.mu3
    divisor = _sum(4 * mean * mu3, 2 * mu2 * (2 + mu2 - 3 * mu2))
    b2 = (mu3 + mean * mu2 - 2 * mu2**2) / divisor if divisor else math.nan
    b1 = (mu2 - b2 * (3 * mu2**2 - mean + mean**2 - 2)) / mean
    return [(1 - 2 * b2) * (1 + mean) - b1, 0, b1, b2]


def ord_unbounded(moments: Moments) -> list[float]:
    """The column "By Ord" of Table 2, which multiplies by the divisor where it should divide."""
    curve = unbounded(moments)
    a = 0.5 + (curve.a - curve.divisor / 2) * curve.divisor
    return [a, curve.b0 * curve.divisor, 1 - a, curve.b2 * curve.divisor]


def _sum(*terms: float) -> float:
    """A sum that is exactly 0 when only rounding keeps it from being so."""
    total = math.fsum(terms)
    return total if abs(total) > ROUNDING * max(map(abs, terms)) else 0.0
