"""Fitting a table to the width of an A4 page, for PDF and Word. Lengths are in pixels of 1/96 inch."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

from fertdesk.drawing.export import ensure_application
from fertdesk.drawing.theme import lettering
from fertdesk.report.tables import DisplayTable

PAGE_WIDTH, PAGE_HEIGHT, MARGIN = 794, 1123, 52
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
LABEL_WIDTH = 210
"""Of the left column in a list of facts."""
SHORT_TABLE = 15
"""The most rows that are kept together on one page."""

# Type sizes, each with the space either side of a cell's text. The smallest is just under 7 points.
SIZES = ((12, 7), (11, 5), (10, 4), (10, 3), (9, 3))
NARROWEST_TEXT = 9
"""In ems. Longer text is folded before a table is split."""


@dataclass(frozen=True)
class Panel:
    """Columns that fit across the page together."""

    title: str
    headings: list[str]
    alignment: list[str]
    cells: list[list[str]]
    widths: list[float]
    pixels: int
    padding: int


def panels(table: DisplayTable, slack: float = 1) -> list[Panel]:
    """The table in the largest type that fits; if none does, in parts that each repeat the row labels.

    ``slack`` widens every measurement, for a reader whose font may differ from ours.
    """
    ensure_application()
    everything = list(range(len(table.keys)))
    cells = [table.column(column) for column in everything]
    samples = [heapq.nlargest(30, sorted(set(column)), key=len) for column in cells]

    def measure(pixels: int, padding: int) -> tuple[list[float], list[float]]:
        spans = [_span(*column, pixels) for column in zip(table.headings, samples, table.alignment, strict=True)]
        least, full = ([slack * span[end] + 2 * padding + 1 for span in spans] for end in (0, 1))
        return least, full

    pixels, padding = next((size for size in SIZES if sum(measure(*size)[0]) <= TEXT_WIDTH), SIZES[2])
    least, full = measure(pixels, padding)
    groups = [everything] if sum(least) <= TEXT_WIDTH else _split(table, least)
    return [
        Panel(
            table.title + (f" (part {number} of {len(groups)})" if len(groups) > 1 else ""),
            [table.headings[column] for column in group],
            [table.alignment[column] for column in group],
            [cells[column] for column in group],
            _share([least[column] for column in group], [full[column] for column in group]),
            pixels,
            padding,
        )
        for number, group in enumerate(groups, 1)
        if group
    ]


def _span(heading: str, cells: list[str], alignment: str, pixels: int) -> tuple[float, float]:
    """The narrowest a column can be, and its width with nothing folded. Numbers are never folded."""
    plain, bold, narrow = lettering(pixels), lettering(pixels, True), NARROWEST_TEXT * pixels
    widest = max(map(plain.width, cells), default=0)
    word = max(map(bold.width, heading.replace("-", "- ").split()), default=0)
    numbers = max((plain.width(cell) for cell in cells if " " not in cell), default=0) if alignment == "right" else 0
    least = max(min(max(widest, word, bold.width(heading) / 3), narrow), min(numbers, 2 * narrow))
    # Long prose needs more than the minimum to be readable.
    least = max(least, min(widest / 4, 2 * narrow))
    return least, max(least, widest, bold.width(heading))


def _split(table: DisplayTable, least: list[float]) -> list[list[int]]:
    labels = [0]
    while table.alignment[len(labels)] == "left" and sum(least[: len(labels) + 1]) <= 0.4 * TEXT_WIDTH:
        labels.append(len(labels))
    groups = [list(labels)]
    for column in range(len(labels), len(least)):
        if sum(least[other] for other in groups[-1]) + least[column] > TEXT_WIDTH:
            groups.append(list(labels))
        groups[-1].append(column)
    return groups


def _share(least: list[float], full: list[float]) -> list[float]:
    """Spare room unfolds text first, then spreads the columns a little."""
    if sum(full) <= TEXT_WIDTH:
        return [width + min((TEXT_WIDTH - sum(full)) / len(full), 45) for width in full]
    share = (TEXT_WIDTH - sum(least)) / (sum(full) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, full, strict=True)]
