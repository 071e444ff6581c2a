from fertdesk.api import Axis, Chart, Result

_RATE = Axis("Deaths per 1,000 births", minimum=0)


def view(result: Result) -> list[Chart]:
    note = f"Whiskers are {result.options['level']:g}% intervals."
    rates = Chart("Neonatal mortality by birth order and preceding interval", "Birth order", _RATE, note=note)
    table = result.tables["life_table"]
    rates.x.place(table["order"])
    for interval, rows in sorted(table.groupby("interval"), key=lambda group: group[0], reverse=True):
        rates.bars(rows["order"], rows["estimate"], interval, lower=rows["lower"], upper=rows["upper"])
    return [chart for chart in (rates, _hazard_ratios(result, note), _curves(result)) if chart]


def _hazard_ratios(result: Result, note: str) -> Chart | None:
    if "cox" not in result.tables:
        return None
    rows = result.tables["cox"].groupby("order", sort=False).head(1).dropna(subset="hazard_ratio")
    if rows.empty:
        return None
    title = (
        f"Hazard of {result.options['follow_up']} death: {rows['level'].iloc[0]} against {rows['reference'].iloc[0]}"
    )
    chart = Chart(title, Axis("Hazard ratio (log scale)", log=True), "Birth order", note=note)
    return chart.points(rows["hazard_ratio"], rows["order"], lower=rows["lower"], upper=rows["upper"]).rule(x=1)


def _curves(result: Result) -> Chart | None:
    table = result.tables.get("curves")
    if table is None or table["age"].max() < 2:
        return None
    unit = "months" if result.options["follow_up"] == "infant" else "days"
    note = f"Bands are {result.options['level']:g}% intervals."
    chart = Chart(f"Deaths by each age, birth order {table['order'][0]}", f"Age ({unit})", _RATE, note=note)
    for interval, rows in table.groupby("interval", sort=False):
        chart.line(rows["age"], rows["estimate"], interval, lower=rows["lower"], upper=rows["upper"], steps=True)
    return chart
