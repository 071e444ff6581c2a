"""What can be saved can be opened, with nothing left behind."""

import pytest

from fertdesk.data.opening import Question, open_dataset
from fertdesk.data.readers import delimited, table
from fertdesk.engine.batch import run_batch
from fertdesk.engine.registry import find_method
from fertdesk.errors import UserError
from fertdesk.project import Project, datasets, open_project, save_project


def saved_and_opened(tmp_path, text):
    (source := tmp_path / "a.csv").write_text(text, encoding="utf-8")
    project, path = Project(), tmp_path / "work.fertdesk"
    project.datasets.add(open_dataset(source))
    for _ in range(2):
        assert save_project(project, path) == []
        source.unlink(missing_ok=True)
        project = open_project(path)
    return project.datasets["a.csv"]


def test_a_column_in_doubt_is_kept_as_typed_and_stays_in_doubt(tmp_path):
    data = saved_and_opened(tmp_path, "id,born,n\n1,01/02/2019,5\n2,03/04/2019,6\n")
    assert data.source.read_rows(["born"], 0, 2)["born"].tolist() == ["01/02/2019", "03/04/2019"]
    assert data.numbers("n").tolist() == [5, 6]
    with pytest.raises(Question, match=r"dmy or mdy\)\. The project holds the column as it was typed\. [^.]+\.$"):
        data.stored("born")


def test_columns_that_change_kind_late_in_a_large_file(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "KEPT_CELLS", 1)
    monkeypatch.setattr(delimited, "_BLOCK_CELLS", 1)
    data = saved_and_opened(tmp_path, "n;w;born\n" + "1;1.234;01/02/2019\n" * 200 + "x;0.5;25/02/2019\n")
    assert (data.stored("n")[-1], data.numbers("w")[0], str(data.stored("born")[0])[:10]) == ("x", 1.234, "2019-02-01")


def test_a_table_too_long_to_open_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "MAX_ROWS", 1)
    with pytest.raises(UserError, match="too large"):
        saved_and_opened(tmp_path, "id,n\n1,5\n2,6\n")


def test_an_old_answer_does_not_overrule_next_months_file(tmp_path, cli):
    for name, women in {"may": "12.500", "june": '"12,500"'}.items():
        mark = ";" if name == "may" else ","
        rows = [
            "age;women;births".replace(";", mark),
            *(mark.join([f"{a}-{a + 4}", women, "1250"]) for a in range(15, 50, 5)),
        ]
        (tmp_path / f"{name}.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    project, path = Project(), tmp_path / "work.fertdesk"
    data = project.datasets.add(open_dataset(tmp_path / "may.csv", {"decimal": "comma"}))
    options = {"age": "age", "women": "women", "births": "births"}
    project.analyses.append(run_batch(find_method("fertility-rates"), data, options))
    save_project(project, path)
    status, _, error = cli("replay", path, "--data", tmp_path / "june.csv")
    assert status == 2 and "--read decimal=" in error
    for words in (["june.csv", "--read", "decimal="], ["may.csv"]):
        status, out, _ = cli("replay", path, "--data", tmp_path / words[0], *words[1:])
        assert status == 0 and "3.50 children" in out
