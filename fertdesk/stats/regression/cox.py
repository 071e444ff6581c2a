"""Cox regression with weights, Efron's rule for ties and a test of proportional hazards."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, FloatArray
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.kaplan_meier import kaplan_meier
from fertdesk.stats.regression.fitting import (
    Fit,
    blank_lone_levels,
    newton,
    row_weights,
    score_covariance,
    thin_data_cautions,
    wald_test,
)
from fertdesk.stats.regression.matrix import Basis, FitError, ModelMatrix
from fertdesk.stats.regression.separation import CERTAIN, separated_rows, separation_caution
from fertdesk.stats.variance import sum_by


@dataclass(frozen=True)
class HazardTest:
    """Whether the hazard ratios of a predictor, or of all if it is None, change with time."""

    predictor: str | None
    chi_square: float
    df: int
    p_value: float


@dataclass(frozen=True)
class CoxFit(Fit):
    proportionality: tuple[HazardTest, ...]
    """Empty if all events fall at one time."""


class _PartialLikelihood:
    """Efron (1977): the k-th of d tied events sees the risk set less k/d of each of them, at their mean weight.

    Every row must be at risk at the first event.
    """

    def __init__(self, x: FloatArray, time: FloatArray, event: BoolArray, weight: FloatArray) -> None:
        # Subtracting a row first keeps a constant column at exactly zero.
        self.centred = x - x[0]
        self.centred -= self.centred.mean(axis=0)
        self.basis = Basis.of(self.centred)
        self.z, self.event, self.weight = self.centred @ self.basis.transform, event, weight
        self.times, self.ties = np.unique(time[event], return_counts=True)
        self.last = np.searchsorted(self.times, time, side="right") - 1
        self.slot = np.repeat(np.arange(len(self.times)), self.ties)
        self.gone = (np.arange(len(self.slot)) - (self.ties.cumsum() - self.ties)[self.slot]) / self.ties[self.slot]
        self.mass = (np.bincount(self.last[event], weight[event]) / self.ties)[self.slot]

    def __call__(self, coordinates: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        value, scores, information = self.parts(coordinates, np.ones(len(self.times)))
        return value, self.weight @ scores, information

    def parts(self, coordinates: FloatArray, factor: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log-likelihood, then unweighted score residuals and the information with each time's share
        multiplied by ``factor``."""
        z, event, last, slot, size = self.z, self.event, self.last, self.slot, len(self.times)
        eta = z @ coordinates
        eta -= eta.max()
        risk = np.exp(eta)
        moments = np.column_stack([np.ones(len(z)), z]) * (self.weight * risk)[:, None]
        at_risk = sum_by(last, moments, size)[::-1].cumsum(axis=0)[::-1]
        sums = at_risk[slot] - self.gone[:, None] * sum_by(last[event], moments[event], size)[slot]
        mean, mass = sums / sums[:, :1], self.mass * factor[slot]
        steps = mean * (mass / sums[:, 0])[:, None]
        exposure = sum_by(slot, steps, size).cumsum(axis=0)[last]
        exposure[event] -= sum_by(slot, steps * self.gone[:, None], size)[last[event]]
        expected, mean = risk * exposure[:, 0], mean[:, 1:]
        scores = risk[:, None] * exposure[:, 1:] - z * expected[:, None]
        centre = sum_by(slot, mean, size) / self.ties[:, None]
        scores[event] += (z[event] - centre[last[event]]) * factor[last[event], None]
        information = (z.T * (self.weight * expected)) @ z - (mean.T * mass) @ mean
        return float(self.weight[event] @ eta[event] - self.mass @ np.log(sums[:, 0])), scores, information

    def maximise(self) -> tuple[FloatArray, FloatArray]:
        return newton(self, np.zeros(self.z.shape[1]), float(self.weight.mean()))


def fit_cox(matrix: ModelMatrix, time: FloatArray, event: BoolArray, design: SurveyDesign | None = None) -> CoxFit:
    """The fit has no intercept. With a ``design`` it is weighted and its errors are linearised (Binder 1992)."""
    if not event.any():
        raise FitError(f"There are no events among the {len(event):,} cases used, so there is nothing to model.")
    whole, cautions = matrix.checked_basis()
    weight = row_weights(len(time), design, None)[0]
    kept = time >= time[event].min()
    likelihood = _PartialLikelihood(matrix.x[kept, 1:], time[kept], event[kept], weight[kept])
    if not likelihood.basis.estimable.all():
        names = matrix.named(np.r_[False, ~likelihood.basis.estimable])
        raise FitError(f"Among those still followed when events occur, {names} is constant or collinear.")
    coordinates, step = likelihood.maximise()

    eta, separated = likelihood.z @ coordinates, np.zeros(len(time), bool)
    suspects = eta < eta[event[kept]].min() + np.log(CERTAIN)
    separated[kept] = separated_rows(matrix.x[kept] @ whole.transform, event[kept], suspects)
    if separated.any():
        kept &= ~separated
        likelihood = _PartialLikelihood(matrix.x[kept, 1:], time[kept], event[kept], weight[kept])
        cautions.append(separation_caution(matrix, event, separated, np.r_[True, likelihood.basis.estimable]))
        if not likelihood.basis.estimable.any():
            raise FitError(cautions[-1])
        coordinates, step = likelihood.maximise()
    loglik, scores, information = likelihood.parts(coordinates, np.ones(len(likelihood.times)))
    if np.abs(step).max() > 1e-3 or np.linalg.eigvalsh(information)[0] < 1e-9 * weight.mean():
        raise FitError(
            "Separation: the predictors give away the order of the events, so no finite hazard ratio exists. Use "
            "fewer predictors or merge small levels."
        )

    inverse, df = np.linalg.inv(information), np.inf
    covariance, used = inverse, design and design.take(kept)
    if used:
        meat, df = score_covariance(used, scores)
        covariance = inverse @ meat @ inverse
    estimate, covariance = likelihood.basis.restore(coordinates, covariance)
    padded = np.pad(covariance, (1, 0))
    cautions += blank_lone_levels(matrix, kept, design, padded)
    cautions += thin_data_cautions(event.sum(), len(estimate), df)

    tests = []
    if len(likelihood.times) > 1:
        score, spread = _trend_score(likelihood, coordinates, scores, inverse, time[kept], used)
        for name in [*(predictor.name for predictor in matrix.predictors), None]:
            chosen = np.array([name in (None, term.predictor) for term in matrix.terms[1:]]) & ~np.isnan(estimate)
            statistic, p_value = wald_test(score[chosen], spread[np.ix_(chosen, chosen)], df)
            tests.append(HazardTest(name, statistic, int(chosen.sum()), p_value))
    return CoxFit(matrix.terms[1:], estimate, padded[1:, 1:], df, loglik, tuple(cautions), tuple(tests))


def _trend_score(
    likelihood: _PartialLikelihood,
    coordinates: FloatArray,
    scores: FloatArray,
    inverse: FloatArray,
    time: FloatArray,
    design: SurveyDesign | None,
) -> tuple[FloatArray, FloatArray]:
    """The score for adding each term times g(t), and its covariance (Grambsch and Therneau 1994).

    g is the unweighted Kaplan-Meier share who failed before t, which no outlying time can dominate.
    """
    curve = kaplan_meier(time, likelihood.event)
    trend = 1 - np.r_[1, curve.survival[0]][np.searchsorted(curve.times, likelihood.times)]
    trend -= np.average(trend, weights=likelihood.ties)
    _, trend_scores, cross = likelihood.parts(coordinates, trend)
    if design:
        spread = score_covariance(design, trend_scores - scores @ inverse @ cross)[0]
    else:
        spread = likelihood.parts(coordinates, trend**2)[2] - cross @ inverse @ cross
    to_terms = likelihood.centred.T @ likelihood.z / len(time)
    return to_terms @ (likelihood.weight @ trend_scores), to_terms @ spread @ to_terms.T
