"""Eqs. 5-13: Poisson months with a part of their own for zeros, each part with a random effect of the mother."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from fertdesk.api import FloatArray, IntArray
from fertdesk.stats.mcmc import PartlyCentred

FAMILIES = {"zip": "Zero-inflated Poisson", "hurdle": "Hurdle Poisson", "zap": "Zero-altered Poisson"}
_INTERCEPT_SD, _SLOPE_SD, _EFFECT_SD = 5.0, 2.5, 2.0
"""Of the normal priors on coefficients of centred, scaled predictors, and the half-normal priors on the two SDs."""


class ZeroModel:
    """The zero part is logit p for "zip" and "hurdle" and log μ1 for "zap"; a higher value always means fewer zeros.

    A position is the coefficients of the zero part and of the count part, σ1, log σ2, atanh ρ, then the mothers'
    standardised effects on each part. σ1 may take either sign, which it hands on to ρ: zeros say so little about it
    that its logarithm would have a long tail.
    """

    def __init__(self, family: str, months: FloatArray, x: FloatArray, terms: Sequence[str], mother: IntArray) -> None:
        self.family, self.title = family, FAMILIES[family]
        mother = np.unique(mother, return_inverse=True)[1]
        order = np.argsort(mother, kind="stable")
        y, x, mother = months[order], x[order], mother[order]
        self._y, self._positive, self._log_factorials = y, (y > 0).astype(float), gammaln(y + 1).sum()
        self._zeros = np.flatnonzero(y == 0)
        self._births = np.bincount(mother)
        self._firsts = np.cumsum(self._births) - self._births

        # Indicators keep their unit; other predictors are divided by two SDs, which puts them on a like scale.
        unit = np.where(np.isin(x, (0, 1)).all(axis=0), 1, 2 * x.std(axis=0))
        self._x = np.column_stack([np.ones(len(y)), (x - x.mean(axis=0)) / unit])
        self._to_original = np.diag(np.append(1, 1 / unit))
        self._to_original[1:, 0] = -x.mean(axis=0) / unit
        width = self._x.shape[1]
        self._prior = np.tile(np.append(_INTERCEPT_SD, np.full(width - 1, _SLOPE_SD)), 2) ** -2

        positives, total = np.bincount(mother, self._positive), np.bincount(mother, y)
        self._information = total - positives
        self._own_level = np.log(np.maximum(total, 1) / np.maximum(positives, 1))
        self._own_x = np.add.reduceat(self._x * y[:, None], self._firsts) / np.maximum(total, 1)[:, None]

        self.dense = 2 * width + 3
        rough = np.repeat([4 * len(y) ** -0.5, len(y) ** -0.5, 0.2], [width, width, 3])
        self.scale = np.append(rough, np.ones(2 * len(total)))
        self.parameters = {
            f"{part}:{term}": f"{label}: {term}"
            for part, label in (("zero", "Any amenorrhea"), ("count", "Log months"))
            for term in ("Intercept", *terms)
        } | {
            "sigma1": "SD of mothers, any amenorrhea (σ1)",
            "sigma2": "SD of mothers, log months (σ2)",
            "rho": "Their correlation (ρ)",
            **({"alteration": "β of eq. 11 (below 0: excess zeros)"} if family == "zap" else {}),
            "deviance": "Deviance",
        }
        self._linear_sum, self._kept = np.zeros((2, len(y))), 0

    def start(self, chains: int, rng: np.random.Generator) -> FloatArray:
        centre, share, width = np.zeros(len(self.scale)), self._positive.mean(), self._x.shape[1]
        centre[0] = np.log(-np.log1p(-share) if self.family == "zap" else share / (1 - share))
        centre[width], centre[2 * width : 2 * width + 2] = np.log(self._y.mean() / share), (0.6, -0.7)
        return centre + self.scale * rng.uniform(-1.5, 1.5, (chains, len(centre)))

    def _likelihood(self, zero: FloatArray, count: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The log-likelihood less Σ log y!, and its derivatives in the two linear predictors."""
        positive, zeros, mean, odds = self._positive, self._zeros, np.exp(count), np.exp(zero)
        if self.family == "zip":
            total = np.log1p(odds)
            # The odds that a zero is the Poisson's and not a structural one.
            chance = np.exp(zero[:, zeros] - mean[:, zeros])
            height = (zero - mean) @ positive + count @ self._y - total.sum(axis=1) + np.log1p(chance).sum(axis=1)
            poisson = np.ones_like(zero)
            poisson[:, zeros] = chance / (1 + chance)
            return height, poisson - odds / (1 + odds), self._y - poisson * mean
        some = -np.expm1(-mean)
        height = count @ self._y - (mean + np.log(some)) @ positive
        by_count = self._y - positive * mean / some
        if self.family == "hurdle":
            return height + zero @ positive - np.log1p(odds).sum(axis=1), positive - odds / (1 + odds), by_count
        crossed = -np.expm1(-odds)
        height += np.log(crossed) @ positive - odds[:, zeros].sum(axis=1)
        return height, odds * (positive / crossed - 1), by_count

    def _sds(self, position: FloatArray) -> FloatArray:
        sd = position[:, self.dense - 3 : self.dense - 1].copy()
        sd[:, 1] = np.exp(sd[:, 1])
        return sd

    def _unpack(self, position: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, PartlyCentred, FloatArray]:
        """Both linear predictors, then the standardised effects on each part and the free piece of the first."""
        width, dense = self._x.shape[1], self.dense
        sd, angle = self._sds(position), position[:, dense - 1 : dense]
        slopes, free = position[:, width : 2 * width], position[:, dense : dense + len(self._births)]
        second = PartlyCentred(
            position[:, dense + len(self._births) :],
            sd[:, 1:],
            self._own_level - slopes @ self._own_x.T,
            self._information,
        )
        first = np.tanh(angle) * second.u + free / np.cosh(angle)
        zero = position[:, :width] @ self._x.T + np.repeat(sd[:, :1] * first, self._births, axis=1)
        count = slopes @ self._x.T + np.repeat(sd[:, 1:] * second.u, self._births, axis=1)
        return zero, count, first, second, free

    def density(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        dense = self.dense
        coefficients = position[:, : dense - 3]
        sd, rho = self._sds(position), np.tanh(position[:, dense - 1 : dense])
        rest = 1 / np.cosh(position[:, dense - 1 : dense])
        zero, count, first, second, free = self._unpack(position)
        height, by_zero, by_count = self._likelihood(zero, count)
        pull, spread = coefficients * self._prior, (sd / _EFFECT_SD) ** 2
        height += (
            second.log_jacobian
            + 2 * np.log(rest[:, 0])
            + position[:, dense - 2]
            - spread.sum(axis=1) / 2
            - ((pull * coefficients).sum(axis=1) + (free**2 + second.u**2).sum(axis=1)) / 2
        )
        by_effect = np.add.reduceat(by_zero, self._firsts, axis=1)
        by_first = sd[:, :1] * by_effect
        by_second = sd[:, 1:] * np.add.reduceat(by_count, self._firsts, axis=1)
        by_z, by_log_sd, by_level = second.gradients(by_second + rho * by_first - second.u)
        gradient = np.column_stack(
            [
                by_zero @ self._x,
                by_count @ self._x - by_level @ self._own_x,
                np.vecdot(by_effect, first) - sd[:, 0] / _EFFECT_SD**2,
                np.vecdot(by_second, second.u) + by_log_sd + 1 - spread[:, 1],
                np.vecdot(by_first, rest * (rest * second.u - rho * free)) - 2 * rho[:, 0],
                rest * by_first - free,
                by_z,
            ]
        )
        gradient[:, : dense - 3] -= pull
        return height, gradient

    def _deviance(self, zero: FloatArray, count: FloatArray) -> FloatArray:
        return 2 * (self._log_factorials - self._likelihood(zero, count)[0])

    def report(self, position: FloatArray) -> FloatArray:
        width, dense = self._x.shape[1], self.dense
        zero, count = self._unpack(position)[:2]
        self._linear_sum += [zero.sum(axis=0), count.sum(axis=0)]
        self._kept += len(position)
        columns = [
            position[:, :width] @ self._to_original,
            position[:, width : 2 * width] @ self._to_original,
            np.abs(self._sds(position)),
            np.tanh(position[:, dense - 1]) * np.sign(position[:, dense - 3]),
        ]
        if self.family == "zap":
            columns.append(position[:, 0] - position[:, width])
        return np.column_stack([*columns, self._deviance(zero, count)])

    @property
    def deviance_at_mean(self) -> float:
        """At the posterior means of the coefficients and mothers' effects (Spiegelhalter and others 2002)."""
        return float(self._deviance(*(self._linear_sum / self._kept)[:, None])[0])

    @property
    def dispersion(self) -> float:
        """The mean squared Pearson residual of the positive durations; 1 or less if they are Poisson."""
        mean = np.exp(self._linear_sum[1] / self._kept)
        truncated = mean / -np.expm1(-mean)
        squares = (self._y - truncated) ** 2 / (truncated * (1 + mean - truncated))
        return float(np.average(squares, weights=self._positive))
