"""Prevalence in the levels of a column, with design-based intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import betaincinv

from fertdesk.api import FloatArray, Result
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.fitting import row_weights
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.regression.report import interval_labels
from fertdesk.stats.variance import replicate, sum_cells

SMALL, VERY_SMALL = 50, 25


def prevalence_rows(factor: Predictor, y: FloatArray, design: SurveyDesign, level: float) -> list[dict[str, Any]]:
    """In per cent, for the levels that occur. Each is a domain of the whole design."""
    codes, size = factor.codes, len(factor.levels)
    weight, counts = row_weights(len(y), design, None)
    sums = [
        np.bincount(codes + 1, mass, size + 1)[1:]
        for mass in (counts, counts * y, weight, weight * y, weight * design.weight)
    ]
    cases, events, total, hits, squares = sums
    with np.errstate(divide="ignore", invalid="ignore"):
        share = hits / total
        spread = replicate(sum_cells(design, (y - share[codes])[:, None], codes, size), design)
        se = np.where(np.isnan(spread.df), np.nan, np.sqrt(spread.covariance()[:, 0, 0]) / total)
        # With no variation to measure, as at 0%, the effective size comes from the weights alone (Kish).
        effective = np.where(se < 1e-12, total**2 / squares, share * (1 - share) / se**2)
        effective *= (critical_value(level, cases - 1) / critical_value(level, spread.df)) ** 2
    lower, upper = _korn_graubard(share, effective, level)
    if not design.correction.any():
        lower = upper = share
    figures = {"prevalence": 100 * share, "se": 100 * se, "lower": 100 * lower, "upper": 100 * upper}
    return [
        {
            "variable": factor.name,
            "label": factor.title,
            "level": factor.levels[k],
            "cases": int(cases[k]),
            "events": int(events[k]),
        }
        | {name: values[k] for name, values in figures.items()}
        | {"flag": "very small" if cases[k] < VERY_SMALL else "small" if cases[k] < SMALL else ""}
        for k in np.flatnonzero(cases)
    ]


def _korn_graubard(share: FloatArray, size: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """The exact binomial interval at the effective sample size (Korn and Graubard 1998)."""
    tail, hits, misses = 0.5 - level / 200, size * share, size * (1 - share)
    lower = np.where(hits == 0, 0.0, betaincinv(hits, misses + 1, tail))
    return lower, np.where(misses == 0, 1.0, betaincinv(hits + 1, misses, 1 - tail))


def add_prevalence(result: Result, name: str, rows: list[dict[str, Any]], title: str, level: float) -> None:
    labels = {
        "label": "Background",
        "level": "Level",
        "cases": "Cases",
        "events": "Events",
        "prevalence": "Prevalence (%)",
        "se": "Standard error",
        "flag": "Sample",
        **interval_labels(level),
    }
    note = f"Cases and events are unweighted. A sample is small under {SMALL} cases and very small under {VERY_SMALL}."
    if any(np.isnan(row["se"]) for row in rows):
        note += " A level within one cluster, or with one case, has no error."
    digits = {"prevalence": 1, "se": 2, "lower": 1, "upper": 1}
    result.add_table(name, rows, title, labels=labels, digits=digits, hide=("variable",), note=note)
