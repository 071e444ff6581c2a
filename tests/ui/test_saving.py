"""Projects, recovery and export, through the window."""

import shutil
import zipfile
from dataclasses import replace

from PySide6.QtWidgets import QApplication, QPushButton

from fertdesk.project import Autosave, open_project, recoverable
from fertdesk.ui.runner import Runner
from tests.ui.plugins import village, write_plugin


def test_a_saved_project_opens_as_it_was_and_runs_nothing(user, open_window, tmp_path, monkeypatch):
    user.example()
    user.type("months", "48")
    user.settle()
    headline = user.headline
    assert user.window.isWindowModified() and not user.window.close()
    user.answer("Cancel")
    assert user.window.isVisible() and not user.window.close()
    user.answer("Save")
    user.choose_file(tmp_path / "work")
    assert not user.window.isVisible()

    calls = []
    monkeypatch.setattr(Runner, "submit", lambda *call, **_: calls.append(call))
    user = open_window()
    user.click_entry(user.window.start_page.recent, "work.fertdesk")
    user.settle()
    assert user.headline == headline and user.control("months").text() == "48"
    assert user.results.page.charts and not calls and not user.window.isWindowModified()
    data = user.workspace.data
    user.workspace.datasets.update(replace(data, design=replace(data.design, stratum="v024")))
    user.wait(lambda: calls)
    assert user.control("stratum").value() == "v024" and user.outdated


def test_an_analysis_whose_plugin_is_missing_stays_readable_and_is_saved_again(open_window, home, tmp_path):
    folder = write_plugin(home)
    user = open_window()
    user.method("Echo")
    headline = user.headline
    user.menu("Save project")
    user.choose_file(tmp_path / "a.fertdesk")
    shutil.rmtree(folder)
    user = open_window()
    user.window.open_file(tmp_path / "a.fertdesk")
    user.settle()
    assert user.headline == headline and user.form is None and "read-only" in user.results.message.text()
    user.menu("Save project as")
    user.choose_file(tmp_path / "b.fertdesk")
    assert open_project(tmp_path / "b.fertdesk").analyses[0].result.headline == headline


def test_work_is_recovered_after_a_crash(open_window, monkeypatch):
    monkeypatch.setattr(Autosave, "INTERVAL", 0.05)
    crashed = open_window()
    crashed.window.show_data(crashed.workspace.datasets.add(village()))
    autosave = crashed.window.saver._autosave
    crashed.wait((autosave.folder / "state.zip").exists)
    autosave._closed = True
    autosave._lock.close()  # All that the system does when a process dies.
    user = open_window()
    assert "village" in user.answer("Recover")
    user.wait(lambda: user.workspace.data and not autosave.folder.exists())
    assert user.workspace.data.numbers("age")[2] == 31 and user.window.isWindowModified()
    user.window.close_without_asking()
    assert recoverable() == []


def test_a_damaged_project_leaves_the_open_one_alone(user, tmp_path):
    user.window.show_data(user.workspace.datasets.add(village()))
    (tmp_path / "bad.fertdesk").write_bytes(b"PK\x03\x04")
    user.window.open_file(tmp_path / "bad.fertdesk")
    assert "damaged" in user.answer("OK") and user.workspace.dataset == "village"


def test_reports_charts_and_tables_are_exported(user, tmp_path):
    def link(text):
        return next(found for found in user.results.page.findChildren(QPushButton) if found.text() == text)

    user.example()
    first = user.headline
    user.click(user.results.export)
    user.choose_file(tmp_path / "one")
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")
    user.click(link("Save chart…"))
    user.choose_file(tmp_path / "curve.svg")
    assert "<svg" in (tmp_path / "curve.svg").read_text("utf-8")
    user.click(link("CSV…"))
    user.choose_file(tmp_path / "rates")
    assert "TFR" in (tmp_path / "rates.csv").read_text("utf-8-sig")
    user.click(link("Copy"))
    user.settle()
    assert "\nTFR\t" in QApplication.clipboard().text()

    user.menu("Duplicate")
    user.settle()
    user.type("months", "-1")
    user.settle()
    assert not link("Copy").isEnabled()
    user.menu("Export all analyses")
    assert "no up-to-date result" in user.answer("Leave them out")
    user.choose_file(tmp_path / "all.docx")
    with zipfile.ZipFile(tmp_path / "all.docx") as document:
        assert document.read("word/document.xml").decode().count(first) == 1
