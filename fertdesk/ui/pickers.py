"""Drop-down lists with a search box, for choosing among thousands of columns or levels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QEvent, QModelIndex, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QFrame, QListView, QStyle, QStyleOptionComboBox, QStylePainter, QWidget

from fertdesk.data.variables import Variable
from fertdesk.ui.widgets import ComboBox, button, column, matches, row, search_box, tooltip

Key = Qt.Key


class Option(NamedTuple):
    value: str
    text: str
    suitable: bool = True


class Picker(ComboBox):
    """One of many options, or with ``many`` a list of them. ``changed`` is sent only for the user's own choices."""

    changed = Signal()

    def __init__(self, parent: QWidget | None = None, *, many: bool = False, optional: bool = True) -> None:
        super().__init__(parent)
        self.many, self.optional = many, optional
        self.empty_text = "None" if optional else "Choose…"
        self.chosen: list[str] = []
        self.popup: Popup | None = None
        self.options: Callable[[], Sequence[Option]] = list
        """Called when the list opens, so that a form of many pickers costs nothing until then."""
        self.addItem("")

    def value(self) -> Any:
        """A list with ``many``; otherwise one value or None."""
        return list(self.chosen) if self.many else next(iter(self.chosen), None)

    def set_value(self, value: str | Iterable[str] | None) -> None:
        self.chosen = [value] if isinstance(value, str) else list(value or ())
        texts = [self.describe(value) for value in self.chosen[:12]]
        self.setItemText(0, f"({len(self.chosen)}) {', '.join(self.chosen[:40])}" if texts[1:] else "".join(texts))
        self.setToolTip(tooltip("\n".join(texts) + ("\n…" if self.chosen[12:] else "")))

    def choose(self, value: str | Iterable[str] | None) -> None:
        """Set the value as the user would."""
        self.set_value(value)
        self.changed.emit()

    def describe(self, value: str) -> str:
        return value

    def showPopup(self) -> None:
        self.popup = self.popup or Popup(self)
        self.popup.drop_down()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Key.Key_Delete, Key.Key_Backspace):
            if self.optional or self.many:
                self.choose(None)
        elif event.key() in (Key.Key_Down, Key.Key_Space) or (event.text().isprintable() and event.text()):
            self.showPopup()
            assert self.popup is not None
            self.popup.search.setText(event.text().strip())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        """As a combo box, but with long text cut by an ellipsis, and an empty choice in grey."""
        option, painter = QStyleOptionComboBox(), QStylePainter(self)
        self.initStyleOption(option)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        box = self.rect().adjusted(7, 0, -22, 0)
        role = QPalette.ColorRole.Text if self.chosen else QPalette.ColorRole.PlaceholderText
        painter.setPen(self.palette().color(role))
        text = self.currentText() or self.empty_text
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
        painter.end()


class ColumnPicker(Picker):
    """Searches names and labels. Columns that suit ``kind`` (any, number, category or date) are offered first."""

    def __init__(
        self,
        variables: Sequence[Variable] = (),
        kind: str = "any",
        parent: QWidget | None = None,
        *,
        many: bool = False,
        optional: bool = True,
    ) -> None:
        super().__init__(parent, many=many, optional=optional)
        self.variables, self.kind = variables, kind
        self.options = self._columns

    def describe(self, value: str) -> str:
        return next((_title(variable) for variable in self.variables if variable.name == value), value)

    def _columns(self) -> list[Option]:
        ranked = sorted(((_rank(v, self.kind), v) for v in self.variables), key=lambda pair: pair[0])
        return [Option(variable.name, _title(variable), rank < 2) for rank, variable in ranked]


def _title(variable: Variable) -> str:
    return f"{variable.name} · {variable.label}" if variable.label else variable.name


def _rank(variable: Variable, kind: str) -> int:
    """0 for a column that suits, 1 for one that may, 2 for one that is unlikely to."""
    if kind == "any":
        return 0
    if variable.kind != "number":
        return 0 if kind == {"text": "category", "date": "date"}[variable.kind] else 2
    if kind == "date":
        return 0 if any(word in variable.label.casefold() for word in ("date", "cmc", "year")) else 1
    return 0 if bool(variable.value_labels) == (kind == "category") else 1


class _Options(QAbstractListModel):
    def __init__(self, picker: Picker) -> None:
        super().__init__(picker)
        self.picker = picker
        self.shown: list[Option] = []

    def show(self, options: list[Option]) -> None:
        self.beginResetModel()
        self.shown = options
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.shown)

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        option = self.shown[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return option.text
        if role == Qt.ItemDataRole.CheckStateRole and self.picker.many:
            return Qt.CheckState.Checked if option.value in self.picker.chosen else Qt.CheckState.Unchecked
        if role == Qt.ItemDataRole.ForegroundRole and not option.suitable:
            return self.picker.palette().placeholderText()
        return None


class Popup(QFrame):
    """The open list. Typing searches, the arrow keys move, Enter picks or ticks, and Escape closes."""

    def __init__(self, picker: Picker) -> None:
        super().__init__(picker, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self._picker, self._model = picker, _Options(picker)
        self._options: Sequence[Option] = ()
        self.search, self.list = search_box("Type to search"), QListView()
        self.list.setModel(self._model)
        self.list.setUniformItemSizes(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.clicked.connect(self._pick)
        self.search.textChanged.connect(self._filter)
        self.search.installEventFilter(self)
        layout = column(self.search, self.list, margin=6)
        if picker.many:
            tick_all, untick = button("Tick all shown", self._tick_shown), button("Clear", lambda: self._tick([]))
            layout.addLayout(row(tick_all, untick, None, button("Done", self.close, "primary")))
        self.setLayout(layout)

    def drop_down(self) -> None:
        picker = self._picker
        self._options = picker.options()
        self.search.clear()
        self._filter()
        self.resize(max(picker.width(), 420), 340)
        corner, screen = picker.mapToGlobal(QPoint(0, picker.height())), picker.screen().availableGeometry()
        if corner.y() + self.height() > screen.bottom():
            corner.setY(max(screen.top(), corner.y() - picker.height() - self.height()))
        corner.setX(max(screen.left(), min(corner.x(), screen.right() - self.width())))
        self.move(corner)
        self.show()
        self.search.setFocus()
        self.list.scrollTo(self.list.currentIndex())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (Key.Key_Up, Key.Key_Down, Key.Key_PageUp, Key.Key_PageDown):
                QApplication.sendEvent(self.list, event)
                return True
            if event.key() in (Key.Key_Return, Key.Key_Enter):
                self._pick(self.list.currentIndex())
                return True
        return False

    def _filter(self) -> None:
        query, picker = self.search.text().strip().casefold(), self._picker
        shown = [option for option in self._options if matches(query, option.text)]
        if query:
            shown.sort(key=lambda o: (o.value.casefold() != query, not o.value.casefold().startswith(query)))
        elif picker.optional and not picker.many:
            shown.insert(0, Option("", picker.empty_text, False))
        if query and picker.optional and not picker.many and matches(query, picker.empty_text) and not shown:
            shown = [Option("", picker.empty_text, False)]
        self._model.show(shown)
        chosen = set() if query else set(picker.chosen)
        self.list.setCurrentIndex(self._model.index(next((i for i, o in enumerate(shown) if o.value in chosen), 0)))

    def _pick(self, index: QModelIndex) -> None:
        if not index.isValid():
            return
        value, chosen = self._model.shown[index.row()].value, self._picker.chosen
        if self._picker.many:
            self._tick([other for other in chosen if other != value] if value in chosen else [*chosen, value])
            self.search.selectAll()
        else:
            self.close()
            self._picker.choose(value or None)

    def _tick_shown(self) -> None:
        self._tick(dict.fromkeys([*self._picker.chosen, *(option.value for option in self._model.shown)]))

    def _tick(self, values: Iterable[str]) -> None:
        self._picker.choose(values)
        self.list.viewport().update()
