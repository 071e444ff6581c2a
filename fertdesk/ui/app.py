"""Starting the application."""

from __future__ import annotations

import gc
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from fertdesk import __version__
from fertdesk.errors import UserError
from fertdesk.ui.messages import tell
from fertdesk.ui.tasks import on_window_thread
from fertdesk.ui.window import MainWindow


class Guard(QObject):
    """Keeps the window alive and responsive, and shows errors that nothing else caught."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._showing = False
        self._show_later = on_window_thread(self, self._show)
        sys.excepthook = self._caught
        # The window needs the interpreter for each cell it paints, so a thread must give it up promptly.
        sys.setswitchinterval(0.0005)
        # A collection in another thread could destroy a widget there, which Qt does not survive.
        gc.disable()
        gc.freeze()
        self._collections = 0
        timer = QTimer(self, interval=1000)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        self._collections += 1
        gc.collect(2 if self._collections % 120 == 0 else 0)

    def _caught(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            QApplication.exit(130)
        elif isinstance(error, UserError):
            self._show_later(str(error), "")
        else:
            details = "".join(traceback.format_exception(error))
            if sys.stderr:
                sys.stderr.write(details)
            advice = "Save your work. Details has what a developer needs to mend it."
            self._show_later(f"Something went wrong in FertDesk: {kind.__name__}: {error}\n\n{advice}", details)

    def _show(self, text: str, details: str) -> None:
        """One box at a time, since an error in painting repeats without end."""
        if not self._showing:
            self._showing = True
            tell(self, text, details).finished.connect(lambda: setattr(self, "_showing", False))


class FileEvents(QObject):
    """macOS hands over a file that was opened in the Finder as an event to the application, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        app = QApplication.instance()
        assert app is not None
        app.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            # Cocoa also announces the program's own arguments, which are opened already.
            if event.file() not in sys.argv:
                self._window.open_file(Path(event.file()))
            return True
        return False


def start(file: Path | None = None) -> MainWindow:
    """Show the window. The caller runs the event loop."""
    if QApplication.instance() is None:
        QApplication(["fertdesk"])
    QApplication.setApplicationName("FertDesk")
    QApplication.setApplicationVersion(__version__)
    QApplication.setDesktopFileName("fertdesk")
    window = MainWindow()
    Guard(window)
    if sys.platform == "darwin":  # Elsewhere the filter would only slow every event.
        FileEvents(window)
    window.show()
    if file:
        QTimer.singleShot(0, window, lambda: window.open_file(file))
    return window


def run(file: Path | None = None) -> int:
    window = start(file)
    status = QApplication.exec()
    window.workspace.close()
    return status
