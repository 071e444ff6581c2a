"""What a preset adds to a file: notes, and columns worked out from its own."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fertdesk.data.arrays import Array, BoolArray
from fertdesk.data.source import Source
from fertdesk.data.variables import Variable


@dataclass(frozen=True)
class Derived:
    """``offset`` plus a weighted sum of numeric columns. It replaces a column of the same name."""

    variable: Variable
    terms: tuple[tuple[Variable, int], ...]
    offset: int = 0

    def values(self, columns: dict[str, Array]) -> Array:
        parts = (
            np.where(term.is_missing(columns[term.name]), np.nan, columns[term.name].astype(float) * factor)
            for term, factor in self.terms
        )
        return np.asarray(sum(parts) + self.offset)


class AmendedSource(Source):
    def __init__(self, base: Source, derived: Sequence[Derived], notes: Sequence[str]) -> None:
        self.base = base
        self._added = tuple(derived), tuple(notes)
        self._derived = {item.variable.name: item for item in derived}
        self.key = hashlib.sha256(repr((base.key, self._added)).encode()).hexdigest()[:32]
        self.n_rows, self.origin = base.n_rows, base.origin
        self.notes = tuple(dict.fromkeys((*base.notes, *notes)))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return AmendedSource, (self.base, *self._added)

    @cached_property
    def variables(self) -> tuple[Variable, ...]:  # type: ignore[override]
        return tuple({v.name: v for v in (*self.base.variables, *(d.variable for d in self._added[0]))}.values())

    def kept(self) -> BoolArray | None:
        return self.base.kept()

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        return self._through(names, self.base.fetch)

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        return self._through(names, lambda needed: self.base.read_rows(needed, start, stop))

    def _through(self, names: Sequence[str], read: Callable[[Sequence[str]], dict[str, Array]]) -> dict[str, Array]:
        derived = {name: self._derived[name] for name in names if name in self._derived}
        needed = [name for name in names if name not in derived]
        needed += [term.name for item in derived.values() for term, _ in item.terms]
        columns = read(list(dict.fromkeys(needed)))
        return {name: derived[name].values(columns) if name in derived else columns[name] for name in names}
