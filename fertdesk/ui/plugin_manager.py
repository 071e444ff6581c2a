"""The dialog for installing, enabling and removing plugins."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHeaderView,
    QPlainTextEdit,
    QStyle,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from fertdesk.drawing.printable import printable
from fertdesk.engine import manage
from fertdesk.engine.parcel import CAUTION, Parcel, read_parcel
from fertdesk.engine.plugins import Plugin
from fertdesk.ui.file_dialogs import choose_to_open
from fertdesk.ui.messages import ask, show_error
from fertdesk.ui.settings import Settings
from fertdesk.ui.tasks import in_background
from fertdesk.ui.widgets import button, column, label, row, show_dialog

T = TypeVar("T")


class ConsentDialog(QDialog):
    """Shows where a plugin came from, before any of its code runs."""

    def __init__(self, parcel: Parcel, replaced: Plugin | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Install a plugin")
        self.caution = label(CAUTION, "warning")
        self.origin = _text_box("Where the plugin came from")
        self.origin.setPlainText("\n  ".join([f"{_facts(parcel.origin)}\n\nFiles:", *parcel.listing()]))
        self.install = button("Replace" if replaced else "Install", self.accept)
        self.cancel = button("Cancel", self.reject)
        self.cancel.setDefault(True)
        question = f"Replace the installed plugin '{replaced.name}'?" if replaced else f"Install '{parcel.name}'?"
        parts = (label(question, "headline"), self.caution, self.origin, row(None, self.install, self.cancel))
        self.setLayout(column(*parts, margin=12, spacing=10))
        self.resize(700, 480)
        self.cancel.setFocus()


class PluginManager(QDialog):
    """``changed`` is called whenever the methods on offer may have changed."""

    def __init__(self, parent: QWidget, changed: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Plugins")
        self._changed = changed
        self._listings: list[manage.Listing] = []
        self.busy = False
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAllColumnsShowFocus(True)
        self.table.setStyleSheet("QTreeView::item { padding: 2px 14px 2px 2px; }")
        self.table.setAccessibleName("Plugins")
        self.table.setHeaderLabels(["Plugin", "State", "Kind", "Methods"])
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.currentItemChanged.connect(self._show_current)
        self.details = _text_box("About the selected plugin")
        self.status = label(role="muted")
        self.install_file = button("Install from ZIP or wheel…", self._choose_file)
        self.install_folder = button("Install from folder…", self._choose_folder)
        self.toggle, self.remove = button("Disable", self._toggle), button("Remove…", self._ask_to_remove)
        self.leave = button("Close", self.reject)
        actions = row(self.install_file, self.install_folder, 18, self.toggle, self.remove, None, self.leave)
        layout = column(self.table, self.details, self.status, actions, margin=12, spacing=8)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self.resize(820, 600)
        self._reload("", "")

    def reject(self) -> None:
        # Closing in the middle of a change would leave the window unaware of it.
        if not (self.busy and self._listings):
            super().reject()

    @property
    def current(self) -> manage.Listing | None:
        index = self.table.currentIndex().row()
        return self._listings[index] if 0 <= index < len(self._listings) else None

    def _choose_file(self) -> None:
        choose_to_open(self, "Install a plugin", ["ZIP files and wheels (*.zip *.whl)"], self._offer)

    def _choose_folder(self) -> None:
        dialog = QFileDialog(self, "Install a plugin's folder", Settings().text("folder", str(Path.home())))
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        show_dialog(dialog, lambda: self._offer(Path(dialog.selectedFiles()[0])))

    def _offer(self, path: Path) -> None:
        def read() -> tuple[Parcel, Plugin | None]:
            parcel = read_parcel(path)
            return parcel, manage.replaced_by(parcel)

        def ask_consent(found: tuple[Parcel, Plugin | None]) -> None:
            show_dialog(ConsentDialog(*found, self), lambda: self._install(found[0]))

        self._work("Reading…", read, ask_consent)

    def _install(self, parcel: Parcel) -> None:
        self._change(parcel.name, lambda: manage.install(parcel), "Installed '{}'. It is now in the list of methods.")

    def _toggle(self) -> None:
        if listing := self.current:
            plugin, wanted = listing.plugin, not listing.enabled
            said = "Enabled '{}'." if wanted else "Disabled '{}'. Its saved results stay readable."
            self._change(plugin.name, lambda: manage.set_enabled(plugin, wanted), said)

    def _ask_to_remove(self) -> None:
        if listing := self.current:
            plugin = listing.plugin
            question = f"Delete plugin '{plugin.name}' from this computer? Its saved results stay readable."

            def remove() -> None:
                self._change(plugin.name, lambda: manage.remove(plugin), "Removed '{}'.")

            ask(self, question, {"Remove": remove, "Cancel": None})

    def _change(self, name: str, work: Callable[[], object], said: str) -> None:
        def done(_: object) -> None:
            self._changed()
            self._reload(name, said.format(name))

        self._work("Working…", work, done)

    def _reload(self, select: str, said: str) -> None:
        def fill(listings: list[manage.Listing]) -> None:
            self.table.clear()
            self._listings = listings
            for listing in listings:
                titles = ", ".join(method.title for method in listing.methods)
                item = QTreeWidgetItem(self.table, [listing.plugin.name, listing.state, listing.kind, titles])
                if listing.problems:
                    item.setIcon(1, self.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning))
            index = next((i for i, listing in enumerate(listings) if listing.plugin.name == select), 0)
            self.table.setCurrentIndex(self.table.model().index(index, 0))
            self.table.setFocus()
            self.status.setText(said)

        self._work("Loading the plugins…", manage.list_plugins, fill)

    def _work(self, doing: str, work: Callable[[], T], done: Callable[[T], object]) -> None:
        def finish(then: Callable[[], object]) -> None:
            self._set_busy("")
            then()

        self._set_busy(doing)
        in_background(
            self, work, lambda value: finish(lambda: done(value)), lambda error: finish(lambda: show_error(self, error))
        )

    def _set_busy(self, doing: str) -> None:
        self.busy = bool(doing)
        self.status.setText(doing)
        self._show_current()

    def _show_current(self) -> None:
        listing, free = self.current, not self.busy
        for control in (self.install_file, self.install_folder):
            control.setEnabled(free)
        self.leave.setEnabled(free or not self._listings)
        self.toggle.setEnabled(free and listing is not None)
        self.toggle.setText("Enable" if listing and not listing.enabled else "Disable")
        self.remove.setEnabled(free and listing is not None and listing.plugin.folder is not None)
        self.details.setPlainText(_describe(listing) if listing else "")


def _describe(listing: manage.Listing) -> str:
    parts = [
        *(problem.message for problem in listing.problems),
        *(f"{method.title} ({method.id}): {method.summary}" for method in listing.methods),
        "" if listing.enabled else "It is disabled, so none of its code is loaded.",
        "It is built in: it can be disabled but not removed." if listing.plugin.built_in else _facts(listing.origin),
        *(f"For its author:\n{problem.details}" for problem in listing.problems if problem.details),
    ]
    return "\n\n".join(filter(None, parts))


def _facts(facts: Mapping[str, str]) -> str:
    return "\n".join(printable(f"{name}: {value}") for name, value in facts.items())


def _text_box(name: str) -> QPlainTextEdit:
    box = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    box.setAccessibleName(name)
    box.setTextInteractionFlags(box.textInteractionFlags() | Qt.TextInteractionFlag.TextSelectableByKeyboard)
    return box
