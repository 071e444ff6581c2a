import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import fertdesk
from fertdesk.data.opening import open_dataset
from fertdesk.data.steps import apply_step
from fertdesk.project import save_project
from tests.project.projects import project_of, rewrite
from tests.surveys import table


@pytest.fixture
def saved(tmp_path):
    """Saves a project on a first batch of interviews, in which no woman has more than five births."""
    first = table().query("v201 <= 5").dropna(axis=1, how="all")
    first.to_csv(tmp_path / "may.csv", index=False)
    table().to_csv(tmp_path / "june.csv", index=False)

    def save(*steps, others=()):
        data = open_dataset(tmp_path / "may.csv", {"missing": "v190:5"})
        data = replace(data, design=replace(data.design, stratum="v024"))
        for step in steps:
            data = apply_step(data, step, others)
        save_project(project_of(data), tmp_path / "work.fertdesk")
        return tmp_path / "work.fertdesk"

    return save


def test_an_unchanged_project_replays_the_same(cli, saved, tmp_path):
    path = saved({"kind": "edit", "cells": [[1, "v005", 5e6]]})
    (tmp_path / "may.csv").unlink()
    assert cli("replay", path) == (0, "1. Fertility rates on 'may.csv': same\n", "")


def test_a_difference_is_placed(cli, saved):
    def nudge(record):
        column = next(c for c in record["result"]["tables"]["rates"] if c["name"] == "se")
        column["values"][0] *= 1.00001

    rewrite(path := saved(), "analyses/1.json", nudge)
    status, out, _ = cli("replay", path)
    assert status == 1 and "DIFFERENT" in out and "Table 'rates': 'se' in row 1 was" in out


def test_a_new_file_gets_the_settings_steps_design_and_its_longer_histories(cli, saved, tmp_path):
    path = saved({"kind": "filter", "condition": "not missing(v190)"})
    status, out, _ = cli("replay", path, "--data", tmp_path / "june.csv", "--out", tmp_path / "june.json")
    by_hand = fertdesk.run("fertility-rates", table().assign(kept=lambda t: t.v190 != 5), by="kept", stratum="v024")
    expected = by_hand.tables["rates"].query("group == '1' and indicator == 'TFR'").iloc[0]
    report = json.loads((tmp_path / "june.json").read_text(encoding="utf-8"))
    rates = (report[0] if isinstance(report, list) else report)["tables"]["rates"]
    found = next(row for row in rates if row["indicator"] == "TFR")
    assert (found["estimate"], found["se"]) == pytest.approx((expected["estimate"], expected["se"]), rel=1e-10)
    assert status == 0 and "june.csv" in out and "columns in the new file, and had 5" in out


def test_row_edits_are_not_applied_to_other_data(cli, saved, tmp_path):
    path = saved({"kind": "edit", "cells": [[1, "v005", 5e6]]})
    status, _, error = cli("replay", path, "--data", tmp_path / "june.csv")
    assert status == 2 and "--skip-edits" in error
    status, out, _ = cli("replay", path, "--data", tmp_path / "june.csv", "--skip-edits")
    assert status == 0 and "Warning: Left out of 'may.csv'" in out
    status, out, _ = cli("replay", path, "--data", shutil.copy(tmp_path / "may.csv", tmp_path / "copy.csv"))
    assert status == 0 and "Left out of" not in out


def test_a_linked_file_is_replaced_by_name(cli, saved, tmp_path):
    for name, chosen in (("old.csv", [1, 0]), ("new.csv", [0, 1])):
        pd.DataFrame({"v025": [1, 2], "chosen": chosen}).to_csv(tmp_path / name, index=False)
    steps = {"kind": "link", "datasets": ["old.csv"], "keys": ["v025"]}, {"kind": "filter", "condition": "chosen = 1"}
    path = saved(*steps, others=[open_dataset(tmp_path / "old.csv")])
    assert "as --data NAME=" in cli("replay", path, "--data", tmp_path / "new.csv")[2]
    status, out, _ = cli("replay", path, "--data", f"old.csv={tmp_path / 'new.csv'}")
    assert status == 0 and f"keeps {len(table().query('v201 <= 5 and v025 == 2')):,} of" in out


def test_mistakes_give_status_2(cli, saved, tmp_path):
    path = saved({"kind": "filter", "condition": "v106 > 0"})
    table().drop(columns="v106").to_csv(tmp_path / "short.csv", index=False)
    for words, message in [
        ([tmp_path / "none.fertdesk"], "Cannot open"),
        ([path, "--data", tmp_path / "short.csv"], "cannot be repeated"),
        ([path, "--data", "may=june.csv"], "no dataset 'may'"),
        ([path, "--out", tmp_path / "may.csv"], "would be overwritten"),
    ]:
        status, out, error = cli("replay", *words)
        assert (status, out) == (2, "") and message in error
    rewrite(path, "analyses/1.json", lambda record: record["result"].update(method="from-a-colleague"))
    status, _, error = cli("replay", path)
    assert status == 2 and "no method 'from-a-colleague'" in error
