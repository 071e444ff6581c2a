"""Stata files. Rows have a fixed width, so any columns of any rows are strided views of the bytes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from itertools import accumulate

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.readers.encodings import decode, guessed_note, legacy_encoding
from fertdesk.data.readers.files import DataFile, FileSource, clock_times, dates_from, text_array
from fertdesk.data.readers.settings import Settings
from fertdesk.data.readers.stata_header import Parser
from fertdesk.data.variables import Kind, Variable

_CHUNK_BYTES = 1 << 20
"""Small enough to stay in the processor's cache while the columns are picked out."""
_DOT = 2_147_483_621
"""The code under which value labels know the missing value '.'; '.a' to '.z' follow."""
_TIME = re.compile(rb"%-?(t[cCdm]|d)")


class StataSource(FileSource):
    def __init__(self, file: DataFile, settings: Settings) -> None:
        super().__init__(file, settings)
        with file.open() as handle:
            self._header = header = Parser(file, handle).parse()
        texts = [*header.names, *header.labels, *(t for table in header.value_labels.values() for t in table.values())]
        self._encoding = settings.encoding or legacy_encoding(texts)
        self.detected = {"encoding": self._encoding or "utf-8"}
        if self._encoding and not settings.encoding:
            self.notes = (guessed_note(self._encoding),)
        self._offsets = [0, *accumulate(kind.itemsize for kind in header.types)]
        self._units = [_time_unit(style) for style in header.formats]
        tables = {name: self._value_labels(table) for name, table in header.value_labels.items()}
        variables = []
        for index, name in enumerate(header.names):
            unit, labels = self._units[index], tables.get(header.label_sets[index], {})
            kind: Kind = "text" if header.types[index].kind in "SV" or unit == "clock" else "date" if unit else "number"
            missing = tuple(code for code in labels if float(code) > _DOT)
            variables.append(Variable(self._text(name), kind, self._text(header.labels[index]), labels, missing))
        self._index = {variable.name: index for index, variable in enumerate(variables)}
        self.declare(variables, header.n_rows)
        self.examine_spellings(lambda names, rows: self.read_rows(names, 0, rows))

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        return self.merge_spellings(self.read_rows(names, 0, self.n_rows))

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        header, width = self._header, self._header.row_bytes
        count = max(min(stop, self.n_rows) - start, 0)
        step = max(min(_CHUNK_BYTES // width, count), 1)
        buffer = bytearray(step * width)
        wanted = {name: self._index[name] for name in names}
        views = {n: np.ndarray(step, header.types[i], buffer, self._offsets[i], width) for n, i in wanted.items()}
        stored = {name: np.empty(count, view.dtype.newbyteorder("=")) for name, view in views.items()}
        with self.file.open() as handle:
            handle.seek(header.data_start + start * width)
            for first in range(0, count, step):
                rows = min(step, count - first)
                if handle.readinto(memoryview(buffer)[: rows * width]) < rows * width:  # type: ignore[attr-defined]
                    raise self.file.damaged(f"it ends before row {start + first + rows:,}")
                for name, view in views.items():
                    stored[name][first : first + rows] = view[:rows]
        return {name: self._convert(index, stored.pop(name)) for name, index in wanted.items()}

    def _text(self, text: bytes) -> str:
        return decode(text.partition(b"\0")[0], self._encoding).strip()

    def _value_labels(self, table: dict[int, bytes]) -> dict[float | str, str]:
        return {float(code): self._text(label) for code, label in table.items()}

    @cached_property
    def _long_texts(self) -> dict[bytes, bytes]:
        with self.file.open() as handle:
            return Parser(self.file, handle, self._header).long_texts()

    def _convert(self, index: int, stored: Array) -> Array:
        if stored.dtype.kind in "SV":
            cells = (
                cell for first in range(0, len(stored), 20_000) for cell in stored[first : first + 20_000].tolist()
            )
            if stored.dtype.kind == "V":
                cells = (self._long_texts.get(pointer) for pointer in cells)
            return text_array(cells, self._text)
        unit = self._units[index]
        labelled = [] if unit else [c for c in self.variables[index].value_labels if float(c) > _DOT]
        values = _numbers(stored, labelled, extended=self._header.release >= 113)
        return _CONVERTERS[unit](values) if unit else values


@cache
def _time_unit(style: bytes) -> str:
    match = _TIME.match(style)
    if not match:
        return ""
    unit = match[1].decode().lower()[-1]
    return "clock" if unit == "c" and re.fullmatch(rb"[Hh][HhMmSs:.aApP_]*", style[match.end() :]) else unit


def _months(counts: Array) -> Array:
    known = np.abs(counts) < 100_000
    months = np.datetime64("1960-01") + np.where(known, counts, 0).astype(np.int64)
    return np.where(known, months.astype("datetime64[us]"), np.datetime64("NaT", "us"))


_CONVERTERS: dict[str, Callable[[Array], Array]] = {
    "d": partial(dates_from, epoch="1960-01-01", seconds_each=86_400),
    "c": partial(dates_from, epoch="1960-01-01", seconds_each=1e-3),
    "m": _months,
    "clock": lambda values: clock_times(values / 1e3 % 86_400),
}


def _numbers(stored: Array, labelled: Sequence[float | str], *, extended: bool) -> Array:
    """Stata keeps its 27 missing values at the top of each type. Those with a label stay, as declared codes."""
    size = stored.dtype.itemsize
    if stored.dtype.kind == "i":
        bits, dot, spacing = stored, np.iinfo(stored.dtype).max - (26 if extended else 0), 1
    else:
        bits = stored.view(f"i{size}")
        dot, spacing = (0x7F00_0000, 1 << 11) if size == 4 else (0x7FE0 << 48, 1 << 40)
    missing = bits >= dot
    if not missing.any():
        return stored
    codes = _DOT + (bits[missing].astype(np.int64) - dot) // spacing if labelled else None
    values = stored.astype(float if labelled else np.result_type(stored.dtype, np.float32), copy=False)
    if codes is None:
        np.putmask(values, missing, np.nan)
    else:
        values[missing] = np.where(np.isin(codes, labelled), codes, np.nan)
    return values
