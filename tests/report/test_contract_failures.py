import pytest

from fertdesk.engine.plugins import plugins_in
from fertdesk.report.contract import Contract
from tests.engine.parcels import as_folder, as_wheel, plugin

REPEATS, LOADS = "repeats with the same seed", "loads without Qt"
EMPTY_CHART = "from fertdesk.api import Chart\ndef view(result): return [Chart('T', 'x', 'y')]"


@pytest.fixture(scope="module")
def contract(qapp):
    with Contract() as shared_contract:
        yield shared_contract


@pytest.mark.parametrize(
    ("files", "rule", "cause"),
    [
        (plugin(form="import PySide6.QtCore"), LOADS, "imports PySide6"),
        (plugin(compute="import pyqtgraph"), LOADS, "imports pyqtgraph"),
        (plugin() | {"view.py": ""}, LOADS, "view(result)"),
        ({"form.py": plugin()["form.py"]}, LOADS, "needs a file compute.py"),
        (plugin() | {"help.md": " "}, "has help", "help.md"),
        (plugin(more="examples=[]"), "has an example", "at least one Example"),
        (plugin(more="examples=[Example('E', 'gone.csv')]"), "computes", "'gone.csv' is not in"),
        (plugin(more="examples=[Example('E', None, {'seed': 'x'})]"), "computes", "'x' is not a number"),
        (plugin(step="1 / 0"), "computes", "ZeroDivisionError"),
        (plugin(step="from PySide6 import QtGui"), "computes", "imports PySide6"),
        (plugin(step="result.note(float('nan'))"), "gives valid JSON", "must be text"),
        (plugin(step="result.add_table('t', dict(pair=[(1, 2)]))"), "saves and reloads", "came back changed"),
        (plugin() | {"view.py": "def view(result): return result.tables['typo']"}, "draws", "KeyError: 'typo'"),
        (plugin() | {"view.py": "def view(result): return []"}, "draws", "one or more Chart"),
        (plugin() | {"view.py": EMPTY_CHART}, "draws", "nothing on it"),
        (plugin(compute="import random", step="result.add_table('t', [random.random()])"), REPEATS, "Table 't'"),
        (plugin(compute="runs = []", step="runs.append(1); result.note(str(runs))"), REPEATS, "notes differ"),
        (plugin(compute="import os", step="result.note(str(os.getpid()))"), REPEATS, "notes differ"),
    ],
)
def test_each_fault_fails_its_rule_with_the_cause(contract, tmp_path, files, rule, cause):
    findings = contract.check(*plugins_in(as_folder(tmp_path / "dice", files)))
    first = next(finding for finding in findings if finding.problem)
    assert first.rule == rule
    assert cause in first.problem


def test_the_command_checks_a_wheel_without_installing_it(cli, home, tmp_path, qapp):
    status, out, _ = cli("plugin", "check", as_wheel(tmp_path))
    assert status == 0 and out.count("\nok ") == 8 and "can do anything you can" in out
    assert not list(home.iterdir())


def test_the_command_checks_an_installed_id_and_points_at_the_faulty_line(cli, home):
    as_folder(home / "plugins" / "games", plugin(step="options['sides']"))
    status, out, _ = cli("plugin", "check", "dice")
    assert status == 1
    assert "FAILED Example 1 of 'dice' computes" in out
    assert "compute.py, line 7: options['sides']" in out
    assert "no file or folder 'absent'" in cli("plugin", "check", "absent")[2]


def test_the_command_stops_a_plugin_that_hangs(cli, tmp_path):
    folder = as_folder(tmp_path / "dice", plugin(form="import time; time.sleep(600)"))
    status, out, _ = cli("plugin", "check", folder, "--timeout", "0.5")
    assert status == 1 and "did not finish in 0.5 seconds" in out
