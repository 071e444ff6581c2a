from __future__ import annotations

from typing import TYPE_CHECKING

from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.domains import ALL
from fertdesk.stats.fertility_charts import MOST_CURVES

if TYPE_CHECKING:
    import pandas as pd


def view(result: Result) -> list[Chart]:
    note = f"With {result.options['level']:g}% intervals."
    charts = [_trend(result.tables["rates"], note)]
    ratios = result.tables.get("rate_ratios")
    if ratios is not None and ratios["rate_ratio"].notna().any():
        chart = Chart("Fertility of groups compared", Axis("Rate ratio (log scale)", log=True), "Term", note=note)
        for survey, rows in ratios.dropna(subset="rate_ratio").groupby("survey", sort=False):
            terms = rows["term"] + (" vs " + rows["reference"].astype("string")).fillna(", per unit")
            name = survey if ratios["survey"].nunique() > 1 else ""
            chart.points(rows["rate_ratio"], terms, name, lower=rows["lower"], upper=rows["upper"])
        charts.append(chart.rule(x=1))
    return charts


def _trend(trend: pd.DataFrame, note: str) -> Chart:
    if trend.groupby(["survey", "group"]).ngroups > MOST_CURVES:
        trend, note = trend[trend["group"] == ALL], f"{note} The table has every group."
    # The labels of periods name the calendar where it is not Gregorian.
    calendar = "".join(f" ({label.partition('(')[2]}" for label in trend["period"][:1] if "(" in label)
    chart = Chart("Total fertility over time", f"Year{calendar}", Axis("Children per woman", minimum=0), note=note)
    differing = [column for column in ("survey", "group") if trend[column].nunique() > 1]
    for _, rows in trend.groupby(["survey", "group"], sort=False):
        name = ", ".join(rows[column].iloc[0] for column in differing)
        chart.line(rows["year"], rows["estimate"], name, lower=rows["lower"], upper=rows["upper"], markers=True)
    return chart
