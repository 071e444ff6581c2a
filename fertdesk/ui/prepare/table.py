"""A grid of plain text that can be typed in and pasted into."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

from fertdesk.data.steps.cells import split_block
from fertdesk.errors import UserError
from fertdesk.ui.messages import show_error

MAX_PASTED_CELLS = 200_000


class TextTable(QTableWidget):
    """``edited`` is sent for the user's changes alone. The first ``fixed`` columns cannot be changed."""

    edited = Signal()

    def __init__(self, name: str, *, fixed: int = 0, grows: bool = False) -> None:
        super().__init__()
        self.fixed, self.grows = fixed, grows
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.itemChanged.connect(lambda item: self.put(item.row(), item.column(), [[item.text()]]))

    def show_rows(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        with QSignalBlocker(self):
            self.clear()
            self.setColumnCount(len(header))
            self.setRowCount(len(rows))
            self.setHorizontalHeaderLabels(list(header))
            self._write(0, 0, rows)

    def rows(self) -> list[list[str]]:
        places = range(self.columnCount())
        return [[item.text() if (item := self.item(r, c)) else "" for c in places] for r in range(self.rowCount())]

    def put(self, row: int, column: int, block: Sequence[Sequence[str]]) -> None:
        """Enter a block of cells with its top left corner here."""
        if column < self.fixed:
            return
        with QSignalBlocker(self):
            if self.grows:
                self.setRowCount(max(self.rowCount(), row + len(block) + 1))
            self._write(row, column, [cells[: self.columnCount() - column] for cells in block[: self.rowCount() - row]])
        self.edited.emit()

    def paste(self) -> None:
        try:
            block = split_block(QApplication.clipboard().text())
            if sum(map(len, block)) > MAX_PASTED_CELLS:
                raise UserError(f"More than {MAX_PASTED_CELLS:,} cells were copied. Save them as a file and open that.")
        except UserError as error:
            show_error(self, error)
            return
        if block:
            self.put(max(self.currentRow(), 0), max(self.currentColumn(), self.fixed), block)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editable = self.editTriggers() != QTableWidget.EditTrigger.NoEditTriggers
        if editable and event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif editable and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            for index in self.selectedIndexes():
                self.put(index.row(), index.column(), [[""]])
        elif editable and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # Down a row, as in a spreadsheet, instead of closing the dialog half-way through the typing.
            self.setCurrentCell(min(self.currentRow() + 1, self.rowCount() - 1), self.currentColumn())
        else:
            super().keyPressEvent(event)

    def _write(self, row: int, column: int, block: Sequence[Sequence[str]]) -> None:
        for r, cells in enumerate(block, row):
            for c, text in enumerate(cells, column):
                if (item := self.item(r, c)) is None:
                    self.setItem(r, c, item := QTableWidgetItem())
                item.setText(text)
                if c < self.fixed:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
