"""The field for a small table the user edits in the form."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fertdesk.api.fields import Field, Scope, is_empty
from fertdesk.data.variables import plain


@dataclass(frozen=True)
class GridColumn:
    key: str
    label: str
    kind: Literal["number", "text"] = "number"
    required: bool = True


@dataclass(frozen=True, kw_only=True)
class Grid(Field):
    """An editable table, passed on as a list of dicts with None for an empty cell.

    It takes rows as lists or dicts, a DataFrame, JSON, text such as ``15,0.1;20,0.2``, or the path of a
    data file that has these columns.
    """

    columns: Sequence[GridColumn]

    def empty(self) -> list[dict[str, Any]]:
        return []

    def parse(self, value: Any, scope: Scope) -> list[dict[str, Any]]:
        rows = [self._row(row, number) for number, row in enumerate(self._rows(value, scope), 1)]
        return [row for row in rows if row]

    def describe(self) -> str:
        return f"rows of {','.join(column.key for column in self.columns)} joined by ';', or a data file"

    def _rows(self, value: Any, scope: Scope) -> Sequence[Any]:
        if isinstance(value, str) and value.lstrip().startswith("["):
            try:
                value = json.loads(value)
            except (ValueError, RecursionError) as error:
                raise self.error(f"the table is not valid JSON ({error}).") from None
        if isinstance(value, list | tuple):
            return value
        if isinstance(value, str) and not _names_a_file(value):
            return [row.split(",") for row in value.split(";")]
        data = scope.open_other(value)
        wanted = {c.key: data.find(c.key, c.label) or c.key for c in self.columns if c.required or data.find(c.key)}
        table = data.frame(wanted.values()).set_axis(list(wanted), axis=1)
        return list(table.to_dict("records"))

    def _row(self, row: Any, number: int) -> dict[str, Any]:
        keys = [column.key for column in self.columns]
        if isinstance(row, list | tuple) and len(row) <= len(keys):
            row = dict(zip(keys, row, strict=False))
        if not isinstance(row, Mapping) or set(row) - set(keys):
            raise self.error(f"row {number} does not fit the columns {', '.join(keys)}.")
        filled = {key: cell for key, cell in row.items() if not is_empty(cell) and cell == cell}
        return {c.key: self._cell(c, filled.get(c.key), number) for c in self.columns} if filled else {}

    def _cell(self, column: GridColumn, cell: Any, number: int) -> float | str | None:
        if cell is None:
            if column.required:
                raise self.error(f"row {number} has no value for '{column.label}'.")
            return None
        if column.kind == "text":
            return plain(cell).strip()
        try:
            if math.isfinite(float(cell)):
                return float(cell)
        except (TypeError, ValueError):
            pass
        raise self.error(f"row {number}, '{column.label}': '{cell}' is not a number.")


def _names_a_file(text: str) -> bool:
    ending = text.rpartition(".")[2] if "." in text else ""
    return os.path.isfile(text) or (ending.isalpha() and "," not in text)  # noqa: PTH113 (never raises)
