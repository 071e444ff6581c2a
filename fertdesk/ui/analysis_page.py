"""The page of one analysis: its form beside its results and help."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QSplitter, QTabWidget, QWidget

from fertdesk.api.fields import is_empty
from fertdesk.engine.plugins import InstalledMethod
from fertdesk.report.content import option_text
from fertdesk.ui.form import Form
from fertdesk.ui.help_view import HelpView
from fertdesk.ui.pickers import Option, Picker
from fertdesk.ui.results import Results
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.widgets import (
    button,
    caption,
    chain_focus,
    column,
    field_label,
    label,
    menu_link,
    panel,
    row,
    scrolling,
    tab_stops,
)
from fertdesk.ui.workspace import Workspace


class AnalysisPage(QSplitter):
    open_asked = Signal(object)
    """The user wants to open a file for an ``OtherData`` field, or with None for the analysis itself."""
    example_asked = Signal(object, object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self.setProperty("role", "panes")
        self._workspace = workspace
        self.sheet: Sheet | None = None
        self.form: Form | None = None
        self._saved: QWidget | None = None
        self._ordered: list[QWidget] = []
        self._entry: InstalledMethod | None = None
        self.title, self._summary = label(role="headline"), label(role="muted")
        self.data = Picker()
        self.data.setAccessibleName("Data")
        self.data.options = lambda: [Option(data.name, data.name) for data in workspace.datasets]
        self.data.changed.connect(lambda: self.sheet and self.sheet.use(self.data.value()))
        opener = button("Open…", lambda: self.open_asked.emit(None), "link")
        self._data_row = panel(row(field_label("Data"), self.data, opener))
        self._body = column(self.title, self._summary, self._data_row, None, margin=14, spacing=8)
        self._area = scrolling(panel(self._body))
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hint = label(role="muted")
        self.run = button("Run", workspace.run_sheet, "primary")
        self.reset = button("Reset form", self.reset_form, "link")
        self.examples, self.example_menu = menu_link("Examples")
        self._foot = panel(column(self.hint, row(self.reset, self.examples, None, self.run), margin=10), "foot")
        self._left = left = panel(column(self._area, self._foot, spacing=0))
        left.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 49)
        self.results, self.help = Results(), HelpView()
        self.results.run.clicked.connect(workspace.run_sheet)
        self.results.cancel.clicked.connect(workspace.cancel_sheet)
        self.results.widen.clicked.connect(self.toggle_form)
        self.tabs = QTabWidget()
        self.tabs.setProperty("role", "pages")
        self.tabs.addTab(self.results, "Results")
        self.tabs.addTab(self.help, "Help")
        self.tabs.currentChanged.connect(self._show_help)
        self.addWidget(left)
        self.addWidget(self.tabs)
        self.setStretchFactor(1, 1)
        self.setSizes([390, 720])
        workspace.runner.ticked.connect(self.results.show_progress)
        workspace.sheet_changed.connect(self._refresh)
        workspace.methods_changed.connect(self._plugin_changed)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._focus_moved)

    def show_sheet(self, sheet: Sheet | None) -> None:
        self.sheet = sheet
        self._show_form(True)
        self.tabs.setCurrentWidget(self.results)
        self.results.show_sheet(sheet)
        self._area.verticalScrollBar().setValue(0)
        self._build_form()

    def reset_form(self) -> None:
        if self.sheet and self.sheet.entry:
            self.sheet.reset()
            self._build_form()

    def toggle_help(self) -> None:
        self.tabs.setCurrentIndex(1 - self.tabs.currentIndex())
        (self.help if self.tabs.currentIndex() else self.results.area).setFocus()

    def toggle_form(self) -> None:
        self._show_form(self._left.isHidden())

    def _show_form(self, shown: bool) -> None:
        self._left.setVisible(shown)
        self.results.widen.setText("Hide form" if shown else "Show form")

    def focus_form(self) -> None:
        self._show_form(True)
        next((widget for widget in self._tab_stops() if widget.isVisible()), self).setFocus()

    def _plugin_changed(self) -> None:
        if self.sheet and self.sheet.entry is not self._entry:
            self._build_form()

    def _build_form(self) -> None:
        if old := self.form or self._saved:
            old.hide()
            old.deleteLater()
        self.form, self._saved, sheet = None, None, self.sheet
        self.hint.hide()
        if sheet is None:
            return
        self._entry = entry = sheet.entry
        self.title.setText(sheet.title)
        self._data_row.setVisible(entry is not None and entry.method.data != "none")
        self._foot.setVisible(entry is not None)
        if entry is None:
            self._saved = self._saved_options(sheet)
            self._body.insertWidget(3, self._saved)
        else:
            self._summary.setText(entry.method.summary)
            self.data.optional = entry.method.data == "optional"
            self.data.empty_text = "None: type values" if self.data.optional else "Choose…"
            self.run.setVisible(not entry.method.quick)
            self.examples.setVisible(bool(entry.method.examples))
            self.example_menu.clear()
            for example in entry.method.examples:
                self.example_menu.addAction(caption(example.title), partial(self.example_asked.emit, entry, example))
            self.form = Form(sheet, entry.method)
            self.form.laid_out.connect(self._order_tabs)
            self.form.open_asked.connect(self.open_asked)
            self._body.insertWidget(3, self.form)
        self._show_help()
        self._refresh(sheet)

    def _saved_options(self, sheet: Sheet) -> QWidget:
        saved = sheet.analysis
        self._summary.setText(saved.summary if saved else "")
        labels, options = (saved.option_labels, saved.result.options) if saved else ({}, sheet.given)
        values = {"Data": saved.dataset if saved else sheet.dataset} | {labels.get(k, k): v for k, v in options.items()}
        filled = {name: option_text(value) for name, value in values.items() if not is_empty(value)}
        return panel(column(*(row(field_label(name), label(text, "muted")) for name, text in filled.items())))

    def _refresh(self, sheet: Sheet) -> None:
        if sheet is not self.sheet:
            return
        self.data.set_value(sheet.dataset)
        self.run.setEnabled(sheet.state not in (State.NO_DATA, State.INCOMPLETE))
        self.results.refresh()
        if self.form:
            self.form.refresh()

    def _tab_stops(self) -> list[QWidget]:
        return [*tab_stops(self._data_row), *(self.form.tab_stops() if self.form else ()), *tab_stops(self._foot)]

    def _order_tabs(self) -> None:
        if (stops := self._tab_stops()) != self._ordered:
            self._ordered = stops
            chain_focus(stops)

    def _show_help(self) -> None:
        if self.sheet and self.tabs.currentWidget() is self.help:
            entry = self.sheet.entry
            self.help.show_markdown(
                entry.help() if entry else "The help is part of the plugin, which is not installed."
            )

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        """The help of the field in use stands under the form, where keyboard users see it too."""
        if self.form and new and self.form.isAncestorOf(new):
            self.hint.setText(self.form.help_for(new))
            self.hint.setVisible(bool(self.hint.text()))
