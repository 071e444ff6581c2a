"""Print layouts, old and sloppy statistical files, and the quick path through a large text file."""

import struct
from datetime import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet
from hypothesis import given
from hypothesis import strategies as st

from fertdesk.data.opening import Question, open_dataset, open_text
from fertdesk.data.readers import delimited, table
from fertdesk.data.readers.files import DataFile
from fertdesk.data.readers.settings import Settings
from fertdesk.errors import UserError

HEAD, BODY = "chain,households\n", "1-0,423\n1-1-0,131\n1-2-0,24\n1-3-0,3\n"


@pytest.mark.parametrize(
    "text",
    [
        "Survey:,Colds\nDate:,12/03/2019\n\n" + HEAD + BODY,
        "Report,,,Printed today\n" + HEAD + BODY,
        HEAD + "(cases),(number)\n" + BODY,
        HEAD + BODY + "Total,581\nPrepared by,The office\nChecked by,The director\n",
        HEAD + BODY + "Total,581\n\nSignature,\n",
        *(f"{HEAD}{BODY}{label},581\n" for label in ("All", "Итого", "المجموع", "Total général")),
    ],
)
def test_print_layouts_give_the_table(text):
    data = open_text("t", text)
    assert data.numbers("households").tolist() == [423, 131, 24, 3]
    assert data.source.notes[0].startswith("Left out")


def test_a_remark_under_the_total_is_not_a_cluster():
    data = open_text("t", "cluster,size,age,births\n1,9,20,1\n2,8,30,1\nTotal,,,2\nPercent,100,,\n")
    assert data.numbers("cluster").tolist() == [1, 2]


def test_a_title_taken_for_the_names_points_to_the_setting():
    with pytest.raises(UserError, match="header_row"):
        open_text("t", "Details,Values\n" + HEAD + BODY).variable("chain")


def test_a_decimal_setting_that_a_column_contradicts_is_not_half_applied():
    with pytest.raises(Question, match=r"line 2: '0\.753' has a decimal point"):
        open_text("t", "id;weight\n1;0.753\n2;1.234\n", {"decimal": "comma"}).numbers("weight")


def test_day_numbers_among_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "dd/mm/yyyy"})
        sheet.write_row(0, 0, ["born", "seen"])
        for row in (1, 2):
            sheet.write_row(row, 0, [datetime(2019, 3, row)] * 2, style)
        sheet.write_row(3, 0, [43466, 99999])
    data = open_dataset(tmp_path / "a.xlsx")
    assert data.stored("born")[2] == np.datetime64("2019-01-01")
    with pytest.raises(Question, match="'99999' is not a date"):
        data.stored("seen")


@pytest.mark.parametrize("ending", ["dta", "sav", "parquet"])
def test_spellings_are_one_level_in_every_format(tmp_path, ending):
    path, areas = tmp_path / f"a.{ending}", ["NORTH - east", "North - East", "North - East", " north – east."]
    if ending == "parquet":
        write_parquet(Table.from_pydict({"area": Array(areas, DataType.string())}), path)
    else:
        getattr(pyreadstat, f"write_{ending}")(pd.DataFrame({"area": areas}), path)
    data = open_dataset(path)
    assert "one level in 'area'" in data.source.notes[0]
    assert data.categories("area").labels == ("North - East",)
    assert len(open_dataset(path, {"text": "area"}).categories("area").labels) == 3


def test_labelled_and_missing_text_codes_keep_their_case(tmp_path):
    pyreadstat.write_sav(
        pd.DataFrame({"size": ["a", "A", "A"], "code": ["x", "X", "X"]}),
        tmp_path / "a.sav",
        variable_value_labels={"size": {"a": "Small", "A": "Big"}},
        missing_ranges={"code": ["x"]},
    )
    data = open_dataset(tmp_path / "a.sav")
    assert data.column("size").tolist() == ["Small", "Big", "Big"]
    assert data.categories("code").codes.tolist() == [-1, 0, 0]


@pytest.mark.parametrize("release", [108, 110, 111, 113])
def test_old_stata_formats_agree_with_readstat(tmp_path, release):
    def padded(size, *texts):
        return b"".join(text.ljust(size, b"\0") for text in texts)

    name = 9 if release == 108 else 33
    types = bytes([251, 252, 255, 2]) if release >= 111 else b"bid" + bytes([127 + 2])
    byte_gap, int_gap = (101, 32741) if release == 113 else (127, 32767)
    parts = [
        struct.pack("<4BHI", release, 2, 1, 0, 4, 2) + bytes(81 + 18) + types,
        padded(name, b"area", b"n", b"w", b"s") + bytes(10) + padded(12, b"%8.0g", b"%8.0g", b"%9.0g", b"%2s"),
        padded(name, b"places", b"", b"", b"") + padded(81, b"Area", b"", b"", b"") + bytes(3 if release == 108 else 5),
        struct.pack("<bhd2s", 1, int_gap, 0.5, b"ab") + struct.pack("<bhd2s", byte_gap, 300, 2.0**1023, b"c"),
        struct.pack("<i", 22) + padded(name + 3, b"places") + struct.pack("<4i", 1, 6, 0, 1) + b"Urban\0",
    ]
    (path := tmp_path / "old.dta").write_bytes(b"".join(parts))
    data, (expected, meta) = open_dataset(path), pyreadstat.read_dta(path)
    for column, values in {"area": [1, np.nan], "n": [np.nan, 300], "w": [0.5, np.nan]}.items():
        np.testing.assert_equal(data.numbers(column), values)
        np.testing.assert_equal(expected[column].to_numpy(float), values)
    assert data.stored("s").tolist() == ["ab", "c"]
    assert data.variable("area").value_labels == meta.variable_value_labels["area"] == {1: "Urban"}


ODD_LINES = ["", ",,", '"",""," "', "id,area,n", "7,x", "7,x,1,", '7,"a\nb",1', '7, "a,b",1', '7,a"b,1', "Total,,3"]
CELLS = ["", "1", "23.5", "NA", "ঢাকা", "a long name here", '"a,b"', '"say ""e"""', '""', " x "]


@given(
    lines=st.lists(st.tuples(*[st.sampled_from(CELLS)] * 3).map(",".join), min_size=60, max_size=70),
    odd=st.lists(st.tuples(st.integers(0, 70), st.sampled_from(ODD_LINES)), max_size=2),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_the_quick_path_reads_what_the_ordinary_one_does(tmp_path_factory, lines, odd, end):
    lines = ["1,a,2"] * 100 + lines
    for position, line in odd:
        lines.insert(100 + position, line)
    path = tmp_path_factory.mktemp("quick") / "a.csv"
    path.write_bytes(end.join(["id,area,n", *lines, ""]).encode())

    def read():
        file, settings = DataFile("a", 1, lambda: path.open("rb")), Settings(totals="drop")
        source = table.TableSource(file, settings, delimited.TextGrid(file, settings))
        return source.notes, {name: list(map(str, v)) for name, v in source.read(["id", "area", "n"]).items()}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "KEPT_CELLS", 1)
        patch.setattr(delimited, "_BLOCK_CELLS", 1)
        quick = read()
        patch.setattr(delimited, "split_lines", lambda *_: None)
        assert quick == read()


def test_measurements_that_became_text_are_told():
    data = open_text("t", "id,age\n" + "".join(f"{n},{n}.5{'-' * (n % 3 > 0)}\n" for n in range(90)))
    assert "among the numbers in 'age' are not numbers" in data.source.notes[0]
