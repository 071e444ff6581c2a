"""What every table in the window shares: a plain look, and copying."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from fertdesk.report.tables import delimited, inert
from fertdesk.ui.messages import tell

# Looking up a member of a Qt enum is slow enough to be felt when scrolling, so models use these.
DISPLAY, EDIT, TOOLTIP, ALIGNMENT, FOREGROUND, FONT = (
    int(Qt.ItemDataRole[f"{name}Role"])
    for name in ("Display", "Edit", "ToolTip", "TextAlignment", "Foreground", "Font")
)
HORIZONTAL = Qt.Orientation.Horizontal
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
MOST_COPIED = 200_000


class TableModel(QAbstractTableModel):
    def copied(self, row: int, column: int) -> str | None:
        """A cell for a spreadsheet; None if it has not been read yet."""
        return inert(self.data(self.index(row, column), DISPLAY) or "")


class TableView(QTableView):
    """Tab leaves the table, and Ctrl+C copies the selected cells."""

    def __init__(self, model: TableModel, name: str) -> None:
        super().__init__()
        self._model = model
        model.setParent(self)
        self.setModel(model)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selection()
        else:
            super().keyPressEvent(event)

    def copy_selection(self) -> None:
        spans: Any = self.selectionModel().selection()
        if spans.isEmpty():
            return
        rows = range(min(span.top() for span in spans), max(span.bottom() for span in spans) + 1)
        columns = range(min(span.left() for span in spans), max(span.right() for span in spans) + 1)
        if len(rows) * len(columns) > MOST_COPIED:
            tell(self, f"Up to {MOST_COPIED:,} cells can be copied at a time. Select fewer.")
            return
        cells = [[self._model.copied(row, column) for column in columns] for row in rows]
        if any(None in line for line in cells):
            tell(self, "Some of these rows have not been read yet. Scroll through them, or select fewer.")
        else:
            QApplication.clipboard().setText(delimited(cells, "\t"))
