from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.domains import ALL

if TYPE_CHECKING:
    import pandas as pd

_UNITS = {
    "median_age": ("Years of age a year", 1),
    "old_share": ("Percentage points a year", 100),
    "young_share": ("Percentage points a year", 100),
    "aged_child_ratio": ("Old people per 100 children, a year", 100),
    "mean_age": ("Years of age a year", 1),
}


def view(result: Result) -> list[Chart]:
    return [*(_speed_chart(result, measure) for measure in _UNITS), _age_chart(result)]


def _names(table: pd.DataFrame) -> list[str]:
    pairs = zip(table["group"], table["period"], strict=True)
    return [f"{group}, {period}" if isinstance(period, str) else group for group, period in pairs]


def _speed_chart(result: Result, measure: str) -> Chart:
    table = result.tables["speeds"]
    table = table[table["measure"] == measure]
    unit, scale = _UNITS[measure]
    chart = Chart(f"{table['label'].iloc[0]}: change in a year", unit, "Group")
    chart.bars(scale * table["classical"], _names(table), "Classical (actual change)")
    if table["life_table"].notna().any():
        chart.bars(scale * table["life_table"], _names(table), "Life-table index")
    return chart


def _age_chart(result: Result) -> Chart:
    table = result.tables["life_table"]
    table = table[table["group"] == ALL]
    chart = Chart(
        "Age structure",
        "Age (years)",
        Axis("Per cent at each year of age", minimum=0),
        note="The open age group is not drawn.",
    )
    for name, rows in table.groupby(np.array(_names(table)), sort=False):
        people = rows["population"].to_numpy()
        density = 100 * people[:-1] / np.diff(rows["age"]) / people.sum()
        chart.line(rows["age"], np.append(density, density[-1]), name, steps=True)
    return chart.rule(x=result.options["young"], name="Young").rule(x=result.options["old"], name="Old")
