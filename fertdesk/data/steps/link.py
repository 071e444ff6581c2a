"""The step that brings in columns from a second dataset, matched on identifying columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from fertdesk.data.arrays import IntArray
from fertdesk.data.categories import distinct_codes
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import fold, to_number
from fertdesk.data.source import Source
from fertdesk.data.steps.cells import widened
from fertdesk.data.steps.prepared import Change, Columns, Outcome, Step, some_names, with_variables
from fertdesk.data.variables import plain
from fertdesk.data.wording import count_of
from fertdesk.errors import UserError


@dataclass(frozen=True)
class _Linked(Change):
    source: Source
    names: Mapping[str, str]
    """From each new column's name to its name in ``source``."""
    rows: IntArray
    """Each row's partner in ``source``, or -1."""

    def writes(self, name: str) -> bool:
        return name in self.names

    def stands_for(self, name: str) -> Sequence[str]:
        return (self.names[name],) if name in self.names else ()

    def make(self, names: Sequence[str], before: Columns) -> Columns:
        theirs = self.source.fetch([self.names[name] for name in names])
        columns = {name: theirs[self.names[name]][self.rows] for name in names}
        alone = self.rows < 0
        if alone.any():
            for name, values in columns.items():
                columns[name] = np.where(alone, np.full(1, None, (wide := widened(name, values)).dtype), wide)
        return columns


def link(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    (other,) = others
    own = [data.variable(name).name for name in step["keys"]]
    theirs = [other.variable(name).name for name in step.get("other_keys") or own]
    if not own or len(own) != len(theirs):
        raise UserError("Choose the columns that identify a row, as many in one dataset as in the other.")
    own_key, their_key = _keys(data.whole, own, other, theirs)
    size = len(own_key) + len(their_key) + 1  # The last place takes the rows whose identifier is missing.
    uses = np.bincount(their_key[their_key >= 0], minlength=size)
    other.refuse(
        theirs[-1],
        uses[their_key] > 1,
        f"another row has the same {', '.join(theirs)}",
        f"Each row of '{data.name}' can take one partner. Add an identifying column, delete the duplicate, "
        "or link in the other direction.",
    )
    partner = np.full(size, -1, np.int32)
    partner[their_key] = other.row_numbers - 1
    partner[-1] = -1
    rows = partner[own_key]
    if (rows < 0).all():
        raise UserError(f"No row of '{data.name}' has a partner in '{other.name}'. Check the identifying columns.")
    chosen = [other.variable(name).name for name in step.get("columns") or ()]
    names = _names(data, other, chosen or [v.name for v in other.source.variables if v.name not in theirs])
    alone, unused = int((rows < 0).sum()), other.n_rows - len(np.unique(rows[rows >= 0]))
    notes = [f"From '{other.name}': {note}" for note in other.source.notes]
    if alone:
        notes.append(f"No partner in '{other.name}' for {count_of(alone, 'row')}: kept, with the linked columns empty.")
    if unused:
        notes.append(f"No partner here for {count_of(unused, 'row')} of '{other.name}': not brought in.")
    if renamed := [name for name, old in names.items() if name != old]:
        notes.append(f"Linked columns whose names were taken are now {some_names(renamed)}.")
    described = {variable.name: variable for variable in other.source.variables}
    return Outcome(
        _Linked(other.source, names, rows),
        with_variables(data, [replace(described[old], name=name) for name, old in names.items()]),
        notes=notes,
        reads=[*own, *theirs, *chosen],
        absent=[name for name, old in names.items() if old in other.source.absent],
    )


def _names(data: Dataset, other: Dataset, columns: Sequence[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    own, theirs = ({fold(variable.name) for variable in each.source.variables} for each in (data, other))
    for old in dict.fromkeys(columns):
        name = old
        while fold(name) in own or name in names or (name != old and fold(name) in theirs):
            name = f"{name}_{PurePath(other.name).stem or 'linked'}"
        names[name] = old
    return names


def _keys(data: Dataset, own: Sequence[str], other: Dataset, theirs: Sequence[str]) -> tuple[IntArray, IntArray]:
    """Codes that are equal wherever the identifying columns are; -1 where one is missing."""
    data.load(own)
    other.load(theirs)
    key: IntArray = np.zeros(data.n_rows + other.n_rows, np.intp)
    absent = np.zeros(len(key), bool)
    for pair in zip(own, theirs, strict=True):
        sides = list(zip((data, other), pair, strict=True))
        as_numbers = any(holder.variable(name).kind == "number" for holder, name in sides)
        known: dict[str, int] = {}
        parts = []
        for holder, name in sides:
            groups = holder.categories(name)
            codes = [known.setdefault(_identifier(value, as_numbers), len(known)) for value in groups.values]
            parts.append(np.array([*codes, -1], np.intp)[groups.codes])
        both = np.concatenate(parts)
        absent |= both < 0
        key = distinct_codes(key * (len(known) + 1) + both + 1)[1]
    key[absent] = -1
    return key[: data.n_rows], key[data.n_rows :]


def _identifier(value: object, as_number: bool) -> str:
    """The text "007" matches the number 7, but not the text "7"."""
    number = to_number(value) if as_number and isinstance(value, str) else None
    return fold(plain(value if number is None or abs(number) >= 2**53 else number))
