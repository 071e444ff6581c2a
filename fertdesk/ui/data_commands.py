"""What the user can do to the selected dataset."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from fertdesk.data.dataset import Dataset
from fertdesk.data.steps import apply_step
from fertdesk.errors import UserError
from fertdesk.ui.data_page import DataPage
from fertdesk.ui.design_dialog import DesignDialog
from fertdesk.ui.messages import ask, show_error
from fertdesk.ui.prepare import ACTIONS, PrepareDialog
from fertdesk.ui.widgets import show_dialog
from fertdesk.ui.workspace import Workspace


class DataCommands(QObject):
    added = Signal(object)
    said = Signal(str)

    def __init__(self, page: DataPage, workspace: Workspace) -> None:
        super().__init__(page)
        self._page, self._workspace = page, workspace
        page.rows.cell_edited.connect(self._edit_cell)

    def declare_design(self) -> None:
        def declare(data: Dataset) -> None:
            chosen = dialog.dataset()
            if (chosen.design, chosen.layout) != (data.design, data.layout):
                self._workspace.change_data(data.name, lambda d: replace(d, design=chosen.design, layout=chosen.layout))

        if selected := self._workspace.data:
            dialog = DesignDialog(selected, self._page)
            show_dialog(dialog, lambda: declare(selected))

    def prepare(self, kind: type[PrepareDialog]) -> None:
        dialog = kind(self._workspace.data, self._workspace.datasets, self._page.window())

        def commit() -> None:
            try:
                data = dialog.commit()
            except UserError as error:
                show_error(self, error)
            else:
                if not kind.needs_data:
                    self.added.emit(data)

        show_dialog(dialog, commit)

    def new_table(self) -> None:
        self.prepare(next(kind for _, kind in ACTIONS if not kind.needs_data))

    def undo(self) -> None:
        self._workspace.datasets.undo(self._workspace.dataset or "")
        self.said.emit(f"The last change to '{self._workspace.dataset}' was undone.")

    def redo(self) -> None:
        self._workspace.datasets.redo(self._workspace.dataset or "")
        self.said.emit(f"The change to '{self._workspace.dataset}' was made again.")

    def close(self, name: str | None) -> None:
        datasets = self._workspace.datasets
        if name is None:
            return
        data = datasets[name]
        analysed = any(name in sheet.datasets_used() for sheet in self._workspace.sheets)
        losses = ["Its analyses will be out of date."] * analysed
        if data.steps or data.source.origin is None or datasets.can_undo(name):
            losses.append("What was typed or prepared here will be lost.")
        if losses:
            ask(self, " ".join([f"Close '{name}'?", *losses]), {"Close": lambda: datasets.remove(name), "Cancel": None})
        else:
            datasets.remove(name)

    def _edit_cell(self, row: int, column: str, text: str) -> None:
        if data := self._page.rows.dataset:
            step = {"kind": "edit", "cells": [[row + 1, column, text]]}
            self._workspace.change_data(data.name, lambda current: apply_step(current, step))
