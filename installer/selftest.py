"""``fertdesk --self-test FOLDER``: the checks that only the bundled program itself can make. ``smoke.py`` starts it.

It writes ``self-test.txt`` in the folder, as a windowed program has nowhere to print.
"""

from __future__ import annotations

import importlib
import pkgutil
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import pyreadstat
import scipy
from arro3.core import Array, Table
from arro3.io import write_parquet
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

import fertdesk
from fertdesk.data.opening import open_dataset
from fertdesk.engine.registry import discover
from fertdesk.folders import resource
from fertdesk.report import REPORT_FORMATS
from fertdesk.ui.app import start

T = TypeVar("T")

PATIENCE = 120
# FertDesk imports none of these, so they show that whole libraries were taken.
FOR_PLUGINS = (
    *("bz2", "colorsys", "fractions", "graphlib", "lzma", "shelve", "sqlite3", "statistics", "tomllib", "wave"),
    *("concurrent.futures.thread", "xml.dom.minidom", "numpy.fft", "numpy.ma", "numpy.polynomial", "numpy.testing"),
    *("pandas.testing", "pandas.tseries.holiday", "scipy.sparse.csgraph", "scipy.stats.contingency"),
)


def self_test(folder: str) -> int:
    with Path(folder, "self-test.txt").open("w", encoding="utf-8", buffering=1) as log:
        try:
            for check in (check_modules, check_methods, check_readers, check_window):
                print(check(Path(folder)), file=log)
        except Exception:
            traceback.print_exc(file=log)
            return 1
    return 0


def check_modules(folder: Path) -> str:
    own = [module.name for module in pkgutil.walk_packages(fertdesk.__path__, "fertdesk.")]
    names = [name for name in own if name.startswith(("fertdesk.stats", "fertdesk.commands", "fertdesk.report"))]
    names += [*FOR_PLUGINS, *(f"scipy.{name}" for name in scipy.submodules)]
    for name in names:
        importlib.import_module(name)
    assert scipy.stats.qmc.Sobol(2, scramble=False).random(2)[1, 0] == 0.5  # This loads a table from a file.
    return f"{len(names)} modules import"


def check_methods(folder: Path) -> str:
    registry = discover()
    assert not registry.problems, [problem.message for problem in registry.problems]
    for entry in registry:
        assert (entry.folder / "help.md").is_file(), f"{entry.method.id} has no help page"
    return f"{len(list(registry))} methods load, each with its help page"


def check_readers(folder: Path) -> str:
    """One file for each library that reads them."""
    ages = np.array([23.0, 31.0, 47.0])
    frame = pd.DataFrame({"age": ages, "région": ["Thiès", "Kédougou", "Sédhiou"]})
    frame.to_csv(folder / "data.csv", index=False, encoding="cp1252")
    frame.to_excel(folder / "data.xlsx", index=False)
    pyreadstat.write_sav(frame, str(folder / "data.sav"))
    write_parquet(Table.from_pydict({"age": Array.from_numpy(ages)}), str(folder / "data.parquet"))
    for ending in (".csv", ".xlsx", ".sav", ".parquet"):
        assert list(open_dataset(folder / f"data{ending}").numbers("age")) == list(ages), ending
    return "CSV, Excel, SPSS and Parquet files are read"


def check_window(folder: Path) -> str:
    # The system's own file dialogs cannot be typed into from here.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    user = User()
    window = user.window
    try:
        user.wait("the methods", lambda: "fertility-rates" in window.workspace.registry)
        QTest.mouseClick(window.start_page.open_data, Qt.MouseButton.LeftButton)
        user.choose_file(resource("synthetic_women.zip"))
        user.wait("the survey", lambda: window.workspace.data is not None)
        QTest.keyClicks(window.sidebar.search, "Fertility rates")
        QTest.keyClick(window.sidebar.search, Qt.Key.Key_Return)
        window.sidebar.search.clear()
        said = [f"The window ({QApplication.platformName()}) computes, saves and exports: {user.headline()}"]
        user.write("Ctrl+S", folder / "project.fertdesk")
        for ending in REPORT_FORMATS:
            user.write("Ctrl+E", folder / f"report{ending}")
        user.photograph(folder / "survey.png")
        for entry in (entry for entry in window.workspace.registry if not entry.plugin.built_in):
            assert entry.method.id in [listed.value for listed in window.sidebar.methods.entries]
            window.opener.open_example(entry, entry.method.examples[0])
            said.append(f"It lists, computes and exports '{entry.method.id}': {user.headline(entry.method.id)}")
            user.write("Ctrl+E", folder / f"{entry.method.id}.pdf")
        return "\n".join(said)
    finally:
        user.photograph(folder / "last.png")
        window.close_without_asking()


class User:
    def __init__(self) -> None:
        self.window = start()

    def wait(self, subject: str, find: Callable[[], T | None]) -> T:
        deadline = time.monotonic() + PATIENCE
        while True:
            QApplication.processEvents()
            said = [box.text() + box.detailedText() for box in self.window.findChildren(QMessageBox) if box.isVisible()]
            assert not said, said
            if found := find():
                return found
            assert time.monotonic() < deadline, f"Waited in vain for {subject}."
            time.sleep(0.02)

    def headline(self, method: str = "fertility-rates") -> str:
        workspace, results = self.window.workspace, self.window.analysis_page.results
        self.wait(method, lambda: workspace.sheet and workspace.sheet.method_id == method)
        page = self.wait("the result", lambda: results.page if results.current and results.export.isEnabled() else None)
        return page.headline.text()

    def photograph(self, path: Path) -> None:
        self.window.grab().save(str(path))

    def choose_file(self, path: Path) -> None:
        dialog = self.wait(
            "a dialog", lambda: next(filter(QFileDialog.isVisible, self.window.findChildren(QFileDialog)), None)
        )
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        assert name is not None
        name.setText(str(path))
        dialog.accept()

    def write(self, shortcut: str, path: Path) -> None:
        """The menu item is triggered, since keys reach it only where a window manager makes the window active."""
        next(item for item in self.window.findChildren(QAction) if item.shortcut() == QKeySequence(shortcut)).trigger()
        self.choose_file(path)
        self.wait(
            path.name, lambda: self.window.status.text().startswith("Saved") and path.name in self.window.status.text()
        )
