from fertdesk.api import Axis, Chart, Result


def view(result: Result) -> list[Chart]:
    curve, plan = result.tables["curve"], result.tables["plan"]
    error = Chart(
        "Error by the share of the sample replaced",
        Axis("Fresh sample (% of the second round)", minimum=0, maximum=100),
        "MSE, as a multiple of S² / n",
    )
    error.line(100 * curve["fresh_fraction"], curve["relative_mse"], "With non-response")
    error.line(100 * curve["fresh_fraction"], curve["full_response"], "With full response", dashed=True)
    error.points(100 * plan["fresh_fraction"], plan["relative_mse"], "Best")
    if "estimates" not in result.tables:
        return [error]
    table = result.tables["estimates"]
    means = Chart(
        "Mean in the second round",
        f"Mean of {result.options['y']}",
        "Estimator",
        note=f"Whiskers are {result.options['level']:g}% intervals.",
    )
    names = table["estimator"] + ": " + table["basis"].str.lower()
    return [means.points(table["estimate"], names, lower=table["lower"], upper=table["upper"]), error]
