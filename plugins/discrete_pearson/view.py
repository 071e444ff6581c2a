from fertdesk.api import Axis, Chart, Result


def view(result: Result) -> list[Chart]:
    table, criteria = result.tables["frequencies"], result.tables["criteria"].iloc[0]
    name, unit = f"Type {criteria['type']}, {criteria['name']}", result.options.get("value") or "Value"
    if "observed" in table:
        fit = Chart("Observed and fitted frequencies", unit, "Frequency")
        fit.bars(table["value"], table["observed"], "Observed")
        fit.line(table["value"], table["expected"], name, markers=len(table) <= 60)
    else:
        fit = Chart("Fitted distribution", unit, "Probability").bars(table["value"], table["probability"], name)
    return [fit, _ord_plane(criteria["i"], criteria["s"])] if criteria["i"] > 0 else [fit]


def _ord_plane(i: float, s: float) -> Chart:
    right = max(2.0, 1.3 * i)
    chart = Chart(
        "Ord's I-S chart",
        Axis("I = variance / mean", minimum=0, maximum=right),
        "S = third moment / variance",
        note="Type III lies on the line S = 2I − 1; the other types fill the regions beside it.",
    )
    chart.line([0, 1], [-1, 1], "Binomial").line([1, right], [1, 2 * right - 1], "Negative binomial")
    chart.line([0, 1], [1, 1], colour=-1, dashed=True).points([1], [1], "Poisson")
    chart.text(0.3, 0.6, "Hypergeometric")
    chart.text(0.55 * right, 1.6 * right - 1, "Beta-Pascal").text(0.75 * right, 0.5 * right - 1, "Beta-binomial")
    return chart.points([i], [s], "These moments", labels=[f"I = {i:.3g}, S = {s:.3g}"])
