"""Small widgets. Text given to them stays literal: neither ``<b>`` nor ``&`` means anything."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

L = TypeVar("L", bound=QBoxLayout)
Part = QWidget | QLayout | int | None
"""A widget, a layout, a gap in pixels, or None for a gap that stretches."""


def tooltip(text: str) -> str:
    """Tooltips are always read as HTML."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def caption(text: str) -> str:
    """Text for a button, tab or menu, where a lone ``&`` would mark a shortcut."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", *, wrap: bool = True, selectable: bool = False) -> QLabel:
    """``role`` picks a style of the theme: title, headline, heading, section, muted, problem, warning, error, info."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    if wrap:
        made.setMinimumWidth(40)  # Or one long file name would widen its whole pane.
    if selectable:
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def field_label(text: str, indent: int = 0) -> QLabel:
    """The label of a form's field. All are equally wide, so that the fields line up."""
    made = label(text)
    made.setIndent(indent)
    made.setFixedWidth(made.fontMetrics().horizontalAdvance("n") * 19)
    return made


def button(text: str, action: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    """``role`` picks a style of the theme: primary or link."""
    made = QPushButton(caption(text))
    made.setProperty("role", role)
    made.setAutoDefault(False)
    if role == "link":
        made.setCursor(Qt.CursorShape.PointingHandCursor)
    if action:
        made.clicked.connect(lambda: action())
    return made


def menu_link(text: str) -> tuple[QPushButton, QMenu]:
    made = button(text, role="link")
    menu = QMenu(made)
    made.setMenu(menu)
    made.setMinimumWidth(made.sizeHint().width() + 6)
    return made, menu


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # Or a frame keeps its old padding.


def on_key(widget: QWidget, key: QKeySequence.StandardKey, action: Callable[[], object]) -> None:
    """A shortcut that works only while ``widget`` has the focus."""
    shortcut = QShortcut(key, widget)
    shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)  # PySide ignores this as a keyword argument.
    shortcut.activated.connect(lambda: action())


def search_box(prompt: str) -> QLineEdit:
    box = QLineEdit()
    box.setPlaceholderText(prompt)
    box.setAccessibleName(prompt)
    box.setClearButtonEnabled(True)
    return box


def matches(query: str, text: str) -> bool:
    """Whether every word of ``query`` occurs in ``text``, in any letter case."""
    folded = text.casefold()
    return all(word in folded for word in query.casefold().split())


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def panel(layout: QLayout, role: str = "") -> QFrame:
    made = QFrame()
    made.setProperty("role", role)
    made.setLayout(layout)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    return area


def show_dialog(dialog: QDialog, accepted: Callable[[], object]) -> None:
    """Open a dialog without blocking, and delete it afterwards."""
    dialog.accepted.connect(accepted)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def clear(layout: QLayout) -> None:
    """Delete all that a layout holds."""
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)


def tab_stops(holder: QWidget) -> list[QWidget]:
    """The widgets within ``holder`` that Tab visits, in the order they were added."""
    return [
        widget
        for widget in holder.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not widget.focusProxy()
        and widget.window() is holder.window()
    ]


def chain_focus(widgets: Iterable[QWidget]) -> None:
    """Widgets made after the window would otherwise come last in its Tab order."""
    for first, second in pairwise(widgets):
        QWidget.setTabOrder(first, second)


def _filled(layout: L, parts: tuple[Part, ...], margin: int, spacing: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, int):
            layout.addSpacing(part)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


class ComboBox(QComboBox):
    """A drop-down list that long entries do not widen, and that scrolling past does not change."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
