import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from fertdesk.data.manager import DatasetManager
from fertdesk.data.opening import open_dataset
from fertdesk.data.steps import apply_step
from fertdesk.errors import UserError
from fertdesk.ui import prepare
from fertdesk.ui.prepare import dialog as base
from tests.surveys import BIRTHS, WOMEN, table

LEFT = Qt.MouseButton.LeftButton
NAME = WOMEN.name


class User:
    def __init__(self, qtbot):
        self.qtbot, self.manager = qtbot, DatasetManager()
        self.data = self.manager.add(open_dataset(WOMEN))

    def open(self, kind):
        self.dialog = kind(self.manager[NAME], self.manager, None)
        self.qtbot.addWidget(self.dialog)
        with self.qtbot.waitActive(self.dialog):
            self.dialog.show()
        return self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dialog.busy, timeout=20_000)
        return self.dialog

    def click(self, widget):
        self.qtbot.mouseClick(widget, LEFT)

    def pick(self, picker, *searches):
        self.click(picker)
        for text in searches:
            self.qtbot.keyClicks(picker.popup.search, text)
            self.qtbot.keyClick(picker.popup.search, Qt.Key.Key_Return)
        picker.popup.close()
        self.wait()

    def select(self, grid, row, column):
        index = grid.model().index(row, column)
        grid.scrollTo(index)
        self.qtbot.mouseClick(grid.viewport(), LEFT, pos=grid.visualRect(index).center())

    def paste(self, grid, row, column, text):
        self.select(grid, row, column)
        QApplication.clipboard().setText(text)
        self.qtbot.keyClick(grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)

    def apply(self):
        with self.qtbot.waitSignal(self.dialog.accepted, timeout=20_000):
            self.click(self.dialog.ok)
        return self.dialog.commit()


@pytest.fixture
def user(qtbot, monkeypatch):
    monkeypatch.setattr(base, "PAUSE_MS", 10)
    return User(qtbot)


@pytest.mark.parametrize("kind", [kind for _, kind in prepare.ACTIONS])
def test_an_empty_dialog_cannot_be_applied_and_fits_a_small_screen(user, kind):
    dialog = user.open(kind)
    dialog.accept()
    assert not dialog.ok.isEnabled() and dialog.result_dataset is None and dialog.isVisible()
    assert dialog.width() <= 1000 and dialog.height() <= 700


def test_a_filter_is_built_by_picking_and_counted_off_the_window_thread(user, qtbot, monkeypatch):
    threads = set()
    monkeypatch.setattr(
        base, "apply_step", lambda *given: threads.add(threading.current_thread()) or apply_step(*given)
    )
    dialog = user.open(prepare.FilterDialog)
    user.pick(dialog.column, "v025")
    user.pick(dialog.operator, "equals")
    qtbot.waitUntil(dialog.value.isEnabled)
    user.pick(dialog.value, "rural")
    rural = (table()["v025"] == 2).sum()
    assert dialog.summary.text() == f"Keeps {rural:,} of {user.data.n_rows:,} rows."
    assert user.apply().n_rows == user.manager[NAME].n_rows == rural
    assert threading.main_thread() not in threads


def test_an_error_shows_in_place_and_an_overtaken_preview_is_never_applied(user, qtbot):
    dialog = user.open(prepare.ComputeDialog)
    qtbot.keyClicks(dialog.into, "months")
    qtbot.keyClicks(dialog.expression, "`<b>x</b>`")
    user.wait()
    assert "no column '<b>x</b>'" in dialog.problem.text() and not dialog.ok.isEnabled()
    assert dialog.problem.textFormat() == Qt.TextFormat.PlainText
    dialog.expression.selectAll()
    qtbot.keyClicks(dialog.expression, "v008")
    user.wait()
    qtbot.keyClicks(dialog.expression, " - v011")
    assert user.apply().numbers("months").tolist() == (table()["v008"] - table()["v011"]).tolist()
    with pytest.raises(UserError, match="changed while this dialog was open"):
        dialog.commit()


def test_recode_band_missing_and_labels(user, qtbot):
    dialog = user.open(prepare.RecodeDialog)
    user.pick(dialog.column, "v106")
    user.paste(dialog.table, 0, 3, "less\nless\nmore\nmissing")
    groups = user.apply().categories("v106_recoded")
    assert groups.labels == ("less", "more") and (groups.codes < 0).sum() == (table()["v106"] == 3).sum()

    dialog = user.open(prepare.BandDialog)
    user.pick(dialog.column, "v012")
    qtbot.keyClicks(dialog.breaks, "15, 20 50")
    assert user.wait().preview_table.rows()[0] == ["15-19", f"{(table()['v012'] < 20).sum():,}"]
    user.apply()

    dialog = user.open(prepare.MissingDialog)
    user.pick(dialog.columns, "v201", "v190")
    qtbot.keyClicks(dialog.codes, "0, 5 to 9")
    marked = user.apply().variable("v201")
    assert (marked.missing, marked.missing_ranges) == ((0,), ((5, 9),))

    dialog = user.open(prepare.LabelsDialog)
    user.pick(dialog.column, "v025")
    user.paste(dialog.table, 0, 1, "Town")
    assert user.apply().categories("v025").labels[0] == "Town"


def test_cells_are_typed_pasted_added_and_deleted(user, qtbot):
    dialog = user.open(prepare.EditDialog)
    age = [variable.name for variable in user.data.variables].index("v012")
    user.paste(dialog.table, 98, age, "21\n22\nold")
    assert "row 101: 'old' is not a number" in user.wait().problem.text()
    user.paste(dialog.table, 98, age, "21\n22\n23")
    user.select(dialog.table, 0, 0)
    user.click(dialog.delete_button)
    user.click(dialog.row_button)
    user.wait()
    user.select(dialog.table, dialog.table.rowCount() - 1, age)
    qtbot.keyClick(dialog.table, Qt.Key.Key_4)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_7)
    ages = user.apply().numbers("v012")
    assert ages[97:100].tolist() == [21, 22, 23] and ages[-1] == 47 and len(ages) == user.data.n_rows


def test_a_new_table_is_pasted(user):
    dialog = user.open(prepare.NewTableDialog)
    user.paste(dialog.table, 0, 0, "age\twomen\n" + "".join(f"{age}\t1,{age}0\n" for age in range(15, 50)))
    assert not user.wait().ok.isEnabled() and "women" in dialog.problem.text()
    dialog.decimal.setCurrentIndex(dialog.decimal.findData("point"))
    assert user.apply().numbers("women")[-1] == 1490 and "Table" in user.manager


def test_link_and_append(user):
    user.manager.add(open_dataset(BIRTHS))
    user.manager.add(replace(user.data, name="later"))
    dialog = user.open(prepare.LinkDialog)
    user.pick(dialog.others, "births")
    user.pick(dialog.keys, "caseid")
    assert "another row has the same caseid" in dialog.problem.text()
    user.pick(dialog.others, "later")
    user.pick(dialog.columns, "v012")
    assert user.apply().numbers("v012_later").tolist() == table()["v012"].tolist()

    dialog = user.open(prepare.AppendDialog)
    user.pick(dialog.others, "later")
    user.paste(dialog.table, 0, 1, "2019\n2024")
    assert "Not in every round" in user.wait().notes.text()
    assert user.apply().categories("round").labels == ("2019", "2024")


def test_the_panel_lists_undoes_and_removes_steps(user, qtbot):
    panel = prepare.StepsPanel(user.manager)
    qtbot.addWidget(panel)
    panel.show_dataset(NAME)
    for step in ({"kind": "filter", "condition": "v012 > 20"}, {"kind": "compute", "into": "x", "expression": "1"}):
        user.manager.update(apply_step(user.manager[NAME], step))
    user.click(panel.undo)
    assert panel.list.count() == 1 and panel.list.item(0).text() == "1. Kept the rows where v012 > 20."
    user.click(panel.redo)
    panel.list.setCurrentRow(0)
    user.click(panel.remove)
    qtbot.waitUntil(lambda: panel.list.count() == 1)
    assert user.manager[NAME].numbers("x").sum() == user.data.n_rows
