"""Typed tables, and the step that edits cells and adds or deletes rows."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array, IntArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import fold, labelled_codes, to_date, to_number
from fertdesk.data.memory import MemorySource
from fertdesk.data.opening import open_text
from fertdesk.data.steps.prepared import Change, Columns, Outcome, Step, new_name, with_variables
from fertdesk.data.variables import Kind, Variable, plain
from fertdesk.errors import UserError

MAX_NEW_ROWS = 100_000
_EMPTY = ("", "na", "n/a", "-", ".")
_DTYPES = {"number": "float64", "text": "object", "date": "datetime64[us]"}


def blank(kind: Kind, size: int) -> Array:
    return np.full(size, None, _DTYPES[kind])


def widened(name: str, values: Array) -> Array:
    """A copy of a column that can hold any value of its kind, missing ones included."""
    if values.dtype.kind in "iu" and len(values) and max(-int(values.min()), int(values.max())) > 2**53:
        raise UserError(f"Column '{name}' holds whole numbers of over 15 digits, which a step would round.")
    return values.astype({"O": "object", "M": "datetime64[us]"}.get(values.dtype.kind, "float64"))


def split_block(text: str) -> list[list[str]]:
    """The cells of text copied from a spreadsheet, which puts tabs between them."""
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), delimiter="\t")]
    except csv.Error:
        raise UserError("The pasted text is not a table. Copy the cells from a spreadsheet.") from None


def typed_table(
    name: str, header: Sequence[str], rows: Sequence[Sequence[str]], settings: Mapping[str, Any] | None = None
) -> Dataset:
    """A dataset from a grid of typed cells, read as a file would be: thousands marks, a Total row and all."""
    if not name.strip():
        raise UserError("The table needs a name.")
    used = [place for place, cells in enumerate(zip(header, *rows, strict=True)) if "".join(cells).strip()]
    for place in used:
        if not header[place].strip():
            raise UserError(f"Column {place + 1} has values but no name. Type its name in the top row.")
    text = io.StringIO(newline="")
    csv.writer(text, delimiter="\t").writerows([cells[place] for place in used] for cells in (header, *rows))
    data = open_text(name.strip(), text.getvalue(), {**(settings or {}), "separator": "tab", "header_row": 1})
    source = data.source
    columns = source.fetch([variable.name for variable in source.variables])
    return replace(data, source=MemorySource(columns, source.variables, notes=source.notes))


@dataclass(frozen=True)
class _Edits(Change):
    kinds: Mapping[str, Kind]
    """Of the columns that are added."""
    cells: Mapping[str, Mapping[int, Any]]
    rows_before: int
    added: int
    deleted: IntArray

    def writes(self, name: str) -> bool:
        return bool(self.added or len(self.deleted)) or name in self.cells or name in self.kinds

    def needs(self, name: str) -> Sequence[str]:
        return () if name in self.kinds else (name,)

    def make(self, names: Sequence[str], before: Columns) -> Columns:
        columns = {}
        for name in names:
            values = blank(self.kinds[name], self.rows_before) if name in self.kinds else before[name]
            if self.added or name in self.cells:
                values = widened(name, values)
                values = np.concatenate([values, np.full(self.added, None, values.dtype)])
                for row, value in self.cells.get(name, {}).items():
                    values[row] = value
            columns[name] = np.delete(values, self.deleted) if len(self.deleted) else values
        return columns


def edit(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    before, added = data.source.n_rows, int(step.get("add_rows", 0))
    if not 0 <= added <= MAX_NEW_ROWS:
        raise UserError(f"One edit can add at most {MAX_NEW_ROWS:,} rows. Append a file instead.")
    fresh: dict[str, Variable] = {}
    for name, kind in step.get("add_columns", ()):
        if fold(name) in fresh or kind not in _DTYPES:
            raise UserError(f"New column '{name}' must be named once, and hold 'number', 'text' or 'date'.")
        fresh[fold(name)] = Variable(new_name(data, name), kind)

    def place(row: int) -> int:
        if not isinstance(row, int) or not 1 <= row <= before + added:
            raise UserError(f"'{data.name}' has no row {row}. It has {before + added:,} rows.")
        return row - 1

    cells: dict[str, dict[int, Any]] = {}
    for row, name, value in step.get("cells", ()):
        variable = fresh.get(fold(name)) or data.variable(name)
        cells.setdefault(variable.name, {})[place(row)] = _cell(variable, row, value)
    deleted = np.unique(np.array([place(row) for row in step.get("delete_rows", ())], np.intp))
    if not (cells or added or fresh or len(deleted)):
        raise UserError("Nothing has been changed.")
    if len(deleted) and len(deleted) == before + added:
        raise UserError("That would delete every row. Close the dataset instead.")
    kept = None if data.kept is None else np.delete(np.concatenate([data.kept, np.ones(added, bool)]), deleted)
    altered = [name for name in cells if fold(name) not in fresh]
    return Outcome(
        _Edits({v.name: v.kind for v in fresh.values()}, cells, before, added, deleted),
        with_variables(data, list(fresh.values())) if fresh else None,
        before + added - len(deleted),
        kept,
        reads=altered,
        alters=altered,
    )


def _cell(variable: Variable, row: int, typed: Any) -> Any:
    """A typed value or label as the column stores it; None for an empty cell."""
    text = "" if typed is None else plain(typed).strip()
    codes = labelled_codes(variable, text) if text else []
    if variable.kind == "number" and to_number(text) is not None:
        return to_number(text)
    if len(codes) == 1:
        return codes[0]
    if fold(text) in _EMPTY:
        return None
    if variable.kind == "text":
        return text
    if variable.kind == "date" and to_date(text) is not None:
        return to_date(text)
    wanted = "a date written as 2024-03-31" if variable.kind == "date" else "a number"
    label = " or the label of exactly one code" if variable.value_labels else ""
    raise UserError(f"Column '{variable.name}', row {row}: '{text}' is not {wanted}{label}. Correct it or clear it.")
