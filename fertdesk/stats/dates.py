"""Dates as century-month codes: January 1900 is 1."""

from __future__ import annotations

import numpy as np

from fertdesk.api import Dataset, FloatArray

_JANUARY_1970 = 841
_ADVICE = "Correct it or mark it as missing."


def month_codes(data: Dataset, column: str, month_column: str | None = None) -> FloatArray:
    """A column of codes or of dates, or of years with ``month_column``; NaN where missing."""
    if data.variable(column).kind == "date":
        months = data.stored(column).astype("datetime64[M]")
        return np.where(np.isnat(months), np.nan, months.astype(np.int64) + _JANUARY_1970)
    values = data.numbers(column)
    if month_column is None:
        data.refuse(column, (values < 1) | (values > np.floor(values)), "{value} is not a century-month code", _ADVICE)
        return values
    data.refuse(
        column,
        (values < 1000) | (values > 2999) | (values > np.floor(values)),
        "{value} is not a year of four digits",
        _ADVICE,
    )
    months = data.numbers(month_column)
    if data.layout.calendar == "ethiopian":
        months[months == 13] = 12  # Pagume has five or six days.
    data.refuse(
        month_column,
        (months < 1) | (months > 12) | (months > np.floor(months)),
        "{value} is not a month from 1 to 12",
        _ADVICE,
    )
    data.refuse(
        month_column,
        np.isnan(months) & ~np.isnan(values),
        "the year is given but the month is missing",
        "Impute the month, or mark the year as missing too.",
    )
    return data.layout.month_code(0, 0) + 12 * values + months
