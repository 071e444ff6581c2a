"""What a computation returns."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fertdesk.api.charts import Chart

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class TableStyle:
    """How a table is shown to people. JSON and CSV ignore it."""

    title: str
    labels: dict[str, str] = field(default_factory=dict)
    digits: dict[str, int] = field(default_factory=dict)
    hide: list[str] = field(default_factory=list)
    note: str = ""
    shown: bool = True
    records: bool = False


@dataclass
class Result:
    """One plain sentence, then warnings, tables and notes. The host adds the last three attributes."""

    headline: str = ""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    styles: dict[str, TableStyle] = field(default_factory=dict)
    method: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)

    def add_table(
        self,
        name: str,
        table: Any,
        title: str = "",
        *,
        labels: Mapping[str, str] | None = None,
        digits: Mapping[str, int] | None = None,
        hide: Sequence[str] = (),
        note: str = "",
        shown: bool = True,
        records: bool = False,
    ) -> None:
        """Add a DataFrame, a dict of columns or a list of row dicts, holding numbers and text.

        ``labels`` are column headings, ``digits`` decimals, and ``hide`` columns kept for JSON and CSV alone.
        A table that only feeds a chart is not ``shown``. One with ``records`` of individuals stays out of reports.
        """
        import pandas as pd

        self.tables[name] = pd.DataFrame(table).reset_index(drop=True).rename(columns=str)
        heading = title or name.replace("_", " ").capitalize()
        self.styles[name] = TableStyle(
            heading, dict(labels or {}), dict(digits or {}), list(hide), note, shown, records
        )

    def style(self, name: str) -> TableStyle:
        return self.styles.get(name) or TableStyle(name.replace("_", " ").capitalize())

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def count_rows(self, used: int, left_out: Mapping[str, int] | None = None, unit: str = "rows") -> None:
        """Account for every row: how many were used, and how many were left out for each reason."""
        reasons = [f"{int(count):,} {reason}" for reason, count in (left_out or {}).items() if count]
        self.note(f"{unit.capitalize()} used: {int(used):,}. Left out: {'; '.join(reasons) or 'none'}.")

    def to_dict(self) -> dict[str, Any]:
        """The JSON of ``fertdesk run``, with None for a missing value. The headline is the first note."""
        return {
            "method": self.method,
            "options": self.options,
            "tables": {name: table_rows(table) for name, table in self.tables.items()},
            "notes": ([self.headline] if self.headline else []) + self.notes,
            "warnings": list(self.warnings),
        }


def table_columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    """A table's columns as lists of plain numbers, text, booleans and None."""
    columns = {}
    for name, series in table.items():
        if isinstance(series.dtype, np.dtype) and series.dtype.kind == "f":
            values = series.to_numpy()
            columns[str(name)] = np.where(np.isfinite(values), values, np.array(None)).tolist()
        else:
            columns[str(name)] = [_plain_cell(cell) for cell in series.to_numpy(object, na_value=None)]
    return columns


def table_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = table_columns(table)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _plain_cell(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    return cell if cell is None or isinstance(cell, str | int) else str(cell)
