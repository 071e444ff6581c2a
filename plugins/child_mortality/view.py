from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.fertility_charts import MOST_CURVES, compare_groups

_UNIT = "Deaths per 1,000"


def view(result: Result) -> list[Chart]:
    rates, level = result.tables["rates"], result.options["level"]
    groups = list(dict.fromkeys(rates["group"]))
    crowded = len(groups) > MOST_CURVES
    latest, under_five = rates["period"] == rates["period"][0], rates["indicator"] == "U5MR"
    note = f"With {level:g}% intervals."
    bars = Chart(f"Mortality, {rates['period'][0]}", "Rate", Axis(_UNIT, minimum=0), note=note)
    across = "Time before the interview"
    trend = Chart("Under-five mortality over time", across, Axis(_UNIT, minimum=0), note=note)
    for group in groups[:1] if crowded else groups:
        name, own = group if len(groups) > 1 else "", rates["group"] == group
        rows = rates[own & latest]
        bars.bars(rows["name"], rows["estimate"], name, lower=rows["lower"], upper=rows["upper"])
        rows = rates[own & under_five][::-1]
        periods = rows["period"].str.removesuffix(" before the interview")
        trend.line(periods, rows["estimate"], name, lower=rows["lower"], upper=rows["upper"], markers=True)
    ranked = (
        compare_groups(rates[latest & under_five], "Under-five mortality by group", _UNIT, level) if crowded else None
    )
    return [chart for chart in (bars, None if latest.all() else trend, ranked) if chart]
