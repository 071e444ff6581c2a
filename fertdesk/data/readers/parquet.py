"""Parquet files, through arro3: a fifth of the size of other Arrow libraries, and it runs on any processor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from arro3.core import DataType
from arro3.io import read_parquet

from fertdesk.data.arrays import Array
from fertdesk.data.limits import check_shape
from fertdesk.data.readers.files import DataFile, StreamedSource, text_array
from fertdesk.data.readers.settings import Settings
from fertdesk.data.variables import Kind, Variable

_BATCH_CELLS = 2_000_000


class ParquetSource(StreamedSource):
    def __init__(self, file: DataFile, settings: Settings) -> None:
        super().__init__(file, settings)
        with file.open() as handle:
            handle.seek(-4, 2)
            if handle.read() != b"PAR1":
                raise file.damaged("its list of columns, which comes last, is missing")
        self._kinds: dict[str, Kind] = {}
        for batch in self._batches(1):
            check_shape(file.name, columns=batch.num_columns)
            self._kinds = {name: _kind(batch.schema.field(name).type) for name in batch.schema.names}
            break
        self._batch_rows = min(_BATCH_CELLS // (len(self._kinds) + 1) + 1, 65_536)
        n_rows = 0
        for batch in self._batches(self._batch_rows):
            n_rows += batch.num_rows
            check_shape(file.name, n_rows)
        self.declare([Variable(name, kind) for name, kind in self._kinds.items()], n_rows)
        self.examine_spellings(self.read_first)

    def read_first(self, names: Sequence[str], rows: int) -> dict[str, Array]:
        parts: dict[str, list[Array]] = {name: [] for name in names}
        done = 0
        for batch in self._batches(min(self._batch_rows, rows)):
            for name, found in parts.items():
                found.append(self._convert(name, batch.column(name)))
            if (done := done + batch.num_rows) >= rows:
                break
        return {name: np.concatenate(found)[:rows] for name, found in parts.items()}

    def _batches(self, rows: int) -> Iterator[Any]:
        with self.file.open() as handle, self.file.blamed("its columns"):
            yield from read_parquet(handle, batch_size=rows)

    def _convert(self, name: str, column: Any) -> Array:
        with self.file.blamed(f"column '{name}'"):
            if self._kinds[name] == "text":
                return text_array(column.cast(DataType.string()).to_pylist(), str)
            if self._kinds[name] == "date":
                # Through text, because that gives the local day of a moment stored with its time zone.
                moments = column.cast(DataType.string()).to_pylist()
                return np.array([moment and moment[:19] for moment in moments], "datetime64[us]")
            # Long identifiers would lose digits as floats.
            whole = DataType.is_integer(column.type) and not column.null_count
            numbers = column if whole else column.cast(DataType.float64())
            return np.array(numbers.to_pylist(), float) if numbers.null_count else np.array(numbers.to_numpy())


def _kind(stored: Any) -> Kind:
    if DataType.is_dictionary(stored):
        return _kind(stored.value_type)
    if DataType.is_date(stored) or DataType.is_timestamp(stored):
        return "date"
    return (
        "number" if DataType.is_numeric(stored) or DataType.is_boolean(stored) or DataType.is_null(stored) else "text"
    )
