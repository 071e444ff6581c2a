"""The dialogs that work on one column's values: recode, band, missing codes and labels."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QHeaderView

from fertdesk.data.categories import categorise
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import to_number
from fertdesk.data.steps import Step
from fertdesk.data.variables import Variable, plain
from fertdesk.errors import UserError
from fertdesk.ui.prepare.dialog import PrepareDialog
from fertdesk.ui.prepare.previews import SHOWN_ROWS, Preview, frequencies, missing_count
from fertdesk.ui.prepare.table import TextTable
from fertdesk.ui.tasks import Latest

MOST_LEVELS = 2000


def _levels(data: Dataset, name: str) -> list[tuple[str, str, int]]:
    """Each code that occurs or has a label, with its label and its number of rows."""
    variable = data.variable(name)
    groups = categorise(replace(variable, missing=(), missing_ranges=()), data.whole.stored(name))
    counts = np.bincount(groups.codes + 1, minlength=len(groups.values) + 1)[1:].tolist()
    found = dict(zip(groups.values, counts, strict=True)) if len(counts) <= MOST_LEVELS else {}
    codes = dict.fromkeys([*found, *variable.value_labels])
    return [(plain(code), variable.value_labels.get(code, ""), found.get(code, 0)) for code in codes]


class _LevelsDialog(PrepareDialog):
    """Lists the values of the chosen column in ``table``."""

    def add_levels(self, table: TextTable) -> None:
        self.table, self._reader = self.add_table(table), Latest(self)
        table.verticalHeader().hide()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.listed: Variable | None = None

    def add_column(self) -> None:
        self.column = self.add_columns("Column", "category")
        self.column.changed.connect(self._read)

    @property
    def busy(self) -> bool:
        return super().busy or self._reader.busy

    def show_levels(self, variable: Variable, levels: list[tuple[str, str, int]]) -> None:
        raise NotImplementedError

    def _read(self) -> None:
        data, name = self.dataset, self.column.value()
        self.listed = None
        self.table.show_rows((), ())

        def show(levels: list[tuple[str, str, int]]) -> None:
            self.listed = data.variable(name)
            self.show_levels(self.listed, levels)
            self.changed()

        self._reader.submit(lambda: _levels(data, name), show, self.show_problem)


class RecodeDialog(_LevelsDialog):
    title = "Recode values"
    intro = "Type a new number or group name beside each value to change; type 'missing' to blank it."

    def build(self) -> None:
        self.add_column()
        self.into = self.add_text("New column", "Its name")
        self.rest = self.add_choice("Other values", {"keep": "Stay as they are", "missing": "Become missing"})
        self.overwrite = self.add_switch("Replace the column if it exists")
        self.add_levels(TextTable("Values", fixed=3))

    def show_levels(self, variable: Variable, levels: list[tuple[str, str, int]]) -> None:
        self.into.setText(f"{variable.name}_recoded")
        rows = [(code, text, f"{count:,}", "") for code, text, count in levels]
        self.table.show_rows(["Value", "Label", "Rows", "New value"], rows)

    def step(self) -> Step | None:
        if self.listed is None:
            return None
        if not self.table.rowCount():
            raise UserError(f"'{self.listed.name}' is empty or has over {MOST_LEVELS:,} values. Band it instead.")
        typed = [(code, new.strip()) for code, _, _, new in self.table.rows() if new.strip()]
        step = {
            "kind": "recode",
            "column": self.listed.name,
            "into": self.into.text().strip(),
            "values": [[code, None if new.casefold() == "missing" else new] for code, new in typed],
            "rest": self.rest.currentData(),
            "overwrite": self.overwrite.isChecked(),
        }
        return step if typed else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        return frequencies(after, step["into"])


class LabelsDialog(_LevelsDialog):
    title = "Labels"
    intro = "Labels stand for a column and its codes in forms, tables and charts. The values do not change."

    def build(self) -> None:
        self.add_column()
        self.description = self.add_text("Column's label")
        self.add_levels(TextTable("Value labels", grows=True))

    def show_levels(self, variable: Variable, levels: list[tuple[str, str, int]]) -> None:
        self.description.setText(variable.label)
        self.table.show_rows(["Code", "Label"], [*((code, text) for code, text, _ in levels), ("", "")])

    def step(self) -> Step | None:
        if self.listed is None:
            return None
        values = [[code, text] for code, text in self.table.rows() if text.strip()]
        return {"kind": "labels", "column": self.listed.name, "label": self.description.text(), "values": values}

    def preview(self, after: Dataset, step: Step) -> Preview:
        return Preview(f"Codes of '{step['column']}' with a label: {len(step['values']):,}.")


class BandDialog(PrepareDialog):
    title = "Band a number"
    intro = "Each band starts at one limit and ends just below the next, so 15, 20, 25 gives 15-19 and 20-24."

    def build(self) -> None:
        self.column = self.add_columns("Column", "number")
        self.breaks = self.add_text("Limits", "For example: 15, 20, 25, 30, 35, 40, 45, 50")
        self.outside = self.add_choice(
            "Values outside", {"open": "Get a band of their own at each end", "missing": "Become missing"}
        )
        self.into = self.add_text("New column", "Its name")
        self.column.changed.connect(lambda: self.into.setText(f"{self.column.value()}_band"))

    def step(self) -> Step | None:
        typed = self.breaks.text().replace(",", " ").replace(";", " ").split()
        step = {
            "kind": "band",
            "column": self.column.value(),
            "into": self.into.text().strip(),
            "breaks": [to_number(limit) for limit in typed],
            "outside": self.outside.currentData(),
        }
        return step if typed and step["column"] else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        return frequencies(after, step["into"])


class MissingDialog(PrepareDialog):
    title = "Mark codes as missing"
    intro = "Analyses treat these codes as no answer. The codes themselves stay in the data."

    def build(self) -> None:
        self.columns = self.add_columns("Columns", many=True)
        self.codes = self.add_text("Codes", "For example: 98, 99, 9996 to 9999")
        self.forget = self.add_switch("Unmark the codes that are marked now")

    def step(self) -> Step | None:
        items = [item.strip() for item in re.split("[,;]", self.codes.text()) if item.strip()]
        spans = {item: re.fullmatch(r"(-?[\d.]+)\s*(?:to|-)\s*(-?[\d.]+)", item) for item in items}
        step = {
            "kind": "missing",
            "columns": self.columns.value(),
            "codes": [item for item, span in spans.items() if not span],
            "ranges": [[to_number(end) for end in span.groups()] for span in spans.values() if span],
            "clear": self.forget.isChecked(),
        }
        return step if step["columns"] and (items or step["clear"]) else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        names = step["columns"][:SHOWN_ROWS]
        after.load(names)
        counts = [(missing_count(self.dataset, name), missing_count(after, name)) for name in names]
        rows = [(name, f"{old:,}", f"{new:,}") for name, (old, new) in zip(names, counts, strict=True)]
        old, new = map(sum, zip(*counts, strict=True))
        summary = f"Missing values in the columns below go from {old:,} to {new:,}."
        return Preview(summary, ["Column", "Missing before", "Missing after"], rows)
