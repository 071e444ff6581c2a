from typing import Any

from fertdesk.api import Axis, Chart, Result

_MOST_GROUPS = 6
_SHARE = Axis("Mothers who have another birth (%)", minimum=0, maximum=100)


def view(result: Result) -> list[Chart]:
    ratios, totals = result.tables["ratios"], result.tables["totals"]
    groups = _names(totals).tolist()
    charts = [_ratios(result, ratios, groups)]
    if "curves" in result.tables:
        curves = result.tables["curves"]
        curves = curves[curves["survey"] == curves["survey"][0]] if "survey" in curves else curves
        charts += [_curves(result, rows) for _, rows in curves.groupby("parity")]
    charts.insert(1, _excess(result.tables["excess"], groups[:_MOST_GROUPS]))
    return charts


def _names(table: Any) -> Any:
    return table["survey"] + ", " + table["group"] if "survey" in table else table["group"]


def _sons(count: int) -> str:
    return f"{count} son{'' if count == 1 else 's'}"


def _ratios(result: Result, ratios: Any, groups: list[str]) -> Chart:
    note = f"Whiskers are {result.options['level']:g}% intervals." if "lower" in ratios else ""
    if len(groups) > _MOST_GROUPS:
        groups, note = groups[:1], f"{note} Only {groups[0]} is drawn; the table has every group.".strip()
    chart = Chart("Progression by parity and number of sons", _SHARE, "Children so far", note=note)
    ratios = ratios.sort_values(["parity", "sons"])
    ratios = ratios.assign(cell="Parity " + ratios["parity"].astype(str) + ", " + ratios["sons"].map(_sons))
    chart.y.place(ratios["cell"][_names(ratios).isin(groups)])
    for group in groups:
        rows = ratios[_names(ratios) == group]
        whiskers = {end: 100 * rows[end] for end in ("lower", "upper") if end in rows}
        chart.points(100 * rows["ratio"], rows["cell"], group if len(groups) > 1 else "", **whiskers)
    return chart


def _excess(excess: Any, groups: list[str]) -> Chart:
    chart = Chart("Excess births by order", "Birth order", "Excess (% of births of that order)")
    for group in groups:
        rows = excess[(_names(excess) == group) & (excess["parity"] > 1)]
        chart.bars(rows["parity"].astype(str), rows["percent"], group)
    return chart


def _curves(result: Result, rows: Any) -> Chart:
    parity, survey = rows["parity"].iloc[0], f", {rows['survey'].iloc[0]}" if "survey" in rows else ""
    note = f"Bands are {result.options['level']:g}% intervals."
    chart = Chart(
        f"From birth {parity} to birth {parity + 1}{survey}", f"Years since birth {parity}", _SHARE, note=note
    )
    for sons, part in rows.groupby("sons"):
        estimate, lower, upper = (100 * part[name] for name in ("estimate", "lower", "upper"))
        chart.line(part["years"], estimate, _sons(sons), lower=lower, upper=upper, markers=True, colour=int(sons))
    return chart
