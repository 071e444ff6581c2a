"""Decides what a column of typed cells holds. Each distinct cell is looked at once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array, IntArray
from fertdesk.data.readers.grid import Cell, spell
from fertdesk.data.readers.numerals import readings
from fertdesk.data.readers.settings import Question, Settings
from fertdesk.data.readers.spelled_dates import SpelledDate, read_date
from fertdesk.data.readers.spellings import MERGED, level
from fertdesk.data.variables import Kind, plain

MISSING_WORDS = {
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "#n/a",
    "#null!",
    "<na>",
    "nan",
    "nat",
    "null",
    "\\n",
    "-",
    "--",
    "–",
    "—",
    ".",
}
_MOST_CODES = 20
"""More distinct numbers than this are measurements, not codes such as 0, 1, 2 and 3+."""
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_AGE_GROUP = re.compile(r"\d\d? ?[-–] ?\d\d?")
_EXCEL_AGE_GROUP = re.compile(r"\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Habits:
    """What the file as a whole shows of how it writes numbers and dates."""

    decimal: str | None = None
    date_order: str | None = None
    comma_separated: bool = False


@dataclass
class Reading:
    """``values`` runs over the distinct cells. With a ``question`` they are only the text, to be shown."""

    kind: Kind
    values: Array
    remarks: list[str] = field(default_factory=list)
    """Sentences in which ``{columns}`` stands for all the columns they are true of."""
    question: Question | None = None


@dataclass
class RawColumn:
    name: str
    cells: Sequence[Cell]
    """Distinct."""
    codes: IntArray
    lines: IntArray
    place: str
    """Such as "'births.csv', line"."""
    settings: Settings

    @cached_property
    def texts(self) -> list[str]:
        return [spell(cell) for cell in self.cells]

    @cached_property
    def present(self) -> list[int]:
        """The cells that are neither empty nor a word for "missing"."""
        marked = {code.casefold() for code in self.settings.missing_codes(self.name) if readings(code) == (None, None)}
        absent = {"", *MISSING_WORDS, *marked}
        found = [index for index, text in enumerate(self.texts) if text.casefold() not in absent]
        # Among two-letter codes, NA is one more: Namibia.
        if "NA" in self.texts and "na" not in marked and len(found) > 2:  # noqa: SIM102
            if all(re.fullmatch(r"[A-Z]{2}", self.texts[index]) for index in found):
                found.append(self.texts.index("NA"))
        return found

    @cached_property
    def numbers(self) -> dict[int, tuple[float | None, float | None]]:
        pairs = {
            index: (cell, cell) if isinstance(cell := self.cells[index], float) else readings(self.texts[index])
            for index in self.present
        }
        return {index: pair for index, pair in pairs.items() if pair != (None, None)}

    @cached_property
    def dates(self) -> dict[int, SpelledDate]:
        """Empty unless the column is mostly dates."""
        others = [index for index in self.present if index not in self.numbers]
        if not any(read_date(self.texts[index]) for index in others[:50]):
            return {}
        found = {index: date for index in others if (date := read_date(self.texts[index]))}
        ages = any(_AGE_GROUP.fullmatch(self.texts[index]) for index in others)
        return found if self._most(found) and not ages else {}

    @cached_property
    def decimals_shown(self) -> set[str]:
        """The decimal marks under which alone some cell is a number."""
        pairs = self.numbers.values() if self._most(self.numbers) else ()
        return {"comma" if point is None else "point" for point, comma in pairs if point is None or comma is None}

    @cached_property
    def orders_possible(self) -> list[str]:
        """The orders that make the most cells real dates; empty if no cell depends on the order."""
        open_dates = [date for date in self.dates.values() if "" not in date.orders]
        calendar = self.settings.calendar or "gregorian"
        fits = {order: sum(date.value(order, calendar) is not None for date in open_dates) for order in _ORDERS}
        best = [order for order, count in fits.items() if count == max(fits.values())] if open_dates else []
        # Nobody puts a two-digit year first with slashes or dots, unless nothing else fits.
        dashed = any("-" in self.texts[index] for index in self.dates)
        return [order for order in best if order != "ymd" or dashed] or best

    def interpret(self, habits: Habits) -> Reading:
        as_typed = np.array([text or None for text in self.texts], object)
        if self.settings.keeps_text(self.name):
            return Reading("text", as_typed)
        try:
            if self.dates:
                reading = self._as_dates(habits)
            else:
                reading = self._as_numbers(habits) if self._most(self.numbers) else self._as_text({})
        except Question as question:
            if question.option != "decimal":
                question.answers["Keep this column as text"] = {"text": [self.name]}
            return Reading("text", as_typed, question=question)
        if len(self.present) < len(self.texts):
            words = set(self.texts) - {"", *(self.texts[index] for index in self.present)}
            reading.remarks += [f"'{word}' was read as missing in {{columns}}." for word in sorted(words)]
        return reading

    def _most(self, found: dict[int, Any]) -> bool:
        if 2 * len(found) >= len(self.present):
            return True
        counts = np.bincount(self.codes, minlength=len(self.cells))
        return bool(2 * counts[list(found)].sum() >= counts[self.present].sum())

    def _ask(self, index: int, problem: str, option: str, answers: dict[str, dict[str, Any]]) -> Question:
        line = self.lines[np.argmax(self.codes == index)]
        return Question(
            f"Column '{self.name}' of {self.place} {line}: '{self.texts[index]}' {problem}", option, answers
        )

    def _as_numbers(self, habits: Habits) -> Reading:
        doubtful = [index for index, (point, comma) in self.numbers.items() if point != comma]
        decimal = self.settings.decimal or (self._decimal(doubtful, habits) if doubtful else "point")
        side = ("point", "comma").index(decimal)
        found = {index: value for index, pair in self.numbers.items() if (value := pair[side]) is not None}
        self._refuse_other_mark(decimal, doubtful)
        if len(found) < len(self.present):
            reading = self._as_text(found)
        else:
            reading = Reading("number", np.full(len(self.cells), np.nan))
            reading.values[list(found)] = list(found.values())
        if any("," in self.texts[index] for index in doubtful) and decimal == "point":
            reading.remarks.append("Commas were read as thousands separators in {columns}.")
        elif doubtful and decimal == "comma":
            reading.remarks.append("The comma was taken as the decimal mark in {columns}.")
        return reading

    def _refuse_other_mark(self, decimal: str, doubtful: list[int]) -> None:
        """A decimal comma carried over from another file would leave 0.753 alone and make 1.234 into 1234."""
        other = "point" if decimal == "comma" else "comma"
        if (
            self.settings.decimal
            and self.decimals_shown == {other}
            and any(None not in self.numbers[i] for i in doubtful)
        ):
            problem = f"has a decimal {other}, but read setting 'decimal' says {decimal}. Change or clear the setting."
            index = next(i for i in doubtful if None in self.numbers[i])
            raise self._ask(index, problem, "decimal", {f"The decimal mark is a {other}": {"decimal": other}})

    def _decimal(self, doubtful: list[int], habits: Habits) -> str:
        shown = self.decimals_shown
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and habits.decimal:
            return habits.decimal
        if not shown and habits.comma_separated and self._suits_a_point(doubtful):
            return "point"
        question = "Is the decimal mark a point or a comma? Read setting 'decimal' says (point or comma)."
        answers: dict[str, dict[str, Any]] = {
            "A point: 1,234.5": {"decimal": "point"},
            "A comma: 1.234,5": {"decimal": "comma"},
        }
        if shown:
            index, other = (next(i for i in doubtful if self.numbers[i][side] is None) for side in (0, 1))
            raise self._ask(index, f"is written unlike '{self.texts[other]}'. {question}", "decimal", answers)
        point, comma = map(plain, self.numbers[doubtful[0]])
        raise self._ask(doubtful[0], f"may be {point} or {comma}. {question}", "decimal", answers)

    def _suits_a_point(self, doubtful: list[int]) -> bool:
        """Where commas separate columns the point is decimal, unless the column's own sizes speak against it."""
        if "," in self.texts[doubtful[0]]:
            return not all(re.fullmatch(r"\d,\d{3}", self.texts[index]) for index in self.numbers)
        return not any(point == comma and abs(point or 0) >= 100 for point, comma in self.numbers.values())

    def _as_text(self, numbers: dict[int, float]) -> Reading:
        """Spellings that differ only by case or spaces become the commonest one."""
        counts = np.bincount(self.codes, minlength=len(self.cells)).tolist()
        reading = Reading("text", np.full(len(self.cells), None, object))
        levels: dict[str, str] = {}
        merged = False
        for index in sorted(self.present, key=lambda index: -counts[index]):
            text = plain(numbers[index]) if index in numbers else self.texts[index]
            reading.values[index] = levels.setdefault(level(text), text)
            merged |= reading.values[index] != text
        if len(self.numbers) > _MOST_CODES:
            reading.remarks.append("Some cells among the numbers in {columns} are not numbers, so all are text.")
        if merged:
            reading.remarks.append(MERGED)
        if any(map(_AGE_GROUP.fullmatch, levels)) and any(map(_EXCEL_AGE_GROUP.fullmatch, levels.values())):
            reading.remarks.append(
                "A spreadsheet seems to have turned groups such as 10-14 into dates in {columns}. Retype them as text."
            )
        return reading

    def _as_dates(self, habits: Habits) -> Reading:
        calendar = self.settings.calendar or "gregorian"
        order = self.settings.date_order or self._order(habits)
        self._refuse_half_converted()
        values = {index: date.value(order, calendar) for index, date in self.dates.items()}
        counted = self._day_numbers([value for value in values.values() if isinstance(value, datetime)])
        values |= counted
        marked = self.settings.missing_codes(self.name)
        future = [i for i, date in self.dates.items() if min(date.orders.values())[0] >= 2050]
        if not self.settings.calendar and 2 * len(future) > len(self.dates):
            answers = {f"The {name} calendar": {"calendar": name.lower()} for name in ("Nepali", "Gregorian")}
            problem = "is far in the future. Which calendar is it in? Read setting 'calendar' says."
            raise self._ask(future[0], problem, "calendar", answers)
        for index in self.present:
            if values.get(index) is None and self.texts[index] not in marked:
                problem = (
                    f"is not a date{f' in the order {_ORDERS[order]}' if self.orders_possible else ''}. Correct it, "
                    "mark it in read setting 'missing', or give the survey's 'calendar'."
                )
                answers = {"Treat it as missing": {"missing": [f"{self.name}:{self.texts[index]}"]}}  # type: ignore[dict-item]
                raise self._ask(index, problem, "missing", answers)
        cells = [values.get(index) if text not in marked else None for index, text in enumerate(self.texts)]
        if calendar == "gregorian":
            reading = Reading("date", np.array(cells, "datetime64[us]"))
        else:
            remark = f"Dates of the {calendar.capitalize()} calendar became century-month codes in {{columns}}."
            reading = Reading("number", np.array(cells, float), [remark])
        if counted:
            reading.remarks.append("A spreadsheet's day numbers, such as 43466, were read as dates in {columns}.")
        if self.orders_possible:
            reading.remarks.append(f"Dates were read as {_ORDERS[order]} in {{columns}}.")
        if any(date.short_year for date in self.dates.values()):
            reading.remarks.append("Two-digit years were placed in the last hundred years in {columns}.")
        return reading

    def _day_numbers(self, dates: list[datetime]) -> dict[int, datetime]:
        """Cells of a sheet that lost their date format, if they fall within a year of the other dates."""
        if not dates:
            return {}
        start = datetime(1899, 12, 30)
        low, high = max((min(dates) - start).days - 366, 10_000), (max(dates) - start).days + 366
        cells = ((index, cell) for index, cell in enumerate(self.cells) if isinstance(cell, float))
        return {index: start + timedelta(days) for index, days in cells if low <= days <= high}

    def _order(self, habits: Habits) -> str:
        possible, calendar = self.orders_possible or ["dmy"], self.settings.calendar or "gregorian"
        if habits.date_order in possible:
            return habits.date_order
        for index, date in self.dates.items():
            if len(possible) > 1 and len({date.value(order, calendar) for order in possible}) > 1:
                problem = f"can be read as {' or as '.join(_ORDERS[order] for order in possible)}. Which is it? "
                problem += f"Read setting 'date_order' says ({' or '.join(possible)})."
                answers = {_ORDERS[order].capitalize(): {"date_order": order} for order in possible}
                raise self._ask(index, problem, "date_order", answers)
        return possible[0]

    def _refuse_half_converted(self) -> None:
        """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
        stored = {index: cell for index in self.dates if isinstance(cell := self.cells[index], datetime)}
        days = {cell.day for cell in stored.values()}
        if self.orders_possible and len(days) > 3 and max(days) <= 12:
            problem = (
                "may have day and month swapped: the spreadsheet made dates only of days up to 12 and left the others "
                "as text. Open the original text file instead, or retype the column."
            )
            raise self._ask(next(iter(stored)), problem, "text", {})


def habits_of(columns: Sequence[RawColumn], comma_separated: bool) -> Habits:
    decimals = set().union(*(column.decimals_shown for column in columns))
    orders = {column.orders_possible[0] for column in columns if len(column.orders_possible) == 1}
    return Habits(
        decimals.pop() if len(decimals) == 1 else None, orders.pop() if len(orders) == 1 else None, comma_separated
    )
