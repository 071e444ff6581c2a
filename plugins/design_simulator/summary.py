"""What the repeated samples show, with Monte Carlo errors."""

from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import FloatArray
from fertdesk.stats.sampling.sample import Fit

Outcomes = dict[str, FloatArray]
"""One value a draw, by name."""

# Each interval's fit, its kind, and whether it is centred on the corrected estimate.
INTERVALS = {
    "Student's t": ("design", "t", False),
    "Normal": ("design", "normal", False),
    "Student's t, corrected": ("design", "t", True),
    "Normal, corrected": ("design", "normal", True),
    "Chebyshev": ("design", "chebyshev", True),
    "Design ignored": ("ignored", "t", False),
}


def outcomes(fits: dict[str, Fit], key: int, level: float) -> Outcomes:
    """One indicator's values in each draw. The first group, "All", is dropped."""
    found = {}
    for name, fit in fits.items():
        for part in ("estimate", "bias", "corrected", "variance", "mse"):
            found[f"{name} {part}"] = getattr(fit.estimates, part)[1:, key]
    for label, (name, kind, corrected) in INTERVALS.items():
        if name in fits:
            limits = fits[name].limits(level, kind, corrected)
            found[f"{label} lower"], found[f"{label} upper"] = (limit[1:, key] for limit in limits)
    return found | {"women": fits["design"].totals.women[1:]}


def _mean(values: FloatArray) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))


def accuracy(found: Outcomes, truth: float) -> list[dict[str, Any]]:
    """Each estimator's true bias and MSE, beside the mean of what the samples themselves estimate them to be."""
    estimators = {
        "Plain": ("design", "estimate", "variance"),
        "Corrected": ("design", "corrected", "mse"),
        "Corrected as published": ("published", "corrected", "mse"),
        "Design ignored": ("ignored", "estimate", "variance"),
    }
    rows = []
    for label, (fit, value, error) in estimators.items():
        if f"{fit} {value}" not in found:
            continue
        miss = found[f"{fit} {value}"] - truth
        claimed = found[f"{fit} bias"] if value == "estimate" else np.zeros(len(miss))
        row: dict[str, Any] = {"estimator": label, "mean": truth + float(miss.mean())}
        parts = {
            "true_bias": miss,
            "estimated_bias": claimed,
            "true_mse": miss**2,
            "estimated_mse": found[f"{fit} {error}"],
        }
        for name, values in parts.items():
            row[name], row[f"{name}_mc"] = _mean(values)
        rows.append(row)
    return rows


def coverage(found: Outcomes, truth: float) -> list[dict[str, Any]]:
    """The percentage of intervals that hold the true value."""
    rows, slack = [], 1e-12 * truth
    for label in INTERVALS:
        if f"{label} lower" in found:
            lower, upper = found[f"{label} lower"], found[f"{label} upper"]
            # The slack lets a census, whose interval is a point, cover the truth despite rounding.
            share, error = _mean(100.0 * ((lower <= truth + slack) & (truth - slack <= upper)))
            rows.append({"interval": label, "coverage": share, "mc_error": error, "width": (upper - lower).mean()})
    return rows
