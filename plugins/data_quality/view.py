from __future__ import annotations

from typing import TYPE_CHECKING

from fertdesk.api import Chart, Result

if TYPE_CHECKING:
    import pandas as pd


def view(result: Result) -> list[Chart]:
    tables, charts = result.tables, []
    if "ages" in tables:
        ages = tables["ages"]
        chart = Chart("Reported ages", "Age (years)", "Number of rows")
        charts.append(_marked(chart, ages["age"], ages["count"], ages["age"] % 5 == 0, "Ends in 0 or 5", "Other ages"))
    if "digits" in tables:
        digits = tables["digits"]
        chart = Chart("Final digit of age", "Digit", "Blended share (%)").bars(
            digits["digit"].astype(str), digits["percent"]
        )
        charts.append(chart.rule(y=10, name="No preference"))
    if "birth_years" in tables:
        years = tables["birth_years"]
        chart = Chart(result.style("birth_years").title, "Year of birth", "Number of births")
        charts.append(
            _marked(chart, years["year"], years["births"], years["asked"], "From the cut-off on", "Before it")
        )
    if "weights" in tables:
        weights = tables["weights"]
        chart = Chart("Birth weights", "Weight (grams, in steps of 100)", "Number of births")
        charts.append(
            _marked(
                chart,
                weights["grams"],
                weights["count"],
                weights["grams"] % 500 == 0,
                "Starts at a multiple of 500 g",
                "Other weights",
            )
        )
    if "groups" in tables and "whipple" in tables["groups"]:
        groups = tables["groups"].iloc[1:]
        chart = Chart(
            f"Age heaping by {result.options['by']}",
            "Rows in the group",
            "Whipple's index",
            note="Small groups scatter more by chance.",
        )
        charts.append(
            chart.points(groups["rows"], groups["whipple"], labels=groups["group"]).rule(y=100, name="No heaping")
        )
    if not charts:
        missing = tables["missing"]
        charts.append(Chart("Missing values", "Missing (%)", "Column").bars(missing["percent"], missing["column"]))
    return charts


def _marked(chart: Chart, x: pd.Series, y: pd.Series, mark: pd.Series, marked: str, others: str) -> Chart:
    return chart.bars(x[~mark], y[~mark], others).bars(x[mark], y[mark], marked)
