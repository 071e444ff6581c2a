from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.domains import ALL


def view(result: Result) -> list[Chart]:
    table, estimates = result.tables["frequencies"], result.tables["estimates"]
    table = table[table["group"] == ALL]
    fit = Chart("Observed and expected birth intervals", "Length of the interval (years)", Axis("Intervals", minimum=0))
    fit.bars(table["length"], table["observed"], "Observed")
    fit.line(table["length"], table["expected"], "Expected", markers=True)
    if len(estimates) == 1:
        return [fit]
    rates = Chart(
        "Risk of conception by group",
        "Conceptions per woman-year at risk",
        "Group",
        note=f"Whiskers are {result.options['level']:g}% intervals.",
    )
    groups = estimates.iloc[1:]
    rates.points(groups["rate"], groups["group"], lower=groups["lower"], upper=groups["upper"])
    return [fit, rates.rule(x=estimates["rate"].iloc[0], name=ALL)]
