"""The estimators T1, T2 and T and the imputations behind them (Karna and Nath 2024, eqs. 1-6 and 14-20)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, FloatArray


@dataclass(frozen=True)
class Sample:
    """One row a unit. ``z`` holds the auxiliary variables less their population means; NaN is no answer."""

    x: FloatArray
    y: FloatArray
    z: FloatArray
    joint: bool

    @property
    def first(self) -> BoolArray:
        return ~np.isnan(self.x)

    @property
    def matched(self) -> BoolArray:
        return self.first & ~np.isnan(self.y)

    @property
    def fresh(self) -> BoolArray:
        return ~self.first & ~np.isnan(self.y)

    def slopes(self, values: FloatArray, rows: BoolArray) -> FloatArray:
        centred = self.z[rows] - self.z[rows].mean(axis=0)
        squares, products = centred.T @ centred, centred.T @ (values[rows] - values[rows].mean())
        return np.linalg.solve(squares, products) if self.joint else products / squares.diagonal()

    def adjusted(self, values: FloatArray, rows: BoolArray) -> FloatArray:
        """Values less their slopes on z. Their mean is the regression estimate of eqs. 2 and 4."""
        return values[rows] - self.z[rows] @ self.slopes(values, rows)

    def imputed(self, values: FloatArray, drawn: BoolArray) -> FloatArray:
        """For the non-respondents among ``drawn``, values that make its plain mean the regression estimate.

        Eqs. 1 and 3 as printed do not: their first bracket needs the mean of z over all who were drawn.
        """
        answered, silent = drawn & ~np.isnan(values), drawn & np.isnan(values)
        shift = self.z[drawn].sum(axis=0) / max(silent.sum(), 1) + self.z[answered].mean(axis=0)
        return values[answered].mean() + (self.z[silent] - shift) @ self.slopes(values, answered)


@dataclass(frozen=True)
class Estimates:
    """``means`` and ``mse`` are of T1, T2 and T. ``residual`` is A1 S²y and ``change`` is (A1 + A2) S²y."""

    means: FloatArray
    mse: FloatArray
    weight: float
    residual: float
    change: float


def estimate(sample: Sample, population: float) -> Estimates:
    """The errors are eqs. 15-17 before the chapter sets equal the two rounds' variation and ties to z."""
    fitted = 1 + sample.z.shape[1]
    fresh, before = sample.adjusted(sample.y, sample.fresh), sample.adjusted(sample.x, sample.first)
    matched_y, matched_x = (sample.adjusted(values, sample.matched) for values in (sample.y, sample.x))
    ratio = matched_y.mean() / matched_x.mean()
    residual = float(sample.adjusted(sample.y, sample.fresh | sample.matched).var(ddof=fitted))
    change = float((matched_y - ratio * matched_x).var(ddof=fitted))
    variances = np.array(
        [residual / len(fresh), (1 / len(matched_y) - 1 / len(before)) * change + residual / len(before)]
    )
    weight = variances[1] / variances.sum()
    t1, t2 = fresh.mean(), ratio * before.mean()
    mse = np.append(variances, weight * variances[0]) - residual / population
    return Estimates(np.array([t1, t2, weight * t1 + (1 - weight) * t2]), np.maximum(mse, 0), weight, residual, change)
