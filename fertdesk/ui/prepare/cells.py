"""The dialogs in which cells are typed or pasted: a new table, and edits to a dataset."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit, QSpinBox

from fertdesk.data.dataset import Dataset
from fertdesk.data.steps import Step, describe_step
from fertdesk.data.steps.cells import typed_table
from fertdesk.data.steps.prepared import new_name
from fertdesk.data.wording import count_of
from fertdesk.errors import UserError
from fertdesk.ui.messages import show_error
from fertdesk.ui.prepare.dialog import PrepareDialog, Work
from fertdesk.ui.prepare.previews import Preview, cell_texts
from fertdesk.ui.prepare.table import TextTable
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import ComboBox, button, row

PAGE_ROWS = 100
FIRST_COLUMNS = 30
MOST_COLUMNS = 200


class _Sheet(TextTable):
    """Always has an empty row and column to type in."""

    def put(self, row: int, column: int, block: Sequence[Sequence[str]]) -> None:
        self.setColumnCount(max(self.columnCount(), column + max(map(len, block)) + 1))
        super().put(row, column, block)
        self.setVerticalHeaderLabels(["Name", *map(str, range(2, self.rowCount() + 1))])


class NewTableDialog(PrepareDialog):
    title = "New table"
    intro = "Type the column names in the top row and the values below, or paste cells copied from a spreadsheet."
    needs_data = False

    def build(self) -> None:
        self.name = self.add_text("Name", text="Table")
        self.decimal = self.add_choice("Decimal mark", {"": "Detect", "point": "Point: 1.5", "comma": "Comma: 1,5"})
        self.dates = self.add_choice("Dates", {"": "Detect", "dmy": "Day first", "mdy": "Month first"})
        self.table = self.add_table(_Sheet("Cells", grows=True))
        self.table.setRowCount(15)
        self.table.setColumnCount(6)
        self.table.put(0, 0, [[""]])
        self.table.setCurrentCell(0, 0)
        self.paste = button("Paste", self.table.paste)
        self.body.addLayout(row(self.paste, None))
        self.table.setFocus()

    def work(self) -> Work | None:
        name, (header, *rows) = self.name.text(), self.table.rows()
        settings = {"decimal": self.decimal.currentData(), "date_order": self.dates.currentData()}

        def made() -> tuple[Dataset, Preview]:
            data = typed_table(name, header, rows, settings)
            kinds = ", ".join(f"{variable.name} ({variable.kind})" for variable in data.variables[:FIRST_COLUMNS])
            return data, Preview(
                f"{count_of(data.n_rows, 'row')} of {count_of(len(data.variables), 'column')}: {kinds}."
            )

        return made if any(map(any, rows)) else None


class _Page(TextTable):
    """Shows one page of a dataset, and hands on what is entered, which may run past the page."""

    entered = Signal(int, int, object)

    def put(self, row: int, column: int, block: Sequence[Sequence[str]]) -> None:
        self.entered.emit(row, column, block)


class EditDialog(PrepareDialog):
    title = "Edit cells"
    intro = "Type a value or a label over a cell, or paste a block. The source file is not changed."

    def build(self) -> None:
        self._cells: dict[tuple[int, str], str] = {}
        self._new_columns: dict[str, str] = {}
        self._deleted: set[int] = set()
        self._rows = self.dataset.source.n_rows
        self._first, self._reader = 1, Latest(self)
        self._stored: dict[str, list[str]] = {}
        self.columns = self.add_columns("Columns shown", many=True)
        self.columns.set_value(variable.name for variable in self.dataset.variables[:FIRST_COLUMNS])
        self.columns.changed.connect(self._read)
        self.start = QSpinBox(minimum=1, maximum=max(1, self._rows), singleStep=PAGE_ROWS)
        self.start.setKeyboardTracking(False)
        self.start.valueChanged.connect(self._read)
        self.add("From row", self.start, row(self.start, None))
        self.table = _Page("Cells")
        self.table.entered.connect(self._enter)
        self.add_table(self.table)
        self.new_name, self.new_kind = QLineEdit(placeholderText="New column's name"), ComboBox()
        self.new_name.setAccessibleName("New column's name")
        self.new_kind.setAccessibleName("What it holds")
        self.new_kind.addItems(["number", "text", "date"])
        self.row_button, self.column_button = button("Add row", self._add_row), button("Add column", self._add_column)
        self.delete_button = button("Delete or restore rows", self._delete_rows)
        buttons = (button("Paste", self.table.paste), self.row_button, self.delete_button)
        self.body.addLayout(row(*buttons, 16, self.new_name, self.new_kind, self.column_button))
        self._read()

    @property
    def busy(self) -> bool:
        return super().busy or self._reader.busy

    def step(self) -> Step | None:
        parts = {
            "cells": [[number, name, text] for (number, name), text in self._cells.items()],
            "add_rows": self._rows - self.dataset.source.n_rows,
            "add_columns": list(self._new_columns.items()),
            "delete_rows": sorted(self._deleted),
        }
        return {"kind": "edit"} | {key: part for key, part in parts.items() if part} if any(parts.values()) else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        return Preview(describe_step(step))

    def _read(self) -> None:
        data, first, names = self.dataset, self.start.value(), self.columns.value()[:MOST_COLUMNS]
        start, stop = (min(place, data.source.n_rows) for place in (first - 1, first - 1 + PAGE_ROWS))

        def page() -> dict[str, list[str]]:
            found = data.source.read_rows(names, start, stop) if names and start < stop else {}
            return {name: cell_texts(data.variable(name), found[name]) if found else [] for name in names}

        def show(stored: dict[str, list[str]]) -> None:
            self._first, self._stored = first, stored
            self._draw()

        self._reader.submit(page, show, self.show_problem)

    def _original(self, number: int, name: str) -> str | None:
        """A cell as the dataset has it; None if it is not on this page."""
        if name in self._new_columns or number > self.dataset.source.n_rows:
            return ""
        page = self._stored[name]
        return page[number - self._first] if number - self._first < len(page) else None

    def _draw(self) -> None:
        names, here = [*self._stored, *self._new_columns], (self.table.currentRow(), self.table.currentColumn())
        numbers = range(self._first, min(self._first + PAGE_ROWS, self._rows + 1))
        texts = [[self._cells.get((n, name), self._original(n, name) or "") for name in names] for n in numbers]
        self.table.show_rows(names, texts)
        self.table.setVerticalHeaderLabels([f"{n} (deleted)" if n in self._deleted else str(n) for n in numbers])
        self.table.setCurrentCell(*here)
        for place in self._cells:
            self._mark(*place)

    def _mark(self, number: int, name: str) -> None:
        """Show a cell's text, in bold if it has been changed."""
        names = [*self._stored, *self._new_columns]
        if name in names and (item := self.table.item(number - self._first, names.index(name))):
            font = item.font()
            font.setBold((number, name) in self._cells)
            with QSignalBlocker(self.table):
                item.setText(self._cells.get((number, name), self._original(number, name) or ""))
                item.setFont(font)

    def _enter(self, top: int, left: int, block: Sequence[Sequence[str]]) -> None:
        names = [*self._stored, *self._new_columns][left:]
        if max(map(len, block)) > len(names):
            show_error(self, UserError("The pasted block is wider than the columns shown. Show or add more first."))
            return
        for number, cells in enumerate(block, self._first + top):
            for name, text in zip(names, cells, strict=False):
                self._cells[number, name] = text
                if text == self._original(number, name):
                    del self._cells[number, name]
                self._mark(number, name)
        if (last := self._first + top + len(block) - 1) > self._rows:
            self._resize(last)
        self.changed()

    def _resize(self, rows: int) -> None:
        self._rows = rows
        self.start.setMaximum(rows)
        self._draw()

    def _add_row(self) -> None:
        self._resize(self._rows + 1)
        if self._rows >= self._first + PAGE_ROWS:
            self.start.setValue(self._rows - 5)
        self.table.scrollToBottom()
        self.changed()

    def _add_column(self) -> None:
        try:
            name = new_name(self.dataset, self.new_name.text())
        except UserError as error:
            show_error(self, error)
            return
        self._new_columns[name] = self.new_kind.currentText()
        self.new_name.clear()
        self._draw()
        self.table.setCurrentCell(0, self.table.columnCount() - 1)
        self.changed()

    def _delete_rows(self) -> None:
        self._deleted ^= {self._first + index.row() for index in self.table.selectedIndexes()}
        self._draw()
        self.changed()
