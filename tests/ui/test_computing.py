"""Faulty plugins, Cancel, and keeping several analyses."""

import shutil

from PySide6.QtCore import Qt

from fertdesk.ui import results
from tests.ui.plugins import village, write_plugin


def go(user, way):
    choice = user.control("way")
    choice.setCurrentText(way)
    choice.activated.emit(choice.currentIndex())


def test_a_plugin_that_raises_refuses_or_dies_costs_one_result(open_window, home):
    write_plugin(home)
    user = open_window()
    user.method("Echo")
    for way, message in (("raise", "KeyError"), ("die", "exit status 9"), ("refuse", "too large")):
        go(user, way)
        user.settle()
        assert message in user.results.message.text() and user.outdated
        assert user.results.details.isVisible() == (way == "raise")
    problem = user.form.rows["size"].problem
    assert problem.isVisible() and problem.text() == "That <b>size</b> is too large."
    go(user, "work")
    user.settle()
    assert user.headline.startswith("process") and not problem.isVisible()


def test_a_hang_is_pointed_out_blocks_nothing_else_and_can_be_cancelled(open_window, home, monkeypatch):
    write_plugin(home, more='data="none", quick=False')
    write_plugin(home, "other", title="Other")
    monkeypatch.setattr(results, "SILENT_SECONDS", 0.2)
    user = open_window()
    user.method("Echo")
    assert user.workspace.sheet.analysis is None and "Press Run" in user.results.message.text()
    go(user, "hang")
    user.click(user.window.analysis_page.run)
    user.wait(lambda: user.results.progress.value() == 50 and "may be stuck" in user.results.message.text())
    user.click_entry(user.window.sidebar.methods, "Other")
    user.wait(lambda: user.results.current)
    user.click_entry(user.window.sidebar.analyses, "1. Echo")
    assert user.results.status.text() == "Half way"
    user.click(user.results.cancel)
    user.settle()
    assert "cancelled" in user.results.message.text()
    go(user, "work")
    user.settle()
    user.click(user.results.run)
    user.settle()
    assert user.headline.startswith("process")


def test_a_changed_form_replaces_a_quick_method_that_hangs(open_window, home):
    write_plugin(home)
    user = open_window()
    user.click_entry(user.window.sidebar.methods, "Echo")
    user.wait(lambda: user.sees("way"))
    go(user, "hang")
    user.wait(lambda: user.results.status.text() == "Half way")
    go(user, "work")
    user.settle()
    assert user.workspace.sheet.analysis.result.options["way"] == "work" and user.headline


def test_plugins_come_and_go_on_reload_and_one_that_cannot_load_is_reported(user, home):
    folder = write_plugin(home)
    write_plugin(home, "broken", fields="1 / 0")
    user.window.reload_plugins()
    user.settle()
    assert "could not be loaded" in user.window.sidebar.problems.text()
    user.click(user.window.sidebar.problems)
    assert "Plugin 'broken' failed with ZeroDivisionError" in user.answer("OK")
    user.method("Echo")
    shutil.rmtree(folder)
    user.window.reload_plugins()
    user.settle()
    assert user.form is None and "not installed" in user.results.message.text() and user.headline


def test_analyses_keep_their_forms_and_go_out_of_date_with_their_data(open_window, home, qtbot):
    write_plugin(home, fields='Integer("size", "Size")', more="quick=False")
    user = open_window()
    user.window.show_data(user.workspace.datasets.add(village()))
    for size in "12":
        user.method("Echo")
        user.type("size", size)
        user.menu("Run")
        user.settle()
    analyses = user.window.sidebar.analyses
    user.click_entry(analyses, "1. Echo")
    user.settle()
    assert user.control("size").text() == "1" and user.headline
    user.type("size", "3")
    user.settle()
    assert user.outdated and "form has changed" in user.results.message.text()
    user.type("size", "1")
    user.settle()
    assert user.headline
    user.workspace.datasets.update(village(n_rows=8))
    user.settle()
    assert user.outdated and "data have changed" in user.results.message.text()
    assert analyses.entries[1].detail == "Out of date"
    user.menu("Update all")
    user.wait(lambda: all(sheet.analysis.result.notes == ["8 rows"] for sheet in user.workspace.sheets))
    qtbot.keyClick(analyses, Qt.Key.Key_Delete)
    user.answer("Remove")
    user.settle()
    assert len(analyses.entries) == 1 and user.control("size").text() == "2"
