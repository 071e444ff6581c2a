"""Births and person-years by age, from dates, without expanding to person-months."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Result, UserError
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.codes import measured
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.history import History


def require_childless(data: Dataset, rows_are_births: bool, option: str = "birth_dates") -> None:
    if rows_are_births:
        raise UserError(
            f"'{data.name}' has one row a birth, so it lacks the women without children and would give rates that "
            "are too high. Open the women's file instead.",
            option,
        )


def exposed_women(data: Dataset, history: History, design: SurveyDesign, result: Result) -> BoolArray:
    """The women whose exposure can be counted. The rest are accounted for in the result."""
    require_childless(data, history.rows_are_births)
    weighted = design.weight > 0
    used = weighted & ~np.isnan(history.interview + history.mother_birth)
    undated = int((weighted & ~used).sum())
    left_out = {"without a date of interview or of birth": undated, "with a weight of 0": int((~weighted).sum())}
    result.count_rows(int(used.sum()), left_out, "women")
    if undated:
        result.warn(f"{undated:,} women without a date of interview or of birth were left out, with their births.")
    if not used.any():
        raise UserError(f"No woman of '{data.name}' has both her dates and a weight above 0.")
    _warn_if_incomplete(data, history, used, result)
    return used


def _warn_if_incomplete(data: Dataset, history: History, used: BoolArray, result: Result) -> None:
    own = history.births_data is data
    if own and len(history.date_columns) == 1:
        result.warn(
            f"Only one column, '{history.date_columns[0]}', holds dates of births. If each row is a woman, her "
            "other births are missed and rates are too low; if each row is a birth, they are wrong."
        )
    elif not own and history.births_data.kept is not None:
        result.warn(f"Only the births that the filter on '{history.births_data.name}' keeps are counted.")
    elif born := data.role("children_ever_born"):
        short = used & (measured(data, born[0]) > np.bincount(history.row, minlength=data.n_rows))
        if short.any():
            result.warn(
                f"{short.sum():,} women have more children in '{born[0]}' than dated births in "
                f"'{history.births_data.name}', so rates may be too low."
            )


def person_years(
    born: FloatArray, start: FloatArray, stop: FloatArray, ages: AgeGroups
) -> tuple[IntArray, IntArray, FloatArray]:
    """Row, age group and years lived, for the months from ``start`` up to but not including ``stop``.

    A month belongs whole to the age in completed months, month - born. Rows with NaN give nothing.
    """
    edges = 12 * np.array(ages.breaks, np.int32)
    low, high = np.maximum(start - born, edges[0]), np.minimum(stop - born, edges[-1])
    row = np.flatnonzero(low < high)
    begin, end = low[row].astype(np.int32), high[row].astype(np.int32)
    group = ages.locate(np.arange(edges[-1]) / 12)[begin]
    parts = []
    while True:
        reach = np.minimum(end, edges[group + 1])
        parts.append((row, group, (reach - begin) / 12))
        on = np.flatnonzero(reach < end)
        if not len(on):
            rows, groups, years = zip(*parts, strict=True)
            return np.concatenate(rows), np.concatenate(groups), np.concatenate(years)
        row, group, begin, end = row[on], group[on] + 1, reach[on], end[on]


def births_in(history: History, start: FloatArray, stop: FloatArray, ages: AgeGroups) -> tuple[BoolArray, IntArray]:
    """Which births fall in their mother's period, and for those her age group at the time (-1 if none)."""
    inside = (history.date >= start[history.row]) & (history.date < stop[history.row])
    return inside, ages.locate((history.date[inside] - history.mother_birth[history.row[inside]]) / 12)
