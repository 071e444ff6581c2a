"""The widget for each class of form field."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from fertdesk.api import Choice, Column, Columns, Field, Level, Levels, Numbers, OtherData, Switch
from fertdesk.api.fields import as_list, is_empty
from fertdesk.data.variables import plain
from fertdesk.ui.filling import Filling
from fertdesk.ui.pickers import ColumnPicker, Option, Picker
from fertdesk.ui.widgets import ComboBox, button, caption, field_label, label, row, tooltip

TYPING_PAUSE = 250


class Editor(QWidget):
    """Shows one field's value and sends ``edited`` when the user changes it."""

    edited = Signal(object)
    wide = False
    """Whether it takes the form's whole width, under its label."""
    labelled = False
    """Whether it shows the label itself."""
    delay = 0
    """Milliseconds to wait for further changes before computing."""

    def __init__(self, item: Field, control: QWidget, *beside: QWidget) -> None:
        super().__init__()
        self.item = item
        control.setAccessibleName(item.label)
        control.setAccessibleDescription(item.help)
        self.setLayout(row(control, *beside))
        self.setFocusProxy(control)

    def present(self, value: Any, filling: Filling) -> None:
        """Show the checked value, or the user's own if that has a problem."""
        raise NotImplementedError


class TextEditor(Editor):
    """Text, a number or a list of numbers. The field itself reads what is typed, as on the command line."""

    delay = TYPING_PAUSE

    def __init__(self, item: Field) -> None:
        self.control = QLineEdit(maxLength=1_000_000)
        super().__init__(item, self.control)
        listed = "Numbers, with commas between" if isinstance(item, Numbers) else ""
        self.control.setPlaceholderText(listed or ("" if item.required else "Optional"))
        self.control.textEdited.connect(lambda text: self.edited.emit(text))

    def present(self, value: Any, filling: Filling) -> None:
        if not self.control.isModified():
            values = [] if is_empty(value) else value if isinstance(value, list | tuple) else [value]
            text = ", ".join(map(plain, values))
            if text != self.control.text():
                self.control.setText(text)
                self.control.setCursorPosition(0)


class ChoiceEditor(Editor):
    def __init__(self, item: Choice) -> None:
        self.control = ComboBox()
        super().__init__(item, self.control)
        for value, text in item.choices.items():
            self.control.addItem(text, value)
        self.control.activated.connect(lambda: self.edited.emit(self.control.currentData()))

    def present(self, value: Any, filling: Filling) -> None:
        self.control.setCurrentIndex(self.control.findData(value))
        self.control.setToolTip(tooltip(self.control.currentText()))


class SwitchEditor(Editor):
    labelled = True

    def __init__(self, item: Switch) -> None:
        self.control = QCheckBox(caption(item.label))
        self.control.setMinimumWidth(40)  # Or one long label would widen the whole form.
        self.control.setToolTip(tooltip(f"{item.label}\n{item.help}".strip()))
        super().__init__(item, self.control)
        self.control.clicked.connect(lambda: self.edited.emit(self.control.isChecked()))

    def present(self, value: Any, filling: Filling) -> None:
        self.control.setChecked(value is True)


class PickerEditor(Editor):
    def __init__(self, item: Field, control: Picker, *beside: QWidget) -> None:
        super().__init__(item, control, *beside)
        self.control = control
        self.delay = TYPING_PAUSE if control.many else 0
        control.changed.connect(lambda: self.edited.emit(control.value()))

    def present(self, value: Any, filling: Filling) -> None:
        values = [] if is_empty(value) else as_list(value) if self.control.many else [value]
        self.control.set_value(map(plain, values))


class ColumnEditor(PickerEditor):
    item: Column
    control: ColumnPicker

    def __init__(self, item: Column) -> None:
        super().__init__(item, ColumnPicker((), item.kind, many=isinstance(item, Columns), optional=not item.required))

    def present(self, value: Any, filling: Filling) -> None:
        data = self.item.dataset(filling.scope)
        self.control.variables = data.variables if data else ()
        super().present(value, filling)


class LevelEditor(PickerEditor):
    def __init__(self, item: Level) -> None:
        super().__init__(item, Picker(optional=not item.required))

    def present(self, value: Any, filling: Filling) -> None:
        _offer(self.control, next(iter(filling.levels.get(self.item.key, {}).values()), ()))
        super().present(value, filling)


class OtherDataEditor(PickerEditor):
    open_asked = Signal()

    def __init__(self, item: OtherData) -> None:
        self.opener = button("Open…", role="link")
        super().__init__(item, Picker(many=item.many, optional=not item.required), self.opener)
        self.opener.setAccessibleName(f"Open a file for {item.label}")
        self.opener.clicked.connect(self.open_asked)


class LevelsEditor(Editor):
    """A picker for each chosen column that has levels."""

    wide = True

    def __init__(self, item: Levels) -> None:
        holder = QWidget()
        super().__init__(item, holder)
        self._rows = QFormLayout(holder)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(6)
        self.pickers: dict[str, Picker] = {}
        self._nothing = label("None of the chosen columns has levels.", "muted")
        self._rows.addRow(self._nothing)

    def present(self, value: Any, filling: Filling) -> None:
        levels = filling.levels.get(self.item.key, {})
        if list(levels) != list(self.pickers):
            for picker in self.pickers.values():
                self._rows.removeRow(picker)
            self.pickers = {name: self._add(name) for name in levels}
        self._nothing.setVisible(not levels)
        for name, picker in self.pickers.items():
            _offer(picker, levels[name])
            level = value.get(name) if isinstance(value, Mapping) else None
            picker.set_value(None if level is None else plain(level))

    def _add(self, name: str) -> Picker:
        picker = Picker()
        picker.empty_text = "Default"
        picker.setAccessibleName(f"{self.item.label}: {name}")
        picker.changed.connect(self._send)
        self._rows.addRow(field_label(name, indent=12), picker)
        return picker

    def _send(self) -> None:
        self.edited.emit({name: picker.value() for name, picker in self.pickers.items() if picker.chosen})


def _offer(picker: Picker, texts: tuple[str, ...]) -> None:
    picker.options = lambda: [Option(text, text) for text in texts]
