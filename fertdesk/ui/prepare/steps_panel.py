"""The list of a dataset's preparation steps, with undo, redo and removal."""

from __future__ import annotations

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QWidget

from fertdesk.data.dataset import Dataset
from fertdesk.data.manager import DatasetManager
from fertdesk.data.steps import describe_step
from fertdesk.data.steps.redo import without_step
from fertdesk.ui.messages import describe_error
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import button, column, label, row


class StepsPanel(QWidget):
    """Follows the dataset named in ``show_dataset`` as the manager changes it."""

    def __init__(self, manager: DatasetManager, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._manager, self._name, self._remover = manager, "", Latest(self)
        self.list = QListWidget()
        self.list.setAccessibleName("Preparation steps")
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.empty = label("No steps yet: the data are as they were opened.", "muted")
        self.problem = label(role="error")
        self.undo = button("Undo", lambda: manager.undo(self._name))
        self.redo = button("Redo", lambda: manager.redo(self._name))
        self.remove = button("Remove step", self._remove)
        self.list.currentRowChanged.connect(lambda place: self.remove.setEnabled(place >= 0))
        self.setLayout(column(self.empty, self.list, self.problem, row(self.undo, self.redo, None, self.remove)))
        manager.listen(self._changed)
        self.show_dataset(None)

    def show_dataset(self, name: str | None) -> None:
        self._name = name or ""
        self._remover.abandon()
        steps = self._manager[self._name].steps if self._name in self._manager else ()
        self.list.clear()
        self.list.addItems([f"{number}. {describe_step(step)}" for number, step in enumerate(steps, 1)])
        self.empty.setVisible(not steps)
        self.problem.hide()
        self.undo.setEnabled(self._manager.can_undo(self._name))
        self.redo.setEnabled(self._manager.can_redo(self._name))
        self.remove.setEnabled(False)

    def _changed(self, name: str) -> None:
        if name == self._name and shiboken6.isValid(self):
            self.show_dataset(name)

    def _remove(self) -> None:
        data: Dataset = self._manager[self._name]
        place = self.list.currentRow()
        self._remover.submit(lambda: without_step(data, place), self._manager.update, self._refused)

    def _refused(self, error: Exception) -> None:
        self.problem.setText(f"That step cannot be removed. {describe_error('FertDesk', error)[0]}")
        self.problem.show()
