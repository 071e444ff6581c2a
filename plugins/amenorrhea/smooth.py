"""Eq. 14: y = β + b1 + (1 + b2) S(age) + u, with S a random walk and (b1, b2) a mother's correlated effects."""

from __future__ import annotations

import numpy as np

from fertdesk.api import FloatArray, IntArray
from fertdesk.stats.mcmc import PartlyCentred

_INTERCEPT_SD, _RESIDUAL_SD, _WALK_SD = 100.0, 20.0, 1.0
"""Of the normal prior on β and the half-normal priors on the two SDs, in months."""


class AgeSmooth:
    """The mothers' effects are integrated out, so the sampler moves in some forty dimensions whatever the sample.

    A position is β, log σ, log τ, then log a, log d and c of Bartlett's D⁻¹ = [[a², ac], [ac, c² + d²]], then the
    walk's steps, rotated so that the data measure them independently. S averages 0 over the births.
    """

    title = "Age smooth"
    dense = 6

    def __init__(self, months: FloatArray, age: FloatArray, mother: IntArray) -> None:
        self.ages, at = np.unique(age, return_inverse=True)
        mother = np.unique(mother, return_inverse=True)[1]
        shape = (mother.max() + 1, len(self.ages))
        cell = np.ravel_multi_index((mother, at), shape)
        self._births, self._months = (
            np.bincount(cell, values, shape[0] * shape[1]).reshape(shape) for values in (np.ones(len(at)), months)
        )
        self._n, self._squares, self._mean, self._sd = len(months), months @ months, months.mean(), months.std()
        self._own_births, self._own_months = self._births.sum(axis=1), self._months.sum(axis=1)
        self._age_births, self._age_months = self._births.sum(axis=0), self._months.sum(axis=0)

        walk = np.tri(shape[1], shape[1] - 1, -1) * np.sqrt(np.diff(self.ages))
        walk -= self._age_births @ walk / self._n
        strength, rotation = np.linalg.eigh((walk.T * self._age_births) @ walk)
        self._basis = walk @ rotation
        self._estimate = self._age_months @ self._basis / strength
        self._precision = strength / months.var()
        centred = self.ages - age.mean()
        self._trend = centred * self._age_births / (centred**2 @ self._age_births)

        mothers = shape[0] ** -0.5
        self.scale = np.append([self._sd * mothers, self._n**-0.5, 0.3, mothers, 0.3, mothers], np.ones(shape[1] - 1))
        self.parameters = {
            "intercept": "Mean duration β (months)",
            "age_trend": "Trend of the smooth (months a year of age)",
            "d11": "D[1,1], variance of mothers' levels",
            "d12": "D[1,2], covariance of level and slope",
            "d22": "D[2,2], variance of mothers' slopes",
            "correlation": "Correlation of level and slope",
            "walk_sd": "SD of the walk's yearly step",
            "residual_sd": "Residual SD",
            **{f"curve:{age:g}": f"Mean at age {age:g}" for age in self.ages},
        }

    def start(self, chains: int, rng: np.random.Generator) -> FloatArray:
        centre = np.zeros(len(self.scale))
        centre[:5] = self._mean, np.log(0.8 * self._sd), np.log(0.3), -np.log(0.6 * self._sd), 0.3
        return centre + self.scale * rng.uniform(-2, 2, (chains, len(centre)))

    def _steps(self, position: FloatArray, walk_sd: FloatArray) -> PartlyCentred:
        return PartlyCentred(position[:, 6:], walk_sd, self._estimate, self._precision)

    def density(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        beta, c = position[:, :1], position[:, 5:6]
        sigma, tau, a, d = np.exp(position[:, 1:5]).T[..., None]
        steps, weight, mothers = self._steps(position, tau), sigma**-2, len(self._births)
        smooth = tau * steps.u @ self._basis.T
        fitted = beta + smooth

        # Each mother's sums of S, S², the residual and the residual times S give the posterior of her effects.
        s, ss = smooth @ self._births.T, smooth**2 @ self._births.T
        r = self._own_months - beta * self._own_births - s
        rs = smooth @ self._months.T - beta * s - ss
        p11, p12, p22 = a * a + weight * self._own_births, a * c + weight * s, c * c + d * d + weight * ss
        determinant = p11 * p22 - p12 * p12
        v11, v12, v22 = p22 / determinant, -p12 / determinant, p11 / determinant
        b1, b2 = weight * (v11 * r + v12 * rs), weight * (v12 * r + v22 * rs)
        e11, e12, e22 = v11 + b1 * b1, v12 + b1 * b2, v22 + b2 * b2
        squares = self._squares + _total(fitted * (fitted * self._age_births - 2 * self._age_months))
        explained = _total(b1 * r + b2 * rs)
        height = (
            (1 - self._n) * position[:, 1:2]
            + position[:, 2:3]
            + (mothers + 2) * position[:, 3:4]
            + (mothers + 1) * position[:, 4:5]
            - (_total(np.log(determinant)) + weight * (squares - explained) + _total(steps.u**2)) / 2
            - (
                a * a
                + c * c
                + d * d
                + (beta / _INTERCEPT_SD) ** 2
                + (sigma / _RESIDUAL_SD) ** 2
                + (tau / _WALK_SD) ** 2
            )
            / 2
        )

        # Fisher's identity: the gradient is that of the complete-data density, averaged over the effects.
        gain = 1 + b2
        by_smooth = weight * (
            gain @ self._months - (beta * gain + b1 + e12) @ self._births - smooth * ((gain + b2 + e22) @ self._births)
        )
        by_u = tau * by_smooth @ self._basis
        by_z, by_log_tau, _ = steps.gradients(by_u - steps.u)
        left = squares - 2 * explained + _total(e11 * self._own_births + 2 * e12 * s + e22 * ss)
        t11, t12, t22 = _total(e11) + 1, _total(e12), _total(e22) + 1
        gradient = [
            weight * _total(r - b1 * self._own_births - b2 * s) - beta / _INTERCEPT_SD**2,
            1 - self._n + weight * left - (sigma / _RESIDUAL_SD) ** 2,
            1 + by_log_tau[:, None] + _total(by_u * steps.u) - (tau / _WALK_SD) ** 2,
            mothers + 2 - a * (a * t11 + c * t12),
            mothers + 1 - d * d * t22,
            -a * t12 - c * t22,
            by_z,
        ]
        return height[:, 0] + steps.log_jacobian, np.concatenate(gradient, axis=1)

    def report(self, position: FloatArray) -> FloatArray:
        beta, c = position[:, 0], position[:, 5]
        sigma, tau, a, d = np.exp(position[:, 1:5]).T
        smooth = tau[:, None] * self._steps(position, tau[:, None]).u @ self._basis.T
        spread = ((c * c + d * d) / (a * d) ** 2, -c / (a * d * d), d**-2, -c / np.hypot(c, d))
        return np.column_stack([beta, smooth @ self._trend, *spread, tau, sigma, beta[:, None] + smooth])


def _total(values: FloatArray) -> FloatArray:
    return np.add.reduce(values, axis=1, keepdims=True)
