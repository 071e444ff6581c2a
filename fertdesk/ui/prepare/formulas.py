"""The dialogs in which an expression is typed or put together: filter and compute."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QLineEdit

from fertdesk.data.dataset import Dataset
from fertdesk.data.expression import columns_named
from fertdesk.data.expression_functions import FUNCTIONS
from fertdesk.data.expression_parser import quote_column, quote_text
from fertdesk.data.steps import Step
from fertdesk.data.variables import plain
from fertdesk.ui.pickers import ColumnPicker, Option, Picker
from fertdesk.ui.prepare.dialog import PrepareDialog
from fertdesk.ui.prepare.previews import Preview, filled, first_rows
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import row

_MOST_VALUES = 2000
_OPERATORS = {
    "=": "equals",
    "!=": "does not equal",
    "<": "is less than",
    "<=": "is at most",
    ">": "is more than",
    ">=": "is at least",
    "and": "both hold",
    "or": "either holds",
    "not": "the opposite",
    "+": "plus",
    "-": "minus",
    "*": "times",
    "/": "divided by",
}


class _ExpressionDialog(PrepareDialog):
    def add_expression(self, title: str, prompt: str) -> QLineEdit:
        self.expression = self.add_text(title, prompt)
        self.column = ColumnPicker(self.dataset.variables, optional=False)
        self.operator, self.value, self.function = (Picker(optional=False) for _ in range(3))
        self.operator.options = lambda: [Option(sign, f"{sign}   {words}") for sign, words in _OPERATORS.items()]
        self.function.options = lambda: [Option(name, f"{f.usage}: {f.meaning}") for name, f in FUNCTIONS.items()]
        self._values: Sequence[Option] = ()
        self._reader = Latest(self)
        self.value.options = lambda: self._values
        self.value.setEnabled(False)
        self.column.changed.connect(self._read_values)
        self._offer(self.column, "Column…", quote_column)
        self._offer(self.operator, "Sign…", lambda sign: f" {sign} ")
        self._offer(self.value, "Its value…", str)
        self._offer(self.function, "Function…", lambda name: f"{name}()")
        self.add("Insert", self.column, row(self.column, self.operator, self.value, self.function))
        return self.expression

    def _offer(self, picker: Picker, prompt: str, written: Callable[[str], str]) -> None:
        def insert() -> None:
            if chosen := picker.value():
                picker.set_value(None)
                self.expression.insert(written(chosen))
                self.expression.cursorBackward(False, int(picker is self.function))
                place = self.expression.cursorPosition()
                self.expression.setFocus()
                self.expression.setCursorPosition(place)

        picker.empty_text = prompt
        picker.setAccessibleName(prompt)
        picker.changed.connect(insert)

    def _read_values(self) -> None:
        data, name = self.dataset, self.column.value()

        def values() -> list[Option]:
            groups, numbers = data.categories(name), data.variable(name).kind == "number"
            pairs = zip(groups.labels[:_MOST_VALUES], map(plain, groups.values), strict=False)
            labelled = set(data.variable(name).value_labels.values())
            return [
                Option(quote_text(text) if text in labelled else code if numbers else quote_text(code), text)
                for text, code in pairs
            ]

        def offer(found: list[Option]) -> None:
            self._values = found
            self.value.setEnabled(True)

        if name:
            self.value.setEnabled(False)
            self._reader.submit(values, offer, self.show_problem)


class FilterDialog(_ExpressionDialog):
    title = "Filter rows"
    intro = (
        "Analyses use only the rows that meet the condition. The other rows stay in the survey design, so standard "
        "errors remain right."
    )

    def build(self) -> None:
        self.add_expression("Keep rows where", 'For example: age >= 20 and residence = "rural"')

    def step(self) -> Step | None:
        condition = self.expression.text().strip()
        return {"kind": "filter", "condition": condition} if condition else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        summary = f"Keeps {after.n_rows:,} of {self.dataset.n_rows:,} rows."
        return first_rows(summary, after, columns_named(step["condition"], after))


class ComputeDialog(_ExpressionDialog):
    title = "Compute a column"
    intro = "The result is missing in any row where a value it needs is missing, or where it divides by zero."

    def build(self) -> None:
        self.into = self.add_text("New column", "Its name")
        self.add_expression("Expression", "For example: floor((interview - birth) / 12)")
        self.description = self.add_text("Label", "Optional")
        self.overwrite = self.add_switch("Replace the column if it exists")

    def step(self) -> Step | None:
        step = {"kind": "compute", "into": self.into.text().strip(), "expression": self.expression.text().strip()}
        extras = {"label": self.description.text().strip(), "overwrite": self.overwrite.isChecked()}
        return step | {key: value for key, value in extras.items() if value} if step["expression"] else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        name = after.variable(step["into"]).name
        return first_rows(filled(after, name), after, [*columns_named(step["expression"], after), name])
