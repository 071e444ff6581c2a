"""Life-table mortality after short and long intervals."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, Result
from fertdesk.stats.cautions import size_flags
from fertdesk.stats.kaplan_meier import KaplanMeier, kaplan_meier
from fertdesk.stats.regression.report import Row, interval_labels

from .births import Births
from .deaths import FollowUp

# DHS reports put a mortality rate in brackets below 500 children and suppress it below 250.
_SMALL = 500


def add_life_table(result: Result, births: Births, orders: dict[str, BoolArray], level: float) -> list[Row]:
    rows = []
    for order, chosen in orders.items():
        curve = _curve(births, births.neonatal, chosen)
        figures = curve.estimate(np.inf, births.design.take(chosen), level)
        sizes, deaths = (np.bincount(curve.group, mass, 2).astype(int) for mass in (None, curve.event))
        rows += [
            {"order": order, "interval": births.interval.levels[k], "births": sizes[k], "deaths": deaths[k]}
            | {name: 1000 * values[k] for name, values in figures.items()}
            | {"flag": str(size_flags(sizes, _SMALL)[k])}
            for k in np.flatnonzero(sizes).tolist()
        ]
    labels = {
        "order": "Birth order",
        "interval": "Preceding interval",
        "births": "Births",
        "deaths": "Deaths",
        "estimate": "Per 1,000",
        "se": "Standard error",
        "flag": "Sample",
        **interval_labels(level),
    }
    result.add_table(
        "life_table",
        rows,
        "Neonatal mortality",
        labels=labels,
        digits=dict.fromkeys(("estimate", "se", "lower", "upper"), 1),
        note=f"Births and deaths are unweighted. A sample is small under {_SMALL} births and very small under "
        f"{_SMALL // 2}. A rate without deaths, or from one cluster, has no error.",
    )
    return rows


def add_curves(result: Result, births: Births, order: str, chosen: BoolArray, level: float) -> None:
    """Cumulative deaths per 1,000 by the end of each day or month."""
    curve, design = _curve(births, births.followed, chosen), births.design.take(chosen)
    rows = []
    for age in range(1, int(np.ceil(curve.times[-1])) + 1):
        figures = curve.estimate(age, design, level)
        rows += [
            {"order": order, "interval": births.interval.levels[k], "age": age}
            | {name: 1000 * values[k] for name, values in figures.items()}
            for k in np.flatnonzero(curve.at_risk[:, 0]).tolist()
        ]
    result.add_table("curves", rows, "Deaths per 1,000 births by each age", shown=False)


def _curve(births: Births, follow_up: FollowUp, chosen: BoolArray) -> KaplanMeier:
    weight, group = births.design.weight[chosen], births.interval.codes[chosen]
    return kaplan_meier(follow_up.time[chosen], follow_up.died[chosen], weight, group, 2)
