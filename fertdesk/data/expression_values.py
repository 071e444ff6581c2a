"""The values an expression works on, and how they are compared."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array, BoolArray, FloatArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.variables import Kind, Variable, parse_number, plain
from fertdesk.errors import UserError, did_you_mean

DAY = 86_400_000_000
_COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(frozen=True)
class Value:
    """One item for each row, or a single one that stands for all.

    Numbers are floats and dates are days since 1970, both with NaN for missing; text is objects with None.
    """

    kind: Kind
    items: Array
    data: Dataset | None = None
    variable: Variable | None = None
    """Set when the value is a bare column, whose labels can then be used."""
    typed: bool = False
    """Written in the expression itself."""

    @classmethod
    def of_column(cls, data: Dataset, name: str) -> Value:
        variable, stored = data.variable(name), data.stored(name)
        if variable.kind == "date":
            items = np.where(np.isnat(stored), np.nan, stored.astype("datetime64[us]").astype(np.int64) / DAY)
        elif variable.kind == "text":
            items = np.where(variable.is_missing(stored), np.array(None), stored)
        else:
            items = data.numbers(name)
        return cls(variable.kind, items, data, variable)

    @property
    def missing(self) -> BoolArray:
        return np.equal(self.items, np.array(None)) if self.kind == "text" else np.isnan(self.items)

    def numbers(self) -> FloatArray:
        if self.kind == "number":
            return self.items
        if self.data and self.variable:
            return self.data.numbers(self.variable.name)
        if self.kind == "date":
            raise UserError("A date is used where a number is needed. Use year(), month() or cmc().")
        return each(self.items, _number, np.nan)

    def days(self) -> FloatArray:
        if self.kind == "date":
            return self.items
        if self.kind == "number" and not self.missing.all():
            raise UserError('A number is used where a date is needed. Write a date in quotes, as "2024-03-31".')
        return self.items if self.kind == "number" else each(self.items, _day, np.nan)

    def texts(self) -> Array:
        if self.kind == "text":
            return self.items
        shown = np.full(len(self.items), None, object)
        present = ~self.missing
        distinct, places = np.unique(self.stored()[present], return_inverse=True)
        shown[present] = np.array([plain(value) for value in distinct], object)[places]
        return shown

    def truth(self) -> FloatArray:
        """1, 0 or NaN. Other numbers are refused: ``v025 = 1 or 2`` would otherwise be true for everyone."""
        if self.typed or self.kind != "number" or ((self.items != 0) & (self.items != 1) & ~self.missing).any():
            name = f"Column '{self.variable.name}'" if self.variable else "A part of the expression"
            raise UserError(
                f"{name} is used as a condition but is not true or false. Write each comparison in full, "
                "as in region = 1 or region = 2, or region in (1, 2)."
            )
        return self.items

    def stored(self) -> Array:
        """The items as a source holds them."""
        if self.kind != "date":
            return self.items
        # Days as floats resolve about a microsecond, so round to the millisecond.
        moments = np.round(np.nan_to_num(self.items) * (DAY / 1000)).astype(np.int64).astype("datetime64[ms]")
        return np.where(self.missing, np.datetime64("NaT", "us"), moments.astype("datetime64[us]"))


def number(items: Array) -> Value:
    """Division by zero, overflow and the like give a missing value."""
    items = np.asarray(items, float)
    return Value("number", np.where(np.isfinite(items), items, np.nan))


def each(texts: Array, function: Callable[[str], Any], absent: float | None = None) -> Array:
    """A function of each distinct text: floats if ``absent`` is NaN, objects if it is None."""
    done = {text: absent if text is None else function(text) for text in dict.fromkeys(texts)}
    return np.fromiter(map(done.__getitem__, texts), object if absent is None else float, len(texts))


def fold(text: str) -> str:
    return text.strip().casefold()


def to_number(value: object) -> float | None:
    """A finite number, from a number or from text that spells one."""
    found = parse_number(str(value))
    return None if math.isnan(found) else found


def to_date(text: str) -> np.datetime64 | None:
    """Only year-month-day is read, since any other order can be misread."""
    if not re.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", text.strip()):
        return None
    try:
        return np.datetime64(text.strip(), "us")
    except ValueError:
        return None


def labelled_codes(variable: Variable, label: str) -> list[Any]:
    return [code for code, text in variable.value_labels.items() if fold(text) == fold(label)]


def compare(sign: str, left: Value, right: Value) -> FloatArray:
    """1, 0, or NaN where either side is missing."""
    if left.typed and not right.typed:
        return compare(sign.translate(str.maketrans("<>", "><")), right, left)
    if right.typed and right.missing.all():
        raise UserError("Nothing can be compared with a missing value. Write missing(column) instead.")
    codes = _codes(left, right, sign) if right.typed else []
    if codes:
        first, *more = (_COMPARE[sign](left.items, code) for code in codes)
        met = (np.any if sign == "=" else np.all)([first, *more], axis=0)
        return np.where(left.missing, np.nan, met)
    if "date" in (left.kind, right.kind):
        sides = [left.days(), right.days()]
    elif left.kind == right.kind == "text":
        if sign not in ("=", "!="):
            raise UserError(f"Text has no order, so '{sign}' cannot compare it. Use =, != or number().")
        sides = [each(side.items, fold) for side in (left, right)]
    else:
        sides = [left.numbers(), right.numbers()]
    return np.where(left.missing | right.missing, np.nan, _COMPARE[sign](*sides))


def _codes(column: Value, typed: Value, sign: str) -> list[Any]:
    """The codes of a column that a typed label or number stands for."""
    variable, wanted = column.variable, typed.items[0]
    if variable is None or variable.kind == "date":
        return []
    codes = labelled_codes(variable, wanted) if typed.kind == "text" else []
    if variable.kind == "text":
        return codes if sign in ("=", "!=") else []
    if not codes:
        if to_number(wanted) is None:
            known = list(variable.value_labels.values())
            hint = did_you_mean(wanted, known) or (f" Its labels are: {', '.join(known[:12])}." if known else "")
            raise UserError(f"Column '{variable.name}' holds numbers, and none is labelled '{wanted}'.{hint}")
        codes = [float(wanted)]
    if len(codes) > 1 and sign not in ("=", "!="):
        raise UserError(f"Column '{variable.name}' has several codes labelled '{wanted}'. Compare with a code.")
    if sign in ("=", "!=") and variable.is_missing(np.array(codes, float)).all():
        raise UserError(
            f"In column '{variable.name}', '{plain(wanted)}' is marked as missing, so it equals nothing. "
            f"Write missing({variable.name}) or code({variable.name}) {sign} {plain(codes[0])}."
        )
    if column.data and column.data.stored(variable.name).dtype == np.float32:
        # Stata's float 0.1 is not the 0.1 that was typed, though it is shown as such.
        return [float(np.float32(code)) if code % 1 else code for code in codes]
    return codes


def _number(text: str) -> float:
    found = to_number(text)
    if found is None:
        raise UserError(f"The text '{text}' is used where a number is needed.")
    return found


def _day(text: str) -> float:
    found = to_date(text)
    if found is None:
        raise UserError(f"'{text}' is not a date. Write year-month-day, as 2024-03-31.")
    return float(found.astype(np.int64) / DAY)
