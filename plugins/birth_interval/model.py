"""The doubly truncated exponential distribution, and its fit by Fisher scoring."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray


def moments(rate: float, lower: FloatArray, upper: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Mean and variance of an exponential length known to lie between two limits, which may be equal."""
    closed = np.isfinite(upper)
    width = np.where(closed, upper - lower, 0)
    z = rate * width
    # The closed forms subtract nearly equal terms in a narrow class, so a series stands in there.
    narrow = z < 1e-2
    safe = np.clip(z, 1e-2, None)
    tail = np.exp(-safe) / -np.expm1(-safe)
    mean = np.where(narrow, 1 / 2 - z / 12 + z**3 / 720, 1 / safe - tail)
    variance = np.where(narrow, 1 / 12 - z**2 / 240, safe**-2 - tail * (1 + tail))
    return lower + np.where(closed, width * mean, 1 / rate), np.where(closed, width**2 * variance, rate**-2)


@dataclass(frozen=True)
class TruncatedExponential:
    """``edges`` bound the classes in which lengths are recorded; with ``exact`` only its two ends matter."""

    rate: float
    edges: FloatArray
    exact: bool

    def probabilities(self, edges: FloatArray) -> FloatArray:
        """Of the classes between ``edges``, which span the whole range."""
        mass = np.exp(-self.rate * (edges[:-1] - edges[0])) * -np.expm1(-self.rate * np.diff(edges))
        return mass / mass.sum()

    def scores(self, lower: FloatArray, upper: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each class, the first derivative of log P in the rate and minus the second."""
        mean, variance = moments(self.rate, self.edges[:1], self.edges[-1:])
        class_mean, class_variance = moments(self.rate, lower, upper)
        return mean - class_mean, variance - class_variance

    @property
    def information(self) -> float:
        """Expected information in one interval: Σ (dP/dλ)² / P (section 3)."""
        if self.exact:
            return float(moments(self.rate, self.edges[:1], self.edges[-1:])[1][0])
        return float(self.probabilities(self.edges) @ self.scores(self.edges[:-1], self.edges[1:])[0] ** 2)


class NoRateError(Exception):
    """The likelihood has no maximum at a positive rate. The message says why."""


def fit(lower: FloatArray, upper: FloatArray, weight: FloatArray, edges: FloatArray) -> TruncatedExponential:
    """Maximum likelihood. The log-likelihood is concave, so a step that leaves the bracket is replaced by bisection."""
    if not weight.sum() > 0:
        raise NoRateError("there are no intervals")
    if not weight[lower > edges[0]].any():
        raise NoRateError("every interval is in the shortest class")
    exact = bool((lower == upper).all())
    starts, first, index = np.unique(lower, return_index=True, return_inverse=True)
    ends, share = upper[first], np.bincount(index, weight) / weight.sum()
    low, high = 1e-6, np.inf
    if share @ TruncatedExponential(low, edges, exact).scores(starts, ends)[0] <= 0:
        raise NoRateError("long intervals are no rarer than short ones, which no constant risk of conception gives")
    rate = 1 / float(share @ moments(1.0, starts, ends)[0] - edges[0])
    for _ in range(200):
        model = TruncatedExponential(rate, edges, exact)
        score = float(share @ model.scores(starts, ends)[0])
        step = score / max(model.information, 1e-300)
        low, high = (rate, high) if score > 0 else (low, rate)
        if min(abs(step), high - low) < 1e-11 * rate:
            return model
        rate = rate + step if low < rate + step < high else (low + high) / 2
    raise NoRateError("the scoring did not converge")
