"""Declaring a dataset's survey design and calendar."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from fertdesk.data.dataset import Dataset
from fertdesk.data.survey import Calendar
from fertdesk.ui.pickers import ColumnPicker
from fertdesk.ui.widgets import ComboBox, column, label

_PARTS = {
    "weight": ("Weight", "number", "How many women in the population each row stands for, on any scale."),
    "stratum": ("Stratum", "category", "The parts of the population that were sampled separately."),
    "cluster": ("Cluster", "category", "The villages or blocks drawn first. None if women were drawn directly."),
    "population": ("Units in the stratum", "number", "Clusters in the whole stratum, or women if there are none."),
    "cluster_size": ("Women in the cluster", "number", "All who live there, if only some were interviewed."),
}


def describe_design(data: Dataset) -> str:
    parts = [f"{title.lower()} '{data.role(role)[0]}'" for role, (title, *_) in _PARTS.items() if data.role(role)]
    calendar = "" if data.layout.calendar == "gregorian" else f" {data.layout.calendar.capitalize()} calendar."
    return (f"Survey design: {', '.join(parts)}." if parts else "No survey design is declared.") + calendar


class DesignDialog(QDialog):
    def __init__(self, data: Dataset, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Survey design")
        self.setMinimumWidth(600)
        self._data = data
        self.pickers: dict[str, ColumnPicker] = {}
        form = QFormLayout()
        for role, (title, kind, meaning) in _PARTS.items():
            picker = self.pickers[role] = ColumnPicker(data.variables, kind)
            picker.set_value(data.role(role))
            picker.setAccessibleName(title)
            form.addRow(label(title, wrap=False), column(picker, label(meaning, "muted"), 4, spacing=2))
        self.calendar = ComboBox()
        self.calendar.setAccessibleName("Calendar")
        for name in get_args(Calendar):
            self.calendar.addItem(name.capitalize(), name)
        self.calendar.setCurrentIndex(self.calendar.findData(data.layout.calendar))
        meaning = "The calendar in which the file's dates were recorded."
        form.addRow(label("Calendar", wrap=False), column(self.calendar, label(meaning, "muted"), spacing=2))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        intro = label(f"How the sample in '{data.name}' was drawn. Every method that can use this is filled from it.")
        self.setLayout(column(intro, form, None, self.buttons, margin=16, spacing=12))

    def dataset(self) -> Dataset:
        """The dataset with the design as chosen."""
        old = self._data.design
        design = replace(old, **{role: picker.value() for role, picker in self.pickers.items()})
        if design.weight != old.weight:
            design = replace(design, weight_divisor=1.0)  # The divisor belonged to the recognised weight column.
        return replace(
            self._data, design=design, layout=replace(self._data.layout, calendar=self.calendar.currentData())
        )
