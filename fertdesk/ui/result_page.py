"""A result laid out for reading: headline, warnings, charts, tables and the method note."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QFrame, QPushButton, QWidget

from fertdesk.api import Chart
from fertdesk.drawing.widget import ChartWidget
from fertdesk.engine.analysis import Analysis
from fertdesk.report import write_chart, write_table
from fertdesk.report.tables import DisplayTable, table_tsv
from fertdesk.ui.file_dialogs import choose_to_save
from fertdesk.ui.messages import describe_error
from fertdesk.ui.result_table import VISIBLE_ROWS, ResultTable
from fertdesk.ui.tasks import in_background
from fertdesk.ui.widgets import button, column, label, panel, row, search_box


class ResultPage(QFrame):
    said = Signal(str)
    export_asked = Signal(object)
    """A function to run in a worker with its arguments, of which the last is the path it writes."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis
        self.setProperty("role", "paper")
        self.headline = label(analysis.result.headline, "headline", selectable=True)
        self.warnings = [label(analysis.worded(text), "warning", selectable=True) for text in analysis.result.warnings]
        self.charts: list[ChartWidget] = []
        self.tables: dict[str, ResultTable] = {}
        self.contents: list[tuple[str, QWidget]] = []
        """Each chart, table and the note, by title."""
        self._exports: list[QPushButton] = []
        self._layout = column(self.headline, *self.warnings, None, margin=18, spacing=8)
        self.setLayout(self._layout)

    def parts(self, tables: list[DisplayTable]) -> Iterator[QWidget]:
        """The heavier parts, made one at a time so that the window can breathe between them."""
        yield from map(self._chart, self.analysis.result.charts)
        yield from map(self._table, tables)
        yield self._note()

    def add(self, part: QWidget) -> None:
        self._layout.insertWidget(self._layout.count() - 1, part)

    def allow_export(self, allowed: bool) -> None:
        for link in self._exports:
            link.setEnabled(allowed)

    def _chart(self, chart: Chart) -> QWidget:
        try:
            widget = ChartWidget(chart)
        except Exception as error:
            return label(describe_error(f"Drawing '{chart.title}'", error)[0], "warning")
        self.charts.append(widget)
        formats = {".png": "Picture", ".svg": "Drawing"}
        save = self._link("Save chart…", lambda: self._save(chart.title, formats, write_chart, chart))
        return self._listed(f"Chart: {chart.title}", panel(column(4, widget, row(None, save), spacing=0)))

    def _table(self, table: DisplayTable) -> QWidget:
        view = self.tables[table.name] = ResultTable(table)
        result = self.analysis.result
        top = row(label(table.title, "heading"), spacing=4)
        top.setStretch(0, 1)
        if table.n_rows > VISIBLE_ROWS:
            search = search_box(f"Search {table.n_rows:,} rows")
            search.setFixedWidth(160)
            search.textChanged.connect(view.rows.search)
            top.addWidget(search)
        top.addWidget(
            self._link("Copy", lambda: in_background(self, lambda: table_tsv(result, table.name), self._copy))
        )
        top.addWidget(
            self._link("CSV…", lambda: self._save(table.title, {".csv": "CSV"}, write_table, result, table.name))
        )
        note = [label(self.analysis.worded(table.note), "muted", selectable=True)] if table.note else []
        return self._listed(f"Table: {table.title}", panel(column(6, top, view, *note, spacing=4)))

    def _note(self) -> QWidget:
        analysis = self.analysis
        when = analysis.computed[:16].replace("T", " ")
        lines = [
            *map(analysis.worded, analysis.result.notes),
            *([f"Citation: {analysis.citation}"] if analysis.citation else []),
            f"Computed {when} with FertDesk {analysis.version}.",
        ]
        notes = (label(text, "muted", selectable=True) for text in lines)
        return self._listed("Method note", panel(column(8, label("Method note", "heading"), *notes, spacing=4)))

    def _listed(self, title: str, part: QWidget) -> QWidget:
        self.contents.append((title, part))
        return part

    def _link(self, text: str, action: Callable[[], object]) -> QPushButton:
        self._exports.append(button(text, action, "link"))
        return self._exports[-1]

    def _copy(self, text: str) -> None:
        QApplication.clipboard().setText(text)
        self.said.emit("The table was copied. Paste it into a spreadsheet or a document.")

    def _save(self, name: str, formats: dict[str, str], *call: object) -> None:
        choose_to_save(self, "Save", name, formats, lambda path: self.export_asked.emit((*call, path)))
