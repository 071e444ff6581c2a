"""A list whose entries open with one click or with Enter."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication, QListView, QStyle, QStyledItemDelegate

from fertdesk.report.tables import printable
from fertdesk.ui.tables import DISPLAY, TOOLTIP
from fertdesk.ui.widgets import tooltip


class Entry(NamedTuple):
    """An entry without a value is a heading."""

    text: str
    value: Any = None
    detail: str = ""
    tip: str = ""


class _Entries(QAbstractListModel):
    entries: tuple[Entry, ...] = ()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.entries)

    def data(self, index: Any, role: int = DISPLAY) -> Any:
        entry = self.entries[index.row()]
        if role == TOOLTIP and entry.value is not None:
            return tooltip(f"{entry.text}\n{entry.tip or entry.detail}".strip())
        return f"{entry.text} {entry.detail}".strip() if role == DISPLAY else None

    def flags(self, index: Any) -> Qt.ItemFlag:
        heading = index.isValid() and self.entries[index.row()].value is None
        return Qt.ItemFlag.NoItemFlags if heading else super().flags(index)


class MenuList(QListView):
    chosen = Signal(object)
    removal_asked = Signal(object)

    def __init__(self, name: str, *, wraps: bool = False) -> None:
        super().__init__()
        self.wraps = wraps
        self._model, self._doubled = _Entries(self), False
        self.setModel(self._model)
        self.setProperty("role", "menu")
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_Painter(self))
        self.clicked.connect(lambda index: self._send(self.chosen, index.row()))

    @property
    def entries(self) -> tuple[Entry, ...]:
        return self._model.entries

    def show_entries(self, entries: Iterable[Entry]) -> None:
        """If only their wording has changed, the user keeps their place."""
        entries = tuple(entries)
        if [entry.value for entry in entries] == [entry.value for entry in self.entries]:
            self._model.entries = entries
            self.viewport().update()
        else:
            self._model.beginResetModel()
            self._model.entries = entries
            self._model.endResetModel()

    def select(self, value: Any) -> None:
        rows = (row for row, entry in enumerate(self.entries) if value is not None and entry.value == value)
        self.setCurrentIndex(self._model.index(next(rows, -1)))

    def fit(self, most: int) -> None:
        """Be as tall as the first ``most`` rows."""
        self.setFixedHeight(sum(map(self.sizeHintForRow, range(min(most, len(self.entries))))) + 2)
        self.setVisible(bool(self.entries))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.wraps and event.size().width() != event.oldSize().width():
            self.scheduleDelayedItemsLayout()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._send(self.chosen, self.currentIndex().row())
        elif event.key() == Qt.Key.Key_Delete:
            self._send(self.removal_asked, self.currentIndex().row())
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
        if row >= 0 and self.entries[row].value is not None:
            signal.emit(self.entries[row].value)


class _Painter(QStyledItemDelegate):
    """A line of text, with its detail in grey under it."""

    def __init__(self, view: MenuList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: Any, index: Any) -> QSize:
        entry = self._view.entries[index.row()]
        gap = 6 if entry.value is None and index.row() else 0
        return QSize(10, option.fontMetrics.height() * len(self._lines(entry)) + 6 + gap)

    def _lines(self, entry: Entry) -> list[str]:
        """Where the list wraps, a text too long for one line takes a second."""
        view = self._view
        if entry.detail or not view.wraps:
            return [entry.text, entry.detail] if entry.detail else [entry.text]
        words, room = entry.text.split(" "), view.viewport().width() - 12
        count = len(words)
        while count > 1 and view.fontMetrics().horizontalAdvance(" ".join(words[:count])) > room:
            count -= 1
        return [" ".join(part) for part in (words[:count], words[count:]) if part]

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        view, entry = self._view, self._view.entries[index.row()]
        heading = entry.value is None
        if not heading:
            view.style().drawPrimitive(QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, view)
        font, palette, height = QFont(view.font()), QApplication.palette(), option.fontMetrics.height()
        font.setWeight(QFont.Weight.DemiBold if heading else QFont.Weight.Normal)
        ink = palette.link() if heading else palette.text()
        lines = list(zip(self._lines(entry), (ink, palette.placeholderText() if entry.detail else ink), strict=False))
        box = option.rect.adjusted(1 if heading else 8, 0, -4, 0)
        painter.save()
        painter.setFont(font)
        for number, (text, brush) in enumerate(lines):
            top = box.bottom() - 2 - height * (len(lines) - number)
            painter.setPen(brush.color())
            text = painter.fontMetrics().elidedText(printable(text), Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(QRect(box.left(), top, box.width(), height), Qt.TextFlag.TextSingleLine, text)
        painter.restore()
