"""Shows how a file will be read, asks where that is in doubt, and lets the user change it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from fertdesk.data.arrays import Array
from fertdesk.data.dataset import Dataset
from fertdesk.data.opening import open_dataset
from fertdesk.data.readers import ENDINGS, Question, needs_preview, open_source, zip_members
from fertdesk.data.readers.files import FileSource
from fertdesk.data.variables import plain
from fertdesk.errors import UserError
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import ComboBox, button, chain_focus, clear, column, label, panel, row, set_role, tab_stops

__all__ = ["ImportDialog", "needs_preview"]

_ROWS, _COLUMNS = 50, 60
_MOST_BUTTONS = 4
_CHOICES: dict[str, dict[str, str]] = {
    "member": {},
    "sheet": {},
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1252": "Western 1252",
        "cp850": "Western DOS",
        "mac-roman": "Western Mac",
        "cp1250": "Central European 1250",
        "cp1251": "Cyrillic 1251",
        "cp1254": "Turkish 1254",
        "cp1255": "Hebrew 1255",
        "cp1256": "Arabic 1256",
        "cp1258": "Vietnamese 1258",
        "cp874": "Thai 874",
        "gb18030": "Chinese GB 18030",
    },
    "separator": {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar (|)", "space": "Spaces"},
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    "calendar": {"gregorian": "Gregorian", "ethiopian": "Ethiopian", "nepali": "Nepali", "afghan": "Afghan"},
    "totals": {"drop": "Leave out", "keep": "Keep as data"},
}
_TITLES = {
    "member": "File in the &ZIP",
    "sheet": "&Sheet",
    "encoding": "&Encoding",
    "separator": "Se&parator",
    "header_row": "Column &names in row",
    "decimal": "&Decimal mark",
    "date_order": "Date o&rder",
    "calendar": "Ca&lendar",
    "totals": "&Total rows",
    "missing": "&Missing codes",
    "text": "&Keep as text",
}
_HINTS = {"missing": "such as age:98, 9998", "text": "column names"}
_FOR_TABLES = {"header_row", "decimal", "date_order", "totals", "text"}


@dataclass(frozen=True)
class _Preview:
    source: FileSource
    data: Dataset
    cells: Mapping[str, Array]


def _load(path: Path, settings: Mapping[str, Any]) -> _Preview:
    source = open_source(path, settings)
    # A preset may need a column that is still in doubt.
    data = Dataset(path.name, source) if source.questions else open_dataset(path, settings)
    names = [variable.name for variable in source.variables[:_COLUMNS]]
    return _Preview(source, data, source.read_rows(names, 0, min(_ROWS, source.n_rows)))


class ImportDialog(QDialog):
    """Once accepted, ``settings`` holds what the user chose, for ``open_dataset``; the rest is detected again."""

    def __init__(
        self, path: Path | str, parent: QWidget | None = None, *, settings: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(parent)
        self.path = Path(path)
        self.settings: dict[str, Any] = {}
        self._reading = Latest(self)
        self._edited = False
        self.setWindowTitle(f"Open {self.path.name}")
        self.controls = {key: self._control(key) for key in _TITLES}
        self._cells = {key: self._titled(key) for key in _TITLES}
        self._grid = QGridLayout()
        self.summary = label(role="heading")
        self.message = label(role="warning", selectable=True)
        self.answers = row()
        self.preview = QTableWidget()
        self.preview.setAccessibleName("First rows")
        self.preview.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.preview.horizontalHeader().setMaximumSectionSize(260)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 6)
        self.notes = QPlainTextEdit()
        self.notes.setAccessibleName("Notes on how the file is read")
        self.notes.setReadOnly(True)
        self.notes.setTabChangesFocus(True)
        self.notes.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.open_button = button("Open", self.accept, "primary")
        self.open_button.setDefault(True)
        buttons = row(None, self.open_button, button("Cancel", self.reject))
        parts = self.summary, self._grid, self.message, self.answers, self.preview, self.notes, buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        room = self.screen().availableGeometry()
        self.resize(min(980, room.width() - 40), min(640, room.height() - 60))
        self._arrange(ENDINGS.get(self.path.suffix.lower(), "text"))
        self._change(settings or {}, edited=False)

    def accept(self) -> None:
        if self.open_button.isEnabled():
            super().accept()

    def _control(self, key: str) -> QWidget:
        if key in _CHOICES:
            box = ComboBox()
            self._offer(box, _CHOICES[key])
            box.activated.connect(lambda: self._change({key: box.currentData()}))
            return box
        if key == "header_row":
            number = QSpinBox()
            number.setRange(-1, 9999)
            number.setValue(-1)
            number.setSpecialValueText("Detect")
            number.setToolTip("0 if the columns have no names")
            number.valueChanged.connect(lambda value: self._change({key: None if value < 0 else value}))
            return number
        line = QLineEdit()
        line.setPlaceholderText(_HINTS[key])
        line.textEdited.connect(lambda text: self._change({key: [p.strip() for p in text.split(",") if p.strip()]}))
        return line

    def _titled(self, key: str) -> QWidget:
        title = label(_TITLES[key], wrap=False)
        title.setBuddy(self.controls[key])
        cell = panel(column(title, self.controls[key], spacing=2))
        cell.setParent(self)
        return cell

    @staticmethod
    def _offer(box: ComboBox, choices: Mapping[str, str]) -> None:
        box.clear()
        box.addItem("Detect")
        for value, text in choices.items():
            box.addItem(text, value)

    def _arrange(self, kind: str) -> None:
        """Shows the settings that apply to this format."""
        keys = {"calendar", "missing"} | ({"member"} if self.path.suffix.lower() == ".zip" else set())
        keys |= {"text": {"encoding", "separator", *_FOR_TABLES}, "workbook": {"sheet", *_FOR_TABLES}}.get(kind, set())
        keys |= {"encoding"} if kind not in ("workbook", "parquet") else set()
        shown = [key for key in _TITLES if key in keys or key in self.settings]
        for key, cell in self._cells.items():
            self._grid.removeWidget(cell)
            cell.setVisible(key in shown)
        for index, key in enumerate(shown):
            self._grid.addWidget(self._cells[key], *divmod(index, 5))
            self._grid.setColumnStretch(index % 5, 1)

    def _change(self, changes: Mapping[str, Any], edited: bool = True) -> None:
        if "sheet" in changes or "member" in changes:
            # Row numbers and column names belong to one table.
            changes = dict.fromkeys(("sheet", "header_row", "missing", "text")) | dict(changes)
        self.settings = {key: value for key, value in {**self.settings, **changes}.items() if value not in (None, [])}
        self._edited = edited
        self._read()

    def _answer(self, changes: Mapping[str, Any]) -> None:
        added = {k: [*self.settings.get(k, ()), *v] if isinstance(v, list) else v for k, v in changes.items()}
        self._change(added, edited=False)

    def _read(self) -> None:
        self.open_button.setEnabled(False)
        self.summary.setText(f"Reading {self.path.name}…")
        self._reading.submit(partial(_load, self.path, dict(self.settings)), self._show, self._fail)

    def _show(self, preview: _Preview) -> None:
        source, data = preview.source, preview.data
        facts = f"{source.n_rows:,} rows, {len(source.variables):,} columns"
        layout = f", recognised as {data.layout.title}" if data.layout.title else ""
        self.summary.setText(f"{source.file.name}: {facts}{layout}")
        found = source.detected
        self._arrange("workbook" if "sheet" in found else "text" if "separator" in found else "other")
        self._show_settings({**found, "calendar": data.layout.calendar})
        self._show_rows(preview)
        self.notes.setPlainText("\n".join(data.source.notes) or "Nothing was left out or changed.")
        self._ask(source.questions[0] if source.questions else None)

    def _fail(self, error: Exception) -> None:
        self.summary.setText(self.path.name)
        self._arrange(ENDINGS.get(Path(self.settings.get("member", self.path)).suffix.lower(), "text"))
        self._show_settings({})
        self.preview.setRowCount(0)
        self.preview.setColumnCount(0)
        self.notes.clear()
        self._ask(error)

    def _show_settings(self, found: Mapping[str, Any]) -> None:
        lists = {"sheet": found.get("sheets"), "member": zip_members(self.path) if found.get("member") else None}
        for key, control in self.controls.items():
            value, detected = self.settings.get(key), None if key in self.settings else found.get(key)
            control.blockSignals(True)
            if isinstance(control, ComboBox):
                if names := lists.get(key):
                    self._offer(control, dict(zip(names, names, strict=True)))
                shown = _CHOICES[key].get(detected or "", detected)
                control.setItemText(0, f"{shown} (found)" if shown else "Detect")
                if value and control.findData(value) < 0:
                    control.addItem(value, value)
                control.setCurrentIndex(control.findData(value) if value else 0)
            elif isinstance(control, QSpinBox):
                control.setSpecialValueText("Detect" if detected is None else f"{detected} (found)")
                control.setValue(-1 if value is None else value)
            elif isinstance(control, QLineEdit) and not control.hasFocus():
                control.setText(", ".join(value or ()))
            control.blockSignals(False)

    def _show_rows(self, preview: _Preview) -> None:
        variables = preview.source.variables[:_COLUMNS]
        self.preview.clear()
        self.preview.setColumnCount(len(variables))
        self.preview.setRowCount(min(_ROWS, preview.source.n_rows))
        self.preview.setHorizontalHeaderLabels([f"{variable.name}\n({variable.kind})" for variable in variables])
        for place, variable in enumerate(variables):
            values = preview.cells[variable.name]
            side = Qt.AlignmentFlag.AlignLeft if variable.kind == "text" else Qt.AlignmentFlag.AlignRight
            for line, (value, missing) in enumerate(zip(values, variable.is_missing(values), strict=True)):
                item = QTableWidgetItem("" if missing else plain(value))
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self.preview.setItem(line, place, item)
        self.preview.resizeColumnsToContents()

    def _ask(self, problem: Exception | None) -> None:
        """A question comes with its answers, any other problem on its own. Either keeps the file from opening."""
        typing = self._edited and self.focusWidget() in self.controls.values()
        clear(self.answers)
        text = str(problem) if isinstance(problem, UserError) else f"The file could not be read: {problem}"
        answers = problem.answers if isinstance(problem, Question) else {}
        # The buttons stand in for the closing sentence, which names the setting for the command line.
        asked, mark, _ = text.rpartition("? Read setting")
        self.message.setText(f"{asked}?" if answers and mark else text if problem else "")
        self.message.setVisible(problem is not None)
        set_role(self.message, "warning" if answers else "error")
        offered: list[QWidget] = []
        if len(answers) > _MOST_BUTTONS:
            box = ComboBox()
            box.setAccessibleName("Answer")
            box.addItems(list(answers))
            offered = [box, button("Choose", lambda: self._answer(answers[box.currentText()]))]
        else:
            offered = [button(reply[:40], partial(self._answer, changes)) for reply, changes in answers.items()]
        for widget in offered:
            self.answers.addWidget(widget)
            widget.show()
        self.answers.addStretch(1)
        self.open_button.setEnabled(problem is None)
        chain_focus(tab_stops(self))
        if not typing and (offered or problem is None):
            (offered[0] if offered else self.open_button).setFocus()
