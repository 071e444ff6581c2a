"""Maximum likelihood for the chain models, in logit(escape) and spread = 1 / (α + β)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from fertdesk.api import FloatArray, UserError

from .chains import step_probabilities, steps
from .reading import Households

WIDEST_SPREAD = 1000.0
"""Beyond this an infective infects everyone or no one, for all practical purposes."""

_SPREADS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0, WIDEST_SPREAD)
# A complex step gives a derivative without subtracting, so the score is exact to rounding.
_STEP = 1e-20


@dataclass(frozen=True)
class Fit:
    logit: float
    logit_se: float
    spread: float
    log_likelihood: float
    parameters: int

    @property
    def escape(self) -> float:
        return float(expit(self.logit))


class Likelihood:
    """The log-likelihood of eq. 19 without its constant. It depends only on how often each step was seen."""

    def __init__(self, households: Households) -> None:
        seen: Counter[tuple[int, int, int]] = Counter()
        for (size, _), group in households.items():
            for chain, count in group.items():
                for step in steps(chain, size):
                    seen[step] += count
        self.size = max(size for size, _ in households)
        self.infectives, self.before, self.after = np.array(list(seen)).T
        self.counts = np.array(list(seen.values()), float)
        if (self.before == self.after).all():
            raise UserError("No one was infected after the first cases, so there is no spread to model.")
        if not self.after.any():
            raise UserError("Everyone was infected by the first cases and no one escaped, so no model can be fitted.")

    def __call__(self, logit: complex, spread: complex) -> complex:
        table = step_probabilities(1 / (1 + np.exp(-logit)), spread, self.size)
        return complex(self.counts @ np.log(table[self.infectives, self.before, self.after] + 1e-280))

    def score(self, logit: float, spread: float) -> FloatArray:
        return np.array([self(logit + _STEP * 1j, spread).imag, self(logit, spread + _STEP * 1j).imag]) / _STEP


def reed_frost(likelihood: Likelihood) -> Fit:
    return _one_parameter(likelihood, lambda logit: 0)


def beta_one(likelihood: Likelihood) -> Fit:
    """With β = 1, α is the odds of escape."""
    return _one_parameter(likelihood, lambda logit: 1 / (1 + np.exp(logit)))


def becker(likelihood: Likelihood) -> Fit:
    """The best of the profile's inner peaks and its two ends, where the spread is 0 or ``WIDEST_SPREAD``."""

    def profile(spread: float) -> Fit:
        return _one_parameter(likelihood, lambda logit: spread)

    def slope(spread: float) -> float:
        return float(likelihood.score(profile(spread).logit, spread)[1])

    slopes = {spread: slope(spread) for spread in _SPREADS}
    peaks = [
        brentq(slope, low, high, xtol=1e-14) for low, high in pairwise(_SPREADS) if slopes[low] > 0 >= slopes[high]
    ]
    candidates = [0.0, *(peak for peak in peaks if peak > 1e-7), WIDEST_SPREAD]
    fit = max(map(profile, candidates), key=lambda fit: fit.log_likelihood)
    error = fit.logit_se
    if 0 < fit.spread < WIDEST_SPREAD:
        point = np.array([fit.logit, fit.spread])
        shifts = 1e-4 * np.diag([1, fit.spread])
        information = [(likelihood.score(*point - h) - likelihood.score(*point + h)) / (2 * h.sum()) for h in shifts]
        error = math.sqrt(np.linalg.inv(information)[0, 0])
    return Fit(fit.logit, error, fit.spread, fit.log_likelihood, 2)


def _one_parameter(likelihood: Likelihood, spread_at: Callable[[complex], complex]) -> Fit:
    def slope(logit: float) -> float:
        return likelihood(logit + _STEP * 1j, spread_at(logit + _STEP * 1j)).imag / _STEP

    # Walking out from a high chance of escape avoids values at which a large household's chance underflows.
    low, high = 2.0, 3.0
    while slope(high) > 0:
        low, high = high, high + 1
    while slope(low) <= 0:
        low, high = low - 1, low
    logit = brentq(slope, low, high, xtol=1e-13)
    information = (slope(logit - 1e-4) - slope(logit + 1e-4)) / 2e-4
    spread = float(spread_at(logit).real)
    return Fit(logit, information**-0.5, spread, likelihood(logit, spread).real, 1)
