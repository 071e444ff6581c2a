"""Drives the window as a person would: by clicks, keys and file dialogs."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFileDialog, QLineEdit, QMessageBox

from fertdesk.ui.tasks import tasks_running

PATIENCE = 40_000


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace
        self.results = window.analysis_page.results

    @property
    def form(self):
        return self.window.analysis_page.form

    @property
    def headline(self):
        assert self.results.current, self.results.message.text()
        assert not self.results.veil.isVisible()
        return self.results.page.headline.text()

    @property
    def outdated(self):
        return self.results.veil.isVisible() and not self.results.export.isEnabled()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        def idle():
            QApplication.processEvents()
            busy = any(sheet.busy for sheet in self.workspace.sheets)
            return not (busy or tasks_running() or self.results.progress.isVisible())

        self.wait(idle)
        self.wait(idle)

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def click_entry(self, entries, text):
        index = entries.model().index([entry.text for entry in entries.entries].index(text))
        entries.scrollTo(index)
        self.qtbot.mouseClick(entries.viewport(), Qt.MouseButton.LeftButton, pos=entries.visualRect(index).center())

    def method(self, title):
        self.click_entry(self.window.sidebar.methods, title)
        self.settle()

    def example(self, title="Fertility in a synthetic survey"):
        self.window.pages.setCurrentIndex(0)
        self.click_entry(self.window.start_page.examples, title)
        self.settle()

    def menu(self, text):
        actions = [action for top in self.window.menuBar().actions() for action in top.menu().actions()]
        action = next(action for action in actions if re.sub("[&…]", "", action.text()) == text)
        assert action.isEnabled()
        action.trigger()

    def sees(self, key):
        return key in self.form.rows and self.form.rows[key].isVisible()

    def control(self, key):
        assert self.sees(key)
        return self.form.rows[key].editor.control

    def type(self, key, text):
        self.control(key).selectAll()
        self.qtbot.keyClicks(self.control(key), text)

    def pick(self, picker, *searches):
        picker = self.control(picker) if isinstance(picker, str) else picker
        self.click(picker)
        for search in searches:
            self.qtbot.keyClicks(picker.popup.search, search)
            self.qtbot.keyClick(picker.popup.search, Qt.Key.Key_Return)
        picker.popup.close()
        self.settle()

    def dialog(self, kind):
        def find():
            return next((found for found in self.window.findChildren(kind) if found.isVisible()), None)

        self.wait(find)
        return find()

    def answer(self, text):
        """Press a message box's button, and return what the box said."""
        box = self.dialog(QMessageBox)
        said = box.text()
        self.click(next(button for button in box.buttons() if button.text().replace("&", "") == text))
        return said

    def choose_file(self, path):
        dialog = self.dialog(QFileDialog)
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        for view in dialog.findChildren(QAbstractItemView):
            view.clearSelection()
        name.setText(str(path))
        assert dialog.selectedFiles()[0].startswith(path.as_posix())  # Or Qt would ask about overwriting.
        dialog.accept()
        self.settle()

    def table(self, name):
        """A result table as it is shown, one dict a row."""
        model = self.results.page.tables[name].model()
        keys = model.table.keys
        return [{key: model.index(r, c).data() for c, key in enumerate(keys)} for r in range(model.rowCount())]
