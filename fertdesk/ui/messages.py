"""Message boxes. Their text is always literal, and none of them blocks the caller."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from fertdesk.engine.faults import explain
from fertdesk.errors import PluginError


def tell(
    owner: QObject | None, text: str, details: str = "", icon: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> QMessageBox:
    box = _box(owner, text, icon)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setDetailedText(details)
    box.open()
    return box


def show_error(owner: QObject | None, error: BaseException) -> QMessageBox:
    """A user's mistake as it is worded; anything else with its traceback under Details."""
    return tell(owner, *describe_error("FertDesk", error))


def describe_error(subject: str, error: BaseException) -> tuple[str, str]:
    """The message for an error, and its traceback if it is a program's fault."""
    fault = explain(subject, error)
    return str(fault), fault.details if isinstance(fault, PluginError) else ""


def ask(owner: QObject, text: str, answers: Mapping[str, Callable[[], object] | None]) -> QMessageBox:
    """One button for each answer. The first is the default, and Escape gives the last."""
    box = _box(owner, text, QMessageBox.Icon.Question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])

    def answered() -> None:
        if action := dict(zip(buttons, answers.values(), strict=True)).get(box.clickedButton()):  # type: ignore[call-overload]
            action()

    box.finished.connect(answered)
    box.open()
    return box


def _box(owner: QObject | None, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    while owner is not None and not isinstance(owner, QWidget):
        owner = owner.parent()
    box = QMessageBox(owner.window() if owner else None)
    box.setWindowTitle("FertDesk")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.finished.connect(box.deleteLater)
    return box
