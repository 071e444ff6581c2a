"""The likelihood of the random-intercept logistic model by adaptive Gauss-Hermite quadrature."""

from __future__ import annotations

from functools import cache
from itertools import pairwise

import numpy as np
from scipy.special import expit, roots_hermitenorm

from fertdesk.api import FloatArray, IntArray

_BLOCK_CELLS = 60_000
"""Rows times points worked on at once: small enough for the processor's cache, and it bounds the memory."""


@cache
def _rule(points: int) -> tuple[FloatArray, FloatArray]:
    """Nodes, and the logs of their weights for an integrand that holds its own normal density."""
    nodes, weights = roots_hermitenorm(points)
    return nodes[:, None], (np.log(weights / weights.sum()) + nodes**2 / 2)[:, None]


class MarginalLikelihood:
    """Parameters are the coefficients followed by sd. A group's intercept is sd times a standard normal v.

    With h(v) the group's log-likelihood less v²/2, the nodes are centred on the mode of h and scaled by its
    curvature there (Liu and Pierce 1994). The gradient allows for the nodes moving with the parameters, so it is
    exact for any number of points, one (Laplace's method) included.
    """

    def __init__(self, z: FloatArray, y: FloatArray, counts: FloatArray, group: IntArray) -> None:
        order = np.argsort(group, kind="stable")
        self.z, self.y, self.counts = z[order], y[order], counts[order]
        self.groups, self.starts, self.sizes = np.unique(group[order], return_index=True, return_counts=True)
        self.cases, self.events = self.by_group(self.counts), self.by_group(self.counts * self.y)
        self._mode = np.zeros(len(self.groups))

    def by_group(self, values: FloatArray) -> FloatArray:
        return np.add.reduceat(values, self.starts)

    def modes(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each group's mode and curvature, and each row's probability there."""
        eta, sd = self.z @ parameters[:-1], parameters[-1]
        mode, high = self._mode, abs(sd) * self.cases + np.abs(self._mode) + 1
        low, longest = -high, 3 / max(abs(sd), 1e-3)
        for _ in range(300):
            chance = expit(eta + np.repeat(sd * mode, self.sizes))
            expected = self.counts * chance
            slope = sd * (self.events - self.by_group(expected)) - mode
            curvature = 1 + sd**2 * self.by_group(expected * (1 - chance))
            step = slope / curvature
            moving = np.abs(step) > 1e-11
            if not moving.any():
                break
            # Newton's method alone swings to and fro when the variance is large, so the root is kept bracketed.
            low, high = np.where(slope > 0, mode, low), np.where(slope < 0, mode, high)
            trial = mode + np.clip(step, -longest, longest)
            mode = np.where(moving & ((trial <= low) | (trial >= high)), (low + high) / 2, trial)
        self._mode = mode
        return mode, curvature, chance

    def __call__(self, parameters: FloatArray, points: int) -> tuple[float, FloatArray]:
        """The log-likelihood and its gradient."""
        sd = parameters[-1]
        mode, curvature, chance = self.modes(parameters)
        value, residual, (by_sd, by_mode, by_width) = self._integrate(parameters, mode, curvature**-0.5, points)

        variance = self.counts * chance * (1 - chance)
        skew = variance * (1 - 2 * chance)
        variances, skews = self.by_group(variance), self.by_group(skew)
        by_curvature = -(1 + by_width) / (2 * curvature)
        by_slope = (by_mode + by_curvature * sd**3 * skews) / curvature
        residual += np.repeat(by_curvature * sd**2, self.sizes) * skew - np.repeat(by_slope * sd, self.sizes) * variance
        by_sd += by_slope * (self.events - self.by_group(self.counts * chance) - sd * mode * variances)
        by_sd += by_curvature * (2 * sd * variances + sd**2 * mode * skews)
        return value, np.append(residual @ self.z, by_sd.sum())

    def _integrate(
        self, parameters: FloatArray, mode: FloatArray, width: FloatArray, points: int
    ) -> tuple[float, FloatArray, FloatArray]:
        """The log-likelihood, its derivative by each row's linear predictor at fixed nodes, and by group its
        derivatives by sd, by the nodes' centre and by the log of their spread."""
        eta, sd = self.z @ parameters[:-1], parameters[-1]
        nodes, log_weights = _rule(points)
        value = (self.counts * self.y) @ eta + np.log(width).sum()
        residual, derivatives = self.counts * self.y, np.empty((3, len(mode)))
        firsts = np.flatnonzero(np.diff(self.starts * points // _BLOCK_CELLS, prepend=-1))
        for first, end in pairwise([*firsts, len(mode)]):
            groups = slice(first, end)
            sizes, starts = self.sizes[groups], self.starts[groups] - self.starts[first]
            rows = slice(self.starts[first], self.starts[first] + sizes.sum())
            away = nodes * width[groups]
            v = mode[groups] + away
            linear = np.repeat(sd * v, sizes, axis=1)
            linear += eta[rows]
            capped = np.minimum(linear, 500)
            odds = np.exp(capped)
            total = odds + 1
            loss = np.log(total)
            loss += linear
            loss -= capped
            loss *= self.counts[rows]
            odds /= total
            odds *= self.counts[rows]

            height = log_weights + self.events[groups] * sd * v - np.add.reduceat(loss, starts, axis=1) - v**2 / 2
            top = height.max(axis=0)
            share = np.exp(height - top)
            area = share.sum(axis=0)
            share /= area
            value += (top + np.log(area)).sum()
            surplus = self.events[groups] - np.add.reduceat(odds, starts, axis=1)
            slope = share * (sd * surplus - v)
            derivatives[:, groups] = (share * surplus * v).sum(axis=0), slope.sum(axis=0), (slope * away).sum(axis=0)
            residual[rows] -= np.einsum("ij,ij->j", np.repeat(share, sizes, axis=1), odds)
        return float(value), residual, derivatives
