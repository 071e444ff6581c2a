"""Rows of cells as people lay them out: title rows, a header, a body, totals and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Protocol, TypeAlias

from fertdesk.data.readers.blocks import Block
from fertdesk.data.readers.numerals import as_number, tidy
from fertdesk.data.readers.settings import Question
from fertdesk.data.variables import plain
from fertdesk.errors import UserError

Cell: TypeAlias = str | float | datetime
Row: TypeAlias = tuple[int, list[Any]]
"""A line or row number, counted from 1, and its cells."""

_FOOTNOTE = re.compile(r"(?i)[*#†`]|(sources?|notes?|n\.b|स्रोत|উৎস|সূত্র)\b|\S+:|\S+ \S+ \S|\(\d+ rows?")


class Grid(Protocol):
    """A text file or a sheet."""

    unit: str
    """What the user calls a row: "line" or "row"."""
    detected: dict[str, Any]
    notes: list[str]
    streamed: bool
    """Whether the rows can be read again, so that a large table need not be kept."""
    ends_abruptly: bool
    """Whether the last line lacks its line break. Like ``blank_lines``, known once all batches were read."""
    blank_lines: Sequence[int]

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything."""

    def batches(self, after: int, width: int) -> Iterator[Block | list[Row]]:
        """The rows below row ``after``, many at a time."""


def spell(cell: Cell) -> str:
    """A cell as a person would type it."""
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(cell) if isinstance(cell, str) else plain(cell)


def filled(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if (text := spell(cell))]


def find_header(head: Sequence[Row], place: str, unit: str) -> int:
    """The number of the row that names the columns, given the first rows."""
    rows = [(line, filled(cells)) for line, cells in head]
    widest = max(len(cells) for _, cells in rows)
    numeric = [sum(as_number(cell) is not None for cell in cells) for _, cells in rows]
    for index, (line, cells) in enumerate(rows):
        if len(cells) <= widest / 2:
            continue
        if cells[0].endswith(":") and not all(cell.endswith(":") for cell in cells) and widest <= 3:
            continue  # "District:, Sylhet" over a table that is no wider.
        if index + 2 < len(rows) and not numeric[index + 1] and numeric[index + 2]:
            # A row of words over a row with numbers is the header, if this one is narrower or set apart.
            next_line, below = rows[index + 1]
            unnamed = any(spell(low) and not spell(top) for top, low in zip(head[index][1], head[index + 1][1]))  # noqa: B905
            if len(below) > len(cells) or (len(below) == len(cells) and (next_line > line + 1 or unnamed)):
                continue
        values = [cell for cell in cells if as_number(cell) is not None]
        years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in values) and len(set(values)) == len(values)
        if 2 * len(values) >= len(cells) and not years:
            raise Question(
                f"{place}, {unit} {line} holds numbers ({', '.join(cells[:4])}) where column names are expected. Does "
                f"it name the columns? Read setting 'header_row' gives the {unit} that does, or 0 if none does.",
                "header_row",
                {"No, it is data": {"header_row": 0}, "Yes, these are the names": {"header_row": line}},
            )
        return line
    raise UserError(f"{place} has no {unit} of column names. Read setting 'header_row' gives it.", "header_row")


def column_names(header: Sequence[Cell], notes: list[str]) -> list[str]:
    """Names for all columns. Namesakes are all numbered, so that no form picks one of them unasked."""
    names = [" ".join(spell(cell).split()) or f"column {index}" for index, cell in enumerate(header, 1)]
    uses, seen = Counter(names), Counter[str]()
    for index, name in enumerate(names):
        while uses[name] > 1 and (names[index] == name or names[index] in uses):
            seen[name] += 1
            names[index] = f"{name} ({seen[name]})"
    if seen:
        notes.append(f"Columns that share a name were numbered: {listed([repr(name) for name in seen])}.")
    return names


def is_footnote(cells: Sequence[Cell], set_apart: bool) -> bool:
    """Whether one of a table's last rows is a remark."""
    texts = filled(cells)
    if len(texts) != 1 or as_number(texts[0]) is not None:
        return False
    return bool(_FOOTNOTE.match(texts[0])) or (set_apart and len(texts[0].split()) > 1)


def is_units(cells: Sequence[Cell]) -> bool:
    """Whether the row under the column names only gives units, as "(years)"."""
    return all(re.fullmatch(r"[(\[]\D+[)\]]", text) for text in filled(cells))


def is_closing(cells: Sequence[Cell]) -> bool:
    """Whether a row under the total is a remark, such as "Prepared by, R. Khan" or "Percent, 100"."""
    numbers = [as_number(text) is not None for text in filled(cells)]
    return not any(numbers) or (not numbers[0] and 2 * len(numbers) <= len(cells))


def listed(items: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def numbered(unit: str, lines: Sequence[int]) -> str:
    return f"{unit}{'s' if len(lines) > 1 else ''} {listed(lines)}"
