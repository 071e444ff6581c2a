"""What all the models share: Newton's method, design-based errors and the fitted result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from fertdesk.api import BoolArray, FloatArray
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.regression.matrix import FitError, ModelMatrix, Term
from fertdesk.stats.variance import replicate, sum_cells
from fertdesk.stats.wording import count_of, listed

MOST_ITERATIONS = 100
NOT_CONVERGED = "The fit did not converge, so it gives no estimates. Use fewer predictors or merge small levels."
_EVENTS_PER_TERM = 5
_FEW_DEGREES = 8

Likelihood = Callable[[FloatArray], tuple[float, FloatArray, FloatArray]]
"""From coefficients to the log-likelihood, its gradient and the information."""


@dataclass(frozen=True)
class Fit:
    """A fitted model. A coefficient that separation leaves without a finite value is NaN, and a caution says so."""

    terms: tuple[Term, ...]
    estimate: FloatArray
    covariance: FloatArray
    df: float
    """Of the design; infinite for model-based errors."""
    loglik: float
    cautions: tuple[str, ...]

    @property
    def se(self) -> FloatArray:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))


def newton(likelihood: Likelihood, start: FloatArray, scale: float) -> tuple[FloatArray, FloatArray]:
    """The maximum of a concave likelihood, and the last step. ``scale`` is a typical weight.

    Where the likelihood only levels off, as under separation, the last step is still long.
    """
    estimate = start
    value, gradient, information = likelihood(estimate)
    for _ in range(MOST_ITERATIONS):
        step = np.linalg.lstsq(information, gradient, rcond=1e-15)[0]
        if step @ gradient < 1e-11 * scale:
            return estimate + step, step
        for _ in range(60):
            with np.errstate(all="ignore"):
                trial = likelihood(estimate + step)
            if np.isfinite(trial[2]).all() and value - 1e-12 * abs(value) <= trial[0] < np.inf:
                break
            step = step / 2
        else:
            break
        estimate, (value, gradient, information) = estimate + step, trial
    raise FitError(NOT_CONVERGED)


def row_weights(n_rows: int, design: SurveyDesign | None, counts: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """Each row's weight in the likelihood, and the number of cases it stands for."""
    counts = counts if design is None else design.copies
    cases = np.ones(n_rows) if counts is None else counts
    return (cases if design is None else cases * design.weight), cases


def score_covariance(design: SurveyDesign, scores: FloatArray) -> tuple[FloatArray, float]:
    """The design covariance of the total of unweighted scores ``[row, K]``, and its degrees of freedom."""
    spread = replicate(sum_cells(design, scores), design)
    if np.isnan(spread.df[0]):
        raise FitError("All rows lie in one cluster, so no standard error can be estimated.", "cluster")
    return spread.covariance()[0], float(spread.df[0])


def wald_test(estimate: FloatArray, covariance: FloatArray, df: float) -> tuple[float, float]:
    """The chi-square that all of ``estimate`` is zero, and its p-value; NaN if it cannot be had.

    With finite ``df`` the p-value is that of the adjusted F (Korn and Graubard 1990).
    """
    size, variance = len(estimate), np.diag(covariance)
    if not 0 < size <= df or not np.isfinite(covariance).all() or (variance <= 0).any():
        return np.nan, np.nan
    z, correlation = estimate / np.sqrt(variance), covariance / np.sqrt(np.outer(variance, variance))
    if np.linalg.eigvalsh(correlation)[0] < 1e-10:
        return np.nan, np.nan
    statistic = float(z @ np.linalg.solve(correlation, z))
    if np.isinf(df):
        return statistic, float(chdtrc(size, statistic))
    return statistic, float(fdtrc(size, df - size + 1, statistic * (df - size + 1) / (df * size)))


def thin_data_cautions(events: float, n_terms: int, df: float) -> list[str]:
    """``events`` counts the rarer outcome, and ``n_terms`` leaves out the intercept."""
    cautions = []
    if events < _EVENTS_PER_TERM * n_terms:
        cautions.append(
            f"With {count_of(events, 'case')} of the rarer outcome for {count_of(n_terms, 'term')}, the ratios may be "
            "exaggerated and their intervals unreliable."
        )
    if df < max(_FEW_DEGREES, n_terms):
        cautions.append(f"The design leaves only {count_of(df, 'degree')} of freedom, so the errors are rough.")
    return cautions


def blank_lone_levels(
    matrix: ModelMatrix, kept: BoolArray, design: SurveyDesign | None, covariance: FloatArray
) -> list[str]:
    """Set to NaN the errors of comparisons with a level found in one cluster, and say so.

    Such a level's scores sum to zero there, so the sandwich would leave out its whole sampling error.
    """
    if design is None or not design.clustered:
        return []
    lone, cluster = [], design.cluster[kept]
    for predictor in (p for p in matrix.predictors if p.levels):
        codes, size = predictor.codes[kept], len(predictor.levels)
        one = np.full(size, -1)
        one[codes] = cluster
        elsewhere = np.bincount(codes, cluster != one[codes], size)
        lone += [
            Term(predictor.name, predictor.levels[k], label=predictor.label)
            for k in np.flatnonzero((one >= 0) & (elsewhere == 0))
        ]
    if not lone:
        return []
    blank = [Term(t.predictor, t.level) in lone or Term(t.predictor, t.reference) in lone for t in matrix.terms]
    blank[0] = any(Term(t.predictor, t.reference) in lone for t in matrix.terms[1:])
    covariance[blank, :] = covariance[:, blank] = np.nan
    names = listed([f"'{term}'" for term in lone])
    return [f"Only one cluster holds {names}, so comparisons with it have no standard error."]
