import hashlib

import pytest
from PySide6.QtCore import Qt

from fertdesk.engine.batch import run_batch
from fertdesk.engine.manage import plugin_named, remove
from fertdesk.project import Project, save_project
from fertdesk.ui.plugin_manager import ConsentDialog, PluginManager
from tests.engine.parcels import as_folder, as_wheel, as_zip, plugin, telltale


@pytest.fixture
def manager(user):
    user.menu("Plugins")
    user.settle()
    return user.dialog(PluginManager)


def select(user, manager, name):
    (item,) = manager.table.findItems(name, Qt.MatchFlag.MatchExactly)
    manager.table.scrollToItem(item)
    place = manager.table.visualItemRect(item).center()
    user.qtbot.mouseClick(manager.table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    return [item.text(column) for column in range(4)]


def offer(user, button, path):
    user.click(button)
    user.choose_file(path)
    return user.dialog(ConsentDialog)


def press(user, button):
    user.click(button)
    user.settle()


def test_a_wheel_is_shown_installed_used_and_removed(user, manager, home, tmp_path):
    wheel = as_wheel(tmp_path, form=telltale(ran := tmp_path / "ran"))
    consent = offer(user, manager.install_file, wheel)
    assert "can do anything you can" in consent.caution.text()
    for fact in (str(wheel), hashlib.sha256(wheel.read_bytes()).hexdigest(), "Version: 1.2", "dice_games/form.py"):
        assert fact in consent.origin.toPlainText()
    user.qtbot.keyClick(consent, Qt.Key.Key_Return)
    user.settle()
    assert not ran.exists() and not (home / "plugins").exists()

    press(user, offer(user, manager.install_file, wheel).install)
    assert select(user, manager, "dice-games") == ["dice-games", "enabled", "installed", "Dice <b>x</b>"]
    assert str(wheel) in manager.details.toPlainText()
    press(user, manager.leave)
    user.method("Dice <b>x</b>")
    assert user.headline == "First."

    user.menu("Plugins")
    user.settle()
    manager = user.dialog(PluginManager)
    select(user, manager, "dice-games")
    user.click(manager.remove)
    user.answer("Remove")
    user.settle()
    assert not manager.table.findItems("dice-games", Qt.MatchFlag.MatchExactly)
    assert "dice" not in user.workspace.registry
    assert user.workspace.sheet.analysis.result.headline == "First."


def test_problems_are_explained_and_a_built_in_can_only_be_disabled(user, manager, home, tmp_path):
    user.click(manager.install_file)
    user.choose_file(as_zip(tmp_path / "bad.zip", plugin() | {"../x.py": ""}))
    assert "outside the plugin's folder" in user.answer("OK")
    folder = as_folder(tmp_path / "rival", plugin("ruin"))
    press(user, offer(user, manager.install_folder, folder).install)
    assert "already has that id" in user.answer("OK")

    select(user, manager, "ruin")
    assert not manager.remove.isEnabled()
    press(user, manager.toggle)
    assert "ruin" not in user.workspace.registry
    press(user, offer(user, manager.install_folder, folder).install)
    assert user.workspace.registry["ruin"].plugin.name == "rival"

    assert select(user, manager, "ruin")[1] == "disabled" and manager.toggle.text() == "Enable"
    press(user, manager.toggle)
    assert select(user, manager, "rival")[1] == "problem"
    assert "plugin 'ruin' already has that id" in manager.details.toPlainText()


def test_opening_a_project_in_the_window_runs_no_plugin_that_came_with_it(open_window, home, tmp_path):
    files = plugin(form=telltale(ran := tmp_path / "ran"))
    as_folder(home / "plugins" / "dice", files)
    save_project(Project(analyses=[run_batch("dice", None, {})]), file := tmp_path / "work.fertdesk")
    remove(plugin_named("dice"))
    ran.unlink()
    as_folder(tmp_path / "plugins" / "dice", files)
    user = open_window()
    user.window.open_file(file)
    user.settle()
    assert user.workspace.sheets[0].analysis.result.headline == "First."
    assert not ran.exists() and not list((home / "plugins").iterdir())
