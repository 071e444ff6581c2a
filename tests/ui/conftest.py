import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from fertdesk.ui.runner import Runner
from fertdesk.ui.tasks import tasks_running
from fertdesk.ui.window import MainWindow
from tests.ui.user import PATIENCE, User


@pytest.fixture
def open_window(qtbot, monkeypatch):
    """Opens windows, and returns the user sitting at each."""
    monkeypatch.setattr(Runner, "warm", lambda self: None)  # Most tests would not use the process.
    windows = []

    def open_one():
        windows.append(window := MainWindow())
        window.resize(1366, 730)
        with qtbot.waitSignal(window.workspace.methods_changed, timeout=PATIENCE):
            window.show()
        window.activateWindow()
        return User(qtbot, window)

    gc.disable()  # As in the application, widgets are collected on their own thread only.
    yield open_one
    for window in windows:
        window.close_without_asking()
    qtbot.waitUntil(lambda: not tasks_running(), timeout=PATIENCE)
    for window in windows:
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()


@pytest.fixture
def user(open_window):
    return open_window()
