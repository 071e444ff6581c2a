"""SPSS and SAS files, through pyreadstat."""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyreadstat

from fertdesk.data.arrays import Array
from fertdesk.data.limits import check_shape
from fertdesk.data.readers.encodings import decode, guessed_note, legacy_encoding
from fertdesk.data.readers.files import DataFile, StreamedSource, clock_times, dates_from, text_array
from fertdesk.data.readers.settings import Settings
from fertdesk.data.variables import Kind, Variable
from fertdesk.errors import UserError

_READERS: dict[str, Any] = {
    "spss": pyreadstat.read_sav,
    "sas": pyreadstat.read_sas7bdat,
    "xport": pyreadstat.read_xport,
}
_BYTES = "ISO-8859-1"
"""Maps each byte to one character. Text is read so and decoded here, as files often misstate their encoding."""
_CHECKED_BYTES = 10_000_000
"""Smaller files are read to their end on opening, to find out at once if they are cut off."""
_CLOCK = re.compile(r"(TIME|TOD|HHMM|E8601TM)[\d.]*")
_SPSS_DATE = re.compile(r"([AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*")
_SAS_SECONDS = re.compile(r"(DATETIME|DATEAMPM|MDYAMPM|[BE]8601D[TN]|IS8601DT|NLDATM)[\d.]*")
_SAS_DAYS = re.compile(
    r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|[BE]8601DA|IS8601DA|NLDATE)[\d.]*"
)


class ReadStatSource(StreamedSource):
    def __init__(self, file: DataFile, settings: Settings, kind: str) -> None:
        super().__init__(file, settings)
        self._kind = kind
        self._check_length()
        meta = self._describe()
        self._stored_names = {self._text(name): name for name in meta.column_names}
        self._styles = {name: (style or "").upper() for name, style in meta.original_variable_types.items()}
        n_rows = meta.number_rows
        check_shape(file.name, n_rows or 0, len(meta.column_names))
        if not n_rows or n_rows < 0 or file.size < _CHECKED_BYTES:
            first = meta.column_names[:1]
            n_rows = len(self._call("the rows", usecols=first, output_format="dict")[0][first[0]]) if first else 0
        self.declare([self._variable(name, meta) for name in meta.column_names], n_rows)
        self._kinds = {variable.name: variable.kind for variable in self.variables}
        self.examine_spellings(self.read_first)

    def read_first(self, names: Sequence[str], rows: int) -> dict[str, Array]:
        stored = [self._stored_names[name] for name in names]
        frame = self._call("the rows", usecols=stored, row_limit=rows if rows < self.n_rows else 0)[0]
        if len(frame) != rows:
            raise self.file.damaged(f"it ends after row {len(frame):,} of {self.n_rows:,}")
        return {name: self._convert(name, frame[self._stored_names[name]]) for name in names}

    def _check_length(self) -> None:
        if self._kind == "xport" and self.file.size % 80:
            raise self.file.damaged(f"it ends within a record, at byte {self.file.size:,}")

    def _call(self, part: str, encoding: str | None = _BYTES, **options: Any) -> tuple[Any, Any]:
        if self._kind == "spss":
            options["user_missing"] = True
        # Given a handle rather than a path, the library lets other threads run between blocks.
        with self.file.open() as handle:
            try:
                return _READERS[self._kind](handle, encoding=encoding, disable_datetime_conversion=True, **options)
            except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
                raise self.file.damaged(f"reading {part} stopped at byte {handle.tell():,} ({error})") from None

    def _describe(self) -> Any:
        """The dictionary, undecoded. Settles the encoding: as set, as declared if that works, or as it looks."""
        options: dict[str, Any] = {"metadataonly": True, "output_format": "dict"}
        meta = declared = None
        with suppress(UserError, LookupError):
            meta = self._call("the labels", None, **options)[1]
            declared = codecs.lookup(meta.file_encoding or "").name
        texts: list[bytes] = []
        if meta is None or not "".join(_texts(meta)).isascii():
            meta = self._call("the list of variables", **options)[1]
            texts = [text.encode(_BYTES) for text in _texts(meta)]
        guess = None if self.settings.encoding or declared not in (None, "utf-8") else legacy_encoding(texts)
        self._encoding = self.settings.encoding or guess or declared
        self.detected = {"encoding": self._encoding or "utf-8"}
        self.notes = (guessed_note(guess),) if guess else ()
        return meta

    def _text(self, text: Any) -> str:
        return decode(text.encode(_BYTES), self._encoding).strip() if isinstance(text, str) else ""

    def _variable(self, stored: str, meta: Any) -> Variable:
        style = self._styles[stored]
        kind: Kind = "number"
        if meta.readstat_variable_types[stored] == "string" or _CLOCK.fullmatch(style):
            kind = "text"
        elif any(p.fullmatch(style) for p in ([_SPSS_DATE] if self._kind == "spss" else [_SAS_DAYS, _SAS_SECONDS])):
            kind = "date"

        def code(value: Any) -> float | str:
            return self._text(value) if isinstance(value, str) else float(value)

        labels = {code(value): self._text(text) for value, text in meta.variable_value_labels.get(stored, {}).items()}
        spans = [(span["lo"], span["hi"]) for span in meta.missing_ranges.get(stored, ())]
        missing = tuple(code(low) for low, high in spans if low == high)
        # An open end, as in "LO THRU 0", can come as NaN.
        ranges = tuple(
            (-np.inf if np.isnan(low) else low, np.inf if np.isnan(high) else high)
            for low, high in spans
            if low != high
        )
        label = self._text(meta.column_names_to_labels.get(stored))
        return Variable(self._text(stored), kind, label, labels, missing, ranges)

    def _convert(self, name: str, column: Any) -> Array:
        style, kind = self._styles[self._stored_names[name]], self._kinds[name]
        if kind == "text" and not _CLOCK.fullmatch(style):
            return text_array(column.tolist(), self._text)
        values = column.to_numpy(float, na_value=np.nan)
        if kind == "date":
            variable = next(variable for variable in self.variables if variable.name == name)
            values = np.where(variable.is_missing(values), np.nan, values)
            if self._kind == "spss":
                return dates_from(values, "1582-10-14", 1)
            return dates_from(values, "1960-01-01", 1 if _SAS_SECONDS.fullmatch(style) else 86_400)
        return clock_times(values) if kind == "text" else values


def _texts(meta: Any) -> list[str]:
    coded = (text for table in meta.value_labels.values() for pair in table.items() for text in pair)
    missing = (code for spans in meta.missing_ranges.values() for span in spans for code in span.values())
    return [text for text in (*meta.column_names, *meta.column_labels, *coded, *missing) if isinstance(text, str)]
