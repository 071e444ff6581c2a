from __future__ import annotations

import math

import numpy as np

from fertdesk.api import Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.codes import measured, warn_of_codes
from fertdesk.stats.intervals import critical_value

from .agreement import Agreement, Fisher

_MOST_DOTS = 5000
_INTERVAL = {"lower": "Lower", "upper": "Upper"}


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    level = options["level"]
    reach = float(critical_value(level))
    if data is None:
        ccc, n = options["ccc"], options["n"]
        study: Fisher | None = Fisher.from_pairs(ccc, n)
        result.note("Without the pairs themselves, the variance of atanh(concordance) is taken as 1 / n.")
    else:
        x, y = _read_pairs(data, options, result)
        agreement = Agreement.of(x, y)
        ccc, n, study = agreement.ccc, agreement.n, agreement.fisher()
        result.note("This study's interval uses Lin's variance on the atanh scale, which assumes normal pairs.")

    rows = [_row("This study", study, reach) if study else {"source": "This study", "n": n, "ccc": ccc}]
    result.headline = f"Concordance is {_stated(study, reach, level) if study else f'{ccc:.3f}'}."
    if study is None:
        result.warn("The pairs lie exactly on a line, so there is no interval, and no prior can be combined with them.")
    elif options["prior_ccc"] is not None:
        prior = Fisher.from_pairs(options["prior_ccc"], options["prior_n"])
        posterior = prior.updated(_weighed(study, prior, options, result))
        rows = [_row("Earlier study", prior, reach), *rows, _row("Combined", posterior, reach)]
        result.headline = (
            f"Combined with the earlier study, concordance is {_stated(posterior, reach, level, 'credible ')}; "
            f"this study alone gives {ccc:.3f}."
        )
    result.add_table(
        "concordance",
        [dict.fromkeys(("source", "n", "ccc", "lower", "upper", "z", "z_se"), math.nan) | row for row in rows],
        "Concordance correlation",
        labels={
            "source": "Source",
            "n": "Pairs",
            "ccc": "Concordance",
            "z": "Fisher's z",
            "z_se": "Standard error of z",
            **_INTERVAL,
        },
        digits=dict.fromkeys(("ccc", "lower", "upper", "z", "z_se"), 4),
        note=f"{level:g}% intervals. 1 is perfect agreement and 0 is none.",
    )
    if data is not None:
        _report_components(agreement, result)
        _report_differences(x, y, options, result)
    return result


def _read_pairs(data: Dataset, options: Options, result: Result) -> tuple[FloatArray, FloatArray]:
    if options["x"] == options["y"]:
        raise UserError(f"Column '{options['x']}' is chosen twice. Choose two different measurements.", "y")
    x, y = measured(data, options["x"]), measured(data, options["y"])
    both = ~np.isnan(x) & ~np.isnan(y)
    x, y = x[both], y[both]
    if len(x) < 3:
        raise UserError(f"At least 3 rows need both '{options['x']}' and '{options['y']}'; there are {len(x)}.", "y")
    for key, values in (("x", x), ("y", y)):
        if np.abs(values).max() > 1e50 or 0 < np.abs(values).max() < 1e-50:
            raise UserError(f"Column '{options[key]}' has values too large or small to be measurements. Check it.", key)
        if np.ptp(values) <= 1e-13 * np.abs(values).max():
            raise UserError(
                f"Column '{options[key]}' is constant (always {values[0]:g}), so agreement cannot be measured. "
                "Choose a column that varies.",
                key,
            )
        warn_of_codes(data, options[key], values, result)
    result.count_rows(len(x), {"with a measurement missing": len(both) - len(x)}, "pairs")
    if len(x) < 10:
        result.warn(f"There are only {len(x)} pairs. The intervals need about 10 or more.")
    return x, y


def _weighed(study: Fisher, prior: Fisher, options: Options, result: Result) -> Fisher:
    """The study as it enters the update."""
    distance = abs(study.mean - prior.mean) / math.sqrt(study.variance + prior.variance)
    if distance > 2.576:
        result.warn(
            f"The two studies disagree: they are {distance:.1f} standard errors apart. The combined figure may "
            "describe neither."
        )
    if options["variance"] == "lin":
        return study
    if not 0.5 < study.variance * study.n < 2:
        result.warn(
            f"The update gives this study the variance 1 / n, but Lin's variance is {study.variance * study.n:.2g} "
            "times that. Consider weighing it by Lin's variance."
        )
    return Fisher(study.n, study.mean, 1 / study.n)


def _row(source: str, estimate: Fisher, reach: float) -> dict[str, object]:
    lower, upper = estimate.interval(reach)
    scale = {"z": estimate.mean, "z_se": math.sqrt(estimate.variance)}
    return {"source": source, "n": estimate.n, "ccc": math.tanh(estimate.mean), "lower": lower, "upper": upper, **scale}


def _stated(estimate: Fisher, reach: float, level: float, kind: str = "") -> str:
    lower, upper = estimate.interval(reach)
    return f"{math.tanh(estimate.mean):.3f}, {level:g}% {kind}interval {lower:.3f} to {upper:.3f}"


def _report_components(agreement: Agreement, result: Result) -> None:
    labels = {
        "precision": "Precision (Pearson's r)",
        "accuracy": "Accuracy",
        "location_shift": "Shift of the mean (SDs)",
        "scale_shift": "Ratio of SDs",
    }
    result.add_table(
        "components",
        [{name: getattr(agreement, name) for name in labels}],
        "Where agreement is lost",
        labels=labels,
        digits=dict.fromkeys(labels, 4),
        note="Concordance is precision times accuracy. Low precision is random scatter; low accuracy is a "
        "systematic difference, which calibration can remove.",
    )


def _report_differences(x: FloatArray, y: FloatArray, options: Options, result: Result) -> None:
    """Limits of agreement and their intervals (Bland and Altman 1999)."""
    n, level, difference = len(x), options["level"], y - x
    spread, reach = difference.std(ddof=1), float(critical_value(level))
    sides = np.array([0, -reach, reach])
    estimate = difference.mean() + sides * spread
    margin = critical_value(level, n - 1) * spread * np.sqrt(1 / n + sides**2 / (2 * (n - 1)))
    result.add_table(
        "differences",
        {
            "quantity": ["Mean difference", "Lower limit of agreement", "Upper limit of agreement"],
            "estimate": estimate,
            "lower": estimate - margin,
            "upper": estimate + margin,
        },
        f"Differences, {options['y']} − {options['x']}",
        labels={"quantity": "Quantity", "estimate": "Estimate", **_INTERVAL},
        note=f"About {level:g}% of differences lie between the limits of agreement.",
    )
    drawn = np.linspace(0, n - 1, min(n, _MOST_DOTS)).round().astype(int)
    if len(drawn) < n:
        result.note(f"The charts show {len(drawn):,} evenly spaced pairs; the figures use all {n:,}.")
    result.add_table("pairs", {"x": x[drawn], "y": y[drawn]}, shown=False, records=True)
