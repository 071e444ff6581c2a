"""The frequency table or the moments to be fitted, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fertdesk.api import Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.codes import measured, warn_of_codes

from .system import ROUNDING, Moments

_LARGEST_SD = 10_000


@dataclass(frozen=True)
class Frequencies:
    """Distinct values in order, each with a count above 0."""

    values: FloatArray
    counts: FloatArray

    @property
    def are_counts(self) -> bool:
        """False for shares or weighted totals, which say nothing of the sample size."""
        return not np.any(self.counts % 1)


def read_frequencies(data: Dataset | None, options: Options, result: Result) -> Frequencies | None:
    if data is not None:
        values, counts = _from_data(data, options, result)
        source, key = f"Column '{options['value']}'", "value"
    elif options["frequencies"]:
        for number, row in enumerate(options["frequencies"], 1):
            if row["value"] % 1 or row["count"] < 0:
                raise UserError(
                    f"Row {number} of the frequency table needs a whole value and a frequency of 0 or more.",
                    "frequencies",
                )
        values, counts = np.array([[row["value"], row["count"]] for row in options["frequencies"]]).T
        source, key = "The frequency table", "frequencies"
    else:
        return None
    distinct, position = np.unique(values[counts > 0], return_inverse=True)
    if len(distinct) < 3:
        problem = ("is empty", "is constant", "has only two values")[len(distinct)]
        raise UserError(f"{source} {problem}. The fit needs at least three different values.", key)
    if np.abs(distinct).max() > 1e9:
        raise UserError(f"{source} has values beyond a billion, too large for a discrete fit.", key)
    if counts.max() > 1e12:
        raise UserError(f"{source} has a frequency above a million million, too large to be a count. Correct it.", key)
    return Frequencies(distinct, np.bincount(position, counts[counts > 0]))


def read_moments(table: Frequencies | None, options: Options) -> tuple[Moments, bool]:
    """The moments, and whether the range starts at 0."""
    if table:
        moments, negative = Moments.of(table.values, table.counts), table.values[0] < 0
    elif options["mean"] is None:
        raise UserError(
            "Give a data file, a frequency table ('frequencies'), or the mean ('mean') and other moments.",
            "frequencies",
        )
    else:
        moments = Moments(options["mean"], options["variance"], options["mu3"], options["mu4"] or math.nan)
        negative = moments.mean <= 0
    if moments.mu2 > _LARGEST_SD**2:
        raise UserError(
            f"The standard deviation is above {_LARGEST_SD:,}, too wide for a discrete fit. Band the values."
        )
    if moments.mu2 < 1e-9:
        raise UserError("Practically all the frequency falls on one value, so there is no distribution to fit.")
    if negative and options["range"] == "from-zero":
        raise UserError("A range from 0 cannot hold negative values or a mean of 0 or less.", "range")
    starts_at_zero = not negative and options["range"] != "unbounded"
    if table is None:
        _check_possible(moments, starts_at_zero)
    return moments, starts_at_zero


def _from_data(data: Dataset, options: Options, result: Result) -> tuple[FloatArray, FloatArray]:
    values, counts = measured(data, options["value"]), np.ones(data.n_rows)
    data.refuse(options["value"], values % 1 > 0, "{value} is not a whole number", "Round or band the values.")
    if options["count"]:
        counts = data.numbers(options["count"])
        data.refuse(options["count"], counts < 0, "the frequency {value} is negative", "Correct it.")
    known = ~np.isnan(values) & ~np.isnan(counts)
    result.count_rows(known.sum(), {"with no value or frequency": (~known).sum()})
    warn_of_codes(data, options["value"], values[counts > 0], result)
    return values[known], counts[known]


def _check_possible(moments: Moments, starts_at_zero: bool) -> None:
    mean, mu2, none = moments.mean, moments.mu2, "No distribution has these moments:"
    least = (mean % 1) * (1 - mean % 1)
    if mu2 < least - ROUNDING:
        raise UserError(f"{none} whole numbers with mean {mean:g} have a variance of at least {least:g}.", "variance")
    if starts_at_zero:
        # X (X − k) (X − k − 1) is never negative for whole X ≥ 0, and this k makes its mean smallest.
        square = mu2 + mean**2
        k = square // mean
        least = (2 * k + 1) * square - k * (k + 1) * mean - 3 * mean * mu2 - mean**3
        if moments.mu3 < least - ROUNDING * mean**3:
            raise UserError(
                f"{none} counts from 0 with this mean and variance have a third moment of at least {least:g}.", "mu3"
            )
    elif math.isnan(moments.mu4):
        raise UserError("A range that does not start at 0 needs the fourth central moment ('mu4').", "mu4")
    if moments.beta2 < moments.beta1 + 1:
        least = (moments.beta1 + 1) * mu2**2
        raise UserError(f"{none} with this variance and third moment, the fourth is at least {least:g}.", "mu4")
