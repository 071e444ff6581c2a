"""The Excel report: a sheet of findings for each analysis, and a sheet for each table. Numbers stay numbers."""

from __future__ import annotations

import io
import math
import re
import struct
import textwrap
from typing import Any

import xlsxwriter

from fertdesk.api import Chart
from fertdesk.drawing.printable import printable
from fertdesk.errors import UserError
from fertdesk.report.colours import ACCENT, HEADING_FILL, MUTED, WARNING_FILL
from fertdesk.report.content import STALE, Facts, Paragraph, Report, Section
from fertdesk.report.numbers import NumberFormat
from fertdesk.report.tables import DisplayTable

MOST_ROWS, MOST_COLUMNS, LONGEST_NAME = 1_048_576, 16_384, 31
ROW_PIXELS, A4 = 20, 9
LABEL_WIDTH, TEXT_WIDTH = 32, 72

_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": ACCENT},
    "heading": {"bold": True, "font_size": 12, "font_color": ACCENT},
    "headline": {"bold": True, "font_size": 13},
    "warning": {"bg_color": WARNING_FILL},
    "bullet": {},
    "small": {"font_color": MUTED},
}


def excel_report(report: Report) -> bytes:
    stream = io.BytesIO()
    book = Book(xlsxwriter.Workbook(stream, {"in_memory": True}))
    several = len(report.sections) > 1
    if several or report.titled:
        sheet = Findings(book, "Contents", report.title, report.byline)
        sheet.facts(report.contents)
    for number, section in enumerate(report.sections, 1):
        _add_section(book, section, f"{number}. " * several, section.title if several else "Report", report.byline)
    book.workbook.close()
    return stream.getvalue()


def _add_section(book: Book, section: Section, prefix: str, name: str, byline: str) -> None:
    sheet = Findings(book, name, section.title, byline)
    for block in section.blocks:
        if isinstance(block, Paragraph):
            sheet.paragraph(block)
        elif isinstance(block, Facts):
            sheet.facts(block)
        elif isinstance(block, Chart):
            sheet.chart(block)
        else:
            placed = _add_table(book, block, prefix, STALE in section.result.warnings)
            sheet.facts(Facts([(block.title, f"See the sheet '{placed}'.")]))


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._names = {"history"}  # Excel keeps this name for itself.

    def look(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def add_sheet(self, wanted: str) -> Any:
        """A sheet with a legal name that no other has, set to print one page wide."""
        legal = " ".join(re.sub(r"[\[\]:*?/\\]", " ", wanted).split())
        name, copy = _shortened(legal, LONGEST_NAME), 1
        while name.lower() in self._names:
            copy += 1
            name = f"{_shortened(legal, LONGEST_NAME - len(f' ({copy})'))} ({copy})"
        self._names.add(name.lower())
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&RPage &P of &N")
        return sheet


def _shortened(name: str, most: int) -> str:
    """Excel counts UTF-16 units, and allows no apostrophe at either end."""
    cut = name.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore")
    if cut != name and name[len(cut)] != " " and " " in cut[most // 2 :]:
        cut = cut.rpartition(" ")[0]
    return cut.strip("' ,") or "Table"


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """Never a formula or a link. XlsxWriter would take <r>…</r> for its own markup, so that is written in pieces."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)


class Findings:
    """A sheet of prose and charts, filled from the top."""

    def __init__(self, book: Book, name: str, title: str, byline: str) -> None:
        self.book, self.sheet, self.row = book, book.add_sheet(name), 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, LABEL_WIDTH)
        self.sheet.set_column(1, 1, TEXT_WIDTH)
        self._across(title, "title")
        self._across(byline, "small")
        self.row += 1

    def _across(self, text: str, style: str) -> None:
        look = self.book.look(text_wrap=True, valign="top", **_LOOKS[style])
        self.sheet.merge_range(self.row, 0, self.row, 1, "", look)
        _write_text(self.sheet, self.row, 0, text, look)
        # Excel does not fit a row to merged cells.
        size = _LOOKS[style].get("font_size", 11) / 11
        lines = math.ceil(len(text) * size / (LABEL_WIDTH + TEXT_WIDTH))
        self.sheet.set_row(self.row, min(15 * size * max(lines, 1) + 3, 409))
        self.row += 1

    def paragraph(self, block: Paragraph) -> None:
        self.row += block.style == "heading"
        self._across("• " * (block.style == "bullet") + block.marked, block.style)

    def facts(self, facts: Facts) -> None:
        for label, text in facts.rows:
            _write_text(self.sheet, self.row, 0, label, self.book.look(text_wrap=True, valign="top", font_color=MUTED))
            _write_text(self.sheet, self.row, 1, text, self.book.look(text_wrap=True, valign="top"))
            # LibreOffice does not fit the rows of a sheet in which others have a set height.
            lines = max(len(textwrap.wrap(label, LABEL_WIDTH)), len(textwrap.wrap(text, TEXT_WIDTH)), 1)
            self.sheet.set_row(self.row, min(15 * lines + 3, 409))
            self.row += 1

    def chart(self, chart: Chart) -> None:
        from fertdesk.drawing.export import WIDTH, chart_png

        png = chart_png(chart)
        width, height = struct.unpack(">II", png[16:24])
        options = {"image_data": io.BytesIO(png), "description": printable(chart.title), "y_offset": 6}
        self.sheet.insert_image(self.row, 0, "chart.png", options)
        self.row += math.ceil(height * WIDTH / width / ROW_PIXELS) + 1


def _add_table(book: Book, table: DisplayTable, prefix: str, stale: bool) -> str:
    """The title, then the headings in the third row. Returns the sheet's name."""
    if table.n_rows + 5 > MOST_ROWS or len(table.keys) > MOST_COLUMNS:
        raise UserError(f"Table '{table.title}' is larger than an Excel sheet. Write it as CSV instead.")
    sheet = book.add_sheet(prefix + table.title)
    _write_text(sheet, 0, 0, table.title, book.look(**_LOOKS["heading"]))
    if note := f"{STALE * stale} {table.footnote}".strip():
        _write_text(sheet, 1, 0, note, book.look(**_LOOKS["warning" if stale else "small"]))
    total = lines = 0
    for column, (heading, side, numbers) in enumerate(zip(table.headings, table.alignment, table.formats, strict=True)):
        _write_text(sheet, 2, column, heading, book.look(bold=True, bg_color=HEADING_FILL, align=side, text_wrap=True))
        longest = max(map(len, [*table.column(column), *heading.split()]), default=0)
        width = min(max(longest, min(len(heading), 16), 6) + 3, 70)
        sheet.set_column(column, column, width)
        total, lines = total + width, max(lines, len(textwrap.wrap(heading, width - 2)))
        words = book.look(align=side, text_wrap=longest > width)
        for row in range(table.n_rows):
            value = table.value(row, column)
            if isinstance(value, str | bool):
                _write_text(sheet, 3 + row, column, table.cell(row, column), words)
            elif value is not None:
                sheet.write_number(3 + row, column, value, book.look(num_format=_pattern(numbers, value)))
    sheet.set_row(2, min(15 * max(lines, 1) + 3, 409))
    sheet.freeze_panes(3, 0)
    sheet.repeat_rows(2)
    if total > 100:
        sheet.set_landscape()
    return str(sheet.name)


def _pattern(numbers: NumberFormat, value: float) -> str:
    """The Excel format that shows a number as the window does."""
    places = numbers.places(value)
    if places is None:
        return "0.00E+00"
    return ("#,##0" if numbers.separates(value) else "0") + ("." + "0" * places if places else "")
