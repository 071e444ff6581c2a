"""What the preparation dialogs share: a form, a live preview, and errors shown in place."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import ClassVar, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QFormLayout, QLayout, QLineEdit, QWidget

from fertdesk.data.dataset import Dataset
from fertdesk.data.manager import DatasetManager
from fertdesk.data.steps import Step, apply_step
from fertdesk.errors import UserError
from fertdesk.ui.messages import describe_error
from fertdesk.ui.pickers import ColumnPicker
from fertdesk.ui.prepare.previews import Preview
from fertdesk.ui.prepare.table import TextTable
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import ComboBox, button, caption, column, label, row

W = TypeVar("W", bound=QWidget)
Work = Callable[[], tuple[Dataset, Preview]]
PAUSE_MS = 250


class PrepareDialog(QDialog):
    """A subclass lays out its fields in ``build`` and turns them into a ``step``."""

    title: ClassVar[str]
    intro: ClassVar[str]
    needs_data: ClassVar[bool] = True

    def __init__(self, data: Dataset | None, manager: DatasetManager, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{self.title}: {data.name}" if data and self.needs_data else self.title)
        self._data, self.manager = data, manager
        self.result_dataset: Dataset | None = None
        self._ready: Dataset | None = None
        self._accept_when_ready = False
        self._previewer = Latest(self)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._refresh)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.summary, self.notes, self.problem = label(role="info"), label(role="warning"), label(role="error")
        self.preview_table = TextTable("Preview")
        self.preview_table.setEditTriggers(TextTable.EditTrigger.NoEditTriggers)
        self.preview_table.setTabKeyNavigation(False)
        self.preview_table.verticalHeader().hide()
        self.ok = button("Apply", self.accept, "primary")
        self.ok.setDefault(True)
        self.body = column(label(self.intro, "muted"), self.form, margin=16, spacing=10)
        self.setLayout(self.body)
        self.build()
        for message in (self.problem, self.summary, self.notes):
            self.body.addWidget(message)
        self.body.addWidget(self.preview_table, 2)
        self.body.addStretch()
        self.body.addLayout(row(None, self.ok, button("Cancel", self.reject)))
        self.resize(720, 600)
        self._refresh()

    @property
    def dataset(self) -> Dataset:
        assert self._data is not None
        return self._data

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or self._previewer.busy

    def build(self) -> None:
        raise NotImplementedError

    def step(self) -> Step | None:
        """None while the form is incomplete."""
        raise NotImplementedError

    def preview(self, after: Dataset, step: Step) -> Preview:
        """Called in a thread, so it must touch no widget."""
        raise NotImplementedError

    def work(self) -> Work | None:
        step, others = self.step(), list(self.manager)
        if step is None:
            return None
        return lambda: (after := apply_step(self.dataset, step, others), self.preview(after, step))

    def changed(self) -> None:
        self._ready, self._accept_when_ready = None, False
        self._previewer.abandon()
        self.ok.setEnabled(True)
        self._pause.start()

    def accept(self) -> None:
        """Only a result that answers the form as it now stands is accepted."""
        if (editor := QApplication.focusWidget()) and self.isAncestorOf(editor):
            editor.clearFocus()  # Enters a cell that is still being typed.
            editor.setFocus()
        if self.busy:
            self._accept_when_ready = True
        elif self._ready is not None:
            self.result_dataset = self._ready
            super().accept()

    def reject(self) -> None:
        self._pause.stop()
        self._previewer.abandon()
        super().reject()

    def commit(self) -> Dataset:
        """Put the accepted result in the manager, where it can be undone."""
        assert self.result_dataset is not None
        if not self.needs_data:
            return self.manager.add(self.result_dataset)
        if self.manager[self.dataset.name] is not self.dataset:
            raise UserError(f"'{self.dataset.name}' was changed while this dialog was open. Do the step again.")
        self.manager.update(self.result_dataset)
        return self.result_dataset

    def add(self, title: str, widget: W, layout: QLayout | None = None) -> W:
        widget.setAccessibleName(title)
        self.form.addRow(label(title, wrap=False), layout or widget)
        return widget

    def add_text(self, title: str, prompt: str = "", text: str = "") -> QLineEdit:
        box = QLineEdit(text, placeholderText=prompt)
        box.textChanged.connect(self.changed)
        return self.add(title, box)

    def add_columns(self, title: str, kind: str = "any", *, many: bool = False) -> ColumnPicker:
        picker = ColumnPicker(self.dataset.variables, kind, many=many, optional=False)
        picker.changed.connect(self.changed)
        return self.add(title, picker)

    def add_choice(self, title: str, choices: Mapping[str, str]) -> ComboBox:
        box = ComboBox()
        for value, text in choices.items():
            box.addItem(text, value)
        box.currentIndexChanged.connect(self.changed)
        return self.add(title, box)

    def add_switch(self, text: str) -> QCheckBox:
        box = QCheckBox(caption(text))
        box.toggled.connect(self.changed)
        self.form.addRow("", box)
        return box

    def add_table(self, table: TextTable) -> TextTable:
        table.edited.connect(self.changed)
        self.body.addWidget(table, 3)
        return table

    def show_problem(self, error: Exception) -> None:
        self._show(None, Preview(""), describe_error("FertDesk", error)[0])

    def _refresh(self) -> None:
        try:
            work = self.work()
        except UserError as error:
            self.show_problem(error)
            return
        if work is None:
            self._show(None, Preview(""))
        else:
            self._previewer.submit(work, lambda found: self._show(*found), self.show_problem)

    def _show(self, ready: Dataset | None, preview: Preview, problem: str = "") -> None:
        known = self._data.source.notes if self._data else ()
        notes = [note for note in ready.source.notes if note not in known] if ready else []
        for message, text in ((self.problem, problem), (self.summary, preview.summary), (self.notes, "\n".join(notes))):
            message.setText(text)
            message.setVisible(bool(text))
        self.preview_table.show_rows(preview.header, preview.rows)
        self.preview_table.resizeColumnsToContents()
        self.preview_table.setVisible(bool(preview.header))
        self._ready, asked, self._accept_when_ready = ready, self._accept_when_ready, False
        self.ok.setEnabled(ready is not None)
        if asked:
            self.accept()
