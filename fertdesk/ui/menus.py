"""The menu bar. Every command is here, so every command can be reached from the keyboard."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from fertdesk import __version__
from fertdesk.ui.guide import QUESTION
from fertdesk.ui.messages import tell
from fertdesk.ui.prepare import ACTIONS
from fertdesk.ui.theme import THEMES
from fertdesk.ui.widgets import caption

if TYPE_CHECKING:
    from fertdesk.ui.window import MainWindow

ABOUT = (
    f"FertDesk {__version__}\n\nFertility and population-health estimates with errors that respect the sampling "
    "design. It works offline and never opens a network connection."
)


class Menus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._conditions: list[tuple[QAction, Callable[[], object]]] = []
        bar = window.menuBar()
        self.file, self.data, self.analysis, self.view, self.help = (
            bar.addMenu(title) for title in ("&File", "&Data", "&Analysis", "&View", "&Help")
        )
        self.recent = QMenu("Open &recent", self.file)
        for fill in (self._file, self._data, self._analysis, self._view, self._help):
            fill()
        for signal in (self._workspace.data_changed, self._workspace.sheets_changed, self._workspace.sheet_changed):
            signal.connect(self._refresh)
        self._refresh()

    def show_recent(self, paths: list[Path]) -> None:
        self.recent.clear()
        for path in paths:
            self.recent.addAction(caption(str(path)), partial(self._window.open_recent, path))
        self.recent.setEnabled(bool(paths))

    def add(
        self,
        menu: QMenu,
        text: str,
        command: Callable[[], object],
        keys: str = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        """``when`` says whether the command can be used at present."""
        action = menu.addAction(text)
        action.setShortcuts(QKeySequence.listFromString(keys) if keys else [])
        action.triggered.connect(lambda: command())
        if when:
            self._conditions.append((action, when))
        return action

    def _file(self) -> None:
        window, workspace, add = self._window, self._workspace, partial(self.add, self.file)
        add("&New project", window.saver.new, "Ctrl+N")
        add("&Open data…", window.choose_data, "Ctrl+O")
        add("Open &project…", window.saver.choose, "Ctrl+Shift+O")
        self.file.addMenu(self.recent)
        self.file.addSeparator()
        add("&Save project", window.saver.save, "Ctrl+S")
        add("Save project &as…", window.saver.save_as, "Ctrl+Shift+S")
        self.file.addSeparator()
        add("&Export this analysis…", window.exporter.export_current, "Ctrl+E", lambda: workspace.sheet)
        add("Export a&ll analyses…", window.exporter.export_all, "Ctrl+Shift+E", lambda: workspace.sheets)
        self.file.addSeparator()
        add("&Quit", window.close, "Ctrl+Q")

    def _data(self) -> None:
        window, workspace, add = self._window, self._workspace, partial(self.add, self.data)
        commands = window.data_commands

        def has_data() -> object:
            return workspace.data

        add("&Undo", commands.undo, "Ctrl+Z", lambda: workspace.datasets.can_undo(workspace.dataset or ""))
        add(
            "Red&o", commands.redo, "Ctrl+Y; Ctrl+Shift+Z", lambda: workspace.datasets.can_redo(workspace.dataset or "")
        )
        self.data.addSeparator()
        add("Survey &design…", commands.declare_design, "Ctrl+D", has_data)
        for text, kind in ACTIONS:
            add(text, partial(commands.prepare, kind), "", has_data if kind.needs_data else None)
        self.data.addSeparator()
        add(
            "Re-&import with other settings…",
            window.opener.reimport,
            "",
            lambda: workspace.data and workspace.data.source.origin,
        )
        add("Clo&se dataset", lambda: commands.close(workspace.dataset), "", has_data)

    def _analysis(self) -> None:
        window, workspace, add = self._window, self._workspace, partial(self.add, self.analysis)

        def editable() -> object:
            return workspace.sheet and workspace.sheet.entry

        add("&Find a method", self._find_method, "Ctrl+K")
        add(f"&{QUESTION}", window.show_guide, "Ctrl+G")
        self.analysis.addSeparator()
        add("&Run", workspace.run_sheet, "F5", editable)
        add(
            "&Cancel",
            workspace.cancel_sheet,
            "Shift+F5",
            lambda: workspace.sheet and workspace.sheet.busy,
        )
        add("&Update all", lambda: workspace.update(workspace.sheets), "Ctrl+F5", lambda: workspace.sheets)
        self.analysis.addSeparator()
        add("Re&set form", window.analysis_page.reset_form, "", editable)
        add("&Duplicate", workspace.duplicate_sheet, "", editable)
        add("Re&move", lambda: window.remove_sheet(workspace.sheet), "", lambda: workspace.sheet)
        self.analysis.addSeparator()
        add("&Plugins…", self._manage_plugins)

    def _view(self) -> None:
        window, pages = self._window, self._window.pages
        for index in range(pages.count()):
            go, usable = partial(pages.setCurrentIndex, index), partial(window.has_content, pages.widget(index))
            self.add(self.view, f"&{pages.tabText(index)}", go, f"Ctrl+{index + 1}", usable)
        self.view.addSeparator()
        self.add(
            self.view, "Hide or show the &form", window.analysis_page.toggle_form, "F9", lambda: self._workspace.sheet
        )
        colours, group = self.view.addMenu("&Colours"), QActionGroup(self)
        for theme, text in THEMES.items():
            action = group.addAction(self.add(colours, text, partial(window.set_theme, theme)))
            action.setCheckable(True)
            action.setChecked(theme == window.settings.text("theme", "system"))

    def _help(self) -> None:
        window, add = self._window, partial(self.add, self.help)
        add("&Help for this method", window.show_help, "F1", lambda: self._workspace.sheet)
        add("&About FertDesk", lambda: tell(window, ABOUT, icon=QMessageBox.Icon.Information))

    def _find_method(self) -> None:
        self._window.sidebar.search.setFocus()
        self._window.sidebar.search.selectAll()

    def _manage_plugins(self) -> None:
        from fertdesk.ui.plugin_manager import PluginManager  # Kept out of the window's start-up.

        dialog = PluginManager(self._window, self._window.reload_plugins)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _refresh(self) -> None:
        for action, usable in self._conditions:
            action.setEnabled(bool(usable()))
