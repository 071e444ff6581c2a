"""From the start page to a result, by clicking."""

import json
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

import fertdesk
from fertdesk.folders import resource
from fertdesk.ui.design_dialog import DesignDialog
from fertdesk.ui.guide import GuideDialog
from fertdesk.ui.runner import Runner
from tests.ui.plugins import village


def total_fertility(user):
    row = next(row for row in user.table("rates") if row["indicator"] == "TFR")
    return float(row["estimate"]), float(row["se"])


def test_a_dhs_file_gives_its_fertility_with_nothing_typed(user, shared):
    user.click(user.window.start_page.open_data)
    user.choose_file(shared / "data" / "dhs_model_women.zip")
    assert "8,348 rows" in user.window.data_page.summary.text()
    user.method("Fertility rates")
    assert total_fertility(user) == pytest.approx((4.718, 0.180), abs=6e-4)
    assert user.headline.startswith("Total fertility is 4.72 children per woman, 95% interval 4.36 to 5.07")
    page = user.results.page
    assert any("stratum 25" in warning.text() and warning.isVisible() for warning in page.warnings)
    curve = page.charts[0].chart.layers[0]
    assert page.charts[0].isVisible() and len(curve.y) == 7
    assert all(low < rate < high for low, rate, high in zip(curve.lower, curve.y, curve.upper, strict=True))
    assert user.window.start_page.recent.entries[0].text == "dhs_model_women.zip"


def test_the_sample_gives_a_result_in_one_click_and_follows_its_form_and_design(user, qtbot):
    def expected(**options):
        rates = fertdesk.run("fertility-rates", resource("synthetic_women.zip"), **options).tables["rates"]
        return pytest.approx(tuple(rates[rates.indicator == "TFR"].iloc[0][["estimate", "se"]]), abs=6e-4)

    user.example()
    assert total_fertility(user) == expected()
    user.type("months", "60")
    assert user.outdated
    user.settle()
    assert total_fertility(user) == expected(months=60)

    user.menu("Survey design")
    dialog = user.dialog(DesignDialog)
    qtbot.keyClick(dialog.pickers["cluster"], Qt.Key.Key_Delete)
    dialog.accept()
    user.settle()
    assert user.control("cluster").value() is None
    assert total_fertility(user) == expected(months=60, cluster="") != expected(months=60)
    user.menu("Undo")
    assert user.outdated
    user.click(user.window.analysis_page.reset)
    user.settle()
    assert total_fertility(user) == expected() and user.control("months").text() == ""


def test_a_result_table_sorts_searches_and_copies(user, qtbot):
    user.example("Town and country compared, with NRR (synthetic)")
    view = user.results.page.tables["rates"]
    model, header = view.model(), view.horizontalHeader()
    place = model.table.keys.index("estimate")
    middle = QPointF(header.sectionViewportPosition(place) + 15, 8).toPoint()
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    estimates = [float(row["estimate"]) for row in user.table("rates")]
    assert estimates == sorted(estimates)
    model.search("rural tfr")
    (row,) = user.table("rates")
    view.setCurrentIndex(model.index(0, place))
    qtbot.keyClick(view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().strip() == row["estimate"]


def test_a_dropped_file_opens_and_the_guide_suggests_its_method(user):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(resource("synthetic_women.zip")))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(400, 300), Qt.DropAction.CopyAction, dropped, *buttons))
    user.settle()
    user.click(user.window.sidebar.guide)
    guide = user.dialog(GuideDialog)
    assert guide.method_id() == "fertility-rates" and len(guide.answers) > 1
    user.click(guide.go)
    user.settle()
    assert user.control("weight").value() == "v005" and user.headline.startswith("Total fertility")


def test_the_guide_suggests_nothing_when_no_design_is_declared(user):
    user.window.show_data(user.workspace.datasets.add(village()))
    user.click(user.window.sidebar.guide)
    assert not user.dialog(GuideDialog).go.isEnabled()


def test_a_method_is_found_opened_and_explained_by_keyboard(user, qtbot):
    user.wait(user.window.isActiveWindow)
    qtbot.keyClick(user.window, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(QApplication.focusWidget(), "fertility")
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Up, Qt.Key.Key_Return):
        qtbot.keyClick(QApplication.focusWidget(), key)
    user.settle()
    assert user.workspace.sheet.method_id == "fertility-rates" and "needs data" in user.results.message.text()
    page = user.window.analysis_page
    visited = []
    while QApplication.focusWidget() is not page.reset and len(visited) < 30:
        visited.append(QApplication.focusWidget())
        qtbot.keyClick(visited[-1], Qt.Key.Key_Tab)
    assert visited[0] is page.data and user.control("months") in visited and visited[-1] is user.form.more
    qtbot.keyClick(user.window, Qt.Key.Key_F1)
    assert page.help.isVisible() and "When to use it" in page.help.toPlainText() and not page.help.openLinks()


def test_every_form_builds_and_fits_a_small_screen(user, monkeypatch):
    monkeypatch.setattr(Runner, "submit", lambda *call, **_: None)
    user.window.show_data(user.workspace.datasets.add(village()))
    for entry in user.workspace.registry:
        user.workspace.choose_method(entry.method.id)
        user.wait(lambda: user.workspace.sheet.filling)
        user.workspace.sheet.cancel()
        user.form.more.setChecked(True)
        assert set(user.form.rows) == user.workspace.sheet.filling.form.active
        smallest = user.window.centralWidget().widget().minimumSizeHint()
        assert smallest.width() <= 1366 and smallest.height() <= 650
    assert len(user.workspace.sheets) == 1  # Methods that were only looked at are not kept.


@pytest.mark.parametrize(
    ("word", "message"), [("methds", "Did you mean 'methods'?"), ("lost.dta", "no file 'lost.dta'"), (".", "folder")]
)
def test_a_mistyped_command_or_missing_file_is_one_message(cli, word, message):
    status, _, error = cli(word)
    assert status == 2 and message in error


def test_the_application_starts_light_and_shows_an_uncaught_error():
    script = """
import json, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox
from fertdesk.ui.app import start
window = start()
heavy = [name for name in ("pandas", "scipy", "polars") if name in sys.modules]
QTimer.singleShot(0, lambda: 1 / 0)
while not (box := window.findChild(QMessageBox)):
    QApplication.processEvents()
print(json.dumps([heavy, box.text()]))
window.close()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120, check=True)
    heavy, message = json.loads(done.stdout)
    assert heavy == [] and "ZeroDivisionError" in message
