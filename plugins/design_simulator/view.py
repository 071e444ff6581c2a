from fertdesk.api import Axis, Chart, Result

_WHISKERS = "Whiskers reach two Monte Carlo errors."


def view(result: Result) -> list[Chart]:
    return [_coverage(result), _distribution(result), _claims(result, "mse", "MSE"), _claims(result, "bias", "Bias")]


def _coverage(result: Result) -> Chart:
    table, level = result.tables["coverage"], result.options["level"]
    table = table[~table["interval"].str.endswith("corrected")]
    names = table["design"] + ": " + table["interval"]
    chart = Chart(
        "How often intervals cover the true value",
        "Samples covered (%)",
        Axis("Design and interval", categories=list(names)),
        note=_WHISKERS,
    )
    for interval, rows in table.groupby("interval", sort=False):
        share, reach = rows["coverage"], 2 * rows["mc_error"]
        chart.points(share, names[rows.index], interval, lower=share - reach, upper=(share + reach).clip(upper=100))
    return chart.rule(x=level, name=f"Stated {level:g}%")


def _distribution(result: Result) -> Chart:
    unit = f"Estimated {result.options['indicator']} (per woman)"
    chart = Chart("Where the estimates fall", unit, Axis("Samples (%)", minimum=0))
    for design, rows in result.tables["distribution"].groupby("design", sort=False):
        chart.line(rows["estimate"], rows["percent"], design)
    return chart.rule(x=result.tables["designs"]["truth"].iloc[0], name="True value")


def _claims(result: Result, column: str, title: str) -> Chart:
    table = result.tables["accuracy"]
    names = table["design"] + ": " + table["estimator"].str.lower()
    unit = f"{title} of the {result.options['indicator']} (per woman{', squared' if column == 'mse' else ''})"
    chart = Chart(f"{title}: true and as the samples estimate it", unit, "Design and estimator", note=_WHISKERS)
    for kind in ("true", "estimated"):
        value, reach = table[f"{kind}_{column}"], 2 * table[f"{kind}_{column}_mc"]
        chart.points(value, names, kind.capitalize(), lower=value - reach, upper=value + reach)
    return chart
