"""The selected dataset: its rows, its variables and the steps that prepared it."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QTabWidget

from fertdesk.data.dataset import Dataset
from fertdesk.ui.design_dialog import describe_design
from fertdesk.ui.pickers import ColumnPicker
from fertdesk.ui.prepare import StepsPanel
from fertdesk.ui.rows_model import RowsModel
from fertdesk.ui.tables import TableView
from fertdesk.ui.variables_model import VariablesModel
from fertdesk.ui.widgets import button, column, label, panel, row, search_box
from fertdesk.ui.workspace import Workspace


class DataPage(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._data: Dataset | None = None
        self.title, self.summary = label(role="headline"), label(role="muted", selectable=True)
        self.next_step = label("Next, choose a method from the list on the left.", "info")
        self.notes, self.problem = label(role="muted", selectable=True), label(role="error", selectable=True)
        self.design, self.prepare = button("Survey design…"), button("Prepare")
        self.rows, self.variables = RowsModel(), VariablesModel()
        self.rows_view, self.variables_view = TableView(self.rows, "Rows"), TableView(self.variables, "Variables")
        self.labels = QCheckBox("Show value labels")
        self.labels.setChecked(True)
        self.go_to = ColumnPicker()
        self.go_to.empty_text = "Go to a column…"
        self.go_to.setAccessibleName("Go to a column")
        self.go_to.setFixedWidth(260)
        self.search = search_box("Search names and labels")
        self.search.setFixedWidth(260)
        self.tabs = QTabWidget()
        self.tabs.setProperty("role", "pages")
        for title, tools, view in (
            ("Rows", row(self.go_to, 8, self.labels, None), self.rows_view),
            ("Variables", row(self.search, None), self.variables_view),
        ):
            self.tabs.addTab(panel(column(8, tools, view)), title)
        self.steps = StepsPanel(workspace.datasets)
        self._steps_of, self._steps_layout = workspace.datasets, column(8, self.steps)
        self.tabs.addTab(panel(self._steps_layout), "Steps")
        for index, width in enumerate((130, 330, 70, 120)):
            self.variables_view.setColumnWidth(index, width)
        self.variables_view.horizontalHeader().setStretchLastSection(True)
        top = row(column(self.title, self.summary, spacing=2), self.design, self.prepare)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.notes, self.next_step, self.problem, self.tabs, margin=14))
        self.labels.toggled.connect(self._show_labels)
        self.go_to.changed.connect(self._go_to_chosen)
        self.search.textChanged.connect(self._list_variables)
        self.variables_view.activated.connect(self._go_to_variable)
        self.rows.failed.connect(self._show_problem)
        self.rows.filtered.connect(self._describe)
        workspace.data_changed.connect(self.refresh)
        workspace.sheets_changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        data = self._workspace.data
        self.next_step.setVisible(not any(sheet.dataset == self._workspace.dataset for sheet in self._workspace.sheets))
        if data is not self._data and (self.isVisible() or data is None):
            self._data = data
            self._show_problem("")
            self.rows.show(data)
            self.go_to.variables = data.variables if data else ()
            self._list_variables()
            self._describe()
            self._show_steps()

    def _describe(self) -> None:
        data, kept = self._data, self.rows.kept
        if data is None:
            return
        size = f"{data.source.n_rows:,} rows and {len(data.variables):,} columns."
        layout = f"Recognised as {data.layout.title}." if data.layout.title else ""
        left = "" if kept is None else f"A filter keeps {int(kept.sum()):,} rows; the others are struck through."
        self.title.setText(data.name)
        self.summary.setText(" ".join(filter(None, (size, left, layout, describe_design(data)))))
        notes = data.source.notes
        self.notes.setText(
            " ".join(notes[:4]) + (f" ({len(notes) - 4} more notes in every result.)" if notes[4:] else "")
        )
        self.notes.setVisible(bool(notes))

    def _show_steps(self) -> None:
        if self._steps_of is not self._workspace.datasets:  # Another project was opened.
            old, self._steps_of = self.steps, self._workspace.datasets
            self.steps = StepsPanel(self._steps_of)
            self._steps_layout.replaceWidget(old, self.steps)
            old.deleteLater()
        self.steps.show_dataset(self._workspace.dataset)

    def _list_variables(self) -> None:
        self.variables.show(self._data.variables if self._data else (), self.search.text())

    def _show_labels(self, shown: bool) -> None:
        self.rows.labels = shown
        self.rows.redraw()

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def _go_to_chosen(self) -> None:
        if self._data and (name := self.go_to.value()):
            self.go_to.set_value(None)
            self._go_to([variable.name for variable in self._data.variables].index(name))

    def _go_to_variable(self, index: QModelIndex) -> None:
        self.tabs.setCurrentIndex(0)
        self._go_to(self.variables.shown[index.row()])

    def _go_to(self, place: int) -> None:
        self.rows_view.setCurrentIndex(self.rows.index(max(0, self.rows_view.rowAt(0)), place))
        self.rows_view.setFocus()
