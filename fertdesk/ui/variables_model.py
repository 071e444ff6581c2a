"""A dataset's columns as a table, for the variable view."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from PySide6.QtCore import Qt

from fertdesk.data.variables import Variable, plain
from fertdesk.report.tables import printable
from fertdesk.ui.tables import ALIGNMENT, DISPLAY, HORIZONTAL, LEFT, TOOLTIP, TableModel
from fertdesk.ui.widgets import matches, tooltip

HEADINGS = ("Name", "Label", "Kind", "Missing codes", "Value labels")
LISTED_LABELS = 30


class VariablesModel(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self._variables: Sequence[Variable] = ()
        self.shown: list[int] = []
        """The position in the dataset of each row."""

    def show(self, variables: Sequence[Variable], query: str) -> None:
        self.beginResetModel()
        self._variables = variables
        self.shown = [place for place, v in enumerate(variables) if matches(query, f"{v.name} {v.label}")]
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.shown)

    def columnCount(self, parent: Any = None) -> int:
        return len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return HEADINGS[section] if orientation == HORIZONTAL else str(self.shown[section] + 1)
        return LEFT if role == ALIGNMENT else None

    def data(self, index: Any, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, TOOLTIP):
            return None
        parts = _parts(self._variables[self.shown[index.row()]], index.column())
        return printable(", ".join(parts)) if role == DISPLAY else tooltip("\n".join(parts))


def _parts(variable: Variable, column: int) -> list[str]:
    if HEADINGS[column] == "Missing codes":
        return [
            *map(plain, variable.missing),
            *(f"{plain(low)} to {plain(high)}" for low, high in variable.missing_ranges),
        ]
    if HEADINGS[column] == "Value labels":
        listed = [f"{plain(code)} = {text}" for code, text in islice(variable.value_labels.items(), LISTED_LABELS)]
        more = len(variable.value_labels) - len(listed)
        return [*listed, f"and {more:,} more"] if more else listed
    return [(variable.name, variable.label, variable.kind)[column]]
