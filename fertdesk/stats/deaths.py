"""Which children of a birth history died, and at what age."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fertdesk.api import BoolArray, FloatArray, Options, Result, UserError
from fertdesk.stats.history import History
from fertdesk.stats.wording import count_of

_ADVICE = "Correct it or mark it as missing."
_OLDEST_YEARS = 60
_FEW_CHILDREN = 20
_A_YEAR = {"months": 12, "days": 366}


def death_ages(history: History, columns: Sequence[str], unit: str = "months") -> FloatArray:
    """NaN for the living, and where the age is not known."""
    age = history.per_birth(columns)
    history.refuse(age < 0, "the age at death {value} is negative", _ADVICE, columns)
    history.refuse(age > _OLDEST_YEARS * _A_YEAR[unit], f"{{value}} is not an age at death in {unit}", _ADVICE, columns)
    return age


def dead_without_age(
    history: History, options: Options, keys: Sequence[str], aged: BoolArray, result: Result
) -> BoolArray:
    """The dead children who are not ``aged``. ``keys`` are the options that may hold ages at death.

    A child is dead if ``birth_alive`` says so, or has any entry for the age, even "don't know".
    """
    keys, entered = [key for key in keys if options[key]], np.zeros(len(aged), bool)
    for key in keys:
        filled = ~np.isnan(history.per_birth(options[key], history.births_data.numbers))
        if len(filled) > _FEW_CHILDREN and filled.all():
            raise UserError(
                f"Every child has a value in '{options[key][0]}'. It must be empty for living children: mark their "
                "code as missing.",
                key,
            )
        entered |= filled
    dead = entered | _marked_dead(history, options, entered, aged, result)
    if dead.any() and not aged.any():
        raise UserError(
            f"Some children have died, but '{options[keys[0]][0]}' gives no age at death for any. Choose the column "
            "that does.",
            keys[0],
        )
    return dead & ~aged


def _marked_dead(history: History, options: Options, entered: BoolArray, aged: BoolArray, result: Result) -> BoolArray:
    """Surveys code survival differently, so unless ``alive_code`` is given it is learnt from the ages at death."""
    columns = options["birth_alive"]
    status = history.coded(columns)
    if not status.counts.any():
        return np.zeros(len(aged), bool)
    known = status.codes >= 0
    if options["alive_code"] is not None:
        alive = known & (status.codes == status.find(options["alive_code"]))
    elif (known & aged).any():
        alive = known & (status.codes != np.bincount(status.codes[known & aged]).argmax())
    else:
        alive = status.codes == status.counts.argmax()
    problem = "the child is marked as alive ({value}) but has an age at death"
    history.refuse(aged & alive, problem, "Ages at death must be empty for the living.", columns)
    if unknown := int((~known & ~entered).sum()):
        result.warn(
            f"'{columns[0]}' does not say whether {count_of(unknown, 'child', 'children')} survived. With no age at "
            "death, they count as living."
        )
    return known & ~alive
