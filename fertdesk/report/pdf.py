"""The PDF report. Pages are laid out first and painted after, so each can say how many there are.

It paints straight onto the page: Qt's rich text would blur the charts and is slow on long tables.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from fertdesk import __version__
from fertdesk.api import Chart
from fertdesk.drawing.export import WIDTH, Drawing, ensure_application
from fertdesk.drawing.theme import LEFT, RIGHT, Type, lettering
from fertdesk.report.colours import ACCENT, HEADING_FILL, INK, MUTED, RULE, WARNING_EDGE, WARNING_FILL
from fertdesk.report.columns import LABEL_WIDTH, MARGIN, PAGE_HEIGHT, PAGE_WIDTH, SHORT_TABLE, TEXT_WIDTH, Panel, panels
from fertdesk.report.content import Block, Facts, Paragraph, Report
from fertdesk.report.tables import DisplayTable

BOTTOM = PAGE_HEIGHT - MARGIN - 18
DOTS_PER_PIXEL = 10
MOST_LINES_IN_A_CELL = 40

Stroke = Callable[[QPainter], None]


def pdf_report(report: Report) -> bytes:
    ensure_application()
    pages = Pages()
    pages.text(report.title, lettering(24, True), ACCENT, after=4)
    pages.text(report.byline, lettering(12), MUTED, after=8)
    pages.fill(MARGIN, pages.y, TEXT_WIDTH, 1.5, ACCENT)
    pages.y += 16
    if len(report.sections) > 1:
        pages.facts(report.contents, 13)
    for number, section in enumerate(report.sections):
        if number or len(report.sections) > 3:
            pages.turn()
        if report.titled:
            pages.heading(section.title, 19, room=200)
        for block in section.blocks:
            pages.block(block)
    return _paint(pages.strokes, report.title)


class Pages:
    """Flows blocks down the pages, keeping what is to be painted on each."""

    def __init__(self) -> None:
        self.strokes: list[list[Stroke]] = [[]]
        self.y = float(MARGIN)

    def turn(self) -> None:
        self.strokes.append([])
        self.y = MARGIN

    def need(self, height: float) -> None:
        if self.y + height > BOTTOM and self.y > MARGIN:
            self.turn()

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.strokes[-1].append(lambda painter: painter.fillRect(QRectF(x, y, width, height), QColor(colour)))

    def write(self, letters: Type, colour: str, x: float, top: float, lines: list[str], right: bool = False) -> None:
        side = RIGHT if right else LEFT
        self.strokes[-1].append(lambda painter: letters.draw(painter, colour, x, top, lines, side))

    def text(self, text: str, letters: Type, colour: str, after: float, indent: float = 0) -> None:
        for line in letters.wrap(text, TEXT_WIDTH - indent):
            self.need(letters.height)
            self.write(letters, colour, MARGIN + indent, self.y, [line])
            self.y += letters.height + 1
        self.y += after

    def heading(self, text: str, pixels: int = 14, room: float = 90) -> None:
        self.need(room)
        self.y += 14 if self.y > MARGIN else 0
        self.text(text, lettering(pixels, True), ACCENT, after=5)

    def block(self, block: Block) -> None:
        if isinstance(block, Paragraph):
            self.paragraph(block)
        elif isinstance(block, Facts):
            self.facts(block)
        elif isinstance(block, Chart):
            self.chart(block)
        else:
            self.table(block)

    def paragraph(self, block: Paragraph) -> None:
        if block.style == "heading":
            self.heading(block.text, room=150)
        elif block.style == "headline":
            self.text(block.text, lettering(16, True), INK, after=10)
        elif block.style == "warning":
            self.warning(block.marked)
        elif block.style == "bullet":
            self.need(2 * lettering().height)
            self.write(lettering(), INK, MARGIN + 2, self.y, ["•"])
            self.text(block.text, lettering(), INK, after=3, indent=14)
        else:
            self.y += 4
            self.text(block.text, lettering(11), MUTED, after=2)

    def warning(self, text: str) -> None:
        lines = lettering().wrap(text, TEXT_WIDTH - 24)
        for first in range(0, len(lines), MOST_LINES_IN_A_CELL):
            part = lines[first : first + MOST_LINES_IN_A_CELL]
            height = len(part) * lettering().height + 12
            self.need(height)
            self.fill(MARGIN, self.y, TEXT_WIDTH, height, WARNING_FILL)
            self.fill(MARGIN, self.y, 3, height, WARNING_EDGE)
            self.write(lettering(), INK, MARGIN + 13, self.y + 6, part)
            self.y += height + 6

    def facts(self, facts: Facts, pixels: int = 11) -> None:
        letters = lettering(pixels)
        for label, text in facts.rows:
            left = letters.wrap(label, LABEL_WIDTH - 12, MOST_LINES_IN_A_CELL)
            right = letters.wrap(text, TEXT_WIDTH - LABEL_WIDTH, MOST_LINES_IN_A_CELL)
            height = max(len(left), len(right)) * letters.height + 6
            self.need(height)
            self.write(letters, MUTED, MARGIN, self.y + 3, left)
            self.write(letters, INK, MARGIN + LABEL_WIDTH, self.y + 3, right)
            self.y += height
            self.fill(MARGIN, self.y, TEXT_WIDTH, 0.5, RULE)

    def chart(self, chart: Chart) -> None:
        # The chart's own margin hangs outside the text, so that its title lines up with the headings.
        scale = TEXT_WIDTH / (WIDTH - 20)
        drawing = Drawing(chart, tallest=(BOTTOM - MARGIN) / scale)
        self.need(drawing.height * scale)
        target = QRectF(MARGIN - 10 * scale, self.y, WIDTH * scale, drawing.height * scale)
        self.strokes[-1].append(partial(drawing.paint, target=target))
        self.y += target.height()

    def table(self, table: DisplayTable) -> None:
        for panel in panels(table):
            self.panel(panel)
        if table.footnote:
            self.paragraph(Paragraph(table.footnote, "small"))

    def panel(self, panel: Panel) -> None:
        letters, bold = lettering(panel.pixels), lettering(panel.pixels, True)
        rooms = [width - 2 * panel.padding for width in panel.widths]
        headings = [bold.wrap(text, room, 8) for text, room in zip(panel.headings, rooms, strict=True)]
        fold = cache(lambda text, room: letters.wrap(text, room, MOST_LINES_IN_A_CELL))
        rows = list(zip(*panel.cells, strict=True))
        # A short table stays on one page; a long one needs room for a few rows.
        self.heading(panel.title, room=90 + (len(rows) if len(rows) <= SHORT_TABLE else 5) * (letters.height + 5))
        self.row(panel, headings, bold, HEADING_FILL)
        for row in rows:
            cells = [fold(text, room) for text, room in zip(row, rooms, strict=True)]
            if self.y + max(1, *map(len, cells)) * letters.height + 5 > BOTTOM:
                self.turn()
                self.heading(f"{panel.title}, continued", 12)
                self.row(panel, headings, bold, HEADING_FILL)
            self.row(panel, cells, letters)

    def row(self, panel: Panel, cells: Sequence[list[str]], letters: Type, background: str = "") -> None:
        depth = max(1, *map(len, cells))
        height, x = depth * letters.height + (8 if background else 5), float(MARGIN)
        if background:
            self.fill(MARGIN, self.y, sum(panel.widths), height, background)
        for lines, width, side in zip(cells, panel.widths, panel.alignment, strict=True):
            top = self.y + (4 + (depth - len(lines)) * letters.height if background else 2.5)
            anchor = x + width - panel.padding if side == "right" else x + panel.padding
            self.write(letters, INK, anchor, top, lines, side == "right")
            x += width
        self.y += height
        self.fill(MARGIN, self.y - 0.5, sum(panel.widths), 0.5, MUTED if background else RULE)


def _paint(pages: list[list[Stroke]], title: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96 * DOTS_PER_PIXEL)
    writer.setTitle(title)
    writer.setCreator(f"FertDesk {__version__}")
    small, foot = lettering(10), PAGE_HEIGHT - MARGIN + 4
    with QPainter(writer) as painter:
        painter.scale(DOTS_PER_PIXEL, DOTS_PER_PIXEL)
        for number, strokes in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for stroke in strokes:
                stroke(painter)
            small.draw(painter, MUTED, MARGIN, foot, small.wrap(title, TEXT_WIDTH - 120, 1), LEFT)
            small.draw(painter, MUTED, PAGE_WIDTH - MARGIN, foot, [f"Page {number} of {len(pages)}"], RIGHT)
    return bytes(buffer.data().data())
