"""Which children can be used, and when they died."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, FloatArray, Options, Result, UserError
from fertdesk.stats.history import History


def read_deaths(history: History, options: Options, weight: FloatArray, result: Result) -> tuple[FloatArray, BoolArray]:
    """Each child's age at death in months, NaN if living, and whether the child can be used."""
    columns, advice = options["death_age_months"], "Correct it or mark it as missing."
    age, lived = history.per_birth(columns), history.interview[history.row] - history.date
    history.refuse(age < 0, "the age at death {value} is negative", advice, columns)
    history.refuse(age > 720, "{value} is not an age at death in months", advice, columns)
    if late := int((age > lived).sum()):
        result.warn(
            f"{late:,} children have an age at death that they could not have reached by the interview. They are "
            "used as recorded."
        )
    ageless = _dead_without_age(history, options, age)
    if ageless.any():
        result.warn(
            f"{ageless.sum():,} dead children have no age at death and were left out, so the rates are too low. "
            "Impute their ages."
        )
    history.warn_undated(options["birth_alive"] or columns, result)
    return age, ~ageless & ~np.isnan(lived) & (weight > 0)


def _dead_without_age(history: History, options: Options, age: FloatArray) -> BoolArray:
    """Surveys code "dead" differently, so its code is learnt from the children who have an age at death."""
    known: dict[object, int] = {}

    def read(name: str) -> FloatArray:
        groups = history.births_data.categories(name)
        return np.array([*(known.setdefault(value, len(known)) for value in groups.values), np.nan])[groups.codes]

    status, aged = history.per_birth(options["birth_alive"], read), ~np.isnan(age)
    if aged.all() and len(age) > 20:
        raise UserError(
            f"Every child has a value in '{options['death_age_months'][0]}'. It must be empty for living children: "
            "mark their code as missing.",
            "death_age_months",
        )
    codes, counts = np.unique(status[aged & ~np.isnan(status)], return_counts=True)
    if not len(codes):
        return np.zeros(len(age), bool)
    dead = status == codes[counts.argmax()]
    problem = "the child has an age at death but is marked {value}, unlike most who have one"
    history.refuse(aged & ~dead & ~np.isnan(status), problem, "Correct one of the two.", options["birth_alive"])
    return dead & ~aged
