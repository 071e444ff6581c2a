from fertdesk.api import Axis, Chart, Result


def view(result: Result) -> list[Chart]:
    table = result.tables["concordance"]
    estimates = Chart(
        "Concordance correlation",
        Axis("Concordance (1 is perfect agreement)", maximum=1),
        "Source",
        note=f"Whiskers are {result.options['level']:g}% intervals.",
    ).points(table["ccc"], table["source"], lower=table["lower"], upper=table["upper"])
    return [*_pair_charts(result), estimates] if "pairs" in result.tables else [estimates]


def _pair_charts(result: Result) -> list[Chart]:
    x, y = result.tables["pairs"]["x"], result.tables["pairs"]["y"]
    first, second = result.options["x"], result.options["y"]
    ends = [min(x.min(), y.min()), max(x.max(), y.max())]
    identity = Chart("The pairs against the line of perfect agreement", first, second, records=True)
    identity.points(x, y, "Pairs").line(ends, ends, "Perfect agreement", colour=-1, dashed=True)
    differences = Chart("Bland-Altman plot", f"Mean of {first} and {second}", f"{second} − {first}", records=True)
    differences.points((x + y) / 2, y - x)
    for row in result.tables["differences"].itertuples():
        differences.rule(y=row.estimate, name=f"{row.quantity} {row.estimate:.3g}")
    return [identity, differences]
