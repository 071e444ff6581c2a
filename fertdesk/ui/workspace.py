"""All that is open in the window: methods, datasets and analyses. Pages show it and listen to it."""

from __future__ import annotations

import importlib
from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from fertdesk.api import Dataset, Options, Topic
from fertdesk.data.manager import DatasetManager
from fertdesk.engine.analysis import Analysis
from fertdesk.engine.plugins import InstalledMethod, find_plugins
from fertdesk.engine.registry import Registry
from fertdesk.project import Draft
from fertdesk.ui.messages import show_error
from fertdesk.ui.runner import Runner
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.tasks import Latest, in_background


class Workspace(QObject):
    methods_changed = Signal()
    data_changed = Signal()
    """A dataset was opened, changed, closed or selected."""
    sheets_changed = Signal()
    """An analysis was added, removed or selected."""
    sheet_changed = Signal(object)
    modified = Signal()
    """Something changed that saving would keep."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.registry = Registry(plugin for plugin in find_plugins() if plugin.built_in)
        self.runner = Runner(self)
        self.datasets = DatasetManager()
        self.datasets.listen(self._data_changed)
        self.dataset: str | None = None
        self.sheets: list[Sheet] = []
        self.sheet: Sheet | None = None
        self._loader = Latest(self)
        self._changes: deque[tuple[str, Callable[[Dataset], Dataset]]] = deque()

    @property
    def data(self) -> Dataset | None:
        return self.datasets[self.dataset] if self.dataset else None

    def by_topic(self) -> dict[Topic, list[InstalledMethod]]:
        """Within a topic, the methods that the guide leads to come first, then others that use a survey's design."""
        ranked = sorted(self.registry, key=lambda e: (not e.method.guide, not e.method.uses_design, e.method.title))
        return {topic: [entry for entry in ranked if entry.method.topic == topic] for topic in Topic}

    def installed(self, method_id: str) -> InstalledMethod | None:
        return next((entry for entry in self.registry if entry.method.id == method_id), None)

    def reload_plugins(self) -> None:
        def load() -> Registry:
            importlib.invalidate_caches()
            return Registry(find_plugins())

        self._loader.submit(load, self._set_registry)

    def select_data(self, name: str | None) -> None:
        self.dataset = name
        self.data_changed.emit()

    def change_data(self, name: str, change: Callable[[Dataset], Dataset]) -> None:
        """Make a dataset's next version in the background. Changes apply in the order they were asked for."""
        self._changes.append((name, change))
        if len(self._changes) == 1:
            self._next_change()

    def choose_method(self, method_id: str) -> None:
        """Start an analysis of the selected dataset, or return to one whose form was never touched."""
        entry = self.registry[method_id]
        dataset = None if entry.method.data == "none" else self.dataset
        same = [s for s in self.sheets if (s.method_id, s.dataset) == (method_id, dataset) and not s.given]
        self.select_sheet(same[0] if same else self.add_sheet(entry, dataset, {}))

    def add_sheet(
        self,
        entry: InstalledMethod | None,
        dataset: str | None,
        given: Options,
        saved: Analysis | None = None,
        draft: Draft | None = None,
    ) -> Sheet:
        sheet = Sheet(self.datasets, self.runner, entry, dataset, given, saved, draft)
        sheet.changed.connect(lambda: self.sheet_changed.emit(sheet))
        sheet.edited.connect(self.modified)
        self.sheets.append(sheet)
        return sheet

    def select_sheet(self, sheet: Sheet | None) -> None:
        if sheet is not self.sheet:
            left, self.sheet = self.sheet, sheet
            if left and left in self.sheets:
                left.shown = False
                if not (left.analysis or left.given or left.state is State.COMPUTING):
                    self._discard(left)  # The user was only looking at that method.
            if sheet:
                sheet.visit()
        if sheet and sheet.data and sheet.dataset != self.dataset:
            self.select_data(sheet.dataset)
        self.sheets_changed.emit()

    def remove_sheet(self, sheet: Sheet) -> None:
        place = self.sheets.index(sheet)
        self._discard(sheet)
        self.modified.emit()
        neighbour = self.sheets[min(place, len(self.sheets) - 1)] if self.sheets else None
        self.select_sheet(neighbour if sheet is self.sheet else self.sheet)

    def update(self, sheets: list[Sheet], then: Callable[[], object] = lambda: None) -> None:
        """Recompute those that are out of date, one after another."""
        waiting = [sheet for sheet in sheets if sheet.state is not State.CURRENT]

        def advance() -> None:
            if any(sheet.busy for sheet in self.sheets):
                QTimer.singleShot(50, self, advance)
            elif waiting:
                sheet = waiting.pop(0)
                if sheet in self.sheets and sheet.state is not State.CURRENT:
                    sheet.run()
                advance()
            else:
                then()

        advance()

    def run_sheet(self) -> None:
        if self.sheet:
            self.sheet.run()

    def cancel_sheet(self) -> None:
        if self.sheet:
            self.sheet.cancel()

    def duplicate_sheet(self) -> None:
        if (sheet := self.sheet) and sheet.entry:
            self.select_sheet(self.add_sheet(sheet.entry, sheet.dataset, sheet.given))

    def reset(self, datasets: DatasetManager | None = None) -> None:
        """Close everything, and take over these datasets."""
        for sheet in list(self.sheets):
            self._discard(sheet)
        self.select_sheet(None)
        self.datasets = DatasetManager() if datasets is None else datasets
        self.datasets.listen(self._data_changed)
        self.select_data(next((data.name for data in self.datasets), None))

    def close(self) -> None:
        self._loader.abandon()
        for sheet in self.sheets:
            sheet.stop()
        self.runner.close()

    def _discard(self, sheet: Sheet) -> None:
        sheet.stop()
        self.sheets.remove(sheet)
        sheet.deleteLater()

    def _set_registry(self, registry: Registry) -> None:
        if any(not entry.plugin.built_in for entry in self.registry):
            self.runner.restart()  # The worker may hold a plugin's earlier code.
        self.registry = registry
        for sheet in self.sheets:
            entry = self.installed(sheet.method_id)
            if not (entry and sheet.entry and entry.plugin.built_in):
                sheet.set_entry(entry)
        for sheet in [sheet for sheet in self.sheets if not (sheet.entry or sheet.analysis or sheet.given)]:
            self.remove_sheet(sheet)
        self.methods_changed.emit()

    def _data_changed(self, name: str) -> None:
        if self.dataset not in self.datasets:
            self.dataset = next((data.name for data in self.datasets), None)
        for sheet in self.sheets:
            sheet.data_changed(name)
        self.data_changed.emit()
        self.modified.emit()

    def _next_change(self) -> None:
        while self._changes and self._changes[0][0] not in self.datasets:
            self._changes.popleft()
        if not self._changes:
            return
        name, change = self._changes[0]
        before = self.datasets[name]

        def finish(outcome: Dataset | Exception) -> None:
            self._changes.popleft()
            if isinstance(outcome, Exception):
                show_error(self, outcome)
            elif name in self.datasets and self.datasets[name] is before:
                self.datasets.update(outcome)
            self._next_change()

        in_background(self, lambda: change(before), finish, finish)
