import errno
import hashlib
import sys
import zipfile
from pathlib import Path

import pytest

import fertdesk
from fertdesk.engine import manage, plugins
from fertdesk.engine.batch import run_batch
from fertdesk.project import Project, open_project, save_project
from tests.engine.parcels import as_folder, as_wheel, as_zip, plugin, telltale, tree


def by_hand(home, name, **options):
    return as_folder(home / "plugins" / name, plugin(**{"method_id": name} | options))


def test_nothing_runs_until_the_user_has_seen_the_origin_and_agreed(cli, home, tmp_path, monkeypatch):
    ran = tmp_path / "ran"
    path = as_zip(tmp_path / "dice.zip", plugin(form=telltale(ran)))
    status, out, error = cli("plugin", "install", path)
    assert status == 2 and "--yes" in error
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    for fact in (str(path), f"{path.stat().st_size:,} bytes", digest, "compute.py", "can do anything you can"):
        assert fact in out
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda prompt: "")
    assert cli("plugin", "install", path)[0] == cli("plugin", "check", path)[0] == 1
    assert not ran.exists() and not tree(home)

    def swap_the_file_and_agree(prompt):
        as_zip(path, plugin("other"))
        return "y"

    monkeypatch.setattr("builtins.input", swap_the_file_and_agree)
    assert "It offers: dice." in cli("plugin", "install", path)[1]
    assert ran.exists()


def test_a_wheel_keeps_its_package_and_is_upgraded_disabled_and_removed(cli, home, tmp_path):
    assert cli("plugin", "install", as_wheel(tmp_path, extra={"dice_games/old.py": ""}), "--yes")[0] == 0
    status, out, _ = cli("plugin", "install", as_wheel(tmp_path, headline="Second."), "--yes")
    assert status == 0 and "replaces the installed plugin 'dice-games'" in out
    assert not list(home.rglob("old.py"))
    result = fertdesk.run("dice")
    assert (result.headline, result.notes) == ("Second.", ["six"])
    assert "dice_games" not in sys.modules
    assert "so has plugin 'dice-games'" in cli("plugin", "install", as_wheel(tmp_path, "rival"), "--yes")[2]
    assert "so has FertDesk" in cli("plugin", "install", as_wheel(tmp_path, "rival", "numpy"), "--yes")[2]
    assert cli("plugin", "disable", "Dice_Games")[0] == 0
    assert "disabled plugin: dice-games" in cli("run", "dice")[2]
    assert cli("plugin", "remove", "dice-games")[0] == 0
    assert not any(tree(home).values())


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (plugin(form="def ("), "SyntaxError"),
        (plugin(more="api_version=2"), "API version 2"),
        (plugin("ruin"), "plugin 'ruin' already has that id"),
        (plugin() | {"a": "", "a/b": ""}, "Cannot install"),
    ],
)
def test_a_failed_upgrade_leaves_the_old_version(cli, home, tmp_path, files, cause):
    by_hand(home, "dice")
    before = tree(home)
    status, _, error = cli("plugin", "install", as_zip(tmp_path / "dice.zip", files), "--yes")
    assert status != 0 and cause in error
    assert tree(home) == before
    assert [path.name for path in (home / "plugins").iterdir()] == ["dice"]


def test_an_upgrade_that_fails_or_is_cut_off_between_its_two_moves_is_undone(cli, home, tmp_path, monkeypatch):
    folder, rename = by_hand(home, "dice"), Path.rename
    before = tree(home)

    def busy(source, target):
        if target == folder and source.name == "dice":
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", busy)
    path = as_zip(tmp_path / "dice.zip", plugin(headline="Second."))
    assert "Access is denied" in cli("plugin", "install", path, "--yes")[2]
    assert tree(home) == before
    folder.rename(folder.with_name(".previous-dice"))
    assert manage.plugin_named("dice").folder == folder.resolve()
    assert tree(home) == before


def test_a_built_in_can_be_disabled_but_not_removed_or_replaced(cli, tmp_path):
    assert "Disable it instead" in cli("plugin", "remove", "ruin")[2]
    assert "cannot be replaced" in cli("plugin", "install", as_zip(tmp_path / "ruin.zip", plugin()), "--yes")[2]
    assert cli("plugin", "disable", "ruin")[0] == 0
    assert "  ruin " not in cli("methods")[1]
    assert "'fertdesk plugin enable ruin'" in cli("run", "ruin", "--example")[2]
    assert cli("plugin", "enable", "ruin")[0] == 0
    assert cli("methods", "ruin")[0] == 0
    assert "Did you mean 'ruin'" in cli("plugin", "enable", "ruim")[2]


def test_the_list_explains_each_problem_and_loads_nothing_disabled(cli, home, tmp_path):
    by_hand(home, "clash", method_id="ruin")
    by_hand(home, "newer", more="api_version=7")
    by_hand(home, "future", form="from fertdesk.api import Hologram")
    by_hand(home, "needy", form="import no_such_library")
    by_hand(home, "off", form=telltale(tmp_path / "ran"))
    cli("plugin", "disable", "off")
    status, out, _ = cli("plugin", "list")
    text = " ".join(out.split())
    assert status == 0 and not (tmp_path / "ran").exists()
    for said in (
        "clash problem installed Plugin 'clash' offers method 'ruin', but plugin 'ruin' already has that id",
        "newer problem installed Plugin 'newer' was written for plugin API version 7",
        "'Hologram' from 'fertdesk.api'. It may have been written for a newer FertDesk",
        "imports 'no_such_library', which is not part of this FertDesk",
        "off disabled installed",
        "ruin enabled built-in",
    ):
        assert said in text


def test_removing_a_linked_folder_leaves_the_author_s_files(cli, home, tmp_path):
    source = as_folder(tmp_path / "dice", plugin())
    (home / "plugins").mkdir()
    try:
        (home / "plugins" / "dice").symlink_to(source, target_is_directory=True)
    except OSError:
        pytest.skip("this account cannot make links")
    assert cli("plugin", "remove", "dice")[0] == 0
    assert len(tree(source)) == 4 and not list((home / "plugins").iterdir())


def test_running_a_built_in_never_looks_at_the_user_s_plugins(cli, home, monkeypatch):
    by_hand(home, "dice")
    monkeypatch.setattr(plugins, "plugins_in", lambda folder: pytest.fail("the plugin folder was read"))
    assert cli("methods", "ruin")[0] == 0


def test_opening_a_project_installs_and_runs_nothing(cli, home, tmp_path, monkeypatch):
    ran = tmp_path / "ran"
    by_hand(home, "dice", form=telltale(ran))
    save_project(Project(analyses=[run_batch("dice", None, {})]), file := tmp_path / "work.fertdesk")
    ran.unlink()
    assert open_project(file).analyses[0].result.headline == "First."
    assert not ran.exists()

    # Now the plugin is not installed, but lies in the project file, beside it and in the current folder.
    cli("plugin", "remove", "dice")
    files = plugin(form=telltale(ran))
    with zipfile.ZipFile(file, "a") as archive:
        for name, text in files.items():
            archive.writestr(f"plugins/dice/{name}", text)
    for folder in ("dice", "plugins/dice"):
        as_folder(tmp_path / folder, files)
    as_zip(tmp_path / "dice.zip", files)
    monkeypatch.chdir(tmp_path)
    assert open_project(file).analyses[0].result.headline == "First."
    status, _, error = cli("replay", file)
    assert status == 2 and "no method 'dice'" in error
    assert not ran.exists() and not list((home / "plugins").iterdir())
