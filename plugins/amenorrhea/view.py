from __future__ import annotations

from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.domains import ALL

_MOST_GROUPS = 12
"""A factor with more, such as the districts of a country, stays in the table."""


def view(result: Result) -> list[Chart]:
    makers = {
        "status_curve": _status,
        "age_curve": _age_curve,
        "distribution": _distribution,
        "durations": _groups,
        "dic": _dic,
    }
    charts = [make(result) for table, make in makers.items() if table in result.tables]
    return charts + (_chains(result) if "traces" in result.tables else [])


def _caution(result: Result, model: str) -> str:
    table = result.tables["convergence"]
    return "" if table["converged"][table["model"] == model].all() else "NOT CONVERGED. "


def _status(result: Result) -> Chart:
    curve = result.tables["status_curve"]
    chart = Chart(
        "Mothers still amenorrheic",
        Axis("Months since the birth", minimum=0),
        Axis("Per cent of births", minimum=0, maximum=100),
        note=f"The band is a {result.options['level']:g}% interval. The median is where the curve crosses 50%.",
    )
    chart.line(curve["months"], curve["smoothed"], "Smoothed", lower=curve["lower"], upper=curve["upper"])
    return chart.points(curve["months"], curve["percent"], "Observed").rule(y=50)


def _age_curve(result: Result) -> Chart:
    curve = result.tables["age_curve"]
    return Chart(
        f"{_caution(result, 'smooth')}Duration by the mother's age",
        "Age at the birth (years)",
        "Mean duration (months)",
        note=f"The posterior mean for a typical mother, with its {result.options['level']:g}% credible band.",
    ).line(curve["age"], curve["mean"], lower=curve["lower"], upper=curve["upper"])


def _distribution(result: Result) -> Chart:
    table, parts = result.tables["distribution"], result.tables.get("components")
    title = (
        "Reported durations" if parts is None else f"{_caution(result, 'mixture')}Reported durations and the mixture"
    )
    chart = Chart(title, "Duration (months)", Axis("Per cent of births", minimum=0))
    chart.bars(table["months"], table["percent"], "Reported", colour=None if parts is None else -1)
    if parts is not None:
        chart.line(parts["months"], parts["short"], "Short component")
        chart.line(parts["months"], parts["long"], "Long component")
    return chart


def _groups(result: Result) -> Chart:
    table = result.tables["durations"]
    table = table[table.groupby("factor")["group"].transform("size") <= _MOST_GROUPS]
    names = [ALL if row.factor == ALL else f"{row.factor}: {row.group}" for row in table.itertuples()]
    note = f"Whiskers are {result.options['level']:g}% intervals."
    chart = Chart("Mean reported duration by group", "Mean duration (months)", "Group", note=note)
    return chart.points(table["mean"], names, lower=table["lower"], upper=table["upper"]).rule(x=table["mean"].iloc[0])


def _dic(result: Result) -> Chart:
    table = result.tables["dic"]
    caution = max(_caution(result, model) for model in table["model"])
    note = "Lower is better. Whiskers are two Monte Carlo errors; a gap under 5 means little."
    reach = 2 * table["mcse"]
    return Chart(f"{caution}The Poisson models compared", "DIC", "Model", note=note).points(
        table["dic"], table["title"], lower=table["dic"] - reach, upper=table["dic"] + reach
    )


def _chains(result: Result) -> list[Chart]:
    charts, densities = [], result.tables["densities"].groupby(["model", "parameter"])
    for (model, parameter), rows in result.tables["traces"].groupby(["model", "parameter"], sort=False):
        title, label = _caution(result, model) + rows["title"].iloc[0], rows["label"].iloc[0]
        trace = Chart(
            f"{title}, trace: {label}", "Draw", "Value drawn", note="Converged chains overlap and do not drift."
        )
        for chain, draws in rows.groupby("chain"):
            trace.line(draws["draw"], draws["value"], f"Chain {chain}")
        density = densities.get_group((model, parameter))
        posterior = Chart(f"{title}, posterior: {label}", label, Axis("Density", minimum=0))
        charts += [posterior.bars(density["value"], density["density"]), trace]
    return charts
