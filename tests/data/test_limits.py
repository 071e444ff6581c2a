import json
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fertdesk.data import limits
from fertdesk.data.opening import open_dataset
from tests.data.test_read_formats import ods_row, write_ods

CAPPED = """
import json, resource, sys
from fertdesk.data.opening import open_dataset
from fertdesk.errors import UserError
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
def outcome(path):
    try:
        source = open_dataset(path).source
        last = source.variables[-1].name
        return f"opened {source.n_rows} {source.read_rows([last], source.n_rows - 1, source.n_rows)[last]}"
    except UserError as error:
        return str(error)
print(json.dumps([outcome(path) for path in sys.argv[1:]]))
"""


def stata_with(path, columns, rows, size=None):
    """A Stata file of one-byte columns that claims ``rows``, and is sparse on disk up to ``size``."""
    pd.DataFrame(np.zeros((1, columns), "int8")).add_prefix("x").to_stata(path, write_index=False)
    with path.open("r+b") as file:
        file.seek(6)
        file.write(struct.pack("<I", rows))
        if size:
            file.truncate(path.stat().st_size - columns + size)


def test_the_limits_lie_above_the_largest_survey():
    limits.check_size("survey", 6 * 2**30)
    limits.check_expansion("survey", 60 * 10**6, 6 * 2**30)
    assert limits.MAX_ROWS > 1_000_000 and limits.MAX_COLUMNS > 10_000


def test_ten_thousand_columns_of_text_open(tmp_path):
    names = ",".join(f"x{index}" for index in range(10_000))
    (tmp_path / "wide.csv").write_text(f"{names}\n{'1,' * 9_999}7\n", encoding="utf-8")
    assert open_dataset(tmp_path / "wide.csv").numbers("x9999")[0] == 7


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space, and sparse files")
def test_input_past_the_limits_is_refused_under_a_memory_cap(tmp_path):
    stata_with(tmp_path / "six_gb.dta", 600, 10_000_000, 6 * 10**9)
    stata_with(tmp_path / "huge.dta", 1, 1, 21 * 10**9)
    stata_with(tmp_path / "long.dta", 1, 2 * 10**9)
    (tmp_path / "long.csv").write_bytes(b"x\n" + b"1\n" * (limits.MAX_ROWS + 1))
    (tmp_path / "wide.csv").write_bytes((b"x," * limits.MAX_COLUMNS + b"x\n") * 2)
    with (tmp_path / "one_line.csv").open("wb") as file:
        file.write(b"x" * 5000)
        file.truncate(5 * 10**9)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(limits.EXPANSION_FREE_BYTES + 1))
    (tmp_path / "bomb.xlsx").write_bytes((tmp_path / "bomb.zip").read_bytes())
    with xlsxwriter.Workbook(tmp_path / "corner.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "age")
        sheet.write("XFD1048576", 1)
    repeated = ods_row([1]).replace("<table:table-row", '<table:table-row table:number-rows-repeated="1000000"')
    write_ods(
        tmp_path / "repeat.ods", repeated.replace("-cell office", '-cell table:number-columns-repeated="90" office')
    )
    expected = {
        "six_gb.dta": "opened 10000000 [0]",
        "huge.dta": "holds 21.0 GB; the limit",
        "long.dta": "more rows than the limit of 20,000,000",
        "long.csv": "more rows than the limit of 20,000,000",
        "wide.csv": "more columns than the limit of 40,000",
        "one_line.csv": "line 1 is longer than the limit",
        "bomb.zip": "over the limit of 500 times",
        "bomb.xlsx": "over the limit of 500 times",
        "corner.xlsx": "spans 1,048,576 rows by 16,384 columns",
        "repeat.ods": "spans 1,000,000 rows by 90 columns",
    }
    printed = subprocess.check_output([sys.executable, "-c", CAPPED, *expected], cwd=tmp_path)
    for path in tmp_path.iterdir():
        path.unlink()
    for (name, message), outcome in zip(expected.items(), json.loads(printed), strict=True):
        assert message in outcome, name
