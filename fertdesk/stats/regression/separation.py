"""Separation: rows whose outcome the predictors give away, so that some coefficients run off to infinity."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, FloatArray
from fertdesk.stats.regression.matrix import Basis, FitError, ModelMatrix
from fertdesk.stats.wording import count_of, listed

CERTAIN = 1e-5
"""A row fitted this closely may be separated."""


def separated_rows(z: FloatArray, events: BoolArray, suspects: BoolArray) -> BoolArray:
    """The suspects that some change of coefficients fits ever better at no cost to any other row.

    A linear programme decides (Albert and Anderson 1984), so a row that is merely extreme is not separated.
    ``z`` is the model matrix in its orthonormal basis.
    """
    separated = np.zeros(len(z), bool)
    if not suspects.any():
        return separated
    free = Basis.of(z[~suspects]).null if not suspects.all() else np.eye(z.shape[1])
    if not free.size:
        return separated
    from scipy.optimize import linprog

    signed = z[suspects] @ np.linalg.qr(free)[0] * np.where(events[suspects], 1, -1)[:, None]
    patterns, pattern = np.unique(signed.round(9), axis=0, return_inverse=True)
    found = np.zeros(len(patterns), bool)
    while not found.all():
        rest = patterns[~found]
        best = linprog(-rest.sum(axis=0), A_ub=-rest, b_ub=np.full(len(rest), 1e-8), bounds=(-1, 1))
        gained = rest @ best.x > 1e-5 if best.success else np.zeros(len(rest), bool)
        if not gained.any():
            break
        found[~found] = gained
    separated[suspects] = found[pattern.ravel()]
    return separated


def complete_separation(matrix: ModelMatrix, events: BoolArray) -> FitError:
    """The error for an outcome that is predicted perfectly, naming the predictors that do it alone."""
    alone = []
    for predictor in matrix.predictors:
        yes, no = predictor.values[events], predictor.values[~events]
        if not np.isin(yes, no).any() if predictor.levels else (yes.min() > no.max() or yes.max() < no.min()):
            alone.append(f"'{predictor.name}'")
    culprit = listed(alone) if alone else f"the combination of {listed([repr(p.name) for p in matrix.predictors])}"
    return FitError(
        f"Complete separation: the outcome can be told without error from {culprit}, so no finite odds ratio "
        "exists. Remove a predictor that restates the outcome, or use more rows.",
        "predictors",
    )


def separation_caution(matrix: ModelMatrix, events: BoolArray, separated: BoolArray, estimable: BoolArray) -> str:
    """Names the levels at fault, where whole levels are, and the terms left without an estimate."""
    without, only = [], []
    for predictor in (p for p in matrix.predictors if p.levels):
        rows = np.bincount(predictor.codes)
        hits = np.bincount(predictor.codes, events)
        whole = (rows > 0) & (np.bincount(predictor.codes, separated) == rows)
        without += [f"'{predictor.title}: {predictor.levels[k]}'" for k in np.flatnonzero(whole & (hits == 0))]
        only += [f"'{predictor.title}: {predictor.levels[k]}'" for k in np.flatnonzero(whole & (hits == rows))]
    causes = [
        f"there are {what} in {listed(names)}"
        for what, names in (("no events", without), ("only events", only))
        if names
    ]
    cause = " and ".join(causes) or f"the predictors give away the outcome of {count_of(separated.sum(), 'row')}"
    return (
        f"Quasi-complete separation: {cause}. No finite estimate exists for {matrix.named(~estimable)}, so none is "
        "shown; any other estimates rest on the remaining rows. Merge levels, choose another reference level or "
        "remove the predictor."
    )
