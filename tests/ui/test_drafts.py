"""Forms without a result are work too, and so is a file half written."""

import shutil
import threading

import pytest
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from fertdesk.folders import resource
from fertdesk.project import Autosave, open_project
from fertdesk.ui import saving
from fertdesk.ui.app import FileEvents
from fertdesk.ui.runner import Runner
from tests.ui.plugins import village, write_plugin

CHAINS = [["1-0", "423"], ["1-1-0", "131"], ["1-2-0", "oops"]]


def paste_chains(user):
    user.method("Spread of infection in households")
    QApplication.clipboard().setText("\n".join(map("\t".join, CHAINS)))
    user.click(user.form.rows["chains"].editor.paste_button)
    user.settle()


def reopen(open_window, path):
    user = open_window()
    user.window.open_file(path)
    user.settle()
    return user


def test_a_form_never_run_is_saved_on_quitting(user, open_window, tmp_path):
    paste_chains(user)
    assert user.window.isWindowModified() and not user.window.close()
    user.answer("Save")
    user.choose_file(tmp_path / "a.fertdesk")
    assert open_project(tmp_path / "a.fertdesk").analyses == []
    user = reopen(open_window, tmp_path / "a.fertdesk")
    assert user.form.rows["chains"].editor.rows()[:-1] == CHAINS and not user.window.isWindowModified()


def test_a_form_never_run_is_recovered_by_the_autosave_timer(user, open_window):
    timer, autosave = user.window.saver._timer, user.window.saver._autosave
    assert timer.isActive() and timer.interval() == 1000 * Autosave.INTERVAL <= 15_000  # One tick may be skipped.
    paste_chains(user)
    timer.setInterval(20)
    user.wait((autosave.folder / "state.zip").exists)
    autosave._closed = True
    autosave._lock.close()  # All that the system does when a process dies.
    user = open_window()
    assert "1 analysis" in user.answer("Recover")
    user.wait(lambda: user.form and user.sees("chains"))
    assert user.form.rows["chains"].editor.rows()[:-1] == CHAINS and user.window.isWindowModified()


def test_drafts_keep_their_place_and_outlive_their_plugin(open_window, home, tmp_path, monkeypatch):
    folder = write_plugin(home, fields='Integer("size", "Size", default=1)', more='data="none", quick=False')
    user = open_window()
    user.method("Echo")
    user.type("size", "2")
    user.menu("Duplicate")
    user.menu("Run")
    user.settle()
    headline = user.headline
    user.type("size", "3")
    user.menu("Save project")
    user.choose_file(tmp_path / "a.fertdesk")

    monkeypatch.setattr(Runner, "submit", lambda *call, **_: pytest.fail("Opening a project ran a method."))
    shutil.move(folder, tmp_path / "away")
    user = reopen(open_window, tmp_path / "a.fertdesk")
    assert "form is kept" in user.results.message.text()
    user.menu("Save project as")
    user.choose_file(tmp_path / "b.fertdesk")
    shutil.move(tmp_path / "away", folder)
    user.window.reload_plugins()
    user.settle()
    assert user.control("size").text() == "2"
    for each in (user, reopen(open_window, tmp_path / "b.fertdesk")):
        each.click_entry(each.window.sidebar.analyses, "2. Echo")
        each.settle()
        assert each.control("size").text() == "3" and each.results.page.headline.text() == headline
        assert each.outdated and not each.window.isWindowModified()


def test_quitting_waits_for_a_save(user, tmp_path, monkeypatch):
    go, save = threading.Event(), saving.save_project
    monkeypatch.setattr(saving, "save_project", lambda *call: go.wait(30) and save(*call))
    user.window.show_data(user.workspace.datasets.add(village()))
    user.window.saver.path = tmp_path / "a.fertdesk"
    user.menu("Save project")
    user.menu("Quit")
    assert "still being written" in user.answer("Quit when it is done") and user.window.isVisible()
    go.set()
    user.wait(lambda: not user.window.isVisible())
    assert "village" in open_project(tmp_path / "a.fertdesk").datasets


def test_quitting_waits_for_an_export(user, tmp_path):
    (tmp_path / "a.txt").write_text("report", "utf-8")
    user.window.exporter.write((shutil.copy, tmp_path / "a.txt", tmp_path / "b.txt"))
    user.menu("Quit")
    user.answer("Quit when it is done")
    user.wait(lambda: not user.window.isVisible())
    assert (tmp_path / "b.txt").read_text("utf-8") == "report"


def test_a_file_from_the_finder_opens(user):
    events = FileEvents(user.window)
    QApplication.sendEvent(QApplication.instance(), QFileOpenEvent(str(resource("synthetic_women.zip"))))
    QApplication.instance().removeEventFilter(events)
    user.settle()
    assert user.workspace.dataset == "synthetic_women.zip"
