"""One analysis of the project: its form as the user left it, its last result, and whether the two agree."""

from __future__ import annotations

from enum import Enum, auto
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fertdesk.api import Dataset, Levels, Options, OtherData, UserError
from fertdesk.api.fields import as_list, is_empty
from fertdesk.data.manager import DatasetManager
from fertdesk.data.opening import companion_among
from fertdesk.engine.analysis import Analysis, analyse
from fertdesk.engine.plugins import InstalledMethod
from fertdesk.project import Draft
from fertdesk.ui.filling import Filling, dependents, fill
from fertdesk.ui.runner import GRACE_SECONDS, Runner
from fertdesk.ui.tasks import Latest


class State(Enum):
    CURRENT = auto()
    CHECKING = auto()
    COMPUTING = auto()
    NO_DATA = auto()
    INCOMPLETE = auto()
    NOT_RUN = auto()
    CANCELLED = auto()
    FAILED = auto()


class Sheet(QObject):
    """``analysis`` may be shown as the answer to the form only in state ``CURRENT``."""

    changed = Signal()
    edited = Signal()
    """Something changed that saving the project would keep."""

    def __init__(
        self,
        datasets: DatasetManager,
        runner: Runner,
        entry: InstalledMethod | None,
        dataset: str | None,
        given: Options,
        saved: Analysis | None = None,
        draft: Draft | None = None,
    ) -> None:
        super().__init__(runner)
        self.datasets, self.runner = datasets, runner
        self.entry = entry
        """None while the method's plugin is missing."""
        self.dataset, self.given, self.analysis = dataset, dict(given), saved
        self.filling: Filling | None = None
        self.error: Exception | None = None
        named = entry.method if entry else draft or saved
        self.title = named.title if named else ""
        self.method_id = entry.method.id if entry else draft.method if draft else saved.result.method if saved else ""
        self._ahead = draft is not None  # Whether the form has changed since its last result.
        current = saved and not saved.is_stale(datasets) and not (draft and entry)
        self.state = State.CURRENT if current else State.NOT_RUN
        self.shown = False
        self._as_saved = bool(saved or draft)  # Such a sheet computes nothing until the user acts.
        self._run_asked = False
        self._filler = Latest(self)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._check)

    @property
    def data(self) -> Dataset | None:
        return self.datasets[self.dataset] if self.dataset and self.dataset in self.datasets else None

    @property
    def busy(self) -> bool:
        return self.state in (State.CHECKING, State.COMPUTING)

    @property
    def wants_more(self) -> bool:
        """Whether the method only asked for a field that the user has not come to yet, which is no mistake."""
        key = self.error.option if isinstance(self.error, UserError) else None
        form = self.filling and self.filling.form
        return bool(key and form and not self.given and key in form.active and is_empty(form.values[key]))

    def draft(self, place: int) -> Draft | None:
        """The form, if the last result does not hold it."""
        if self._ahead if self.analysis else self.given:
            return Draft(self.method_id, self.title, self.dataset, dict(self.given), place, self.analysis is not None)
        return None

    def datasets_used(self) -> set[str | None]:
        """The names of the datasets in the form and behind the last result."""
        names = {self.dataset, *(data.name for data in (self.analysis.data_used if self.analysis else ()))}
        for item in self.entry.method.fields if self.entry else ():
            if isinstance(item, OtherData) and (value := self.given.get(item.key)):
                names.update([value] if isinstance(value, str) else value)
            elif isinstance(item, OtherData) and item.companion and item.key not in self.given:
                names.add(companion_among(self.data, self.datasets))
        return names

    def visit(self) -> None:
        """The sheet has come on screen."""
        self.shown = True
        if self.state is State.NOT_RUN or (self.filling is None and not self.busy):
            self._check()

    def edit(self, key: str, value: Any, delay: int = 0) -> None:
        """The user changed a field. The form is checked once ``delay`` milliseconds pass without another change."""
        assert self.entry is not None
        method = self.entry.method
        for lost in dependents(method, key):
            self.given.pop(lost, None)
        for item in method.fields:
            if isinstance(item, Levels) and item.columns == key and isinstance(self.given.get(item.key), dict):
                self.given[item.key] = {c: v for c, v in self.given[item.key].items() if c in as_list(value or [])}
        self.given[key] = value
        self._form_changed(delay)

    def use(self, dataset: str | None) -> None:
        self.dataset = dataset
        self._form_changed()

    def reset(self) -> None:
        self.given, self.filling = {}, None
        self._form_changed()

    def run(self) -> None:
        if self.entry and self.state is not State.COMPUTING:
            self._restart(run=True)

    def cancel(self) -> None:
        if self.busy:
            self.stop(0)
            self._become(State.CANCELLED)

    def stop(self, grace: float = GRACE_SECONDS) -> None:
        self._run_asked = False
        self._pause.stop()
        self._filler.abandon()
        self.runner.drop(self, grace)

    def set_entry(self, entry: InstalledMethod | None) -> None:
        """The method's plugin was loaded, replaced or removed."""
        self.stop(0)
        self.entry, self.filling = entry, None
        self.title = entry.method.title if entry else self.title
        self._become(State.CURRENT if self._answers(None) else State.NOT_RUN)
        if self.shown:
            self._check()

    def data_changed(self, name: str) -> None:
        if name not in self.datasets_used():
            return
        if self.entry and self.shown:
            self._restart()
        else:
            self.stop()
            self.filling, self._as_saved = None, False
            self._become(State.CURRENT if self._answers(None) else State.NOT_RUN)

    def _form_changed(self, delay: int = 0) -> None:
        self._ahead = True
        self._restart(delay)
        self.edited.emit()

    def _restart(self, delay: int = 0, *, run: bool = False) -> None:
        self.stop()
        self._as_saved, self._run_asked = False, run
        self._become(State.CHECKING)
        self._pause.start(delay)

    def _check(self) -> None:
        if self.entry is None:
            return
        method, data, given = self.entry.method, self.data, dict(self.given)
        datasets = {dataset.name: dataset for dataset in self.datasets}
        if self.state is not State.CURRENT:
            self._become(State.CHECKING)
        self._filler.submit(lambda: fill(method, data, given, datasets), self._filled, self._failed)

    def _filled(self, filling: Filling) -> None:
        assert self.entry is not None
        method, self.filling = self.entry.method, filling
        if self._as_saved and not self._ahead:
            # A saved form lists every value. Those that were pre-filled should go on following the design.
            self.given = {key: value for key, value in self.given.items() if key not in filling.as_suggested}
        if self._as_saved and self.state is State.CURRENT:
            self._become(State.CURRENT)
        elif self.data is None and (self.dataset or method.data == "required"):
            self._become(State.NO_DATA)
        elif filling.form.problems:
            self._become(State.INCOMPLETE)
        elif not self._run_asked and self._answers(filling):
            self._done(self.analysis)
        elif self._run_asked or (method.quick and not self._as_saved):
            self._compute(filling)
        else:
            self._become(State.NOT_RUN)

    def _answers(self, filling: Filling | None) -> bool:
        """Whether the last result is what this form, on today's data, asks for."""
        last = self.analysis
        if last is None or last.dataset != self.dataset or last.is_stale(self.datasets):
            return False
        if filling is None:
            return self.entry is None or (self.state is State.CURRENT and not self._ahead)
        return filling.form.plain() == last.result.options

    def _compute(self, filling: Filling) -> None:
        arguments = self.entry, filling.scope.data, filling.form
        subject = f"The method '{self.title}'"
        self.runner.submit(self, subject, analyse, *arguments, done=self._done, failed=self._failed, reports=True)
        self._become(State.COMPUTING)

    def _done(self, analysis: Analysis | None) -> None:
        self.analysis, self._ahead = analysis, False
        self.edited.emit()
        self._become(State.CURRENT)

    def _failed(self, error: Exception) -> None:
        self._become(State.FAILED, error)

    def _become(self, state: State, error: Exception | None = None) -> None:
        self.state, self.error = state, error
        self._run_asked = self._run_asked and state is State.CHECKING
        self.changed.emit()
