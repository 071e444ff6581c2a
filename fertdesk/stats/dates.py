"""Dates as century-month codes: January 1900 is 1."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, Options, Result, UserError
from fertdesk.data.variables import parse_number
from fertdesk.stats.codes import measured

Faults = list[tuple[Dataset, str, BoolArray, str]]
"""Unusable values that were collected instead of refused: dataset, column, rows and what is wrong."""

ONE_ROUND_YEARS = 3
"""A file whose interviews span more years than this holds several rounds."""

_JANUARY_1970 = 841


def numbers_or_faults(data: Dataset, column: str, faults: Faults | None) -> FloatArray:
    """``measured``; but given ``faults``, codes are kept, and text is listed there and read as missing."""
    if faults is None:
        return measured(data, column)
    if data.variable(column).kind != "text":
        return data.numbers(column)
    groups = data.categories(column)
    values = np.array([*map(parse_number, groups.values), np.nan])[groups.codes]
    faults.append((data, column, np.isnan(values) & (groups.codes >= 0), "{value} is not a number"))
    return np.where(data.variable(column).is_missing(values), np.nan, values)


def month_codes(
    data: Dataset, column: str, month_column: str | None = None, faults: Faults | None = None
) -> FloatArray:
    """A column of codes or of dates, or of years with ``month_column``; NaN where missing."""
    if data.variable(column).kind == "date":
        dates = data.stored(column).astype("datetime64[M]")
        return np.where(np.isnat(dates), np.nan, dates.astype(np.int64) + _JANUARY_1970)
    values = numbers_or_faults(data, column, faults)

    def reject(name: str, bad: BoolArray, problem: str, advice: str = "Correct it or mark it as missing.") -> None:
        if faults is None:
            data.refuse(name, bad, problem, advice)
        elif bad.any():
            faults.append((data, name, bad, problem))
            values[bad] = np.nan

    if month_column is None:
        advice = "If it is a spreadsheet's day number or a date such as 20240131, write the column as dates."
        reject(column, values > 9999, "{value} is too large for a century-month code", advice)
        reject(column, values >= 9996, "{value} is a code for an unknown date", "Mark it as missing.")
        reject(column, (values < 1) | (values > np.floor(values)), "{value} is not a century-month code")
        return values
    reject(column, _outside(values, 1000, 2999), "{value} is not a year of four digits")
    months = numbers_or_faults(data, month_column, faults)
    if data.layout.calendar == "ethiopian":
        months[months == 13] = 12  # Pagume has five or six days.
    reject(month_column, _outside(months, 1, 12), "{value} is not a month from 1 to 12")
    advice = "Impute the month, or mark the year as missing too."
    reject(month_column, np.isnan(months) & ~np.isnan(values), "the year is given but the month is missing", advice)
    return data.layout.month_code(0, 0) + 12 * values + months


def calendar_period(
    data: Dataset, interview: FloatArray, options: Options, result: Result
) -> tuple[FloatArray, FloatArray, str]:
    """For the years in ``calendar_fields``: each row's first month, the month after its last, and a label."""
    first, layout = options["first_year"], data.layout
    last = options["last_year"] or first
    if last < first:
        raise UserError(f"Option 'last_year': {last} is before the first year, {first}.", "last_year")
    begin, end, latest = layout.month_code(first), layout.month_code(last + 1), float(np.nanmax(interview))
    if begin >= latest:
        ended = layout.years_label(layout.year_of(latest))
        raise UserError(
            f"Option 'first_year': the interviews ended in {ended}, so nothing is known of {first}.", "first_year"
        )
    if ((interview > begin) & (interview < end)).any():
        result.warn(
            "Some interviews fall before the period's end. Those women count up to the month before their interview."
        )
    if (interview <= begin).any():
        result.warn("Some interviews were held before the period began. Those women add nothing to it.")
    return np.full(len(interview), float(begin)), np.minimum(interview, end), layout.years_label(first, last)


def warn_of_rounds(data: Dataset, interview: FloatArray, result: Result) -> None:
    """For a period counted back from each interview, which means little if the file holds several rounds."""
    first, last = (data.layout.year_of(float(end(interview))) for end in (np.nanmin, np.nanmax))
    if last - first > ONE_ROUND_YEARS:
        result.warn(
            f"The interviews span {data.layout.years_label(first, last)}, so the figures for All mix different times. "
            "If the file holds several rounds, analyse it separately by round."
        )


def _outside(values: FloatArray, low: int, high: int) -> BoolArray:
    return (values < low) | (values > high) | (values > np.floor(values))
