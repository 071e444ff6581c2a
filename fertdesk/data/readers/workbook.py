"""Excel and OpenDocument workbooks, through calamine."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import reduce
from itertools import islice
from typing import Any

import python_calamine as calamine

from fertdesk.data.limits import MAX_WORKBOOK_BYTES, check_expansion, check_sheet, check_size
from fertdesk.data.readers.archive import open_zip
from fertdesk.data.readers.files import DataFile
from fertdesk.data.readers.grid import Cell, Row, filled, listed
from fertdesk.data.readers.numerals import as_number
from fertdesk.data.readers.settings import Question, Settings
from fertdesk.errors import UserError, did_you_mean

_XLSX_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([ /][^>]*)?>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,12})"')


class SheetGrid:
    unit = "row"
    streamed = False
    ends_abruptly = False

    def __init__(self, file: DataFile, settings: Settings) -> None:
        self.notes: list[str] = []
        self.blank_lines: Sequence[int] = ()
        if _inspect(file):
            self.notes.append("Cells that show a formula error such as #DIV/0! are read as missing.")
        with file.open() as handle, file.blamed("its sheets"):
            try:
                with calamine.CalamineWorkbook.from_filelike(handle) as book:
                    self._sheet, names = self._choose(file.name, book, settings.sheet)
            except calamine.PasswordError:
                raise UserError(f"'{file.name}' has a password. Save a copy without one.") from None
        self.detected: dict[str, Any] = {"sheet": self._sheet.name, "sheets": names}

    def rows(self) -> Iterator[Row]:
        blank = []
        for number, cells in _rows(self._sheet):
            if any(not isinstance(cell, str) or cell.strip() for cell in cells):
                yield number, cells
            else:
                blank.append(number)
        self.blank_lines = blank

    def batches(self, after: int, width: int) -> Iterator[list[Row]]:
        rows = (row for row in self.rows() if row[0] > after)
        while batch := list(islice(rows, 1_000)):
            yield batch

    def _choose(self, name: str, book: Any, wanted: str | None) -> tuple[Any, list[str]]:
        worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in worksheets]
        if wanted:
            found = [n for n in names if n == wanted] or [n for n in names if n.strip().casefold() == wanted.casefold()]
            if not found:
                hint = did_you_mean(wanted, names) or f" Its sheets are: {listed(names, 12)}."
                raise UserError(f"Read setting 'sheet': '{name}' has no sheet '{wanted}'.{hint}", "sheet")
            return book.get_sheet_by_name(found[0]), names
        visible = [sheet.name for sheet in worksheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
        best, used, chosen = 0, [], None
        tables: list[str] = []
        for sheet in map(book.get_sheet_by_name, visible or names):
            if rank := _rank(sheet):
                used.append(sheet.name)
                if rank > best:
                    best, tables, chosen = rank, [], sheet
                if rank == best:
                    tables.append(sheet.name)
        if chosen is None:
            raise UserError(f"'{name}' is empty: no sheet holds anything.")
        if len(tables) > 1:
            raise Question(
                f"'{name}' has tables on several sheets: {listed(tables, 12)}. Which one? Read setting 'sheet' says.",
                "sheet",
                {table: {"sheet": table} for table in tables},
            )
        if others := [repr(other) for other in used if other != chosen.name]:
            self.notes.append(f"Sheet '{chosen.name}' was read. No table of numbers was found on {listed(others)}.")
        return chosen, names


def _rank(sheet: Any) -> int:
    """0 for an empty sheet, 1 for remarks, 2 for a table of words and 3 for a table with numbers."""
    rows = list(islice((texts for _, cells in _rows(sheet) if (texts := filled(cells))), 60))
    numeric = sum(any(as_number(text) is not None or text[:4].isdecimal() for text in row) for row in rows)
    wide = sum(len(row) > 1 for row in rows)
    return 3 if wide > 1 and numeric else 2 if wide > 1 or numeric > 1 else 1 if rows else 0


def _rows(sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    if sheet.start is None:
        return
    left = sheet.start[1]
    # A label merged down several rows belongs to each. A merged number might be a count, so it stays single.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and 0 <= column - left < sheet.width:
            merged.setdefault(top, []).append((column - left, bottom))
    running: list[tuple[int, int, Cell]] = []
    for index, stored in enumerate(sheet.iter_rows()):
        cells = [cell if type(cell) in (str, float) else _cell(cell) for cell in stored]
        if running or index in merged:
            running = [entry for entry in running if entry[1] >= index]
            for column, _, label in running if filled(cells) else ():
                cells[column] = label
            running += [(c, bottom, cells[c]) for c, bottom in merged.get(index, ()) if isinstance(cells[c], str)]
        yield index + 1, cells


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    return str(value)


def _inspect(file: DataFile) -> bool:
    """Checks the limits, and tells whether any cell shows an error.

    calamine allocates the whole rectangle around a sheet's cells, and hands over errors as empty cells.
    """
    check_size(file.name, file.size, MAX_WORKBOOK_BYTES)
    with file.open() as handle:
        if handle.read(2) != b"PK":
            return False
    errors = False
    with open_zip(file) as archive:
        parts = archive.infolist()
        check_expansion(file.name, file.size, sum(part.file_size for part in parts), MAX_WORKBOOK_BYTES)
        for part in parts:
            if part.filename == "content.xml":
                _check_ods(file.name, _blocks(archive, part))
            elif part.filename.startswith("xl/worksheets/"):
                errors |= _check_xlsx(file.name, _blocks(archive, part))
    return errors


def _blocks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """XML in pieces that end between tags."""
    rest = b""
    with archive.open(part) as handle:
        while block := handle.read(1 << 18):
            whole, end, rest = (rest + block).rpartition(b">")
            rest = rest[-1000:]
            yield whole + end


def _check_xlsx(name: str, blocks: Iterator[bytes]) -> bool:
    rows = columns = errors = 0
    for block in blocks:
        errors += block.count(b' t="e"')
        if cells := _XLSX_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *(reduce(lambda total, c: 26 * total + c - 64, word, 0) for word in letters))
            check_sheet(name, rows, columns)
    return errors > 0


def _check_ods(name: str, blocks: Iterator[bytes]) -> None:
    row = column = widest = 0
    for block in blocks:
        for tag, attributes in _ODS_TAG.findall(block):
            times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    check_sheet(name, row, widest)
