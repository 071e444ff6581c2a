from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.regression.report import MOST_DRAWN, forest_plot

_MOST_GROUPS = 400


def view(result: Result) -> list[Chart]:
    forest = forest_plot(result.tables["coefficients"], "Odds ratios", result.options["level"])
    return [chart for chart in (forest, _caterpillar(result), _percentages(result)) if chart]


def _caterpillar(result: Result) -> Chart | None:
    if "group_effects" not in result.tables:
        return None
    rows = result.tables["group_effects"].sort_values("effect", ignore_index=True)
    note = f"Whiskers are {result.options['level']:g}% intervals."
    if len(rows) > _MOST_GROUPS:
        note += f" {_MOST_GROUPS} of the {len(rows):,} groups are drawn, evenly spaced by rank."
        rows = rows.iloc[[k * (len(rows) - 1) // (_MOST_GROUPS - 1) for k in range(_MOST_GROUPS)]]
    chart = Chart(
        f"How the groups of '{result.options['group']}' differ",
        "Groups, ranked from the lowest",
        "Effect on the log odds",
        note=note,
        records=result.style("group_effects").records,
    )
    chart.points(rows.index + 1, rows["effect"], lower=rows["lower"], upper=rows["upper"], labels=rows["group"])
    return chart.rule(y=0, name="Average group")


def _percentages(result: Result) -> Chart | None:
    if "crosstabs" not in result.tables:
        return None
    rows = result.tables["crosstabs"]
    note = f"Whiskers are {result.options['level']:g}% intervals that treat cases as independent."
    if len(rows) > MOST_DRAWN:
        rows, note = rows.head(MOST_DRAWN), f"{note} The first {MOST_DRAWN} levels are drawn; the table has all."
    chart = Chart(result.style("crosstabs").title, Axis("Per cent of cases", minimum=0), "Level", note=note)
    return chart.bars(rows["percent"], rows["label"] + ": " + rows["level"], lower=rows["lower"], upper=rows["upper"])
