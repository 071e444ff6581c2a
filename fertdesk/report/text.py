"""A result as plain text, for the terminal."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fertdesk.drawing.printable import printable
from fertdesk.report.tables import DisplayTable, shown_tables

if TYPE_CHECKING:
    from fertdesk.api import Result


def result_text(result: Result, tables: Sequence[str] | None = None) -> str:
    """Headline, warnings, aligned tables and notes. Sentences are not wrapped, so they can be searched for."""
    parts = [printable(result.headline), "\n".join(f"Warning: {printable(text)}" for text in result.warnings)]
    parts += [table_text(DisplayTable(result, name)) for name in (shown_tables(result) if tables is None else tables)]
    if result.notes:
        parts.append("\n".join(["Notes", *(f"- {printable(text)}" for text in result.notes)]))
    return "\n\n".join(part for part in parts if part)


def table_text(table: DisplayTable) -> str:
    """Long headings are folded, which keeps a table of 15 columns within a terminal."""
    cells = [table.column(column) for column in range(len(table.keys))]
    spans = [max(map(_width, column), default=0) for column in cells]
    headings = [
        textwrap.wrap(heading, max(span, len(heading) // 2, 8), break_long_words=False)
        for heading, span in zip(table.headings, spans, strict=True)
    ]
    depth = max(map(len, headings), default=0)
    columns = []
    for heading, column, span, side in zip(headings, cells, spans, table.alignment, strict=True):
        width = max([span, *map(_width, heading)])
        pad = str.rjust if side == "right" else str.ljust
        texts = [*[""] * (depth - len(heading)), *heading, "-" * width, *column]
        columns.append([pad(text, width if text.isascii() else width + len(text) - _width(text)) for text in texts])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join(filter(None, [table.title, *lines, table.footnote]))


def _width(text: str) -> int:
    """Terminal cells: none for a combining mark, two for a wide character."""
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
