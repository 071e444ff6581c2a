from fertdesk.api import Axis, Chart, Result


def view(result: Result) -> list[Chart]:
    curve, by_age, options = result.tables["curve"], result.tables["by_age"], result.options
    whole_schedule = "sizes" in result.tables
    subject = options["indicator"] if whole_schedule else "rate"
    precision = Chart(
        f"Precision of the {subject} by sample size",
        Axis("Women interviewed", minimum=0),
        Axis("Percentage standard error (%)", minimum=0),
    )
    for scheme, rows in curve.groupby("scheme", sort=False):
        precision.line(rows["women"], rows["pse"], scheme.capitalize() if whole_schedule else "")
    precision.rule(y=result.tables["sizes"]["pse"].iloc[0] if whole_schedule else options["pse"], name="Target")
    if not whole_schedule:
        return [precision]
    ages = Chart(
        f"Women needed for a PSE of {options['pse']:g} in each age-specific rate",
        "Age of woman (years)",
        Axis("Women interviewed", minimum=0),
        note="The rarer births are, the more women a given percentage error needs.",
    )
    return [precision, ages.bars(by_age["age"], by_age["women"])]
