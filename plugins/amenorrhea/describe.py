"""Means and medians of the reported durations (the chapter's Tables 1, 3, 4 and 8)."""

from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import FloatArray, Result
from fertdesk.stats.cautions import warn_few_clusters
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import ALL
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.fitting import score_covariance, wald_test
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.regression.report import interval_labels
from fertdesk.stats.variance import linearised_variance, replicate, sum_cells

from .births import Births

_MOST_TESTED = 40
_LABELS = {
    "factor": "By",
    "group": "Group",
    "births": "Births",
    "mean": "Mean",
    "se": "Standard error",
    "median": "Median",
}
_DIGITS = dict.fromkeys(("mean", "se", "lower", "upper"), 2) | {"median": 1}


def everyone(size: int) -> Predictor:
    return Predictor(ALL, np.zeros(size), (ALL,))


def describe(births: Births, level: float, result: Result) -> None:
    used = births.complete
    months, design = births.reported[used], births.design.take(used)
    factors = [factor.take(used) for factor in births.factors]
    rows = [row for factor in (everyone(len(months)), *factors) for row in _summaries(months, design, factor, level)]
    warn_few_clusters(result, (ALL,), replicate(sum_cells(design, months[:, None]), design), design.clustered)
    result.add_table(
        "durations",
        rows,
        "Reported months of amenorrhea",
        labels=_LABELS | interval_labels(level) | {"percent_zero": "Zero (%)", "mean_nonzero": "Mean if not zero"},
        digits=_DIGITS | {"percent_zero": 1, "mean_nonzero": 2},
        hide=() if (months == 0).any() else ("percent_zero", "mean_nonzero"),
    )
    for factor in factors:
        if unplaced := int(np.isnan(factor.values).sum()):
            result.note(f"{unplaced:,} births have no '{factor.name}'. They count in All and in none of its groups.")
    if tests := [test for factor in factors if (test := _equal_means(months, design, factor))]:
        result.add_table(
            "tests",
            tests,
            "Do the means differ?",
            labels={"factor": "By", "chi_square": "Wald chi-square", "df": "df", "p_value": "p-value"},
            digits={"chi_square": 2, "p_value": 4},
            note="There is no test where a group has fewer than 10 births.",
        )
    if births.district and not np.isnan(births.order[used]).all():
        district, order = births.district.take(used), births.order_group.take(used)
        pairs = [(place, rank) for place in district.levels for rank in order.levels]
        crossed = Predictor("", district.values * len(order.levels) + order.values, tuple(map(str, range(len(pairs)))))
        cells = [
            dict(zip(("district", "order"), pairs[int(row["group"])], strict=True))
            | {key: row[key] for key in ("births", "mean", "se", "median")}
            for row in _summaries(months, design, crossed, level)
        ]
        labels = _LABELS | {"district": "District", "order": "Birth order"}
        result.add_table("district_by_order", cells, "By district and birth order", labels=labels, digits=_DIGITS)
    share = np.bincount(np.floor(months + 0.5).astype(np.intp), design.weight) / design.weight.sum()
    table = {"months": np.arange(len(share)), "percent": 100 * share}
    result.add_table("distribution", table, "Distribution of the durations", shown=False)


def _median(months: FloatArray, weight: FloatArray) -> float:
    """Of sorted values; halfway between two if they split the weight exactly."""
    below = np.cumsum(weight) / weight.sum()
    return float(months[np.searchsorted(below, [0.5 - 1e-12, 0.5 + 1e-12])].mean())


def _summaries(months: FloatArray, design: SurveyDesign, factor: Predictor, level: float) -> list[dict[str, Any]]:
    codes, size = factor.codes, len(factor.levels)
    values = np.column_stack([months, np.ones(len(months)), months == 0])
    spread = replicate(sum_cells(design, values, codes, size), design)
    covariance, reach = spread.covariance(), critical_value(level, spread.df)
    order = np.lexsort((months, codes))
    ends = np.searchsorted(codes[order], np.arange(size + 1))
    rows = []
    for code in np.flatnonzero(np.diff(ends)):
        members, (total, weight, zeros) = order[ends[code] : ends[code + 1]], spread.total[code]
        mean = total / weight
        variance = linearised_variance(np.array([[1, -mean, 0]]) / weight, covariance[code])[0]
        se = np.sqrt(variance) if spread.df[code] > 0 else np.nan
        rows.append(
            {
                "factor": factor.name,
                "group": factor.levels[code],
                "births": len(members),
                "mean": mean,
                "se": se,
                "lower": np.maximum(mean - reach[code] * se, 0),
                "upper": mean + reach[code] * se,
                "median": _median(months[members], design.weight[members]),
                "percent_zero": 100 * zeros / weight,
                "mean_nonzero": total / (weight - zeros) if total > 0 else np.nan,
            }
        )
    return rows


def _equal_means(months: FloatArray, design: SurveyDesign, factor: Predictor) -> dict[str, Any] | None:
    known = factor.codes >= 0
    present, codes = np.unique(factor.codes[known], return_inverse=True)
    if not 2 <= len(present) <= _MOST_TESTED:
        return None
    months, design = months[known], design.take(known)
    weights = np.bincount(codes, design.weight)
    means = np.bincount(codes, design.weight * months) / weights
    contrasts = np.vstack([-np.ones(len(present) - 1), np.eye(len(present) - 1)])
    covariance, df = score_covariance(design, ((months - means[codes]) / weights[codes])[:, None] * contrasts[codes])
    # A group with a handful of births shows too little of its spread, and would make any difference look real.
    chi_square, p_value = (
        wald_test(means @ contrasts, covariance, df) if np.bincount(codes).min() >= 10 else [np.nan] * 2
    )
    return {"factor": factor.name, "chi_square": chi_square, "df": len(present) - 1, "p_value": p_value}
