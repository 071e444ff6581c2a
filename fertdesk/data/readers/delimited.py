"""CSV and other text with separators."""

from __future__ import annotations

import codecs
import csv
import io
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

from fertdesk.data.limits import MAX_LINE_CHARACTERS, check_shape
from fertdesk.data.readers.blocks import Block, split_lines
from fertdesk.data.readers.encodings import guessed_note, is_utf8, legacy_encoding, wide_encoding
from fertdesk.data.readers.files import DataFile
from fertdesk.data.readers.grid import Row
from fertdesk.data.readers.numerals import as_number, tidy
from fertdesk.data.readers.settings import SEPARATORS, Settings
from fertdesk.errors import UserError

_BLOCK_BYTES = 1 << 20
_BLOCK_CELLS = 200_000
_MARKS = ("\t", ";", "|", ",")
"""In order of precedence: text and numbers are likelier to hold the later ones."""


class TextGrid:
    unit = "line"
    streamed = True

    def __init__(self, file: DataFile, settings: Settings) -> None:
        self._file = file
        self.notes: list[str] = []
        self.ends_abruptly = False
        self.blank_lines: Sequence[int] = ()
        self._encoding = self._find_encoding(settings.encoding)
        head = [line[:20_000] for line in islice(self._lines(), 100)]
        if any("\0" in line for line in head):
            raise UserError(f"'{file.name}' is not a text file, nor in any other format that FertDesk reads.")
        # Excel lets a file name its separator in a first line of its own.
        first = head[0].strip('"\r\n') if head else ""
        self._declared = first[4] if len(first) == 5 and first.lower().startswith("sep=") else None
        self._separator = SEPARATORS.get(settings.separator or "") or self._declared or _find_separator(head)
        self._padding = f'{self._separator} \t\r\n"\x1a\xa0\ufeff'
        names = {mark: name for name, mark in SEPARATORS.items()}
        self.detected: dict[str, Any] = {"encoding": self._encoding, "separator": names.get(self._separator)}

    def rows(self) -> Iterator[Row]:
        lines = islice(enumerate(self._lines(), 1), 1 if self._declared else 0, None)
        return self._split(lines, lines, array("q"))

    def batches(self, after: int, width: int) -> Iterator[Block | list[Row]]:
        source, blank, last = self._lines(), array("q"), "\n"
        done = sum(1 for _ in islice(source, 1 if self._declared else 0))
        while lines := list(islice(source, max(_BLOCK_CELLS // width, 20) if done >= after else 1)):
            first, last, padding = done + 1, lines[-1], self._padding
            done += len(lines)
            regular = first > after and all(line.lstrip(padding) for line in lines)
            if regular and (parts := split_lines(lines, self._separator, width)):
                yield Block(range(first, done + 1), partial(self._rows_of, lines, first), self._separator, *parts)
                continue

            def further() -> Iterator[tuple[int, str]]:
                """A quoted cell may run on past this batch."""
                nonlocal done, last
                for line in source:
                    done, last = done + 1, line
                    yield done, line

            own = enumerate(lines, first)
            yield [row for row in self._split(own, chain(own, further()), blank) if row[0] > after]
        self.blank_lines, self.ends_abruptly = blank, not last.endswith(("\n", "\r"))

    def _rows_of(self, lines: Sequence[str], first: int, start: int) -> Iterator[Row]:
        return self._split(enumerate(lines[start:], first + start), iter(()), array("q"))

    def _split(
        self, lines: Iterable[tuple[int, str]], following: Iterator[tuple[int, str]], blank: array[int]
    ) -> Iterator[Row]:
        for number, line in lines:
            if not line.lstrip(self._padding):
                blank.append(number)
            elif '"' in line:
                yield number, self._quoted(number, line, following)
            else:
                yield number, line.rstrip("\r\n\x1a").split(None if self._separator == " " else self._separator)

    def _quoted(self, number: int, first: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        taken = [first.strip(" ") if self._separator == " " else first]
        unclosed = f"'{self._file.name}', line {number}: a quotation mark is opened and not closed."

        def record() -> Iterator[str]:
            yield taken[0]
            for _, line in lines:
                taken.append(line)
                yield line
            raise UserError(f"{unclosed} Close or remove it; if the file was cut off, copy it again.")

        try:
            cells = next(csv.reader(record(), delimiter=self._separator, skipinitialspace=True))
        except csv.Error:
            raise UserError(f"{unclosed} Close or remove it.") from None
        # Two stray quotation marks would swallow the whole rows between them.
        if len(taken) > 1 and {line.count(self._separator) + 1 for line in taken} == {len(cells)} != {1}:
            raise UserError(f"{unclosed} Close or remove it.")
        return cells

    def _lines(self) -> Iterator[str]:
        number = 0
        with self._file.open() as handle, io.TextIOWrapper(handle, self._encoding, newline="") as text:
            try:
                for number, line in enumerate(iter(partial(text.readline, MAX_LINE_CHARACTERS), ""), 1):
                    if len(line) == MAX_LINE_CHARACTERS:
                        raise UserError(
                            f"'{self._file.name}', line {number} is longer than the limit of "
                            f"{MAX_LINE_CHARACTERS:,} characters. Check that the file is a table."
                        )
                    yield line.removeprefix("\ufeff")
            except UnicodeError as error:
                before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
                number += before.count(b"\n") + 1
                if getattr(error, "reason", "") in ("unexpected end of data", "truncated data"):
                    raise self._file.damaged(f"it ends within a letter, on line {number}") from None
                raise UserError(
                    f"'{self._file.name}', line {number} holds bytes that are not {self._encoding} text. Give its "
                    "code page in read setting 'encoding', or save it again as UTF-8.",
                    "encoding",
                ) from None

    def _find_encoding(self, given: str | None) -> str:
        """Also counts the lines, so that too long a file is refused before it is parsed."""
        foreign: list[bytes] = []
        valid, lines, decoder = True, 0, codecs.getincrementaldecoder("utf-8")()
        with self._file.open() as handle:
            wide = wide_encoding(handle.read(4096))
            handle.seek(0)
            while block := handle.read(_BLOCK_BYTES):
                lines += block.count(b"\n")
                check_shape(self._file.name, lines - 1)
                if not lines and b"\r" not in block and handle.tell() > MAX_LINE_CHARACTERS:
                    break
                if given or wide or (block.isascii() and not decoder.getstate()[0]):
                    continue
                try:
                    decoder.decode(block)
                except UnicodeDecodeError:
                    valid = False
                if len(foreign) < 2_000:
                    foreign += [line for line in block.splitlines() if not line.isascii()]
        if given or wide or valid:
            return given or wide or "utf-8"
        # Where most lines are UTF-8, the others are damage, which reading them will report.
        if 2 * sum(map(is_utf8, foreign)) >= len(foreign):
            return "utf-8"
        guess = legacy_encoding(foreign) or "utf-8"
        self.notes.append(guessed_note(guess))
        return guess


def _find_separator(head: Sequence[str]) -> str:
    """The mark that leaves the most clean cells: numbers, or text with no other mark in it."""
    head = [line for line in head if line.strip()]

    def score(mark: str) -> int:
        try:
            rows = [row for row in csv.reader(head, delimiter=mark, skipinitialspace=True) if len(row) > 1]
        except csv.Error:
            return 0
        cells = [cell for row in rows for cell in row[:50]]
        clean = sum(as_number(tidy(cell)) is not None or not any(m in cell for m in _MARKS) for cell in cells)
        return clean + len(rows) if 2 * len(rows) >= min(len(head), 4) else 0

    one_column = head and not any(mark in head[0] for mark in _MARKS)
    if one_column and all(as_number(tidy(line)) is not None for line in head[1:]):
        return "\t"
    best = max(_MARKS, key=score)
    if score(best):
        return best
    widths = {len(line.split()) for line in head}
    return " " if len(widths) == 1 and widths != {1} else "\t"
