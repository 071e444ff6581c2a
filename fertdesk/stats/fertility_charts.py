"""The charts that fertility methods share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fertdesk.api import Axis, Chart

if TYPE_CHECKING:
    import pandas as pd

MOST_CURVES = 6


def age_curve(rates: pd.DataFrame, level: float = 95) -> Chart:
    """Age-specific rates with intervals. With many groups only "All" is drawn."""
    ages = rates[rates["indicator"] == "ASFR"]
    groups = list(dict.fromkeys(ages["group"]))
    crowded = len(groups) > MOST_CURVES
    note = f"Bands are {level:g}% intervals.{' The table has every group.' if crowded else ''}"
    chart = Chart(
        "Age-specific fertility", "Age of woman (years)", Axis("Births per 1,000 women a year", minimum=0), note=note
    )
    for group in groups[:1] if crowded else groups:
        rows = ages[ages["group"] == group]
        estimate, lower, upper = (1000 * rows[name] for name in ("estimate", "lower", "upper"))
        chart.line(rows["age"], estimate, group if len(groups) > 1 else "", lower=lower, upper=upper, markers=True)
    return chart


def group_chart(rates: pd.DataFrame, level: float = 95) -> Chart | None:
    """Each group's TFR against that of "All"."""
    return compare_groups(rates[rates["indicator"] == "TFR"], "Total fertility by group", "Children per woman", level)


def compare_groups(table: pd.DataFrame, title: str, unit: str, level: float) -> Chart | None:
    """The groups' estimates with intervals against the first row's; ranked when there are many."""
    overall, rows = table["estimate"].iloc[0], table.iloc[1:].dropna(subset="estimate")
    if rows.empty:
        return None
    note = f"Whiskers are {level:g}% intervals."
    if len(rows) <= 20:
        chart = Chart(title, unit, "Group", note=note)
        chart.points(rows["estimate"], rows["group"], lower=rows["lower"], upper=rows["upper"])
        return chart.rule(x=overall, name="All")
    rows = rows.sort_values("estimate")
    chart = Chart(title, "Groups, ranked from the lowest", unit, note=note)
    chart.points(
        range(1, len(rows) + 1), rows["estimate"], lower=rows["lower"], upper=rows["upper"], labels=rows["group"]
    )
    return chart.rule(y=overall, name="All")
