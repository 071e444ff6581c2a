"""How soon the window is ready beside a bare pyqtgraph window, and how it responds on a national survey.

    python tests/benchmarks/bench_window.py [NATIONAL.dta]

The file comes from ../shared/tools/make_national_survey.py. Set QT_QPA_PLATFORM=offscreen to run without a display.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 7
BARE = "import pyqtgraph as pg; app = pg.mkQApp(); window = pg.plot([1, 2, 3])"
OURS = "from fertdesk import cli, commands; from fertdesk.ui.app import start; window = start()"
PAINTED = """
import os
from PySide6.QtTest import QTest
QTest.qWaitForWindowExposed(window)
window.repaint()
os._exit(0)
"""


def start_up(home):
    # An installed program has its bytecode, so both sides get theirs from a first, untimed run.
    compiled = os.environ | {"PYTHONPYCACHEPREFIX": str(Path(home, "bytecode")), "PYTHONDONTWRITEBYTECODE": ""}

    def seconds(script):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", script + PAINTED], check=True, env=compiled, stderr=subprocess.DEVNULL)
        return time.perf_counter() - began

    seconds(BARE), seconds(OURS)
    bare, ours = map(statistics.median, zip(*((seconds(BARE), seconds(OURS)) for _ in range(REPEATS)), strict=True))
    print(f"Ready in {ours:.2f} s, a bare window in {bare:.2f} s: {ours / bare:.2f}x (target 2x)")


class Watch:
    """Times an action, and the longest the window's thread went without serving events meanwhile."""

    def __init__(self):
        from PySide6.QtCore import QEventLoop, QTimer

        self.loop, self.timer = QEventLoop(), QTimer(interval=2)
        self.timer.timeout.connect(self.beat)

    def __call__(self, what, action, finished):
        self.finished, self.longest, self.busiest = finished, 0, 0
        began = self.last = time.perf_counter()
        self.last_cpu = time.thread_time()
        action()
        self.timer.start()
        self.loop.exec()
        self.timer.stop()
        pause = f"longest pause {1000 * self.longest:4.0f} ms ({1000 * self.busiest:3.0f} ms of its own CPU)"
        print(f"{what:<44}{time.perf_counter() - began:6.2f} s, {pause}")

    def beat(self):
        now, cpu = time.perf_counter(), time.thread_time()
        self.longest, self.busiest = max(self.longest, now - self.last), max(self.busiest, cpu - self.last_cpu)
        self.last, self.last_cpu = now, cpu
        if self.finished():
            self.loop.quit()


def responses(path):
    import numpy as np

    from fertdesk.api import Dataset, Variable
    from fertdesk.data.memory import MemorySource
    from fertdesk.ui.app import start
    from fertdesk.ui.tasks import tasks_running

    window, watch = start(), Watch()
    workspace, page, data_page = window.workspace, window.analysis_page, window.data_page

    def after(seconds):
        end = time.perf_counter() + seconds
        return lambda: time.perf_counter() > end and not tasks_running()

    def drawn():
        if workspace.sheet.error:
            sys.exit(str(workspace.sheet.error))
        return page.results.current

    def scroll(what, bar, step):
        frames = iter(range(100))
        watch(
            f"100 scroll steps: {what}",
            lambda: None,
            lambda: next(frames, None) is None or bar.setValue(bar.value() + step),
        )

    print("Targets: a changed option redraws in 1 s; no pause is over 100 ms.")
    watch("Loading plugins and libraries", lambda: None, after(0.5))
    watch("Opening the file", lambda: window.open_file(path), lambda: workspace.data and not tasks_running())
    scroll("rows", data_page.rows_view.verticalScrollBar(), 7_000)
    watch("First result", lambda: window.sidebar.methods.chosen.emit("fertility-rates"), drawn)
    edit = workspace.sheet.edit
    watch("Typing a period", lambda: edit("months", "60", page.form.rows["months"].editor.delay), drawn)
    watch("Jackknife", lambda: edit("variance", "jackknife"), drawn)
    watch("By district", lambda: edit("by", "sdist"), drawn)
    watch("Linearised, by district", lambda: edit("variance", "linearised"), drawn)
    scroll("results", page.results.area.verticalScrollBar(), 60)
    table = max(page.results.page.tables.values(), key=lambda view: view.model().rowCount())
    page.results.area.ensureWidgetVisible(table)
    scroll(f"table of {table.model().rowCount():,}", table.verticalScrollBar(), 20)
    watch(
        "Sorting that table",
        lambda: table.horizontalHeader().setSortIndicator(3, table.horizontalHeader().sortIndicatorOrder()),
        after(0),
    )
    watch("Autosave", window.saver.autosave, after(0))

    variables = [Variable(f"x{number}", label=f"Question {number}") for number in range(5000)]
    wide = Dataset("wide", MemorySource({variable.name: np.zeros(100) for variable in variables}, variables))
    data_page.tabs.setCurrentIndex(1)
    watch("Listing 5,000 variables", lambda: window.show_data(workspace.datasets.add(wide)), after(0))
    scroll("variables", data_page.variables_view.verticalScrollBar(), 40)
    watch("Searching them", lambda: data_page.search.setText("question 49"), after(0))
    watch("Opening a picker on them", data_page.go_to.showPopup, after(0))
    window.close_without_asking()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FERTDESK_HOME"] = home
        start_up(home)
        if sys.argv[1:]:
            responses(Path(sys.argv[1]))
