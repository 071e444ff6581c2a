"""A result's tables as people see them, for the window, the clipboard and every report. Needs no Qt."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from fertdesk.api.results import table_columns
from fertdesk.drawing.printable import printable
from fertdesk.report.numbers import number_format

if TYPE_CHECKING:
    from fertdesk.api import Result

MISSING = "–"


class DisplayTable:
    """The visible columns of one table. Cells are formatted on demand, and are always plain text.

    ``keys`` are the columns' public names, ``headings`` their labels and ``alignment`` "left" or "right".
    """

    def __init__(self, result: Result, name: str) -> None:
        style, frame = result.style(name), result.tables[name]
        columns = table_columns(frame.loc[:, [key not in style.hide for key in frame.columns]])
        self.name = name
        self.title = printable(style.title)
        self.note = printable(style.note)
        self.records = style.records
        self.n_rows = len(frame)
        self.keys = tuple(columns)
        headings, level = (style.labels.get(key, _heading(key)) for key in columns), result.options.get("level")
        limits = {side: f"{side} {level:g}%" for side in ("Lower", "Upper")} if isinstance(level, float) else {}
        self.headings = tuple(printable(limits.get(heading, heading)) for heading in headings)
        self._values = list(columns.values())
        numbers = [[value for value in values if type(value) in (float, int)] for values in self._values]
        self.alignment: tuple[Literal["left", "right"], ...] = tuple("right" if n else "left" for n in numbers)
        self.formats = tuple(
            number_format(key, heading, found, style.digits.get(key))
            for key, heading, found in zip(self.keys, self.headings, numbers, strict=True)
        )

    @property
    def footnote(self) -> str:
        """The note, after a word of explanation if the table is empty."""
        return self.note if self.n_rows else f"This table has no rows. {self.note}".strip()

    def value(self, row: int, column: int) -> float | str | bool | None:
        """The cell at full precision, for sorting and spreadsheets."""
        value: float | str | bool | None = self._values[column][row]
        return value

    def cell(self, row: int, column: int) -> str:
        value = self._values[column][row]
        if value is None:
            return MISSING
        if isinstance(value, bool):
            return "yes" if value else "no"
        return printable(value) if isinstance(value, str) else self.formats[column].text(value)

    def column(self, column: int) -> list[str]:
        """Every cell of a column. Ordinary numbers take a short cut, as a table by district has 100,000."""
        least, most, pattern = self.formats[column].ordinary()
        return [
            format(value, pattern) if type(value) is float and least < abs(value) < most else self.cell(row, column)
            for row, value in enumerate(self._values[column])
        ]


def _heading(key: str) -> str:
    """A key made readable. A single letter, or a name with capitals, is a symbol and stays as it is."""
    return key.replace("_", " ").capitalize() if key.islower() and len(key) > 1 else key


def display_table(result: Result, name: str) -> DisplayTable:
    return DisplayTable(result, name)


def shown_tables(result: Result) -> list[str]:
    """Names of the tables meant for people, leaving out those that only feed a chart."""
    return [name for name in result.tables if result.style(name).shown]


def table_tsv(result: Result, name: str) -> str:
    """A table as it is shown, for pasting into a spreadsheet: no thousands separators, and missing cells empty."""
    table = DisplayTable(result, name)

    def pasted(row: int, column: int) -> str:
        value, text = table.value(row, column), table.cell(row, column)
        return "" if value is None else inert(text) if isinstance(value, str) else text.replace(",", "")

    rows = ([pasted(row, column) for column in range(len(table.keys))] for row in range(table.n_rows))
    return delimited([[inert(heading) for heading in table.headings], *rows], "\t")


def table_csv(result: Result, name: str) -> str:
    """A table for other programs: every column, by its public name, at full precision."""
    columns = table_columns(result.tables[name])
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return delimited([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def delimited(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return buffer.getvalue()
