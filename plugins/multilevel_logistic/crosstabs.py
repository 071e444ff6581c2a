"""The outcome against each categorical predictor: percentages, Pearson's chi-square and Tukey's comparisons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import chdtrc, chdtri, ndtr

from fertdesk.api import FloatArray, Result
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.wording import listed

MOST_COMPARED = 30
_LABELS = {"label": "Predictor", "level": "Level", "p_value": "p-value"}


def add_crosstabs(
    result: Result, predictors: Sequence[Predictor], y: FloatArray, counts: FloatArray, event: str, level: float
) -> None:
    cells: list[dict[str, Any]] = []
    tests, pairs, sparse = [], [], []
    overall = counts @ y / counts.sum()
    for predictor in (p for p in predictors if p.levels):
        cases, events = (np.bincount(predictor.codes, mass) for mass in (counts, counts * y))
        labels = [predictor.levels[k] for k in np.flatnonzero(cases)]
        cases, events = cases[cases > 0], events[cases > 0]
        named = {"predictor": predictor.name, "label": predictor.title}
        cells += [
            named
            | {"level": label, "cases": int(n), "events": int(hits), "percent": 100 * hits / n, "lower": a, "upper": b}
            for label, n, hits, a, b in zip(labels, cases, events, *_wilson(events, cases, level), strict=True)
        ]
        statistic = ((events - cases * overall) ** 2 / cases).sum() / (overall * (1 - overall))
        df = len(labels) - 1
        tests.append(named | {"chi_square": statistic, "df": df, "p_value": chdtrc(df, statistic)})
        if cases.min() * min(overall, 1 - overall) < 5:
            sparse.append(f"'{predictor.name}'")
        if len(labels) > MOST_COMPARED:
            result.note(f"'{predictor.name}' has over {MOST_COMPARED} levels, so they are not compared in pairs.")
        elif len(labels) > 2:
            pairs += [named | pair for pair in _tukey(labels, cases, events)]
    if sparse:
        result.warn(
            f"Some expected counts for {listed(sparse)} are below 5, so the chi-square and Tukey tests are rough."
        )
    if not cells:
        return
    result.add_table(
        "crosstabs",
        cells,
        f"Cases with {event}",
        labels=_LABELS | {"cases": "Cases", "events": "Events", "percent": "Per cent"},
        digits={"percent": 1},
        hide=("predictor", "lower", "upper"),
    )
    result.add_table(
        "chi_square",
        tests,
        "Pearson's chi-square tests",
        labels=_LABELS | {"chi_square": "Chi-square", "df": "df"},
        digits={"chi_square": 3, "p_value": 4},
        hide=("predictor",),
        note="These and Tukey's tests treat cases as independent, so p is too small where groups differ.",
    )
    if pairs:
        result.add_table(
            "tukey",
            pairs,
            "Tukey's pairwise comparisons",
            labels=_LABELS | {"other": "Compared with", "difference": "Difference (points)", "se": "Standard error"},
            digits={"difference": 2, "se": 2, "p_value": 4},
            hide=("predictor",),
            note="Differences are in percentage points. p allows for all the pairs of one predictor.",
        )


def _wilson(events: FloatArray, cases: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Wilson's (1927) interval, in per cent."""
    z = critical_value(level)
    centre, reach = events + z**2 / 2, z * np.sqrt(events * (1 - events / cases) + z**2 / 4)
    return 100 * (centre - reach) / (cases + z**2), 100 * (centre + reach) / (cases + z**2)


def _tukey(labels: Sequence[str], cases: FloatArray, events: FloatArray) -> list[dict[str, Any]]:
    """The Tukey-Kramer test on the 0/1 outcome, with the variance pooled within levels."""
    share, df = events / cases, cases.sum() - len(cases)
    other, one = np.triu_indices(len(cases), 1)
    se = np.sqrt(events @ (1 - share) / df * (1 / cases[one] + 1 / cases[other]))
    difference = share[one] - share[other]
    p_value = range_tail(np.sqrt(2) * np.abs(difference) / se, len(cases), df)
    return [
        {"level": labels[i], "other": labels[j], "difference": 100 * d, "se": 100 * s, "p_value": p}
        for i, j, d, s, p in zip(one.tolist(), other.tolist(), difference, se, p_value, strict=True)
    ]


def range_tail(q: FloatArray, size: int, df: float) -> FloatArray:
    """P(studentised range of ``size`` means > q), by the trapezium rule over the largest mean and the log of
    the variance. scipy has it too, but takes seconds for the pairs of one long predictor."""
    chi_square = np.geomspace(chdtri(df, 1 - 1e-12), chdtri(df, 1e-12), 200 if df < 30 else 40)
    log_density = df / 2 * np.log(chi_square) - chi_square / 2
    spread = np.exp(log_density - log_density.max())
    z = np.linspace(-8, 10, 91)
    below, density = ndtr(z), size * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * (z[1] - z[0])
    within = below - ndtr(z - q[:, None, None] * np.sqrt(chi_square / df)[:, None])
    return np.clip((below ** (size - 1) - within ** (size - 1)) @ density @ spread / spread.sum(), 0, 1)
