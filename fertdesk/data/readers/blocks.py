"""Lines that are all alike, split by numpy so that only the wanted cells become strings."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fertdesk.data.arrays import IntArray

_QUOTE, _RETURN, _NEWLINE = b'"\r\n'
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_MASKS = np.array([256**length - 1 for length in range(9)], "<u8")


@dataclass(frozen=True)
class Block:
    """Consecutive lines, each one row of the full width."""

    lines: range
    rows: Callable[[int], Iterator[tuple[int, list[str]]]]
    """The rows from this position on, split in the ordinary way."""
    separator: str
    data: bytes
    ends: IntArray
    """Rows by columns: the position of the separator or line break after each cell."""

    def column(self, position: int) -> tuple[list[str], IntArray]:
        """The distinct cells in order of appearance, and each row's place among them."""
        starts, ends = self._starts(position), self.ends[:, position]
        if (ends - starts).max() <= 8:
            # Short cells are compared as 64-bit numbers.
            words = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=1)
            keys = words[starts] & _MASKS[ends - starts]
        else:
            seen: dict[bytes, int] = {}
            keys = np.array([seen.setdefault(cell, len(seen)) for cell in self._slices(starts, ends)])
        _, first, codes = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first)
        cells = (cell.decode().rstrip("\r") for cell in self._slices(starts[first[order]], ends[first[order]]))
        return [c[1:-1].replace('""', '"') if c.startswith('"') else c for c in cells], np.argsort(order)[codes]

    def any_in_first(self, columns: int, test: Callable[[str], bool]) -> bool:
        """Whether a cell of the first columns passes a test, to which every digit is shown as 0."""
        heads = b"\n".join(self._slices(self._starts(0), self.ends[:, :columns][:, -1]))
        shapes = set(heads.translate(_ZEROS).decode().split("\n"))
        return any(map(test, {cell for row in csv.reader(shapes, delimiter=self.separator) for cell in row}))

    def filled(self, positions: Sequence[int]) -> list[int]:
        """Those of these columns that hold anything."""
        if not positions:
            return []
        widest = (np.diff(self.ends.ravel(), prepend=-1) - 1).reshape(self.ends.shape).max(0)
        return [position for position in positions if widest[position]]

    def _starts(self, position: int) -> IntArray:
        return (self.ends[:, position - 1] if position else np.append(-1, self.ends[:-1, -1])) + 1

    def _slices(self, starts: IntArray, ends: IntArray) -> list[bytes]:
        data = self.data
        return [data[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def split_lines(lines: Sequence[str], separator: str, width: int) -> tuple[bytes, IntArray] | None:
    """A block's ``data`` and ``ends``; None if any line is ragged or quoted in an unusual way."""
    text = "".join(lines)
    if separator == " " or not separator.isascii() or "\0" in text or "\x1a" in text:
        return None
    data = text.encode() + bytes(8)
    octets = np.frombuffer(data, np.uint8)
    breaks = octets == _NEWLINE
    marks = (octets == ord(separator)) | breaks
    if '"' in text:
        quotes = octets == _QUOTE
        at = np.flatnonzero(quotes)
        beside = np.concatenate([octets[at[::2][at[::2] > 0] - 1], octets[at[1::2] + 1]])
        if len(at) % 2 or not np.isin(beside, [ord(separator), _QUOTE, _RETURN, _NEWLINE]).all():
            return None
        marks &= ~np.logical_xor.accumulate(quotes)
    ends = np.flatnonzero(marks)
    if len(ends) != len(lines) * width or not breaks[ends[width - 1 :: width]].all():
        return None
    # The csv module refuses longer cells.
    return None if '"' in text and max(map(len, lines)) > csv.field_size_limit() else (data, ends.reshape(-1, width))
