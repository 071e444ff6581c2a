"""What a user sees first: open data, recent files, the guide and every worked example."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from fertdesk.ui.guide import QUESTION
from fertdesk.ui.lists import Entry, MenuList
from fertdesk.ui.widgets import button, column, label, panel, row
from fertdesk.ui.workspace import Workspace


class StartPage(QFrame):
    example_asked = Signal(object, object)
    file_asked = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setProperty("role", "paper")
        self._workspace = workspace
        self.open_data = button("Open data…", role="primary")
        self.open_project = button("Open project…")
        self.new_table = button("Type a table…")
        self.guide = button(QUESTION)
        self.recent, self.examples = MenuList("Recent files"), MenuList("Worked examples")
        self.recent.setMinimumHeight(1)
        self.recent.chosen.connect(self.file_asked)
        self.examples.chosen.connect(lambda pair: self.example_asked.emit(*pair))
        self._no_recent = label("Projects and data files that you open will be listed here.", "muted")
        formats = "Stata, SPSS, SAS, Excel, CSV, or a ZIP as DHS ships it. You can also drop a file on this window."
        begin = column(label("Your own data", "heading"), label(formats, "muted"), margin=14, spacing=8)
        begin.addLayout(row(self.open_data, self.open_project, self.new_table, None))
        advice = "Answer one question about the sample to reach the fertility method that suits it."
        unsure = column(label("Not sure which method?", "heading"), label(advice, "muted"), margin=14, spacing=8)
        unsure.addLayout(row(self.guide, None))
        left = column(panel(begin, "card"), panel(unsure, "card"), 4, label("Recent", "heading"), spacing=10)
        left.addWidget(self._no_recent)
        left.addWidget(self.recent, 1)
        intro = label("One click opens the data, fills in the form and shows the result.", "muted")
        body = row(left, column(label("Worked examples", "heading"), intro, self.examples, spacing=4), spacing=32)
        body.setStretch(0, 4)
        body.setStretch(1, 5)
        purpose = "Fertility and population-health estimates, with errors that respect the sampling design."
        layout = column(label("FertDesk", "title"), label(purpose, "muted"), 16, body, margin=22, spacing=0)
        layout.setStretch(3, 1)
        self.setLayout(layout)
        workspace.methods_changed.connect(self._list_examples)
        self._list_examples()

    def show_recent(self, paths: list[Path]) -> None:
        self.recent.show_entries(Entry(path.name, path, str(path.parent)) for path in paths)
        self._no_recent.setVisible(not paths)
        self.recent.setFocusPolicy(Qt.FocusPolicy.StrongFocus if paths else Qt.FocusPolicy.NoFocus)

    def _list_examples(self) -> None:
        listed: list[Entry] = []
        for topic, installed in self._workspace.by_topic().items():
            examples = [
                Entry(example.title, (entry, example), entry.method.title, entry.method.summary)
                for entry in installed
                for example in entry.method.examples
            ]
            listed += [Entry(topic.value), *examples] if examples else []
        self.examples.show_entries(listed)
