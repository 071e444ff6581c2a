"""The main window, which joins the sidebar, the three pages and the commands."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QMargins, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QMessageBox, QSplitter, QTabWidget, QWidget

from fertdesk.api import Dataset
from fertdesk.folders import resource
from fertdesk.ui.analysis_page import AnalysisPage
from fertdesk.ui.data_commands import DataCommands
from fertdesk.ui.data_page import DataPage
from fertdesk.ui.exporting import Exporter
from fertdesk.ui.guide import GuideDialog
from fertdesk.ui.menus import Menus
from fertdesk.ui.messages import ask
from fertdesk.ui.opening import Opener
from fertdesk.ui.result_page import ResultPage
from fertdesk.ui.saving import Saver, is_project
from fertdesk.ui.settings import Settings
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.sidebar import Sidebar
from fertdesk.ui.start_page import StartPage
from fertdesk.ui.theme import apply_theme
from fertdesk.ui.widgets import label, scrolling, show_dialog
from fertdesk.ui.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings()
        self.set_theme(self.settings.text("theme", "system"))
        self.setWindowIcon(QIcon(str(resource("icon.png"))))
        self.setAcceptDrops(True)
        self._painted = self._may_close = False
        self.workspace = workspace = Workspace(self)
        self.sidebar, self.start_page = Sidebar(workspace), StartPage(workspace)
        self.analysis_page, self.data_page = AnalysisPage(workspace), DataPage(workspace)
        self.opener, self.exporter = Opener(self, workspace), Exporter(self, workspace)
        self.saver, self.data_commands = Saver(self, workspace), DataCommands(self.data_page, workspace)
        self.pages = QTabWidget()
        self.pages.setProperty("role", "pages")
        for page, title in ((self.start_page, "Start"), (self.data_page, "Data"), (self.analysis_page, "Analysis")):
            self.pages.addTab(page, title)
        panes = QSplitter(childrenCollapsible=False, handleWidth=1)
        panes.setProperty("role", "panes")
        panes.addWidget(self.sidebar)
        panes.addWidget(self.pages)
        panes.setStretchFactor(1, 1)
        panes.setSizes([270, 1090])
        area = scrolling(panes)  # So that all can be reached on a screen smaller than the panes need.
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setCentralWidget(area)
        self.status = label(role="muted", wrap=False)
        self.status.setMinimumWidth(40)
        self.status.setIndent(8)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addWidget(self.status, 1)
        self._status_timer = QTimer(self, singleShot=True, interval=20_000)
        self._status_timer.timeout.connect(self.status.clear)
        self.menus = Menus(self)
        self._connect()
        self._refresh()
        self._list_recent()
        self.resize(self.screen().availableSize().shrunkBy(QMargins(8, 16, 8, 16)).boundedTo(QSize(1440, 900)))
        if isinstance(geometry := self.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.start_page.open_data.setFocus()

    def reload_plugins(self) -> None:
        """Look again for plugins, in the background. Analyses follow their method as it comes, changes or goes."""
        self.workspace.reload_plugins()

    def open_file(self, path: Path) -> None:
        """Open a project or a data file."""
        if is_project(path):
            self.saver.open(path)
        else:
            self.opener.open(path, self.show_data)

    def choose_data(self) -> None:
        self.opener.choose(self.show_data)

    def show_data(self, data: Dataset) -> None:
        """Show a new dataset, or hand it to the analysis that was waiting for one."""
        self.workspace.select_data(data.name)
        sheet = self.workspace.sheet
        if sheet and sheet.state is State.NO_DATA and self.pages.currentWidget() is self.analysis_page:
            sheet.use(data.name)
        else:
            self.pages.setCurrentWidget(self.data_page)

    def show_guide(self) -> None:
        guide = GuideDialog((entry.method for entry in self.workspace.registry), self.workspace.data, self)
        show_dialog(guide, lambda: self._choose_method(guide.method_id()))

    def show_help(self) -> None:
        if self.pages.currentWidget() is not self.analysis_page:
            self.pages.setCurrentWidget(self.analysis_page)
            self.analysis_page.tabs.setCurrentIndex(0)
        self.analysis_page.toggle_help()

    def remove_sheet(self, sheet: Sheet | None) -> None:
        if sheet and (sheet.analysis or sheet.given):
            answers = {"Remove": lambda: self.workspace.remove_sheet(sheet), "Cancel": None}
            ask(self, f"Remove '{sheet.title}' from the project, with its form and result?", answers)
        elif sheet:
            self.workspace.remove_sheet(sheet)

    def say(self, text: str) -> None:
        """A line in the status bar. It fades, unless it tells of work under way."""
        self.status.setText(text)
        if text.endswith("…"):
            self._status_timer.stop()
        else:
            self._status_timer.start()

    def set_theme(self, theme: str) -> None:
        self.settings.setValue("theme", theme)
        apply_theme(theme)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            self._painted = True
            QTimer.singleShot(50, self, self._after_first_paint)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in event.mimeData().urls():
            if url.isLocalFile():
                self.open_file(Path(url.toLocalFile()))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._writing() and not self._may_close:
            event.ignore()
            leave = partial(self.saver.when_safe, self.close_without_asking)
            question = "A file is still being written."
            ask(self, question, {"Quit when it is done": self._close_when_written, "Quit now": leave, "Cancel": None})
            return
        if self.saver.unsaved and not self._may_close:
            event.ignore()
            self.saver.when_safe(self.close_without_asking)
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.sync()
        self.saver.close()
        self.workspace.close()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def _writing(self) -> bool:
        return self.saver.writing or self.exporter.writing

    def _close_when_written(self) -> None:
        if self._writing():
            QTimer.singleShot(50, self, self._close_when_written)
        elif not any(box.isVisible() for box in self.findChildren(QMessageBox)):  # A failure must be read first.
            self.close()

    def _after_first_paint(self) -> None:
        self.workspace.runner.warm()
        self.reload_plugins()
        self.saver.offer_recovery()

    def _connect(self) -> None:
        workspace, sidebar, start, analysis = self.workspace, self.sidebar, self.start_page, self.analysis_page
        for control, action in (
            (start.open_data, self.choose_data),
            (sidebar.open_data, self.choose_data),
            (start.open_project, self.saver.choose),
            (start.new_table, self.data_commands.new_table),
            (start.guide, self.show_guide),
            (sidebar.guide, self.show_guide),
            (self.data_page.design, self.data_commands.declare_design),
            (analysis.results.export, self.exporter.export_current),
        ):
            control.clicked.connect(lambda _, action=action: action())
        self.data_commands.added.connect(self.show_data)
        self.data_page.prepare.setMenu(self.menus.data)
        start.file_asked.connect(self.open_recent)
        start.example_asked.connect(self.opener.open_example)
        analysis.example_asked.connect(self.opener.open_example)
        analysis.open_asked.connect(self.opener.choose_for)
        analysis.results.page_made.connect(self._connect_page)
        sidebar.methods.chosen.connect(self._choose_method)
        sidebar.datasets.chosen.connect(self._choose_dataset)
        sidebar.datasets.removal_asked.connect(self.data_commands.close)
        sidebar.analyses.chosen.connect(self._choose_sheet)
        sidebar.analyses.removal_asked.connect(self.remove_sheet)
        for source in (self.opener, self.exporter, self.saver, self.data_commands):
            source.said.connect(self.say)
        for source in (self.opener, self.saver):
            source.file_opened.connect(self._remember)
        workspace.data_changed.connect(self._refresh)
        workspace.sheets_changed.connect(self._refresh)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _connect_page(self, page: ResultPage) -> None:
        page.said.connect(self.say)
        page.export_asked.connect(self.exporter.write)

    def _follow_system(self) -> None:
        apply_theme(self.settings.text("theme", "system"))

    def _choose_method(self, method_id: str) -> None:
        self.workspace.choose_method(method_id)
        self.pages.setCurrentWidget(self.analysis_page)
        self.analysis_page.focus_form()

    def _choose_dataset(self, name: str) -> None:
        self.workspace.select_data(name)
        self.pages.setCurrentWidget(self.data_page)

    def _choose_sheet(self, sheet: Sheet) -> None:
        self.workspace.select_sheet(sheet)
        self.pages.setCurrentWidget(self.analysis_page)

    def _refresh(self) -> None:
        sheet, data = self.workspace.sheet, self.workspace.data
        if not self.has_content(self.pages.currentWidget()):
            self.pages.setCurrentWidget(self.data_page if data else self.start_page)
        for index in range(self.pages.count()):
            self.pages.setTabEnabled(index, self.has_content(self.pages.widget(index)))
        if sheet is not self.analysis_page.sheet:
            self.analysis_page.show_sheet(sheet)
            self.sidebar.methods.select(sheet and sheet.method_id)
            if sheet:
                self.pages.setCurrentWidget(self.analysis_page)

    def has_content(self, page: QWidget | None) -> bool:
        if page is self.data_page:
            return self.workspace.data is not None
        return page is self.start_page or self.workspace.sheet is not None

    def open_recent(self, path: Path) -> None:
        self.settings.forget(path)  # It returns to the top of the list if it opens.
        self._list_recent()
        self.open_file(path)

    def _remember(self, path: Path) -> None:
        self.settings.remember(path)
        self._list_recent()

    def _list_recent(self) -> None:
        self.start_page.show_recent(self.settings.recent())
        self.menus.show_recent(self.settings.recent())
