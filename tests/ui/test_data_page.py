import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from fertdesk.data.steps import apply_step
from fertdesk.ui.design_dialog import DesignDialog
from fertdesk.ui.import_dialog import ImportDialog
from fertdesk.ui.prepare import FilterDialog
from tests.ui.plugins import village


@pytest.fixture
def page(user):
    user.window.show_data(user.workspace.datasets.add(village(n_rows=100_000)))
    user.settle()
    return user.window.data_page


def shown(user, row):
    model = user.window.data_page.rows
    user.wait(lambda: model.index(row, 3).data())
    return [model.index(row, column).data() for column in range(4)]


def test_rows_show_labels_and_are_read_as_they_are_needed(user, page, qtbot):
    assert shown(user, 1) == ["98", "rural", "<b>x</b>", "2"]
    assert "Counts as missing" in page.rows.index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;b&gt;" in page.rows.index(1, 2).data(Qt.ItemDataRole.ToolTipRole)
    assert page.rows.index(99_999, 3).data() is None
    assert shown(user, 99_999) == ["", "urban", "", "100000"]
    qtbot.keyClick(page.labels, Qt.Key.Key_Space)
    page.rows_view.selectRow(0)
    qtbot.keyClick(page.rows_view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "20\t1\t'=1+1\t1\n"


def test_variables_are_searched_by_label(page, qtbot):
    page.tabs.setCurrentIndex(1)
    assert page.variables.index(0, 3).data() == "98"
    qtbot.keyClicks(page.search, "resid")
    assert page.variables.rowCount() == 1 and page.variables.index(0, 4).data() == "1 = urban, 2 = rural"


def test_a_cell_is_edited_refused_undone_and_redone(user, page, qtbot):
    def enter(text):
        page.rows_view.setFocus()
        page.rows_view.setCurrentIndex(page.rows.index(2, 0))
        qtbot.keyClick(page.rows_view, Qt.Key.Key_F2)
        qtbot.keyClicks(QApplication.focusWidget(), text)
        qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        user.settle()

    assert shown(user, 2)[0] == "31"
    enter("33")
    assert shown(user, 2)[0] == "33" and user.workspace.data.numbers("age")[2] == 33 and page.steps.list.count() == 1
    user.menu("Undo")
    assert shown(user, 2)[0] == "31"
    user.menu("Redo")
    assert shown(user, 2)[0] == "33"
    enter("many")
    assert "'many'" in user.answer("OK") and len(user.workspace.data.steps) == 1


def test_filtered_rows_stay_in_view_struck_through(user, page):
    user.menu("Filter rows")
    dialog = user.dialog(FilterDialog)
    dialog.step = lambda: {"kind": "filter", "condition": "place == 2"}
    dialog.changed()
    user.click(dialog.ok)
    user.wait(lambda: "keeps 50,000 rows" in page.summary.text())
    assert [bool(page.rows.index(row, 0).data(Qt.ItemDataRole.FontRole)) for row in range(4)] == [1, 0, 0, 1]
    user.menu("Close dataset")
    assert "will be lost" in user.answer("Close")
    assert user.window.pages.currentWidget() is user.window.start_page


def test_the_design_and_calendar_are_declared_once(user, page):
    user.click(page.design)
    dialog = user.dialog(DesignDialog)
    user.pick(dialog.pickers["stratum"], "place")
    dialog.calendar.setCurrentText("Nepali")
    dialog.accept()
    user.settle()
    assert "Survey design: stratum 'place'. Nepali calendar." in page.summary.text()


def test_a_file_that_cannot_be_read_gets_a_message(user, tmp_path):
    (tmp_path / "empty.dta").touch()
    user.window.open_file(tmp_path / "empty.dta")
    assert "empty.dta" in user.answer("OK") and not user.workspace.datasets


def test_a_text_file_is_previewed_and_can_be_read_again_keeping_its_steps(user, tmp_path):
    def open_it():
        user.wait(dialog.open_button.isEnabled)
        user.click(dialog.open_button)
        user.settle()

    (tmp_path / "ages.csv").write_text("age;births\n20;1\n98;0\n", "utf-8")
    user.window.open_file(tmp_path / "ages.csv")
    dialog = user.dialog(ImportDialog)
    open_it()
    step = {"kind": "compute", "into": "next", "expression": "age + 1"}
    user.workspace.datasets.update(apply_step(user.workspace.data, step))
    assert user.workspace.data.numbers("next").tolist() == [21, 99]
    user.menu("Re-import with other settings")
    dialog = user.dialog(ImportDialog)
    user.qtbot.keyClicks(dialog.controls["missing"], "98")
    open_it()
    assert user.workspace.data.numbers("next").tolist() == pytest.approx([21, float("nan")], nan_ok=True)
    assert len(user.workspace.datasets) == 1
