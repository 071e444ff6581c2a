"""The left of the window: open datasets, the project's analyses, and the methods on offer."""

from __future__ import annotations

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFrame, QMenu

from fertdesk.ui.guide import QUESTION
from fertdesk.ui.lists import Entry, MenuList
from fertdesk.ui.messages import tell
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.widgets import button, column, label, matches, on_key, panel, row, search_box
from fertdesk.ui.workspace import Workspace

_STATES = {
    State.CHECKING: "Working…",
    State.COMPUTING: "Working…",
    State.NO_DATA: "Needs data",
    State.INCOMPLETE: "Form incomplete",
    State.CANCELLED: "Cancelled",
    State.FAILED: "Failed",
}


class Sidebar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setMinimumWidth(190)
        self.open_data = button("Open…", role="link")
        self.datasets, self.analyses = MenuList("Datasets"), MenuList("Analyses")
        self.methods = MenuList("Methods", wraps=True)
        self._no_data = label("None is open yet.", "muted")
        self.remove = button("Remove", lambda: self.analyses.removal_asked.emit(workspace.sheet), "link")
        self._analyses_heading = panel(row(label("Analyses", "heading"), None, self.remove))
        self.search = search_box("Search methods (Ctrl+K)")
        self._no_match = label("No method matches.", "muted")
        self.guide = button(QUESTION, role="link")
        self.problems = button("", self._show_problems, "link")
        layout = column(
            row(label("Datasets", "heading"), None, self.open_data),
            *(self._no_data, self.datasets, self._analyses_heading, self.analyses, 4),
            *(label("Methods", "heading"), self.search, self._no_match, self.methods, self.guide, self.problems),
            margin=10,
            spacing=4,
        )
        self.setLayout(layout)
        self.search.textChanged.connect(self._list_methods)
        self.search.returnPressed.connect(lambda: self._first_method(choose=True))
        on_key(self.search, QKeySequence.StandardKey.MoveToNextLine, self._first_method)
        _removable(self.datasets, "Close dataset")
        _removable(self.analyses, "Remove analysis")
        for signal, relist in (
            (workspace.data_changed, self._list_datasets),
            (workspace.sheets_changed, self._list_analyses),
            (workspace.sheet_changed, self._list_analyses),
            (workspace.methods_changed, self._list_methods),
        ):
            signal.connect(relist)
            relist()

    def _list_datasets(self) -> None:
        origins = {data.name: data.source.origin for data in self._workspace.datasets}
        self.datasets.show_entries(Entry(name, name, tip=file.path if file else "") for name, file in origins.items())
        self.datasets.fit(3)
        self.datasets.select(self._workspace.dataset)
        self._no_data.setVisible(not origins)

    def _list_analyses(self) -> None:
        sheets = enumerate(self._workspace.sheets, 1)
        self.analyses.show_entries(Entry(f"{number}. {s.title}", s, _describe(s)) for number, s in sheets)
        self.analyses.fit(3)
        self.analyses.select(self._workspace.sheet)
        self._analyses_heading.setVisible(bool(self._workspace.sheets))

    def _list_methods(self) -> None:
        listed: list[Entry] = []
        for topic, installed in self._workspace.by_topic().items():
            found = [
                Entry(m.title, m.id, tip=m.summary)
                for m in (entry.method for entry in installed)
                if matches(self.search.text(), " ".join((m.id, m.title, m.summary, topic, *m.keywords)))
            ]
            listed += [Entry(topic.value), *found] if found else []
        self.methods.show_entries(listed)
        self._no_match.setVisible(not listed)
        count = len(self._workspace.registry.problems)
        self.problems.setText(f"{count} plugin{'s' * (count > 1)} could not be loaded…")
        self.problems.setVisible(count > 0)

    def _first_method(self, choose: bool = False) -> None:
        """The first match, or rather the first whose title matches."""
        found = [entry for entry in self.methods.entries if entry.value]
        if best := min(found, key=lambda entry: not matches(self.search.text(), entry.text), default=None):
            self.methods.setFocus()
            self.methods.select(best.value)
            if choose:
                self.methods.chosen.emit(best.value)

    def _show_problems(self) -> None:
        problems = self._workspace.registry.problems
        listed = [problem.message for problem in problems[:6]] + ["Details lists the rest."] * (len(problems) > 6)
        details = "\n\n".join(f"{problem.message}\n{problem.details}".strip() for problem in problems)
        tell(self, "\n\n".join([*listed, "The other methods work as usual."]), details)


def _describe(sheet: Sheet) -> str:
    """Its state if that needs attention, and otherwise its finding, which tells two of one method apart."""
    if sheet.state is State.CURRENT and sheet.analysis:
        return sheet.analysis.result.headline or "Up to date"
    return _STATES.get(
        State.INCOMPLETE if sheet.wants_more else sheet.state, "Out of date" if sheet.analysis else "Not run yet"
    )


def _removable(entries: MenuList, text: str) -> None:
    def offer(point: QPoint) -> None:
        if (row := entries.indexAt(point).row()) >= 0:
            value, menu = entries.entries[row].value, QMenu(entries)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction(text, lambda: entries.removal_asked.emit(value))
            menu.popup(entries.viewport().mapToGlobal(point))

    entries.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    entries.customContextMenuRequested.connect(offer)
