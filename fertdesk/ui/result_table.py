"""One table of a result, which can be sorted, searched and copied."""

from __future__ import annotations

import math
import textwrap
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QStyledItemDelegate

from fertdesk.report.tables import DisplayTable, inert
from fertdesk.ui.tables import ALIGNMENT, DISPLAY, HORIZONTAL, LEFT, RIGHT, TOOLTIP, TableModel, TableView
from fertdesk.ui.widgets import matches, tooltip

VISIBLE_ROWS = 16
SAMPLED_ROWS = 40
WIDEST_COLUMN = 380
PADDING = 11
GUTTER = 10
"""Before text that follows a column of numbers, which would otherwise read as one phrase."""
HEADING_WIDTHS = (40, 22, 15, 11, 8)
"""Letters a line. Headings are folded no further than the table needs to fit."""


class ResultModel(TableModel):
    def __init__(self, table: DisplayTable) -> None:
        super().__init__()
        self.table = table
        self._sorted = self._rows = list(range(table.n_rows))
        self._query = ""
        self._headings = list(table.headings)
        self._sides = [RIGHT if side == "right" else LEFT for side in table.alignment]

    def rowCount(self, parent: Any = None) -> int:
        return len(self._rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self._headings)

    def data(self, index: Any, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return self.table.cell(self._rows[index.row()], index.column())
        if role == ALIGNMENT:
            return self._sides[index.column()]
        if role == TOOLTIP:
            value = self.table.value(self._rows[index.row()], index.column())
            return tooltip(f"{value:.10g}" if isinstance(value, float) else self.data(index))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == HORIZONTAL and role in (DISPLAY, ALIGNMENT):
            return (self._headings if role == DISPLAY else self._sides)[section]
        return None

    def show_headings(self, headings: list[str]) -> None:
        if headings != self._headings:
            self._headings = headings
            self.headerDataChanged.emit(HORIZONTAL, 0, len(headings) - 1)

    def copied(self, row: int, column: int) -> str:
        value, text = self.table.value(self._rows[row], column), self.table.cell(self._rows[row], column)
        return "" if value is None else inert(text) if isinstance(value, str) else text.replace(",", "")

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """By full-precision value, with missing ones last. No column restores the method's own order."""
        self._sorted = list(range(self.table.n_rows))
        if column >= 0:
            values = [self.table.value(row, column) for row in self._sorted]
            keys = {
                r: (1, v.casefold()) if isinstance(v, str) else (0, v) for r, v in enumerate(values) if v is not None
            }
            present = sorted(keys, key=keys.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
            self._sorted = present + [row for row in self._sorted if row not in keys]
        self.search(self._query)

    def search(self, query: str) -> None:
        """Keep the rows whose labels hold these words. A number stands alone: 15 does not find ages 15-19."""
        self.beginResetModel()
        self._query, self._rows = query, self._sorted
        if query.strip():
            columns = [column for column, side in enumerate(self._sides) if side == LEFT] or [0]
            numbers = {word for word in query.split() if word.isdigit()}
            texts = ((r, " ".join(str(self.table.value(r, c) or "") for c in columns)) for r in self._rows)
            self._rows = [r for r, text in texts if matches(query, text) and numbers <= set(text.split())]
        self.endResetModel()


class _Indented(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        option.rect = option.rect.adjusted(GUTTER, 0, 0, 0)
        super().paint(painter, option, index)


class ResultTable(TableView):
    """As tall as its rows, up to a limit beyond which it scrolls by itself."""

    def __init__(self, table: DisplayTable) -> None:
        self.rows = ResultModel(table)
        super().__init__(self.rows, table.title)
        self.verticalHeader().hide()
        self.setShowGrid(False)
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        header.setMinimumSectionSize(PADDING)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setSectionsClickable(True)
        header.sortIndicatorChanged.connect(self._sort)
        step = max(1, math.ceil(table.n_rows / SAMPLED_ROWS)) | 1
        self._after_numbers = [pair == ("right", "left") for pair in pairwise(("left", *table.alignment))]
        self._cell_widths = []
        for column, indented in enumerate(self._after_numbers):
            texts = [table.cell(row, column) for row in (*range(0, table.n_rows, step), *range(table.n_rows)[:12])]
            self._cell_widths.append(max(map(metrics.horizontalAdvance, texts), default=0) + GUTTER * indented)
            if indented:
                self.setItemDelegateForColumn(column, _Indented(self))
        self._fit()

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self.horizontalHeader().setSortIndicatorShown(column >= 0)
        self.rows.sort(column, order)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.angleDelta().y() and not self.verticalScrollBar().maximum():
            event.ignore()
        else:
            super().wheelEvent(event)

    def _folded(self, letters: int) -> tuple[list[str], list[int]]:
        """The headings in lines of about this length, and the width that each column then needs."""
        headings, widths, metrics = [], [], self.fontMetrics()
        for text, cells, indented in zip(self.rows.table.headings, self._cell_widths, self._after_numbers, strict=True):
            width = max(letters, len(text) // 2 if len(text) < 24 else len(text) // 3 + 2)
            lines = [" " * 3 * indented + line for line in textwrap.wrap(text, width, break_long_words=False)]
            headings.append("\n".join(lines))
            widths.append(min(WIDEST_COLUMN, max([cells, *map(metrics.horizontalAdvance, lines)]) + PADDING))
        return headings, widths

    def _fit(self) -> None:
        """Spare width is shared out, so that the stripes run across."""
        count, bar = self.rows.table.n_rows, self.horizontalScrollBar().sizeHint().height()
        room = self.width() - 2 * self.frameWidth() - (bar if count > VISIBLE_ROWS else 0)
        for letters in HEADING_WIDTHS:
            headings, widths = self._folded(letters)
            if (spare := room - sum(widths)) >= 0:
                break
        self.rows.show_headings(headings)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width + max(0, spare) // len(widths))
        rows = max(1, min(count, VISIBLE_ROWS)) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(
            rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth() + bar * (spare < 0)
        )
