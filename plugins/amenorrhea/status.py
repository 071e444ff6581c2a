"""The mean and median from current status: the share still amenorrheic by time since birth is a survival curve."""

from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import FloatArray, Options, Result
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.reading import keep_rows
from fertdesk.stats.regression.report import interval_labels
from fertdesk.stats.variance import linearised_variance, replicate, sum_cells

from .births import Births
from .describe import everyone

_WIDTH, _STEPS = 2, 18
_WIDEST_GAP = 6.5
"""Months without a birth over which the curve may be bridged."""
_FEWEST, _FEW = 25, 400
"""Births needed for an estimate, and for its interval to cover as stated in simulation."""


def current_status(births: Births, options: Options, result: Result) -> None:
    needs = {
        "without the time since birth": ~np.isnan(births.elapsed),
        f"{_WIDTH * _STEPS} months ago or more": births.elapsed < _WIDTH * _STEPS,
        "without a status": ~np.isnan(births.still),
        "with no weight": births.design.weight > 0,
    }
    used = keep_rows(result, needs, "births for current status")
    if not used.any():
        result.warn("No birth of the last 36 months has a known status, so there are no current-status estimates.")
        return
    design, level = births.design.take(used), options["level"]
    step = (births.elapsed[used] // _WIDTH).astype(np.intp)
    values = np.zeros((len(step), 2 * _STEPS))
    values[np.arange(len(step)), step] = births.still[used]
    values[np.arange(len(step)), _STEPS + step] = 1
    times = _WIDTH * np.arange(_STEPS) + 1.0
    if options["birth_dates"]:
        # A difference of calendar months is centred on the true time, except in the month of the interview.
        times = np.maximum(times - 0.5, 0.75)
    rows = []
    for factor in (everyone(len(step)), *(factor.take(used) for factor in births.factors)):
        spread = replicate(sum_cells(design, values, factor.codes, len(factor.levels)), design)
        covariance, reach = spread.covariance(), critical_value(level, spread.df)
        counts = np.bincount(factor.codes + 1)[1:]
        for code in np.flatnonzero(counts):
            estimates, curve = _estimates(times, spread.total[code], covariance[code], float(reach[code]))
            if counts[code] < _FEWEST:
                estimates = dict.fromkeys(estimates, np.nan)
            rows.append({"factor": factor.name, "group": factor.levels[code], "births": counts[code], **estimates})
            if len(rows) == 1:
                result.add_table("status_curve", curve, "Still amenorrheic, by months since birth", shown=False)
    limits = {f"{name}_{end}": label for name in ("mean", "median") for end, label in interval_labels(level).items()}
    heads = {
        "factor": "By",
        "group": "Group",
        "births": "Births",
        "mean": "Mean",
        "mean_se": "Standard error",
        "median": "Median",
    }
    result.add_table(
        "current_status",
        rows,
        "Months of amenorrhea from current status",
        labels=heads | limits,
        digits=dict.fromkeys(("mean", "median", *limits), 1) | {"mean_se": 2},
        note=f"The mean stops at three years. Groups with under {_FEW} births are rough. An estimate is left out "
        f"where births are under {_FEWEST} or too sparse to trace the curve, or it has not fallen far enough.",
    )
    if not options["birth_dates"]:
        result.note(
            "Current status assumes that every birth of the last three years has a row. With each mother's latest "
            "birth alone, the estimates are somewhat too long."
        )
    if len(step) < _FEWEST:
        result.warn(f"Current status needs at least {_FEWEST} births of the last three years, not {len(step)}.")
        return
    if np.isnan(rows[0]["mean"]):
        result.warn(
            "There is no overall current-status mean: the births do not cover the months from 0 until nearly every "
            "period has returned."
        )
    if len(step) < _FEW:
        result.warn(
            f"The current-status estimates rest on only {len(step)} births. They are rough, and their intervals too "
            "narrow."
        )


def _estimates(
    times: FloatArray, total: FloatArray, covariance: FloatArray, reach: float
) -> tuple[dict[str, float], dict[str, Any]]:
    """One group's estimates and curve, from its totals of amenorrheic and of all births in each step."""
    steps = np.flatnonzero(total[_STEPS:] > 0)
    traced = np.logical_and.accumulate(np.diff(times[steps], prepend=0) <= _WIDEST_GAP)
    steps = steps[traced]
    times = times[steps]

    def shares(pooling: FloatArray) -> tuple[FloatArray, FloatArray]:
        size = pooling @ total[_STEPS:]
        share = pooling @ total[:_STEPS] / size
        return share, np.hstack([pooling, -share[:, None] * pooling]) / size[:, None]

    raw, gradient = shares(np.eye(_STEPS)[steps])
    neighbours = np.abs(np.arange(_STEPS) - steps[:, None]) <= ((steps > 0) & (steps < _STEPS - 1))[:, None]
    smooth, smooth_gradient = shares(neighbours.astype(float))
    margin = reach * np.sqrt(linearised_variance(smooth_gradient, covariance))
    curve = {"months": times, "percent": 100 * raw, "smoothed": 100 * smooth}
    curve |= {"lower": 100 * np.clip(smooth - margin, 0, 1), "upper": 100 * np.clip(smooth + margin, 0, 1)}

    mean = se = np.nan
    if len(steps) and smooth[-1] <= 0.1:
        # The trapezoid rule, starting from 1 at birth.
        widths = (np.append(times[1:], times[-1]) - np.append(0, times[:-1])) / 2
        mean = times[0] / 2 + widths @ raw
        se = np.sqrt(linearised_variance((widths @ gradient)[None], covariance)[0])
        # With a birth or two in each step the shares are all 0 or 1 and show no variance.
        se = se if se > 0 and reach > 0 else np.nan
    median, lower, upper = (_half_way(times, smooth + shift) for shift in (0, -margin, margin))
    estimates = {"mean": mean, "mean_se": se, "mean_lower": np.maximum(mean - reach * se, 0)}
    estimates |= {"mean_upper": mean + reach * se, "median": median}
    open_band = lower != upper and np.isfinite(median)
    return estimates | {
        "median_lower": lower if open_band else np.nan,
        "median_upper": upper if open_band else np.nan,
    }, curve


def _half_way(times: FloatArray, shares: FloatArray) -> float:
    """Where a curve that starts at 1 first falls below a half."""
    times, shares = np.append(0, times), np.append(1, shares)
    at = int((shares < 0.5).argmax())
    return float(np.interp(0.5, shares[[at, at - 1]], times[[at, at - 1]])) if at else np.nan
