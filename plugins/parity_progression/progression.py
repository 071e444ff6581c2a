"""Kaplan-Meier progression by parity and number of sons, for everyone and each group."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fertdesk.api import BoolArray, IntArray, Options
from fertdesk.stats.cautions import size_flags
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import ALL, Domains
from fertdesk.stats.kaplan_meier import KaplanMeier, kaplan_meier
from fertdesk.stats.regression.fitting import wald_test
from fertdesk.stats.variance import replicate, sum_cells

from .intervals import Intervals

Row = dict[str, Any]
SMALL = 50


@dataclass
class Progression:
    """The rows of each table."""

    ratios: list[Row] = field(default_factory=list)
    women: list[Row] = field(default_factory=list)
    tests: list[Row] = field(default_factory=list)
    curves: list[Row] = field(default_factory=list)

    def extend(self, other: Progression, **first: Any) -> None:
        for name, rows in vars(other).items():
            getattr(self, name).extend(first | row for row in rows)


def estimate_progression(intervals: Intervals, design: SurveyDesign, domains: Domains, options: Options) -> Progression:
    """``design`` and ``domains`` run over the intervals."""
    found, everyone = Progression(), np.zeros(len(intervals.row), np.intp)
    for group, labels in [(everyone, (ALL,)), (domains.codes, domains.labels)]:
        for parity in range(1, options["top_parity"] + 2):
            rows = (intervals.parity == parity) & (group < len(labels))
            women = np.bincount(group[rows], design.weight[rows], len(labels))
            found.women += [{"group": label, "parity": parity, "women": women[g]} for g, label in enumerate(labels)]
            if parity <= options["top_parity"] and rows.any():
                curve = _add_parity(found, intervals, rows, design.take(rows), group[rows], labels, options)
                if group is everyone:
                    found.curves += _curve_rows(curve, design.take(rows), parity, options)
    place = {label: index for index, label in enumerate(domains.groups)}
    for table in (found.ratios, found.women, found.tests):
        table.sort(key=lambda row: place[row["group"]])
    return found


def _add_parity(
    found: Progression,
    intervals: Intervals,
    rows: BoolArray,
    design: SurveyDesign,
    group: IntArray,
    labels: tuple[str, ...],
    options: Options,
) -> KaplanMeier:
    parity, sons, cut = int(intervals.parity[rows][0]), intervals.sons[rows], 12 * options["years"]
    shape, cell = (len(labels), parity + 1), group * (parity + 1) + sons
    size = shape[0] * shape[1]
    curve = kaplan_meier(intervals.months[rows], intervals.progressed[rows], design.weight, cell, size)
    figures = {name: v.reshape(shape) for name, v in curve.estimate(cut, design, options["level"]).items()}
    women, weighted, closed, complete = (
        np.bincount(cell, mass, size).reshape(shape)
        for mass in (None, design.weight, curve.event, intervals.months[rows] >= cut)
    )
    flags = size_flags(women, SMALL).astype(object)
    # If nobody is followed to the cut, the life table stops early and may understate the ratio.
    flags[(complete == 0) & (figures["estimate"] < 1 - 1e-12)] = "cut short"
    influence = curve.influence(cut)[:, None] * (sons[:, None] == np.arange(parity + 1))
    spread = replicate(sum_cells(design, influence, group, len(labels)), design)
    covariance = spread.covariance()
    for g, label in enumerate(labels):
        named = {"group": label, "parity": parity}
        found.ratios += [
            named
            | {"sons": k, "women": int(women[g, k]), "share": 100 * weighted[g, k] / weighted[g].sum()}
            | {"closed": int(closed[g, k]), "open": int(women[g, k] - closed[g, k]), "ratio": figures["estimate"][g, k]}
            | {name: figures[name][g, k] for name in ("se", "lower", "upper")}
            | {"flag": str(flags[g, k])}
            for k in np.flatnonzero(women[g]).tolist()
        ]
        tested = np.flatnonzero(figures["se"][g] > 0)
        if len(tested) > 1:
            contrast = np.diff(np.eye(parity + 1)[tested], axis=0)
            differences = np.diff(figures["estimate"][g, tested])
            statistic, p_value = wald_test(differences, contrast @ covariance[g] @ contrast.T, spread.df[g])
            found.tests.append(named | {"chi_square": statistic, "df": len(differences), "p_value": p_value})
    return curve


def _curve_rows(curve: KaplanMeier, design: SurveyDesign, parity: int, options: Options) -> list[Row]:
    rows = []
    for year in range(options["years"] + 1):
        figures = curve.estimate(12 * year, design, options["level"])
        rows += [
            {"parity": parity, "sons": sons, "years": year} | {name: values[sons] for name, values in figures.items()}
            for sons in np.flatnonzero(curve.at_risk[:, 0]).tolist()
        ]
    return rows
