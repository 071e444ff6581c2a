"""Ages at death in whatever units the survey has them, as neonatal deaths and as survival times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, FloatArray, Options, Result, UserError
from fertdesk.stats.deaths import dead_without_age, death_ages
from fertdesk.stats.history import History

_ADVICE = "Correct it or mark it as missing."
_KEYS = ("death_age_code", "death_age_days", "death_age_months")
_DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class FollowUp:
    """Each child's time to death or censoring. An age in completed units is placed in the middle of its unit."""

    time: FloatArray
    died: BoolArray

    def take(self, rows: BoolArray) -> FollowUp:
        return FollowUp(self.time[rows], self.died[rows])


@dataclass(frozen=True)
class Deaths:
    neonatal: FollowUp
    infant: FollowUp
    ageless: BoolArray
    """Dead at an unknown age."""


def read_deaths(history: History, options: Options, result: Result) -> Deaths:
    if not any(options[key] for key in _KEYS):
        raise UserError(f"Choose the age at death: one of {', '.join(_KEYS)}.", "death_age_months")
    days, months = _ages(history, options)
    ageless = dead_without_age(history, options, _KEYS, ~np.isnan(months), result)
    lived = history.interview[history.row] - history.date
    infant = FollowUp(np.where(months < 12, np.floor(months) + 0.5, np.minimum(lived, 12)), months < 12)
    return Deaths(_neonatal(days, months, int(options["neonatal_days"]), result), infant, ageless)


def _ages(history: History, options: Options) -> tuple[FloatArray, FloatArray]:
    """Ages at death in days and in months, NaN where not known."""
    # A code labelled "days: number missing" still gives the unit, so labels are not consulted.
    code = history.per_birth(options["death_age_code"], history.births_data.numbers)
    days = death_ages(history, options["death_age_days"], "days")
    months = death_ages(history, options["death_age_months"])
    unit, number = np.floor(code / 100), code - 100 * np.floor(code / 100)
    problem = "{value} is not a DHS code for age at death (1xx days, 2xx months, 3xx years)"
    history.refuse(~np.isnan(code) & ~np.isin(unit, (1, 2, 3, 9)), problem, _ADVICE, options["death_age_code"])
    # Numbers from 97 up mean that only the unit is known.
    number[number >= 97] = np.nan
    days = np.where(unit == 1, number, days)
    converted = np.select(
        [~np.isnan(days), unit == 1, unit == 2, unit == 3],
        [np.floor(days / _DAYS_A_MONTH), 0, number, 12 * np.fmax(number, 1)],
        np.nan,
    )
    return days, np.where(np.isnan(months), converted, months)


def _neonatal(days: FloatArray, months: FloatArray, limit: int, result: Result) -> FollowUp:
    if not (days < limit).any():
        died = (months < 1) & np.isnan(days)
        result.note(
            "No neonatal age at death is in days, so neonatal means the first month of life, as in DHS reports."
        )
        return FollowUp(np.where(died, 0.5, 1.0), died)
    result.note(f"Ages at death are in days, and neonatal means under {limit} days.")
    if (vague := (months < 1) & np.isnan(days)).any():
        usual = np.floor(np.median(days[days < limit]))
        result.note(
            f"{vague.sum():,} deaths in the first month have no day and are placed on day {usual:g}, the median."
        )
        days = np.where(vague, usual, days)
    return FollowUp(np.where(days < limit, np.floor(days) + 0.5, limit), days < limit)
