"""The widget for a small table typed or pasted into a form."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from fertdesk.api import Grid
from fertdesk.data.variables import plain
from fertdesk.ui.editors import Editor
from fertdesk.ui.filling import Filling
from fertdesk.ui.messages import tell
from fertdesk.ui.widgets import button, column, on_key, panel, row, tooltip

VISIBLE_ROWS = 9
MOST_ROWS = 5000


class _Cells(QTableWidget):
    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down, as in a spreadsheet. Otherwise the next number typed would replace the last."""
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self.setCurrentCell(min(self.currentRow() + 1, self.rowCount() - 1), self.currentColumn())


class GridEditor(Editor):
    """There is always an empty row at the end to type into."""

    item: Grid
    wide = True

    def __init__(self, item: Grid) -> None:
        self.control = table = _Cells(0, len(item.columns))
        self.paste_button = button("Paste", self.paste, "link")
        buttons = row(self.paste_button, button("Clear", self._clear, "link"), None)
        super().__init__(item, panel(column(table, buttons, spacing=0)))
        self.setFocusProxy(table)
        self._touched = False
        table.setAccessibleName(item.label)
        table.setTabKeyNavigation(False)
        for index, part in enumerate(item.columns):
            heading = QTableWidgetItem(
                textwrap.fill(part.label, max(10, 44 // len(item.columns)), break_long_words=False)
            )
            heading.setToolTip(tooltip(part.label))
            table.setHorizontalHeaderItem(index, heading)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setMinimumSectionSize(min(100, 260 // max(1, len(item.columns))))
        table.horizontalHeader().setStretchLastSection(True)
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        table.verticalHeader().setMinimumWidth(self.fontMetrics().horizontalAdvance("0000"))
        table.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        table.itemChanged.connect(lambda: self._send(self.rows()))
        on_key(table, QKeySequence.StandardKey.Paste, self.paste)
        on_key(table, QKeySequence.StandardKey.Delete, self._blank)

    def rows(self) -> list[list[str]]:
        table = self.control
        cells = ((table.item(r, c) for c in range(table.columnCount())) for r in range(table.rowCount()))
        return [[cell.text() if cell else "" for cell in line] for line in cells]

    def present(self, value: Any, filling: Filling) -> None:
        if not self._touched:
            keys = [part.key for part in self.item.columns]
            given = value if isinstance(value, list | tuple) else []
            lines = [[line.get(key) for key in keys] if isinstance(line, Mapping) else line for line in given]
            self._show([["" if cell is None else plain(cell) for cell in line] for line in lines])

    def paste(self) -> None:
        """Cells copied from a spreadsheet, from the selected cell onwards. A line of headings is skipped."""
        lines = [[cell.strip() for cell in line.split("\t")] for line in QApplication.clipboard().text().splitlines()]
        headings = {name.casefold() for part in self.item.columns for name in (part.key, part.label)}
        if lines and {cell.casefold() for cell in lines[0]} <= headings:
            del lines[0]
        start = min(((index.row(), index.column()) for index in self.control.selectedIndexes()), default=(0, 0))
        width, room = max(map(len, lines), default=0), self.control.columnCount() - start[1]
        if width > room:
            tell(self, f"The copied cells are {width} columns wide, and there is room for {room}. Nothing was pasted.")
        elif start[0] + len(lines) > MOST_ROWS:
            tell(self, f"This table takes up to {MOST_ROWS:,} rows. Nothing was pasted.")
        else:
            rows = self.rows()
            rows += [[""] * self.control.columnCount() for _ in range(start[0] + len(lines) - len(rows))]
            for target, line in zip(rows[start[0] :], lines, strict=False):
                target[start[1] : start[1] + len(line)] = line
            self._send(rows)

    def _blank(self) -> None:
        rows = self.rows()
        for index in self.control.selectedIndexes():
            rows[index.row()][index.column()] = ""
        self._send(rows)

    def _clear(self) -> None:
        self.control.clearSelection()
        self._send([])

    def _send(self, rows: list[list[str]]) -> None:
        while rows and not any(rows[-1]):
            rows.pop()
        self._touched = True
        self._show(rows)
        self.edited.emit(rows)

    def _show(self, rows: list[list[str]]) -> None:
        table = self.control
        table.blockSignals(True)
        table.setRowCount(len(rows) + 1)
        for r, line in enumerate([*rows, []]):
            for c in range(table.columnCount()):
                text = line[c] if c < len(line) else ""
                if cell := table.item(r, c):
                    cell.setText(text)
                else:
                    table.setItem(r, c, QTableWidgetItem(text))
        table.blockSignals(False)
        lines = min(VISIBLE_ROWS, max(3, table.rowCount())) * table.verticalHeader().defaultSectionSize()
        bars = table.horizontalHeader().sizeHint().height() + table.horizontalScrollBar().sizeHint().height()
        table.setFixedHeight(lines + bars + 2 * table.frameWidth())
