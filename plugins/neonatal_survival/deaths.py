"""Ages at death in whatever units the survey has them, as neonatal deaths and as survival times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, FloatArray, Options, Result, UserError
from fertdesk.stats.history import History

_ADVICE = "Correct it or mark it as missing."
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
    days, months, dead = _ages(history, options)
    if options["birth_alive"]:
        alive = _alive(history, options)
        problem = "the child is marked as alive ({value}) but has an age at death"
        history.refuse(
            dead & (alive == 1), problem, "Ages at death must be empty for the living.", options["birth_alive"]
        )
        dead |= alive == 0
    elif dead.all():
        raise UserError("Every child has an age at death. Mark the code of living children as missing.")
    lived = history.interview[history.row] - history.date
    infant = FollowUp(np.where(months < 12, np.floor(months) + 0.5, np.minimum(lived, 12)), months < 12)
    return Deaths(_neonatal(days, months, int(options["neonatal_days"]), result), infant, dead & np.isnan(months))


def _ages(history: History, options: Options) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Ages at death in days and in months, NaN where not known, and who has any entry at all."""
    keys = ("death_age_code", "death_age_days", "death_age_months")
    if not any(options[key] for key in keys):
        raise UserError(f"Choose the age at death: one of {', '.join(keys)}.", "death_age_months")
    code, days, months = (history.per_birth(options[key]) for key in keys)
    dead = ~(np.isnan(code) & np.isnan(days) & np.isnan(months))
    for key, age in zip(keys[1:], (days, months), strict=True):
        history.refuse(age < 0, "the age at death {value} is negative", _ADVICE, options[key])
    history.refuse(months > 720, "{value} is not an age at death in months", _ADVICE, options[keys[2]])
    unit, number = np.floor(code / 100), code - 100 * np.floor(code / 100)
    problem = "{value} is not a DHS code for age at death (1xx days, 2xx months, 3xx years)"
    history.refuse(~np.isnan(code) & ~np.isin(unit, (1, 2, 3, 9)), problem, _ADVICE, options[keys[0]])
    # Numbers from 97 up mean that only the unit is known.
    number[number >= 97] = np.nan
    days = np.where(unit == 1, number, days)
    converted = np.select(
        [~np.isnan(days), unit == 1, unit == 2, unit == 3],
        [np.floor(days / _DAYS_A_MONTH), 0, number, 12 * np.fmax(number, 1)],
        np.nan,
    )
    return days, np.where(np.isnan(months), converted, months), dead


def _alive(history: History, options: Options) -> FloatArray:
    data, columns = history.births_data, options["birth_alive"]
    first = data.categories(columns[0])
    alive = first.values[first.index(options["alive_code"], "alive_code")]

    def read(name: str) -> FloatArray:
        groups = data.categories(name)
        return np.array([*(float(value == alive) for value in groups.values), np.nan])[groups.codes]

    return history.per_birth(columns, read)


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
