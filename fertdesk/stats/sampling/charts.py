"""The view that the four sampling methods share."""

from __future__ import annotations

from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.fertility_charts import age_curve, group_chart

_ESTIMATORS = {"plain": "Plain", "corrected": "Bias-corrected", "ignored": "Design ignored"}


def sampling_charts(result: Result) -> list[Chart]:
    """The age curve, the three estimators side by side, and the groups if there are any."""
    rates, comparison, level = result.tables["rates"], result.tables["comparison"], result.options["level"]
    overall = comparison[comparison["group"] == comparison["group"].iloc[0]]
    curve, by_age = age_curve(rates, level), overall[overall["indicator"] == "ASFR"]
    if len(overall) == len(comparison):
        curve.layers[0].name = _ESTIMATORS["plain"]
        for column in ("corrected", "ignored"):
            curve.line(by_age["age"], 1000 * by_age[column], _ESTIMATORS[column], dashed=True)

    indices = overall[overall["indicator"].isin(["TFR", "GRR", "NRR"])]
    unit = "Children per woman" if len(indices) == 1 else "Per woman: children (TFR) or daughters (GRR, NRR)"
    rows = [f"{index}, {label.lower()}" for index in indices["indicator"] for label in _ESTIMATORS.values()]
    side_by_side = Chart(
        "Plain, corrected and design-ignoring estimates",
        unit,
        Axis("Estimate", categories=rows),
        note=f"For the whole sample. Whiskers are {level:g}% intervals.",
    )
    for column, label in _ESTIMATORS.items():
        side_by_side.points(
            indices[column],
            [f"{index}, {label.lower()}" for index in indices["indicator"]],
            label,
            lower=indices[f"{column}_lower"],
            upper=indices[f"{column}_upper"],
        )
    return [chart for chart in (curve, side_by_side, group_chart(rates, level)) if chart]
