from fertdesk.api import Axis, Chart, Result

_SURPLUS = "Initial surplus (unit of the claims)"


def view(result: Result) -> list[Chart]:
    curve, asked = result.tables["curve"], result.tables["ruin"]
    name = "No interest or tax"
    ruin = Chart(
        "Probability of ruin",
        _SURPLUS,
        Axis("Probability", minimum=0),
        note="The bounds form a band, usually too narrow to see.",
    )
    ruin.line(curve["surplus"], curve["ruin"], name, lower=curve["lower"], upper=curve["upper"])
    ruin.points(asked["surplus"], asked["ruin"], name)
    if "taxed_ruin" in curve:
        ruin.line(curve["surplus"], curve["taxed_ruin"], "With interest and tax", dashed=True)
    charts = [ruin]
    if "mean_time" in curve:
        time = Chart("Time to ruin, if it comes", _SURPLUS, Axis("Years", minimum=0))
        time.line(curve["surplus"], curve["mean_time"], "Mean")
        charts.append(time.line(curve["surplus"], curve["sd_time"], "Standard deviation", dashed=True))
    if "claim_histogram" in result.tables:
        bins = result.tables["claim_histogram"]
        fit = Chart("Claims and the fitted log-normal", "Claim, log₁₀ (3 is 1,000)", "Claims")
        fit.bars(bins["log10_claim"], bins["observed"], "Observed")
        charts.append(fit.line(bins["log10_claim"], bins["expected"], "Log-normal", markers=True))
    return charts
