"""A list whose entries open with one click or with Enter."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate

from fertdesk.report.tables import printable
from fertdesk.ui.widgets import tooltip

DETAIL = Qt.ItemDataRole.UserRole


class MenuList(QListWidget):
    chosen = Signal(object)
    removal_asked = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.values: list[Any] = []
        """What each row stands for; None for a heading."""
        self._doubled = False
        self.setProperty("role", "menu")
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_Entry(self))
        self.itemClicked.connect(lambda item: self._send(self.chosen, self.row(item)))

    def clear(self) -> None:
        self.values = []
        super().clear()

    def add(self, text: str, value: Any, *, detail: str = "", tip: str = "") -> QListWidgetItem:
        self.values.append(value)
        item = QListWidgetItem(printable(text), self)
        item.setData(DETAIL, printable(detail))
        item.setToolTip(tooltip(f"{text}\n{tip}".strip()))
        return item

    def add_heading(self, text: str) -> None:
        item = self.add(text, None)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setToolTip("")

    def select(self, value: Any) -> None:
        self.setCurrentRow(self.values.index(value) if value is not None and value in self.values else -1)

    def fit(self, most: int) -> None:
        """Be as tall as the first ``most`` rows."""
        self.setFixedHeight(sum(self.sizeHintForRow(row) for row in range(min(most, self.count()))) + 2)
        self.setVisible(self.count() > 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._send(self.chosen, self.currentRow())
        elif event.key() == Qt.Key.Key_Delete:
            self._send(self.removal_asked, self.currentRow())
        else:
            super().keyPressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._doubled:
            super().mouseReleaseEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._doubled = False
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A double click, out of habit, opens an entry once."""
        self._doubled = True

    def _send(self, signal: Any, row: int) -> None:
        if row >= 0 and self.values[row] is not None:
            signal.emit(self.values[row])


class _Entry(QStyledItemDelegate):
    """A line of text, with its detail in grey under it."""

    def __init__(self, view: MenuList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: Any, index: Any) -> QSize:
        gap = 6 if self._view.values[index.row()] is None and index.row() else 0
        return QSize(10, option.fontMetrics.height() * (2 if index.data(DETAIL) else 1) + 6 + gap)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        view, heading = self._view, self._view.values[index.row()] is None
        if not heading:
            view.style().drawPrimitive(QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, view)
        font, palette, height = QFont(view.font()), QApplication.palette(), option.fontMetrics.height()
        font.setWeight(QFont.Weight.DemiBold if heading else QFont.Weight.Normal)
        lines = [(index.data(), palette.link() if heading else palette.text())]
        lines += [(detail, palette.placeholderText())] if (detail := index.data(DETAIL)) else []
        box = option.rect.adjusted(1 if heading else 8, 0, -4, 0)
        painter.save()
        painter.setFont(font)
        for number, (text, brush) in enumerate(lines):
            top = box.bottom() - 2 - height * (len(lines) - number)
            painter.setPen(brush.color())
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(QRect(box.left(), top, box.width(), height), Qt.TextFlag.TextSingleLine, text)
        painter.restore()
