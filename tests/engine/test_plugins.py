import os
import threading

import pytest

import fertdesk
from fertdesk.engine import registry
from fertdesk.engine.analysis import analyse
from fertdesk.engine.forms import fill_form
from fertdesk.engine.plugins import find_plugins
from fertdesk.engine.worker import Cancelled, Worker
from fertdesk.errors import PluginError

FORM = """
from fertdesk.api import Choice, Method, hookimpl
{before}
@hookimpl
def fertdesk_methods():
    ways = dict.fromkeys(["work", "raise", "hang", "die", "exit", "nothing"], "")
    return [Method(id="{id}", title="T", summary="S", data="none", fields=[Choice("way", "Way", choices=ways)]{more})]
"""
COMPUTE = """
import os, sys, time
from fertdesk.api import Result

def compute(data, options, context):
    print("chatter")
    way = options["way"]
    if way == "raise":
        raise KeyError("oops")
    if way == "hang":
        context.progress(0.5, "stuck")
        time.sleep(600)
    if way == "die":
        os._exit(9)
    if way == "exit":
        sys.exit(3)
    return None if way == "nothing" else Result(str(os.getpid()))
"""


def write_plugin(home, name, before="", more="", method_id=None):
    folder = home / "plugins" / name
    folder.mkdir(parents=True)
    (folder / "form.py").write_text(FORM.format(id=method_id or name, before=before, more=more), "utf-8")
    (folder / "compute.py").write_text(COMPUTE, "utf-8")
    (folder / "view.py").write_text("def view(result):\n    raise ValueError('no paint')\n", "utf-8")


def user_registry():
    return registry.Registry(p for p in find_plugins() if p.folder or p.name == "fertility-rates")


def test_a_folder_plugin_runs_in_another_process_and_a_bad_view_costs_only_the_chart(home):
    write_plugin(home, "mine")
    result = fertdesk.run("mine")
    assert int(result.headline) != os.getpid()
    assert "no paint" in result.warnings[0]


def test_an_entry_point_of_another_distribution_is_found(tmp_path, monkeypatch):
    write_plugin(tmp_path, "theirs")
    info = tmp_path / "plugins" / "theirs-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n", "utf-8")
    (info / "entry_points.txt").write_text("[fertdesk]\ntheirs = theirs.form\n", "utf-8")
    monkeypatch.syspath_prepend(tmp_path / "plugins")
    assert fertdesk.run("theirs").method == "theirs"


def test_plugins_that_cannot_load_are_reported_and_the_rest_carry_on(home):
    write_plugin(home, "a-syntax", before="def (")
    write_plugin(home, "b-dies", before="import os; os._exit(7)")
    write_plugin(home, "c-newer", more=", api_version=99")
    write_plugin(home, "d-clash", method_id="fertility-rates")
    (home / "plugins" / "e-empty").mkdir()
    write_plugin(home, "f-good")
    found = user_registry()
    assert [entry.method.id for entry in found] == ["fertility-rates", "f-good"]
    assert found["fertility-rates"].plugin.built_in
    causes = ["SyntaxError", "exit status 7", "API version 99", "already has that id", "no form.py"]
    for problem, cause in zip(found.problems, causes, strict=True):
        assert problem.plugin.name in problem.message
        assert cause in problem.message


def test_a_plugin_that_hangs_on_import_is_stopped(home, monkeypatch):
    write_plugin(home, "sleeper", before="import time; time.sleep(600)")
    monkeypatch.setattr(registry, "LOAD_SECONDS", 0.5)
    found = user_registry()
    assert "fertility-rates" in found
    assert "did not finish" in found.problems[0].message


def test_one_worker_survives_every_kind_of_failure(home):
    write_plugin(home, "mine")
    entry = user_registry()["mine"]
    with Worker() as worker:

        def call(way, **more):
            return worker.call("Mine", analyse, entry, None, fill_form(entry.method, None, {"way": way}, None), **more)

        first = call("work").result.headline
        for way, cause in [("raise", "KeyError"), ("exit", "SystemExit"), ("nothing", "instead of a Result")]:
            with pytest.raises(PluginError, match=cause):
                call(way)
        assert call("work").result.headline == first
        with pytest.raises(PluginError, match="exit status 9"):
            call("die")
        with pytest.raises(Cancelled):
            call("hang", progress=lambda fraction, text: threading.Thread(target=worker.cancel).start())
        assert call("work").result.headline != first


def test_the_command_line_reports_a_faulty_plugin_without_a_traceback(home, cli):
    write_plugin(home, "mine")
    status, out, error = cli("run", "mine", "--set", "way=hang", "--timeout", "0.5")
    assert (status, out) == (1, "")
    assert error == "fertdesk: Method 'mine' did not finish in 0.5 seconds and was stopped.\n"
