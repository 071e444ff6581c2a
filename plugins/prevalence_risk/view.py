from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.regression.report import MOST_DRAWN, forest_plot

_PREVALENCE = Axis("Prevalence (%)", minimum=0)


def view(result: Result) -> list[Chart]:
    forest = forest_plot(result.tables.get("coefficients"), "Odds ratios", result.options["level"])
    return [chart for chart in (forest, _backgrounds(result), _districts(result), _heaping(result)) if chart]


def _backgrounds(result: Result) -> Chart | None:
    rows = result.tables["prevalence"]
    if len(rows) == 1 and ("districts" in result.tables or "birth_weights" in result.tables):
        return None
    note = f"Whiskers are {result.options['level']:g}% intervals."
    if len(rows) > MOST_DRAWN:
        rows, note = rows.head(MOST_DRAWN), f"{note} The first {MOST_DRAWN} levels are drawn; the table has all."
    labels = ["All", *(rows["label"] + ": " + rows["level"])[1:]]
    chart = Chart(result.style("prevalence").title, _PREVALENCE, "Background", note=note)
    return chart.bars(rows["prevalence"], labels, lower=rows["lower"], upper=rows["upper"])


def _districts(result: Result) -> Chart | None:
    if "districts" not in result.tables:
        return None
    rows, overall = result.tables["districts"].sort_values("prevalence"), result.tables["prevalence"]["prevalence"][0]
    title, note = result.style("districts").title, f"Whiskers are {result.options['level']:g}% intervals."
    whiskers = {"lower": rows["lower"], "upper": rows["upper"]}
    if len(rows) <= MOST_DRAWN:
        chart = Chart(title, _PREVALENCE, "District", note=note)
        return chart.points(rows["prevalence"], rows["level"], **whiskers).rule(x=overall, name="All")
    chart = Chart(title, "Districts, ranked from the lowest", _PREVALENCE, note=note)
    chart.points(range(1, len(rows) + 1), rows["prevalence"], labels=rows["level"], **whiskers)
    return chart.rule(y=overall, name="All")


def _heaping(result: Result) -> Chart | None:
    if "birth_weights" not in result.tables:
        return None
    rows, cut = result.tables["birth_weights"], result.options["low_below"]
    chart = Chart(
        "Heaping of birth weights",
        "Birth weight (grams, start of each 100 g band)",
        Axis("Per cent of births", minimum=0),
        note="Any peaks on multiples of 500 g show rounding by mothers or health workers.",
    )
    heaped = rows[rows["percent_heaped"] > 0]
    chart.bars(rows["grams"], rows["percent"], "All births")
    chart.points(heaped["grams"], heaped["percent_heaped"], "Exactly a multiple of 500 g")
    return chart.rule(x=cut, name=f"{cut:,g} g")
