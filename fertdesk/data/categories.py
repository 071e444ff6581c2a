"""A column seen as groups."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array, IntArray
from fertdesk.data.variables import Variable, plain
from fertdesk.errors import UserError


@dataclass(frozen=True)
class Categories:
    """``codes`` gives each row's position in ``labels`` and ``values``, or -1 where it is missing.

    Only levels that occur are listed: numbers in order of their codes, text in alphabetical order.
    """

    column: str
    codes: IntArray
    labels: tuple[str, ...]
    values: tuple[Any, ...]

    def index(self, level: object, option: str | None = None) -> int:
        """The position of a level given by its label or by its stored value."""
        wanted = plain(level).strip()
        stored = [plain(value) for value in self.values]
        for names in (self.labels, stored):
            if wanted in names:
                return names.index(wanted)
        folded = [label.casefold() for label in self.labels]
        if folded.count(wanted.casefold()) == 1:
            return folded.index(wanted.casefold())
        shown = ", ".join(self.labels[:12]) + (", ..." if len(self.labels) > 12 else "")
        raise UserError(f"Column '{self.column}' has no level '{wanted}'. Its levels are: {shown}.", option)


def categorise(variable: Variable, values: Array) -> Categories:
    present = ~variable.is_missing(values)
    codes = np.full(len(values), -1, np.intp)
    levels, codes[present] = factorise(values[present])
    labels = [variable.value_labels.get(level) or plain(level) for level in levels]
    uses = Counter(labels)
    # Two codes may share one label; they stay two groups, told apart by their codes.
    labels = [f"{text} ({plain(v)})" if uses[text] > 1 else text for text, v in zip(labels, levels, strict=True)]
    return Categories(variable.name, codes, tuple(labels), tuple(levels))


def factorise(values: Array) -> tuple[list[Any], IntArray]:
    """The sorted distinct values, none of them missing, and each element's position among them."""
    if values.dtype.kind == "O":
        levels = sorted(set(values), key=_natural_order)
        position = {level: index for index, level in enumerate(levels)}
        return levels, np.fromiter(map(position.__getitem__, values), np.intp, len(values))
    distinct, codes = distinct_codes(values)
    return (list(distinct) if values.dtype.kind == "M" else distinct.tolist()), codes


def distinct_codes(values: Array) -> tuple[Array, IntArray]:
    """``np.unique`` with its inverse, by counting instead of sorting where values are close whole numbers."""
    if len(values) and values.dtype.kind in "iuf":
        low, high = values.min().item(), values.max().item()
        if high - low < 4 * len(values) and abs(low) < 2**53:
            whole = values.astype(np.intp)
            if values.dtype.kind != "f" or np.array_equal(whole, values):
                whole -= int(low)
                seen = np.zeros(int(high - low) + 1, bool)
                seen[whole] = True
                return np.flatnonzero(seen) + int(low), (np.cumsum(seen) - 1)[whole]
    return np.unique(values, return_inverse=True)


def _natural_order(text: str) -> tuple[list[str | int], str]:
    """Puts "ward 2" before "ward 10"."""
    parts = re.split(r"(\d{1,30})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text
