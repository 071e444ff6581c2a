"""How large an input may be. Each limit is checked before memory is spent on what it guards."""

from __future__ import annotations

from fertdesk.errors import UserError

MAX_FILE_BYTES = 20 * 10**9
"""On disk, or once unpacked from a ZIP."""
MAX_ROWS = 20_000_000
MAX_COLUMNS = 40_000
MAX_LINE_CHARACTERS = 10_000_000
MAX_EXPANSION = 500
"""Survey files pack 10 to 100 times; only a run of one repeated byte comes near 1,000."""
EXPANSION_FREE_BYTES = 100 * 10**6
"""Anything smaller than this may expand by any factor."""
MAX_SHEET_CELLS = 20_000_000
MAX_WORKBOOK_BYTES = 10**9
"""Unpacked. A sheet cannot be read a column at a time, so workbooks have lower limits."""


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise UserError(
            f"'{name}' holds {size / 1e9:,.1f} GB; the limit for such a file is {limit / 1e9:g} GB. "
            "Save only the columns you need, as Stata or CSV."
        )


def check_shape(name: str, rows: int = 0, columns: int = 0) -> None:
    for count, limit, unit in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise UserError(f"'{name}' has more {unit} than the limit of {limit:,}. Save only the {unit} you need.")


def check_expansion(name: str, packed: int, unpacked: int, limit: int = MAX_FILE_BYTES) -> None:
    check_size(name, unpacked, limit)
    if unpacked > max(EXPANSION_FREE_BYTES, MAX_EXPANSION * packed):
        raise UserError(
            f"'{name}' would unpack to {unpacked / 1e6:,.0f} MB, over the limit of {MAX_EXPANSION} times its packed "
            "size. If it really is a data file, unpack it yourself and open that."
        )


def check_sheet(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise UserError(
            f"A sheet of '{name}' spans {rows:,} rows by {columns:,} columns; the limit is {MAX_SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table, or save the sheet as CSV."
        )
