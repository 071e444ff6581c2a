"""Closed birth intervals from a table, a column of lengths or a birth history."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.codes import measured
from fertdesk.stats.design import SurveyDesign, read_design
from fertdesk.stats.siblings import read_siblings

_LONGEST_POSSIBLE = 40
_STEPS = (12, 6, 3, 1.2, 1)
"""Months to which lengths are commonly rounded; 1.2 is a tenth of a year."""
_MOST = 0.9


@dataclass(frozen=True)
class Intervals:
    """Each entry is ``count`` intervals of ``lower`` to ``upper`` years; the two are equal for an exact length."""

    lower: FloatArray
    upper: FloatArray
    count: FloatArray
    row: IntArray
    recorded: FloatArray
    """The edges of the classes in which lengths are recorded."""
    shown: FloatArray
    """The edges of the classes that are shown and tested."""
    design: SurveyDesign | None = None
    """By entry; None for a simple random sample of intervals."""


def read_intervals(data: Dataset | None, options: Options, result: Result) -> Intervals:
    if data is None:
        lower, upper, count = (
            np.array([row[key] for row in options["table"]], float) for key in ("lower", "upper", "count")
        )
        if (bad := (count < 0) | (count % 1 > 0)).any():
            raise UserError(f"Option 'table', row {bad.argmax() + 1}: a count must be a whole number from 0.", "table")
        return _grouped(lower, upper, count, np.arange(1, len(count) + 1), options, result)
    if options["birth_dates"]:
        return _from_history(data, options, result)
    if options["lower"]:
        count = np.ones(data.n_rows)
        if name := options["count"]:
            count = data.numbers(name, complete=True)
            data.refuse(name, (count < 0) | (count % 1 > 0), "{value} is not a count", "Give whole numbers from 0.")
        lower, upper = data.numbers(options["lower"], complete=True), data.numbers(options["upper"])
        intervals = _grouped(lower, upper, count, data.row_numbers, options, result)
    elif options["length"]:
        intervals = _from_lengths(data, options, result)
    else:
        raise UserError(
            f"No intervals were found in '{data.name}'. Choose classes ('lower', 'upper', 'count'), a column of "
            "lengths ('length') or the dates of births ('birth_dates').",
            "lower",
        )
    if not any(options[key] for key in ("weight", "stratum", "cluster", "stratum_population")):
        return intervals
    design = read_design(data, options, options["count"])
    rows = intervals.row
    return replace(intervals, design=design.split(rows, intervals.count) if options["count"] else design.take(rows))


def _per_year(options: Options) -> int:
    return 1 if options["unit"] == "years" else 12


def _grouped(
    lower: FloatArray, upper: FloatArray, count: FloatArray, numbers: IntArray, options: Options, result: Result
) -> Intervals:
    option = "table" if options["table"] else "lower"
    upper = np.where(np.isnan(upper), np.inf, upper)
    starts, per_year = np.unique(lower), _per_year(options)
    edges = np.append(starts, upper[lower == starts[-1]].max())
    for bad, problem in (
        (lower < 0, "starts below 0. Correct it"),
        (upper <= lower, "must end after it starts. Correct it"),
        (lower > _LONGEST_POSSIBLE * per_year, "is too long for a birth interval. If it is in months, set 'unit'"),
        (
            upper != edges[np.searchsorted(starts, lower) + 1],
            "does not end where the next begins. Write 12 to 24, not 12 to 23, and give an empty class a count of 0",
        ),
    ):
        if bad.any():
            at = bad.argmax()
            end = f"to {upper[at]:g}" if upper[at] < np.inf else "with no end"
            raise UserError(f"Row {numbers[at]}: the class from {lower[at]:g} {end} {problem}.", option)
    if len(starts) < 2:
        raise UserError("There is one class of length only. A rate needs two, and a test of fit three.", option)
    if per_year == 1 and starts[0] >= 7:
        result.warn(f"The shortest class starts at {starts[0]:g} years. If the classes are in months, set 'unit'.")
    result.count_rows(int(count.sum()), unit="intervals")
    rows, edges = np.flatnonzero(count), edges / per_year
    return Intervals(lower[rows] / per_year, upper[rows] / per_year, count[rows], rows, edges, edges)


def _from_lengths(data: Dataset, options: Options, result: Result) -> Intervals:
    length = measured(data, options["length"])
    data.refuse(options["length"], length < 0, "the length {value} is negative", "Correct it or mark it as missing.")
    known = length[~np.isnan(length)]
    if len(known) and np.median(known) > 12 * _per_year(options):
        raise UserError(
            f"Half the values of '{options['length']}' are over 12 years. If they are months, set 'unit'.", "unit"
        )
    result.note(
        "Every woman is taken to have been observed long enough to close the longest interval. If not, long "
        "intervals are missed and the rate is too high; a birth history allows for this."
    )
    return _in_range(length, np.arange(data.n_rows), {"without a length": np.isnan(length)}, options, result)[0]


def _rounding(months: FloatArray, slack: float) -> float:
    """The widest step of which most lengths are multiples, or 0 if they are exact."""
    known = months[months > 0]
    for step in _STEPS:
        if np.sum(np.abs(known - step * np.round(known / step)) <= slack) >= _MOST * len(known):
            return step
    return 0


def _in_range(
    length: FloatArray, row: IntArray, reasons: dict[str, BoolArray], options: Options, result: Result
) -> tuple[Intervals, BoolArray]:
    """Lengths within the limits, and which they were. A rounded length stands for a class one step wide."""
    in_years, shortest, longest = _per_year(options) == 1, options["shortest"], options["longest"]
    if longest <= shortest:
        raise UserError(f"Option 'longest' must be above 'shortest', which is {shortest:g}.", "longest")
    # Months written as years to two decimals are off by up to 0.04 of a month.
    months, slack = length * (12 if in_years else 1), 0.045 if in_years else 1e-4
    step = _rounding(months, slack)
    per_year = 12 / step if step else 12
    length = np.floor((months + slack) / step) if step else months
    shown = np.round(np.append(np.arange(shortest, longest - 1e-9, options["width"]), longest) * per_year, 9)
    recorded = shown[[0, -1]]
    if step:
        if step > 1:
            result.note(
                f"All or most lengths are multiples of {step:g} months, so they are fitted in classes that wide."
            )
        shown = np.unique(np.ceil(shown))
        recorded = np.arange(shown[0], shown[-1] + 1)
        if len(recorded) < 3:
            raise UserError("The limits leave room for one recorded length at most. Widen them.", "longest")
    reasons[f"under {shortest:g} {'year' if shortest == 1 else 'years'}"] = length < shown[0]
    reasons[f"of {longest:g} years or more"] = length >= shown[-1]
    used, left_out = np.ones(len(length), bool), {}
    for reason, applies in reasons.items():
        left_out[reason] = int((used & applies).sum())
        used &= ~applies
    result.count_rows(int(used.sum()), left_out, "intervals")
    if not used.any():
        raise UserError(f"No interval is left to fit. {result.notes[-1]} Check the limits and the unit.", "longest")
    lower, upper = length[used] / per_year, (length[used] + bool(step)) / per_year
    return Intervals(lower, upper, np.ones(len(lower)), row[used], recorded / per_year, shown / per_year), used


def _from_history(data: Dataset, options: Options, result: Result) -> Intervals:
    history, siblings, row = read_siblings(data, options)
    by_date = siblings.birth
    mother, date, stated = (
        history.mother[by_date],
        history.date[by_date],
        history.per_birth(options["birth_order"])[by_date],
    )
    order = np.where(np.isnan(stated), siblings.rank, stated)
    closing = np.flatnonzero((siblings.rank > 1) & (row >= 0))
    opening = closing - 1
    months = date[closing] - date[opening]
    observed = history.interview[history.row[by_date]][closing] - date[opening]
    reasons = {
        "between twins": months == 0,
        "spanning a birth without a date": order[closing] - order[opening] > 1,
        "without a date of interview": np.isnan(observed),
        "after other births than the one chosen": order[opening] != (options["parity"] or order[opening]),
        # Of intervals that opened later only the short ones have closed, which would raise the rate.
        f"that opened under {options['longest']:g} years before the interview": observed < 12 * options["longest"],
    }
    intervals, used = _in_range(months, row[closing], reasons, options, result)
    design = read_design(data, options).take(intervals.row)
    if not design.clustered:
        _, leader, woman = np.unique(mother[closing][used], return_index=True, return_inverse=True)
        design = replace(design, cluster=design.cluster[leader][woman])
        result.note("The errors allow for a woman's intervals being alike.")
    return replace(intervals, design=design)
