"""Saving and opening the project, autosave, and recovery after a crash."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from fertdesk.project import ENDING, Autosave, Project, Recovery, Snapshot, open_project, recoverable, save_project
from fertdesk.ui.file_dialogs import choose_to_open, choose_to_save
from fertdesk.ui.messages import ask, show_error, tell
from fertdesk.ui.tasks import Latest, in_background
from fertdesk.ui.workspace import Workspace

Action = Callable[[], object]


def is_project(path: Path) -> bool:
    return path.suffix.lower() == ENDING


class Saver(QObject):
    said = Signal(str)
    file_opened = Signal(object)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.path: Path | None = None
        self._saved: Snapshot | None = self._snapshot()
        self._autosave, self._autosave_failed = Autosave(), False
        self._ticker, self._writer, self._reader = Latest(self), Latest(self), Latest(self)
        self._timer = QTimer(self, interval=1000 * Autosave.INTERVAL)
        self._timer.timeout.connect(self.autosave)
        self._timer.start()
        workspace.modified.connect(self._show_title)
        self._show_title()

    @property
    def unsaved(self) -> bool:
        snapshot = self._snapshot()
        held = self.path or snapshot.datasets or snapshot.analyses or snapshot.drafts
        return bool(held) and not snapshot.same_as(self._saved)

    @property
    def writing(self) -> bool:
        return self._writer.busy

    def when_safe(self, then: Action) -> None:
        """Do something that closes the project, once the user has saved it or given it up."""
        if self.unsaved:
            question = f"Save the changes to '{self.path.name}'?" if self.path else "Save your work as a project?"
            ask(self, question, {"Save": lambda: self.save(then), "Don't save": then, "Cancel": None})
        else:
            then()

    def new(self) -> None:
        self.when_safe(lambda: self._adopt(Project(), None))

    def choose(self) -> None:
        choose_to_open(self._window, "Open project", [f"FertDesk projects (*{ENDING})"], self.open)

    def open(self, path: Path) -> None:
        def opened(project: Project) -> None:
            self._adopt(project, path)
            self.file_opened.emit(path)

        self._read(path.name, lambda: open_project(path), opened)

    def save(self, then: Action | None = None) -> None:
        if self.path:
            self._write(self.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Action | None = None) -> None:
        name = self.path.stem if self.path else Path(self._workspace.dataset or "Project").stem
        choose_to_save(self._window, "Save project", name, {ENDING: "FertDesk project"}, lambda p: self._write(p, then))

    def autosave(self, then: Action | None = None) -> None:
        def copied(_: bool) -> None:
            self._autosave_failed = False
            if then:
                then()

        def failed(error: Exception) -> None:
            if not self._autosave_failed:  # Once is enough, until it has worked again.
                self._autosave_failed = True
                show_error(self, error)

        if then or not (self._ticker.busy or self._writer.busy):
            snapshot, path = self._snapshot(), self.path
            self._ticker.submit(lambda: self._autosave.tick(snapshot, path), copied, failed)

    def offer_recovery(self) -> None:
        in_background(self, recoverable, self._offer)

    def close(self) -> None:
        self._timer.stop()
        self._autosave.close()

    def _offer(self, found: list[Recovery]) -> None:
        if not found:
            return
        copy = found[0]

        def recovered(project: Project) -> None:
            self._adopt(project, copy.path, saved=False)
            self.autosave(lambda: in_background(self, copy.discard))

        def discard() -> None:
            in_background(self, copy.discard, lambda _: self._offer(found[1:]))

        count = f"{copy.analyses} {'analysis' if copy.analyses == 1 else 'analyses'}"
        held = ", ".join([*([copy.path.name] if copy.path else copy.datasets[:3]), count])
        ask(
            self,
            f"FertDesk did not close properly. Work from {copy.when:%d %B, %H:%M} can be recovered ({held}).",
            {
                "Recover": lambda: self._read("the recovered work", copy.open, recovered),
                "Discard": discard,
                "Later": None,
            },
        )

    def _read(self, name: str, read: Callable[[], Project], then: Callable[[Project], object]) -> None:
        def finish(project: Project) -> None:
            self.said.emit("")
            # The question waits until now, so that it covers what was done while the file was being read.
            self.when_safe(lambda: then(project))

        self.said.emit(f"Opening {name}…")
        self._reader.submit(read, finish, self._failed)

    def _write(self, path: Path, then: Action | None) -> None:
        snapshot = self._snapshot()

        def write() -> list[str]:
            warnings = save_project(snapshot, path)
            self._autosave.mark_saved(snapshot)
            return warnings

        def written(warnings: list[str]) -> None:
            self.path, self._saved = path, None if warnings else snapshot
            self._show_title()
            self.file_opened.emit(path)
            self.said.emit(f"Saved {path}")
            if warnings:
                tell(self, "\n\n".join(warnings))
            elif then:
                self.when_safe(then)

        self.said.emit(f"Saving {path.name}…")
        self._writer.submit(write, written, self._failed)

    def _adopt(self, project: Project, path: Path | None, saved: bool = True) -> None:
        workspace = self._workspace
        self._writer.abandon()
        workspace.reset(project.datasets)
        for analysis, draft in project.in_order():
            if draft:
                workspace.add_sheet(workspace.installed(draft.method), draft.dataset, draft.options, analysis, draft)
            elif analysis:
                entry = workspace.installed(analysis.result.method)
                workspace.add_sheet(entry, analysis.dataset, analysis.result.options, analysis)
        workspace.select_sheet(next(iter(workspace.sheets), None))
        snapshot = self._snapshot()
        self.path, self._saved = path, snapshot if saved else None
        if saved:
            in_background(self, lambda: self._autosave.mark_saved(snapshot))
        self._show_title()
        if project.notes:
            tell(self, "\n\n".join(project.notes), icon=QMessageBox.Icon.Information)

    def _snapshot(self) -> Snapshot:
        kept = [sheet for sheet in self._workspace.sheets if sheet.analysis or sheet.given]
        analyses = tuple(sheet.analysis for sheet in kept if sheet.analysis)
        drafts = tuple(draft for place, sheet in enumerate(kept) if (draft := sheet.draft(place)))
        return Snapshot(tuple(self._workspace.datasets), analyses, drafts)

    def _show_title(self) -> None:
        name = self.path.stem.replace("[*]", "[*][*]") if self.path else "Untitled"
        self._window.setWindowTitle(f"{name}[*] – FertDesk")
        self._window.setWindowModified(self.unsaved)

    def _failed(self, error: Exception) -> None:
        self.said.emit("")
        show_error(self, error)
