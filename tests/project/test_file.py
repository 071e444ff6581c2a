import os
import pickle
import random
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fertdesk
from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import MemorySource
from fertdesk.data.opening import as_dataset, open_dataset
from fertdesk.data.steps import apply_step
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from fertdesk.project import Project, file, in_use, open_project, save_project
from tests.project.projects import project_of, rewrite
from tests.surveys import WOMEN, said, table

FIXTURE = Path(__file__).with_name("fixtures") / "format_1.fertdesk"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(FIXTURE, tmp_path / "work.fertdesk"))


def assert_same_analysis(before, after):
    for name, frame in before.result.tables.items():
        pd.testing.assert_frame_equal(frame, after.result.tables[name], check_exact=True)
    assert [chart.to_dict() for chart in before.result.charts] == [chart.to_dict() for chart in after.result.charts]
    bare = [replace(each, result=replace(each.result, tables={}, charts=[]), data_used=()) for each in (before, after)]
    assert bare[0] == bare[1]


def test_a_project_opens_without_its_source_and_keeps_results_fresh_or_stale(tmp_path, path):
    source = Path(shutil.copy(WOMEN, tmp_path))
    women = open_dataset(source)
    checksum = women.source.origin.checksum()
    project = project_of(women)
    project.datasets.update(apply_step(women, {"kind": "filter", "condition": "v025 = 2"}))
    project.analyses += project_of(project.datasets[women.name], by="v024").analyses
    assert save_project(project, path) == []
    source.unlink()
    opened = open_project(path)
    path.unlink()
    data = opened.datasets[women.name]
    assert [analysis.is_stale(opened.datasets) for analysis in opened.analyses] == [True, False]
    assert (data.variables, data.design, data.layout) == (women.variables, women.design, women.layout)
    assert data.source.origin.checksum() == opened.analyses[0].data_used[0].origin.checksum() == checksum
    assert_same_analysis(project.analyses[1], opened.analyses[1])
    sent_to_worker = pickle.loads(pickle.dumps(data))
    assert_same_analysis(
        replace(project_of(sent_to_worker, by="v024").analyses[0], computed=opened.analyses[1].computed),
        opened.analyses[1],
    )


def test_the_first_format_still_opens(cli):
    project = open_project(FIXTURE)
    data = project.datasets["synthetic"]
    assert (data.n_rows, len(data.steps), data.categories("access").labels) == (599, 9, ("poor", "good"))
    assert not project.analyses[0].is_stale(project.datasets)
    with zipfile.ZipFile(FIXTURE) as members:
        assert {Path(name).suffix for name in members.namelist()} == {".json", ".npy"}


_TEXT = st.text(st.characters(exclude_categories=()), max_size=5)
_COLUMNS = {
    "float64": st.floats(),
    "float32": st.floats(width=32),
    "int64": st.integers(-(2**63), 2**63 - 1),
    "bool": st.booleans(),
    "object": _TEXT | st.none(),
    "datetime64[us]": st.datetimes() | st.none(),
}


@given(st.data(), st.integers(0, 5), st.dictionaries(_TEXT, st.sampled_from(list(_COLUMNS)), min_size=1, max_size=5))
def test_any_table_survives(tmp_path, draw, size, dtypes):
    columns, variables = {}, []
    for name, dtype in dtypes.items():
        columns[name] = np.array(draw.draw(st.lists(_COLUMNS[dtype], min_size=size, max_size=size)), dtype)
        labels = draw.draw(st.dictionaries(st.floats(allow_nan=False) | _TEXT, _TEXT, max_size=2))
        kind = {"O": "text", "M": "date"}.get(columns[name].dtype.kind, "number")
        variables.append(Variable(name, kind, draw.draw(_TEXT), labels, tuple(labels), ((9.0, np.inf),)))
    project = Project(analyses=open_project(FIXTURE).analyses)
    data = project.datasets.add(Dataset("any", MemorySource(columns, variables)))
    project.analyses[0].result.add_table("any", {name: pd.Series(v, dtype=v.dtype) for name, v in columns.items()})
    for _ in range(2):
        save_project(project, tmp_path / "any.fertdesk")
        before, project = project.analyses[0], open_project(tmp_path / "any.fertdesk")
        assert_same_analysis(before, project.analyses[0])
    opened = project.datasets["any"]
    assert (opened.variables, opened.fingerprint) == (data.variables, data.fingerprint)
    for name, values in opened.source.read(list(columns)).items():
        np.testing.assert_array_equal(values, columns[name], strict=True)


def test_pandas_types_and_a_missing_plugin_survive_resaving(path):
    project = open_project(path)
    result = project.analyses[0].result
    result.method, result.options = "not-installed", {"seed": 7, "grid": [{"a": 1.5}]}
    kinds = {
        "ordered": pd.Categorical(["b", None], ["b", "a"], ordered=True),
        "whole": pd.array([2**60 + 1, None], "Int64"),
        "yes": pd.array([True, None], "boolean"),
        "text": ["=1+1", None],
        "mixed": [1, "a"],
    }
    result.add_table("kinds", kinds, records=True)
    save_project(project, path)
    save_project(open_project(path), path)
    assert_same_analysis(project.analyses[0], open_project(path).analyses[0])


@pytest.fixture
def large(tmp_path, path, monkeypatch):
    """A saved project whose two sources count as very large."""
    monkeypatch.setattr(in_use, "LARGE_CELLS", 100)
    folder = tmp_path / "data"
    folder.mkdir()
    women = table().drop(columns="v001").copy()
    women.assign(grouping=1, stepped=2, unused=3, spare=4).to_csv(folder / "women.csv", index=False)
    pd.DataFrame({"v021": range(200), "unused": 5, "grouping": 6, "idle": 7}).to_csv(folder / "places.csv", index=False)
    data = apply_step(open_dataset(folder / "women.csv"), {"kind": "filter", "condition": "stepped = 2"})
    link = {"kind": "link", "datasets": ["places.csv"], "keys": ["v021"]}
    data = apply_step(data, link, [open_dataset(folder / "places.csv")])
    save_project(project_of(data, by="grouping_places"), path)
    return folder


def test_a_large_source_is_saved_by_its_columns_in_use(large, path):
    assert open_project(path).datasets["women.csv"].numbers("unused")[0] == 3
    away = large.rename(large.with_name("away"))
    project = open_project(path)
    data = project.datasets["women.csv"]
    assert data.source.absent == {"unused", "spare", "unused_places", "idle"} and not data.find("unused")
    assert said(project.notes, "columns of 'women.csv'")
    assert fertdesk.run("fertility-rates", data, by="grouping_places").headline == project.analyses[0].result.headline
    with pytest.raises(UserError, match="Put the source file beside the project"):
        data.numbers("unused")
    with pytest.raises(UserError, match="already has a column"):
        apply_step(data, {"kind": "compute", "into": "spare", "expression": "1"})
    assert save_project(project, path) == []
    shutil.copyfile(away / "places.csv", path.with_name("places.csv"))
    path.with_name("women.csv").write_bytes((away / "women.csv").read_bytes().replace(b",3,4", b",8,4"))
    again = open_project(path).datasets["women.csv"]
    assert again.numbers("unused_places")[0] == 5 and again.source.absent == {"unused", "spare"}


def test_saving_after_the_source_has_gone_keeps_what_the_last_save_held(tmp_path, path, monkeypatch):
    monkeypatch.setattr("fertdesk.data.source.CACHE_BYTES", 0)
    pd.DataFrame({"a": [1, 2], "b": [3, 4]}).to_stata(source := tmp_path / "stick.dta", write_index=False)
    project = Project()
    project.datasets.add(open_dataset(source))
    save_project(project, path)
    open_dataset(shutil.copy(source, tmp_path / "other.dta")).numbers("a")
    source.unlink()
    assert said(save_project(project, tmp_path / "new.fertdesk"), "2 columns could not be saved", "stick.dta")
    assert save_project(project, path) == []
    assert open_project(path).datasets["stick.dta"].numbers("b").tolist() == [3, 4]


def test_newer_formats_are_refused_and_older_ones_migrated(path, monkeypatch):
    rewrite(path, "project.json", lambda record: record.update(version=2, program="9.1", sources=None))
    with pytest.raises(UserError, match=r"newer FertDesk \(9.1, project format 2\)"):
        open_project(path)
    monkeypatch.setattr(file, "FORMAT_VERSION", 2)
    monkeypatch.setitem(file.MIGRATIONS, 1, lambda manifest: manifest | {"datasets": []})
    assert len(open_project(FIXTURE).datasets) == 0


def first_column(path):
    with zipfile.ZipFile(path) as members:
        return members.namelist()[0]


def test_damage_is_named(path, tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}] * 300))
    changes = [
        (first_column(path), (tmp_path / "objects.npy").read_bytes(), "does not hold 300 values"),
        (first_column(path), bytes(10**6), "over the limit"),
        ("project.json", b"[" * 100_000, "damaged"),
        ("project.json", b"{}", "not a FertDesk project"),
        ("project.json", lambda record: record["sources"][0].update(rows=10**12), "limit is 40,000,000"),
        ("project.json", lambda record: record["datasets"][0]["steps"][0]["step"].update(kind="run"), "kind 'run'"),
        ("analyses/1.json", lambda record: record.pop("result"), "lacks 'result'"),
    ]
    for member, change, message in changes:
        shutil.copy(FIXTURE, path)
        rewrite(path, member, change)
        with pytest.raises(UserError, match=message):
            open_project(path)
    for content, message in [(b"", "empty or is not"), (FIXTURE.read_bytes()[:-40], "cut off")]:
        path.write_bytes(content)
        with pytest.raises(UserError, match=message):
            open_project(path)
    with pytest.raises(UserError, match="ends in"):
        save_project(Project(), tmp_path / "women.csv")


def test_a_changed_byte_is_refused_or_harmless(path):
    rng, whole, refused = random.Random(1), FIXTURE.read_bytes(), 0
    expected = open_project(FIXTURE)
    for _ in range(100):
        content = bytearray(whole)
        content[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(content)
        try:
            opened = open_project(path)
        except UserError:
            refused += 1
        else:
            assert opened.analyses[0].result.to_dict() == expected.analyses[0].result.to_dict()
    assert refused > 70


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with RLIMIT_AS")
def test_oversized_input_is_refused_under_a_memory_cap_and_no_plugin_loads(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
        big.open("project.json", "w") as part,
    ):
        for _ in range(41):
            part.write(bytes(10**7))
    script = """
import resource, sys
from fertdesk import UserError
from fertdesk.data.expression_parser import parse
from fertdesk.project import open_project
open_project(sys.argv[2])
assert not [name for name in sys.modules if name.startswith(("fertdesk_plugins", "PySide6"))]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 10**8, used + 10**8))
for call in (lambda: open_project(sys.argv[1]), lambda: parse("(" * 9999), lambda: parse("1+" * 10**7)):
    try:
        call()
    except UserError as error:
        print(error)
"""
    said = subprocess.run([sys.executable, "-c", script, path, FIXTURE], capture_output=True, text=True, check=True)
    assert all(words in said.stdout for words in ("over the limit", "nested more than", "longer than"))


def test_a_file_held_for_a_moment_is_replaced_after_a_wait(path, monkeypatch):
    refusals, real = [PermissionError()] * 2, os.replace

    def held(*paths):
        if refusals:
            raise refusals.pop()
        real(*paths)

    monkeypatch.setattr(os, "replace", held)
    project = Project()
    project.datasets.add(as_dataset(pd.DataFrame({"a": [1]})))
    save_project(project, path)
    assert [data.name for data in open_project(path).datasets] == ["data"] and not refusals
