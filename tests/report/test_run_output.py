import csv
import io
import json
import os
import subprocess
import sys

import pytest

RUN = ("run", "fertility-rates", "--example", "1")


def test_csv_is_one_table_with_the_numbers_of_json(cli):
    tables = json.loads(cli(*RUN, "--format", "json")[1])["tables"]
    for name, extra in (("rates", ()), ("mean_age", ("--table", "mean_age"))):
        status, out, err = cli(*RUN, "--format", "csv", *extra)
        estimates = [float(row["estimate"]) for row in csv.DictReader(io.StringIO(out))]
        assert (status, estimates) == (0, [row["estimate"] for row in tables[name]])
        assert ("mean_age" in err) == (name == "rates")


def test_one_table_goes_to_a_file(cli, tmp_path):
    assert cli(*RUN, "--table", "mean_age", "--out", tmp_path / "t.CSV")[0] == 0
    assert (tmp_path / "t.CSV").read_bytes().startswith(b"\xef\xbb\xbfgroup,indicator")


def test_an_unknown_table_names_the_known(cli):
    status, out, err = cli(*RUN, "--table", "rate")
    assert (status, out) == (2, "")
    assert "rates, mean_age" in err


@pytest.mark.parametrize(("name", "message"), [("r.xyz", "End its name"), ("data.csv", "would be overwritten")])
def test_the_destination_is_checked_before_the_data_are_read(cli, tmp_path, name, message):
    (tmp_path / "data.csv").write_bytes(b"")
    status, _, err = cli("run", "fertility-rates", tmp_path / "data.csv", "--out", tmp_path / name)
    assert status == 2
    assert message in err


def test_a_file_named_in_an_option_is_not_overwritten(cli, tmp_path):
    births = tmp_path / "births.csv"
    births.write_bytes(b"kept")
    assert "would be overwritten" in cli(*RUN, "--set", f"birth_file={births}", "--out", births)[2]
    assert births.read_bytes() == b"kept"


def test_qt_loads_only_for_a_report_and_needs_no_display(tmp_path):
    script = (
        f"import sys; from fertdesk.cli import main; main({RUN}); assert 'PySide6' not in sys.modules; "
        f"sys.exit(main([*{RUN}, '--out', sys.argv[1]]))"
    )
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and not key.startswith("QT_")}
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "r.pdf"], env=bare, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
