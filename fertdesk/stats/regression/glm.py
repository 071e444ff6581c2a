"""Logistic and Poisson regression, with model-based or design-based errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, gammaln

from fertdesk.api import BoolArray, FloatArray
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.regression.fitting import (
    NOT_CONVERGED,
    Fit,
    blank_lone_levels,
    newton,
    row_weights,
    score_covariance,
    thin_data_cautions,
)
from fertdesk.stats.regression.matrix import Basis, FitError, ModelMatrix
from fertdesk.stats.regression.separation import CERTAIN, complete_separation, separated_rows, separation_caution

Family = Literal["binomial", "poisson"]


@dataclass(frozen=True)
class GlmFit(Fit):
    kept: BoolArray
    """The rows that are not separated."""
    basis: Basis
    coordinates: FloatArray
    """The estimate in that basis."""


@dataclass(frozen=True)
class _Likelihood:
    z: FloatArray
    y: FloatArray
    weight: FloatArray
    offset: FloatArray
    binomial: bool

    def mean(self, coordinates: FloatArray) -> FloatArray:
        return (expit if self.binomial else np.exp)(self.z @ coordinates + self.offset)

    def __call__(self, coordinates: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        eta = self.z @ coordinates + self.offset
        if self.binomial:
            mean = expit(eta)
            variance, value = mean * expit(-eta), -np.logaddexp(0, np.where(self.y > 0, -eta, eta))
        else:
            mean = variance = np.exp(eta)
            value = self.y * eta - mean - gammaln(self.y + 1)
        gradient = self.z.T @ (self.weight * (self.y - mean))
        return float(self.weight @ value), gradient, (self.z.T * (self.weight * variance)) @ self.z

    def maximise(self) -> tuple[FloatArray, FloatArray]:
        events = self.weight @ self.y
        rest = self.weight @ (1 - self.y if self.binomial else np.exp(self.offset))
        start = self.z.mean(axis=0) * np.log(events / rest)
        return newton(self, start, float(self.weight.mean()))


def fit_glm(
    matrix: ModelMatrix,
    y: FloatArray,
    family: Family = "binomial",
    *,
    offset: FloatArray | None = None,
    design: SurveyDesign | None = None,
    counts: FloatArray | None = None,
) -> GlmFit:
    """Regress 0 or 1 on the logit scale, or counts on the log scale with ``offset`` the log of exposure.

    With a ``design`` of these rows the fit is weighted and its errors are linearised (Binder 1983). Without
    one they are the model's, and ``counts`` may say how many cases each row stands for. Weights and counts
    must be positive. Separated rows are set aside, which is the limit the likelihood tends to.
    """
    y, binomial = np.asarray(y, float), family == "binomial"
    events, offset = y > 0, np.zeros(len(y)) if offset is None else offset
    weight, cases = row_weights(len(y), design, counts)
    if not events.any() or (binomial and events.all()):
        which = "only events" if events.any() else "no events"
        raise FitError(f"There are {which} among the {cases.sum():,.0f} cases used, so there is nothing to model.")
    basis, cautions = matrix.checked_basis()
    likelihood = _Likelihood(matrix.x @ basis.transform, y, weight, offset, binomial)
    coordinates, step = likelihood.maximise()

    miss = np.abs(y - likelihood.mean(coordinates))
    if binomial and (miss < 0.5).all():
        raise complete_separation(matrix, events)
    kept = ~separated_rows(likelihood.z, events, (miss < CERTAIN) & (binomial | ~events))
    if not kept.all():
        basis = Basis.of(matrix.x[kept])
        cautions.append(separation_caution(matrix, events, ~kept, basis.estimable))
        likelihood = _Likelihood(matrix.x[kept] @ basis.transform, y[kept], weight[kept], offset[kept], binomial)
        coordinates, step = likelihood.maximise()
    loglik, _, information = likelihood(coordinates)
    if np.abs(step).max() > 1e-3 or np.linalg.cond(information) > 1e13:
        raise FitError(NOT_CONVERGED)

    covariance, df = np.linalg.inv(information), np.inf
    if design is not None:
        scores = likelihood.z * (likelihood.y - likelihood.mean(coordinates))[:, None]
        meat, df = score_covariance(design.take(kept), scores)
        covariance = covariance @ meat @ covariance
    estimate, covariance = basis.restore(coordinates, covariance)
    cautions += blank_lone_levels(matrix, kept, design, covariance)
    rarer = min(cases @ y, cases @ (1 - y)) if binomial else cases @ y
    cautions += thin_data_cautions(float(rarer), len(matrix.terms) - 1, df)
    return GlmFit(matrix.terms, estimate, covariance, df, loglik, tuple(cautions), kept, basis, coordinates)
