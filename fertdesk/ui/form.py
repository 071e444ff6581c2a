"""A method's form, generated from its declaration."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from fertdesk import api
from fertdesk.errors import UserError
from fertdesk.ui import editors
from fertdesk.ui.filling import field_problem
from fertdesk.ui.grid_editor import GridEditor
from fertdesk.ui.pickers import Option
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.widgets import column, field_label, label, panel, row, tab_stops, tooltip

_EDITORS: dict[type, Any] = {
    api.Column: editors.ColumnEditor,
    api.Level: editors.LevelEditor,
    api.Levels: editors.LevelsEditor,
    api.OtherData: editors.OtherDataEditor,
    api.Choice: editors.ChoiceEditor,
    api.Switch: editors.SwitchEditor,
    api.Grid: GridEditor,
    api.Field: editors.TextEditor,
}


class FieldRow(QWidget):
    """A label, an editor and, under them, the field's problem."""

    def __init__(self, item: api.Field) -> None:
        super().__init__()
        self.item = item
        self.editor: editors.Editor = next(_EDITORS[kind] for kind in type(item).__mro__ if kind in _EDITORS)(item)
        self.name = label(item.label) if self.editor.wide else field_label(item.label)
        self.name.setToolTip(tooltip(item.help))
        self.problem = label(role="problem", selectable=True)
        line = (column if self.editor.wide else row)(self.name, self.editor)
        self.setLayout(column(line, self.problem, spacing=2))
        self.problem.hide()
        self.name.setVisible(not self.editor.labelled)

    def show_problem(self, text: str, blank: bool) -> None:
        self.name.setText(f"{self.item.label} (needed)" if blank else self.item.label)
        font = self.name.font()
        font.setBold(blank)
        self.name.setFont(font)
        self.problem.setText("" if blank else text)
        self.problem.setVisible(bool(self.problem.text()))


class Form(QWidget):
    laid_out = Signal()
    open_asked = Signal(object)
    """The user wants to open a file for this ``OtherData`` field."""

    def __init__(self, sheet: Sheet, method: api.Method) -> None:
        super().__init__()
        self._sheet = sheet
        self._method, self._fields = method, method.fields
        self.rows: dict[str, FieldRow] = {}
        """Each is made when it is first shown, since most of a long form never is."""
        self._sections: list[tuple[QWidget, QVBoxLayout, list[api.Field]]] = []
        self._unfolded_for: set[str] = set()
        self.more = QToolButton(autoRaise=True)
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.more.toggled.connect(self.refresh)
        usual = self._build(item for item in method.fields if not item.advanced)
        rare = self._build(item for item in method.fields if item.advanced)
        self.setLayout(column(*usual, self.more, *rare, None, spacing=10))
        self.refresh()

    def refresh(self) -> None:
        sheet, filling = self._sheet, self._sheet.filling
        active = filling.form.active if filling else set()
        problems = dict(filling.form.problems) if filling else {}
        if isinstance(sheet.error, UserError) and sheet.error.option and not sheet.wants_more:
            problems[sheet.error.option] = sheet.error
        rare = {item.key for item in self._fields if item.advanced and item.key in active}
        if (rare & problems.keys()) - self._unfolded_for:
            self._unfolded_for |= problems.keys()
            self.more.setChecked(True)
        changed = len((rare & sheet.given.keys()) - (filling.as_suggested if filling else set()))
        self.more.setText(f"More options ({changed} changed)" if changed else "More options")
        self.more.setArrowType(Qt.ArrowType.DownArrow if self.more.isChecked() else Qt.ArrowType.RightArrow)
        self.more.setVisible(bool(rare))
        shown = active if self.more.isChecked() else active - rare
        fresh = shown - self.rows.keys()
        for section, layout, items in self._sections:
            for place, item in enumerate(items):
                if item.key in fresh:
                    later = sum(other.key in self.rows for other in items[place:])
                    layout.insertWidget(layout.count() - later, self._row(item))
            section.setVisible(any(item.key in shown for item in items))
        if filling:
            values = filling.form.plain()
            # While the form is being checked, these values are older than what the user has just entered.
            for key in fresh if sheet.state is State.CHECKING else shown:
                self.rows[key].editor.present(
                    (sheet.given if key in filling.form.problems else values).get(key), filling
                )
        for key, line in self.rows.items():
            text = field_problem(problems[key], self._method, filling) if key in problems else ""
            line.show_problem(text, filling is not None and key in filling.form.blank)
            line.setVisible(key in shown)
        self.laid_out.emit()

    def tab_stops(self) -> list[QWidget]:
        def stops(advanced: bool) -> list[QWidget]:
            keys = [item.key for item in self._fields if item.advanced == advanced and item.key in self.rows]
            return [stop for key in keys for stop in tab_stops(self.rows[key])]

        return [*stops(False), self.more, *stops(True)]

    def help_for(self, widget: QWidget | None) -> str:
        return next((line.item.help for line in self.rows.values() if widget and line.isAncestorOf(widget)), "")

    def _build(self, fields: Iterable[api.Field]) -> list[QWidget]:
        sections: list[QWidget] = []
        for title, group in groupby(fields, lambda item: item.section):
            items = list(group)
            layout = column(*([label(title, "section")] if title else []), spacing=4)
            sections.append(panel(layout, "foot" if sections and not title else ""))
            layout.setContentsMargins(0, 8 if sections[1:] and not title else 0, 0, 0)
            self._sections.append((sections[-1], layout, items))
        return sections

    def _row(self, item: api.Field) -> FieldRow:
        line = self.rows[item.key] = FieldRow(item)
        line.editor.edited.connect(lambda value: self._sheet.edit(item.key, value, line.editor.delay))
        if isinstance(line.editor, editors.OtherDataEditor):
            line.editor.open_asked.connect(lambda: self.open_asked.emit(item))
            line.editor.control.options = self._other_datasets
        return line

    def _other_datasets(self) -> list[Option]:
        return [Option(data.name, data.name) for data in self._sheet.datasets if data.name != self._sheet.dataset]
