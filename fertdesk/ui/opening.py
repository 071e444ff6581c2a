"""Opening data files and worked examples, in the background."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fertdesk.api import Dataset, Example, OtherData
from fertdesk.api.fields import as_list
from fertdesk.data.opening import companion_file, open_dataset
from fertdesk.data.readers import ENDINGS, Question, needs_preview
from fertdesk.data.steps.prepared import base_of, stages_of
from fertdesk.data.steps.redo import redo
from fertdesk.data.survey import Design
from fertdesk.engine.batch import example_inputs
from fertdesk.engine.plugins import InstalledMethod
from fertdesk.errors import UserError
from fertdesk.ui.file_dialogs import choose_to_open
from fertdesk.ui.import_dialog import ImportDialog
from fertdesk.ui.messages import show_error
from fertdesk.ui.tasks import in_background
from fertdesk.ui.widgets import show_dialog
from fertdesk.ui.workspace import Workspace


class Opener(QObject):
    said = Signal(str)
    file_opened = Signal(object)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace

    def choose(self, then: Callable[[Dataset], object]) -> None:
        patterns = " ".join(f"*{ending} *{ending.upper()}" for ending in ENDINGS)
        choose_to_open(self._window, "Open data", [f"Data files ({patterns})"], lambda path: self.open(path, then))

    def open(self, path: Path, then: Callable[[Dataset], object]) -> None:
        """Open a file, by way of the import preview if there is anything to check or to ask."""

        def opened(data: Dataset | None) -> None:
            self.said.emit("")
            if data is None:
                self._preview(path, {}, lambda settings: open_dataset(path, settings), opened)
                return
            self.file_opened.emit(path)
            then(self._workspace.datasets.add(data))
            in_background(self, lambda: companion_file(data), self._open_companion, lambda _: None)

        self.said.emit(f"Opening {path.name}…")
        in_background(self, lambda: _open_unless_in_doubt(path), opened, self._failed)

    def reimport(self) -> None:
        """Read the selected dataset's file again with other settings, and repeat its steps. This can be undone."""
        old = self._workspace.data
        if old is None or old.source.origin is None:
            return
        path = Path(old.source.origin.path)

        def reread(data: Dataset) -> None:
            self.said.emit("")
            self._workspace.change_data(old.name, lambda _: data)

        self._preview(path, old.source.origin.settings, partial(_read_again, old, path), reread)

    def choose_for(self, item: OtherData | None) -> None:
        """Open a file as an analysis's data, or as the value of one of its fields."""
        sheet = self._workspace.sheet

        def use(data: Dataset) -> None:
            if sheet is None or sheet not in self._workspace.sheets:
                return
            if item is None:
                self._workspace.select_data(data.name)
                sheet.use(data.name)
            else:
                sheet.edit(item.key, [*sheet.given.get(item.key, ()), data.name] if item.many else data.name)

        self.choose(use)

    def open_example(self, entry: InstalledMethod, example: Example) -> None:
        main, options = example_inputs(entry, example)
        others = [item for item in entry.method.fields if isinstance(item, OtherData) and options.get(item.key)]
        paths = [main] if main else []
        for item in others:
            paths += as_list(options[item.key]) if item.many else [options[item.key]]

        def opened(read: dict[str, Dataset]) -> None:
            self.said.emit("")
            names = {path: self._share(data) for path, data in read.items()}
            for item in others:
                value: Any = options[item.key]
                options[item.key] = [names[path] for path in value] if item.many else names[value]
            sheet = self._workspace.add_sheet(entry, names[main] if main else None, options)
            self._workspace.select_sheet(sheet)
            sheet.run()

        self.said.emit("Opening the example…")
        in_background(self, lambda: {path: open_dataset(path) for path in paths}, opened, self._failed)

    def _preview(
        self,
        path: Path,
        settings: Mapping[str, Any],
        read: Callable[[Mapping[str, Any]], Dataset],
        then: Callable[[Dataset], object],
    ) -> None:
        def accepted() -> None:
            chosen = dict(dialog.settings)
            self.said.emit(f"Opening {path.name}…")
            in_background(self, lambda: read(chosen), then, self._failed)

        dialog = ImportDialog(path, self._window, settings=settings)
        show_dialog(dialog, accepted)

    def _open_companion(self, path: Path | None) -> None:
        """A women's file is of little use without the birth history beside it."""

        def opened(data: Dataset) -> None:
            self.said.emit(f"Also opened '{self._share(data)}', the birth history that goes with it.")

        if path:
            in_background(self, lambda: open_dataset(path), opened, self._failed)

    def _share(self, data: Dataset) -> str:
        """A file opened twice by FertDesk itself is one dataset, as long as the user has not changed it."""
        datasets = self._workspace.datasets
        state = data.source.origin, data.design, data.layout, data.steps
        same = (d for d in datasets if (d.source.origin, d.design, d.layout, d.steps) == state)
        return (next(same, None) or datasets.add(data)).name

    def _failed(self, error: Exception) -> None:
        self.said.emit("")
        show_error(self, error)


def _open_unless_in_doubt(path: Path) -> Dataset | None:
    try:
        return None if needs_preview(path) else open_dataset(path)
    except Question:
        return None


def _read_again(old: Dataset, path: Path, settings: Mapping[str, Any]) -> Dataset:
    fresh = replace(open_dataset(path, settings), name=old.name)
    if fresh.source.n_rows != base_of(old.source).n_rows and any(step["kind"] == "edit" for step in old.steps):
        raise UserError(
            f"Read this way '{old.name}' has other rows, so its cell edits would not fit. Remove them first."
        )
    if not old.steps and old.design == Design():
        return fresh
    calendar = (fresh if "calendar" in settings else old).layout.calendar
    return redo(fresh, stages_of(old.source), replace(old, layout=replace(old.layout, calendar=calendar)))
