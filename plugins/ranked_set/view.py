from fertdesk.api import Axis, Chart, Result

from .estimators import NAMES


def view(result: Result) -> list[Chart]:
    curves = result.tables["risk_curves"]
    risk = Chart(
        "Risk of each estimator",
        Axis("True proportion", minimum=0, maximum=1),
        Axis("Mean squared error × 10,000", log=True),
        note="Lower is better. Ranking is taken as perfect; Bayes I is simulated.",
    )
    for name, label in NAMES.items():
        risk.line(curves["proportion"], 1e4 * curves[name], label, dashed=name.startswith("srs"))
    if "estimates" not in result.tables:
        return [risk]
    table, ranks = result.tables["estimates"], result.tables["ranks"]
    note = f"Whiskers are {result.options['level']:g}% intervals."
    estimates = Chart("The five estimates", "Proportion", "Estimator", note=note)
    estimates.points(table["estimate"], table["estimator"], lower=table["lower"], upper=table["upper"])
    by_rank = Chart("How well the ranking worked", "Rank in the set", Axis("Events", minimum=0))
    by_rank.bars(ranks["rank"].astype(str), ranks["events"], "Observed")
    by_rank.points(ranks["rank"].astype(str), ranks["expected"], "If ranking were perfect")
    return [estimates, risk, by_rank]
