"""The dictionary of a Stata file: formats 108 to 115, and the tagged formats 117 to 119 (``help dta``)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import BinaryIO, Literal

import numpy as np

from fertdesk.data.limits import check_shape
from fertdesk.data.readers.files import DataFile
from fertdesk.errors import UserError

LONG_TEXT = "V8"
"""A strL cell, which points to text kept after the rows."""
_TAGGED_TYPES = {65530: "i1", 65529: "i2", 65528: "i4", 65527: "f4", 65526: "f8", 32768: LONG_TEXT}
_PLAIN_TYPES = {251: "i1", 252: "i2", 253: "i4", 254: "f4", 255: "f8"}
_LETTER_TYPES = {ord("b"): "i1", ord("i"): "i2", ord("l"): "i4", ord("f"): "f4", ord("d"): "f8"}


@dataclass
class Header:
    """Text is left as bytes, because older formats do not name their encoding."""

    release: int = 0
    order: Literal["little", "big"] = "little"
    n_rows: int = 0
    types: list[np.dtype] = field(default_factory=list)
    names: list[bytes] = field(default_factory=list)
    formats: list[bytes] = field(default_factory=list)
    label_sets: list[bytes] = field(default_factory=list)
    labels: list[bytes] = field(default_factory=list)
    value_labels: dict[bytes, dict[int, bytes]] = field(default_factory=dict)
    data_start: int = 0
    row_bytes: int = 0

    @property
    def data_end(self) -> int:
        return self.data_start + self.n_rows * self.row_bytes


class Parser:
    def __init__(self, file: DataFile, handle: BinaryIO, header: Header | None = None) -> None:
        self.file, self.handle, self.header = file, handle, header or Header()
        self.part = "the list of variables"

    def parse(self) -> Header:
        header = self.header
        if self._next_is(b"<stata_dta>"):
            self._tagged()
        else:
            self._plain()
        header.data_start = self.handle.tell()
        header.row_bytes = sum(kind.itemsize for kind in header.types)
        if header.data_end > self.file.size:
            whole = (self.file.size - header.data_start) // header.row_bytes
            raise self.file.damaged(f"it ends in row {whole + 1:,} of {header.n_rows:,}")
        self.part = "the value labels"
        if header.release < 117:
            self.handle.seek(header.data_end)
            while self.handle.tell() < self.file.size:
                self._label_set()
        else:
            self.handle.seek(self._labels_start)
            self._expect(b"<value_labels>")
            while self._next_is(b"<lbl>"):
                self._label_set()
                self._expect(b"</lbl>")
            self._expect(b"</value_labels>")
        return header

    def long_texts(self) -> dict[bytes, bytes]:
        """Each strL by the eight bytes that point to it."""
        self.part = "the long texts"
        self.handle.seek(self.header.data_end)
        self._expect(b"</data><strls>")
        split, order = {117: 4, 118: 2, 119: 3}[self.header.release], self.header.order
        texts = {}
        while self._next_is(b"GSO"):
            variable, row = self._integer(4), self._integer(4 if split == 4 else 8)
            self._take(1)
            pointer = (variable % 256**split).to_bytes(split, order) + (row % 256 ** (8 - split)).to_bytes(
                8 - split, order
            )
            texts[pointer] = self._take(self._integer(4))
        return texts

    def _plain(self) -> None:
        header = self.header
        header.release, order = self._take(4)[:2]
        self._require(108, 115)
        header.order = "big" if order == 1 else "little"
        count, header.n_rows = self._integer(2), self._integer(4)
        check_shape(self.file.name, header.n_rows, count)
        self._take(81 + 18)
        known, text_from = (_PLAIN_TYPES, 0) if header.release >= 111 else (_LETTER_TYPES, 127)
        header.types = [self._type(known.get(code), code - text_from) for code in self._take(count)]
        header.names = self._texts(count, self._name_bytes)
        self._take(2 * (count + 1))
        header.formats = self._texts(count, 49 if header.release >= 114 else 12)
        header.label_sets = self._texts(count, self._name_bytes)
        header.labels = self._texts(count, 81)
        while True:
            kind, size = self._integer(1), self._integer(4 if header.release > 108 else 2)
            if not kind:
                break
            self._take(size)

    def _tagged(self) -> None:
        header = self.header
        self._expect(b"<header><release>")
        release = self._take(3)
        header.release = int(release) if release.isdigit() else 0
        self._require(117, 119)
        unicode = header.release > 117
        self._expect(b"</release><byteorder>")
        header.order = "big" if self._take(3) == b"MSF" else "little"
        self._expect(b"</byteorder><K>")
        count = self._integer(4 if header.release == 119 else 2)
        self._expect(b"</K><N>")
        header.n_rows = self._integer(8 if unicode else 4)
        check_shape(self.file.name, header.n_rows, count)
        self._expect(b"</N><label>")
        self._take(self._integer(2 if unicode else 1))
        self._expect(b"</label><timestamp>")
        self._take(self._integer(1))
        self._expect(b"</timestamp></header><map>")
        self._labels_start = min([self._integer(8) for _ in range(14)][11], self.file.size)
        self._expect(b"</map><variable_types>")
        codes = [self._integer(2) for _ in range(count)]
        header.types = [self._type(_TAGGED_TYPES.get(code), code) for code in codes]
        self._expect(b"</variable_types><varnames>")
        header.names = self._texts(count, self._name_bytes)
        self._expect(b"</varnames><sortlist>")
        self._take((4 if header.release == 119 else 2) * (count + 1))
        self._expect(b"</sortlist><formats>")
        header.formats = self._texts(count, 57 if unicode else 49)
        self._expect(b"</formats><value_label_names>")
        header.label_sets = self._texts(count, self._name_bytes)
        self._expect(b"</value_label_names><variable_labels>")
        header.labels = self._texts(count, 321 if unicode else 81)
        self._expect(b"</variable_labels><characteristics>")
        while self._next_is(b"<ch>"):
            self._take(self._integer(4))
            self._expect(b"</ch>")
        self._expect(b"</characteristics><data>")

    def _label_set(self) -> None:
        self._take(4)
        name = self._texts(1, self._name_bytes)[0]
        self._take(3)
        count, size = self._integer(4), self._integer(4)
        starts, codes = np.frombuffer(self._take(8 * count), self._type("i4", 0)).reshape(2, count).tolist()
        text = self._take(size) + b"\0"
        self.header.value_labels[name] = {
            code: text[start : text.find(b"\0", start)] for code, start in zip(codes, starts, strict=True)
        }

    @property
    def _name_bytes(self) -> int:
        return 129 if self.header.release > 117 else 33 if self.header.release > 108 else 9

    def _require(self, first: int, last: int) -> None:
        if not first <= self.header.release <= last:
            raise UserError(
                f"'{self.file.name}' is in Stata format {self.header.release}, which cannot be read. Save it again "
                "from Stata with 'saveold'."
            )

    def _type(self, known: str | None, text_bytes: int) -> np.dtype:
        if not known and not 0 < text_bytes <= 2045:
            raise self.file.damaged("a variable has an unknown type")
        return np.dtype(known or f"S{text_bytes}").newbyteorder("<" if self.header.order == "little" else ">")

    def _take(self, size: int) -> bytes:
        if size > self.file.size or len(taken := self.handle.read(size)) < size:
            raise self.file.damaged(f"it ends in {self.part}")
        return taken

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._take(size), self.header.order)

    def _texts(self, count: int, size: int) -> list[bytes]:
        block = self._take(count * size)
        return [block[start : start + size].partition(b"\0")[0] for start in range(0, len(block), size)]

    def _next_is(self, tag: bytes) -> bool:
        found = self.handle.read(len(tag))
        if found != tag:
            self.handle.seek(-len(found), 1)
        return found == tag

    def _expect(self, tag: bytes) -> None:
        if self._take(len(tag)) != tag:
            raise self.file.damaged(f"{self.part} cannot be read")
