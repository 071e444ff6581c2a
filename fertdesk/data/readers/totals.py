"""Finds rows that add up other rows, and would count everyone twice."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fertdesk.data.readers.columns import RawColumn
from fertdesk.data.readers.grid import Cell, spell
from fertdesk.data.readers.numerals import as_number

LABEL_COLUMNS = 4
"""A total is labelled in one of the first few columns."""
_TOTAL = re.compile(
    r"(?i)(?:.{1,40} )?(?:sub-? ?)?(?:totals?|totaux|итого|всего|المجموع|الإجمالي|合计|总计|कुल|योग|जम्मा|মোট|সর্বমোট)\W*"
    r"(?: \(?(?:[\d ,–-]+|all\b.*|n|women)\)?)?"
    r"|(?:sub-? ?)?total (?:for|of) .+|all ages|total g[eé]n[eé]ral|total geral"
)
_PERHAPS = re.compile(r"(?i)(?:all\b.*|overall|sum|total .+|ensemble|gesamt|summe|jumlah|15 ?(?:-|–|to) ?49|)\W*")


@lru_cache(maxsize=4096)
def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.isdecimal() and bool(_TOTAL.fullmatch(spell(cell)))


def may_say_total(cells: Sequence[Cell]) -> bool:
    """A vaguer label, or none. Such a last row is a total only if it adds up."""
    return bool(_PERHAPS.fullmatch(spell(cells[0])))


def adding_up(columns: Sequence[RawColumn], rows: Sequence[int], needed: int = 1) -> list[int]:
    """Those of these rows that are, in ``needed`` columns, the sum of all others or of the block above or below."""
    agree = np.zeros(len(rows), int)
    at = np.array(rows)
    for column in columns:
        if not column.numbers:
            continue
        values = np.array([as_number(text) or 0.0 for text in column.texts])[column.codes]
        own = values[at]
        values[at] = 0
        running = np.cumsum(values)
        edges = np.diff([0, *running[at], running[-1]])
        agree += (own > 0) & np.isclose([edges[:-1], edges[1:], np.full(len(at), running[-1])], own, rtol=1e-9).any(0)
    return at[agree >= needed].tolist()
