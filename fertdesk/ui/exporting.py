"""Writing reports, charts and tables from the window. A worker does the writing."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fertdesk.errors import UserError
from fertdesk.report import REPORT_FORMATS, check_destination, write_report
from fertdesk.ui.file_dialogs import choose_to_save
from fertdesk.ui.messages import ask, show_error, tell
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.workspace import Workspace


class Exporter(QObject):
    """Only current results are exported, so a report never disagrees with the forms and data behind it."""

    said = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self._paths: list[Path] = []

    @property
    def writing(self) -> bool:
        return any(map(self._workspace.runner.job, self._paths))

    def export_current(self) -> None:
        if self._workspace.sheet:
            self._check([self._workspace.sheet])

    def export_all(self) -> None:
        self._check(list(self._workspace.sheets))

    def write(self, call: tuple[Any, ...]) -> None:
        """Run a writer with its arguments, of which the last is the path."""
        path: Path = call[-1]
        try:
            sources = [data.source.origin.path for data in self._workspace.datasets if data.source.origin]
            check_destination(path, sources)
        except UserError as error:
            show_error(self, error)
            return

        def failed(error: Exception) -> None:
            self.said.emit("")
            show_error(self, error)

        self._paths.append(path)
        self.said.emit(f"Writing {path.name}…")
        self._workspace.runner.submit(
            path, f"Writing '{path.name}'", *call, done=lambda _: self.said.emit(f"Saved {path}"), failed=failed
        )

    def _check(self, sheets: list[Sheet], updated: bool = False) -> None:
        sheets = [sheet for sheet in sheets if sheet in self._workspace.sheets]
        ready = [sheet for sheet in sheets if sheet.state is State.CURRENT]
        answers: dict[str, Callable[[], object] | None] = {}
        if ready and len(ready) == len(sheets):
            self._choose_file(ready)
            return
        if not updated and any(sheet.entry and sheet not in ready for sheet in sheets):
            answers["Update first"] = lambda: self._workspace.update(sheets, lambda: self._check(sheets, updated=True))
        if ready:
            answers["Leave them out"] = lambda: self._choose_file(ready)
        if answers:
            titles = "\n".join(f"• {sheet.title}" for sheet in sheets if sheet not in ready)
            ask(self, f"These analyses have no up-to-date result:\n\n{titles}", {**answers, "Cancel": None})
        else:
            tell(self, "There is no up-to-date result to export.")

    def _choose_file(self, sheets: list[Sheet]) -> None:
        analyses = [sheet.analysis for sheet in sheets]
        name = "Report" if sheets[1:] else sheets[0].title
        choose_to_save(self._window, "Export", name, REPORT_FORMATS, lambda p: self.write((write_report, analyses, p)))
