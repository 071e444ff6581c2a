"""The frequencies that a fitted curve gives, and its type (Mahanta and Nath, Table 3)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray

from .system import ROUNDING, Curve, Moments


@dataclass(frozen=True)
class Distribution:
    values: FloatArray
    probabilities: FloatArray
    ends_below: bool
    ends_above: bool

    def at(self, values: FloatArray) -> FloatArray:
        return np.interp(values, self.values, self.probabilities, left=0, right=0)


def distribution(curve: Curve, moments: Moments, lowest: float) -> Distribution:
    """Walks outwards from the mean by f(r) / f(r − 1), until a frequency would be 0 or negative."""
    reach = int(min(2000 * math.sqrt(moments.mu2) + 1000, 1e6))
    start = math.ceil(moments.mean)
    values = np.arange(max(start - reach, lowest), start + reach, dtype=float)
    here = int(start - values[0])
    above, below = curve.numerator(values), curve.denominator(values)
    # Where both quadratics pass through 0 between two values their ratio stays positive, but the range has ended.
    sign, floor = np.sign(below[here]), ROUNDING * abs(below[here])
    breaks = np.flatnonzero((sign * above <= floor) | (sign * below <= floor))
    first, last = breaks[breaks <= here].max(initial=0), breaks[breaks > here].min(initial=len(values))
    inside = slice(first + 1, last)
    logs = np.append(0, np.cumsum(np.log(above[inside] / below[inside])))
    weights = np.exp(logs - logs.max())
    return Distribution(
        values[first:last], weights / weights.sum(), first > 0 or values[0] == lowest, last < len(values)
    )


def classify(curve: Curve, moments: Moments, fitted: Distribution) -> tuple[str, str]:
    """The type and its name, from the roots of eq. 19 and the ends of the range."""
    symmetric = moments.beta1 < ROUNDING
    if curve.b2 == 0 and curve.divisor:
        # The ratio of frequencies tends to 1 − 1 / b1; mirror images have 1 − b1 in place of b1.
        slope = abs(curve.b1 / curve.divisor - 0.5) - 0.5
        if abs(slope) < 1000 * ROUNDING:
            return "III(p)", "Poisson"
        return ("III(b)", "binomial") if slope < 0 else ("III(n)", "negative binomial")
    sign = np.sign(curve.denominator(np.array([math.ceil(moments.mean)], float))[0])
    family = "II" if symmetric else "I"
    if sign * curve.b2 < 0:
        trough = (
            sign * curve.divisor < 0 and fitted.values[1] < curve.origin + curve.parameters()[0] < fitted.values[-1]
        )
        return (f"{family}(u)", "U-shaped") if trough else (f"{family}(b)", "beta-binomial")
    if fitted.ends_below and fitted.ends_above:
        return f"{family}(a)", "hypergeometric"
    if abs(curve.kappa - 1) < 1000 * ROUNDING:
        return "V", "equal roots"
    if 0 <= curve.kappa < 1 and not fitted.ends_above:
        return ("VII", "discrete Student's t") if symmetric else ("IV", "complex roots")
    vertex = curve.origin + (curve.divisor + curve.b2 - curve.b1) / (2 * curve.b2) if curve.b2 else -math.inf
    if vertex > moments.mean and not fitted.ends_above:
        return "I(e)", "extended hypergeometric"
    return ("VI", "beta-Pascal") if fitted.ends_below or fitted.ends_above else ("IV", "no end either way")
