"""Stata, SPSS, SAS, Parquet, workbooks and ZIP files."""

import pickle
import subprocess
import sys
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from fertdesk.data.opening import Question, needs_preview, open_dataset
from fertdesk.engine.worker import Worker
from fertdesk.errors import UserError

FRAME = pd.DataFrame(
    {
        "age": [20.0, np.nan, 98.0, 41.5] * 50,
        "area": [1.0, 2.0, 3.0, 1.0] * 50,
        "town": ["Pune", "", " Gaya ", "Pune"] * 50,
        "born": [date(1990, 2, 1), date(1955, 12, 31), None, date(2001, 7, 9)] * 50,
    }
)
ROWS = [list(FRAME), *FRAME.astype(object).where(FRAME.notna(), None).to_numpy().tolist()]
LABELS = {"area": {1: "Urban", 2: "Rural", 3: "Rural"}}


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, cells in enumerate(rows):
                sheet.write_row(index, 0, cells)
    return path


def write_ods(path, body):
    space = 'xmlns:{0}="urn:oasis:names:tc:opendocument:xmlns:{0}:1.0"'.format
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {space('manifest')}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {space('office')} {space('table')} {space('text')}><office:body>"
            f'<office:spreadsheet><table:table table:name="Data">{body}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        )
    return path


def ods_row(cells):
    def cell(value):
        if value in (None, ""):
            return "<table:table-cell/>"
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        kind, attribute = ("date", "date-value") if isinstance(value, date) else ("float", "value")
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"></table:table-cell>'

    return f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"


def write(path):
    labelled = {"column_labels": {"age": "Age in years"}, "variable_value_labels": LABELS}
    match path.suffix:
        case ".dta":
            pyreadstat.write_dta(FRAME, path, **labelled)
        case ".sav" | ".zsav":
            pyreadstat.write_sav(FRAME, path, compress=path.suffix == ".zsav", **labelled)
        case ".xpt":
            pyreadstat.write_xport(FRAME, path)
        case ".xlsx":
            write_xlsx(path, {"Data": ROWS})
        case ".ods":
            write_ods(path, "".join(map(ods_row, ROWS)))
        case ".parquet":
            columns = dict(zip(ROWS[0], map(list, zip(*ROWS[1:], strict=True)), strict=True))
            columns["born"] = [day and str(day) for day in columns["born"]]
            kinds = [DataType.float64()] * 2 + [DataType.string()] * 2
            arrays = {name: Array(cells, kind) for (name, cells), kind in zip(columns.items(), kinds, strict=True)}
            write_parquet(Table.from_pydict(arrays | {"born": arrays["born"].cast(DataType.date32())}), path)
        case ".zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for ending in ("DCT", "DO", "FRQ", "FRW", "MAP", "DOC", "txt"):
                    archive.writestr(f"ZZIR71FL.{ending}", "a,b\n1,2\n")
                archive.writestr("__MACOSX/._ZZIR71FL.DTA", "x")
                archive.write(write(path.with_suffix(".dta")), "ZZIR71FL.DTA")
    return path


ENDINGS = [".dta", ".sav", ".zsav", ".xpt", ".xlsx", ".ods", ".parquet", ".zip"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_format_gives_the_same_table(tmp_path, ending):
    path = write(tmp_path / f"survey{ending}")
    data = open_dataset(path, {"missing": {"age": [98]}})
    assert [variable.kind for variable in data.variables] == ["number", "number", "text", "date"]
    np.testing.assert_equal(data.numbers("age"), [20, np.nan, np.nan, 41.5] * 50)
    assert data.stored("town").tolist() == ["Pune", None, "Gaya", "Pune"] * 50
    assert data.stored("born").astype("datetime64[D]").tolist() == list(FRAME.born)
    assert data.source.read_rows(["area"], 197, 250)["area"].tolist() == [2, 3, 1]
    assert needs_preview(path) == (ending in (".xlsx", ".ods"))
    if ending in (".dta", ".sav", ".zsav", ".zip"):
        assert data.variable("age").label == "Age in years"
        assert data.categories("area").labels == ("Urban", "Rural (2)", "Rural (3)")


@pytest.mark.parametrize("ending", ENDINGS)
def test_empty_and_cut_off_files_are_refused_on_opening(tmp_path, ending):
    whole = write(tmp_path / f"survey{ending}").read_bytes()
    for length in (0, 3, 130, len(whole) // 3, len(whole) // 2 + 1, len(whole) - 45):
        path = tmp_path / f"cut{length}{ending}"
        path.write_bytes(whole[:length])
        with pytest.raises(UserError, match=f"'{path.name}' is (empty|cut off or damaged: )"):
            open_dataset(path)


def test_a_cut_off_stata_file_names_the_row(tmp_path):
    pd.DataFrame({"x": np.arange(100, dtype="int32")}).to_stata(path := tmp_path / "a.dta", write_index=False)
    path.write_bytes(path.read_bytes()[:-42])
    with pytest.raises(UserError, match="it ends in row 90 of 100"):
        open_dataset(path)


@pytest.mark.parametrize(("version", "order"), [(114, "<"), (114, ">"), (117, "<"), (118, "<"), (118, ">"), (119, "<")])
def test_stata_releases_agree_with_what_pandas_wrote(tmp_path, version, order):
    frame = pd.DataFrame({kind: np.array([-127, 0, 100], kind) for kind in ("int8", "int16", "int32")})
    frame["single"], frame["wide"] = np.array([-1.5, np.nan, 1e30], "f4"), [np.nan, -1e300, 0.1]
    frame["gappy"], frame["words"] = pd.array([1, None, 3], "Int16"), ["é", "", "long " * 30]
    frame["month"] = frame["moment"] = pd.to_datetime(["1959-11-01", None, "2020-02-01"])
    long = {"convert_strl": ["words"]} if version > 114 else {}
    dates = {"month": "tm", "moment": "tc"}
    frame.to_stata(tmp_path / "a.dta", write_index=False, version=version, byteorder=order, convert_dates=dates, **long)
    data = open_dataset(tmp_path / "a.dta")
    for name in frame.columns[:6]:
        np.testing.assert_equal(data.numbers(name), frame[name].to_numpy(float, na_value=np.nan))
    assert data.stored("words").tolist() == ["é", None, ("long " * 30).strip()]
    for name in dates:
        assert data.stored(name).tolist() == [datetime(1959, 11, 1), None, datetime(2020, 2, 1)]


@pytest.mark.parametrize(
    ("kind", "letter_a", "letter_b"),
    [
        ("int8", b"\x66", b"\x67"),
        ("int32", b"\xe6\xff\xff\x7f", b"\xe7\xff\xff\x7f"),
        ("float32", b"\0\x08\0\x7f", b"\0\x10\0\x7f"),
        ("float64", b"\0\0\0\0\0\x01\xe0\x7f", b"\0\0\0\0\0\x02\xe0\x7f"),
    ],
)
def test_statas_lettered_missing_values_are_missing_and_keep_their_labels(tmp_path, kind, letter_a, letter_b):
    values, path = np.array([71, 72, 73, 74], kind), tmp_path / "a.dta"
    pd.DataFrame({"x": values}).to_stata(path, write_index=False, value_labels={"x": {2_147_483_622: "Refused"}})
    path.write_bytes(path.read_bytes().replace(values[1:3].tobytes(), letter_a + letter_b))
    assert pyreadstat.read_dta(path, user_missing=True)[0].x.tolist() == [71, "a", "b", 74]
    data = open_dataset(path)
    np.testing.assert_equal(data.numbers("x"), [71, np.nan, np.nan, 74])
    assert data.variable("x").value_labels[data.stored("x")[1]] == "Refused"


def test_spss_user_missing_values_stay_as_codes(tmp_path):
    frame = pd.DataFrame({"x": [1.0, 97, 99, -1], "s": ["a", "?", "b", "a"]})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", missing_ranges={"x": [{"lo": 97, "hi": 99}, -1], "s": ["?"]})
    data = open_dataset(tmp_path / "a.sav")
    assert data.stored("x").tolist() == [1, 97, 99, -1]
    np.testing.assert_equal(data.numbers("x"), [1, np.nan, np.nan, np.nan])
    assert data.categories("s").labels == ("a", "b")


@pytest.mark.parametrize("ending", [".dta", ".sav"])
@pytest.mark.parametrize(("encoding", "label"), [("cp1252", "Région côtière"), ("cp1251", "Сельская местность района")])
def test_labels_in_a_legacy_encoding(tmp_path, ending, encoding, label):
    blank, path = "Q" * len(label), tmp_path / f"a{ending}"
    frame = pd.DataFrame({"x": [1.0], "s": [blank]})
    labels = {"column_labels": {"x": blank}, "variable_value_labels": {"x": {1: blank}}}
    pyreadstat.write_sav(frame, path, **labels) if ending == ".sav" else pyreadstat.write_dta(
        frame, path, version=12, **labels
    )
    path.write_bytes(path.read_bytes().replace(blank.encode(), label.encode(encoding)))
    for settings in ({}, {"encoding": encoding}):
        data = open_dataset(path, settings)
        assert (data.variable("x").label, *data.categories("x").labels, *data.stored("s")) == (label,) * 3
        assert bool(data.source.notes) != bool(settings)


@pytest.mark.parametrize("ending", [".dta", ".sav", ".zsav", ".sas7bdat", ".xpt"])
def test_the_shared_samples_hold_what_their_csv_holds(shared, ending):
    folder = shared / "data" / "formats"
    data, text = open_dataset(folder / f"sample{ending}"), open_dataset(folder / "sample.csv")
    assert text.numbers("mynum").tolist() == [1.1, 1.2, -1000.3, -1.4, 1000.3]
    assert text.stored("mydate")[3] == np.datetime64("1583-01-01")
    for variable in text.variables[:-1]:
        np.testing.assert_equal(data.stored(variable.name), text.stored(variable.name))
    assert data.stored("mytime").tolist() == ["10:10:10", "23:10:10", "00:00:00", "16:10:10", None]


def test_the_other_shared_samples(shared, tmp_path):
    folder = shared / "data" / "formats"
    assert open_dataset(folder / "hebrews.sav").numbers("ותק_ב")[:3].tolist() == [33, 34, 15]
    assert open_dataset(folder / "tegulu.sav").stored("Q16br9oe_Q24br9oe")[0].startswith("నేను గతంలో")
    lettered = open_dataset(folder / "missing_test.dta")
    np.testing.assert_equal([lettered.numbers(v.name)[0] for v in lettered.variables], [np.nan] * 8 + [1])
    declared, text = open_dataset(folder / "sample_missing.sav"), open_dataset(folder / "sample_missing.csv")
    for name in ("mynum", "mylabl", "myord"):
        np.testing.assert_equal(declared.numbers(name), [*text.numbers(name)[:5], np.nan, np.nan])
    (tmp_path / "cut.sas7bdat").write_bytes((folder / "sample.sas7bdat").read_bytes()[:70_000])
    with pytest.raises(UserError, match="cut off or damaged"):
        open_dataset(tmp_path / "cut.sas7bdat")


def test_several_sheets(tmp_path):
    north, south = ([["age", "women"], [20, women]] for women in (5, 7))
    data = open_dataset(write_xlsx(tmp_path / "one.xlsx", {"Read me": [["Made in 2020"]], "North": north, "Empty": []}))
    assert data.numbers("women")[0] == 5
    assert data.source.notes == ("Sheet 'North' was read. No table of numbers was found on 'Read me'.",)
    path = write_xlsx(tmp_path / "two.xlsx", {"North": north, "South": south})
    with pytest.raises(Question, match="several sheets: North, South") as asked:
        open_dataset(path)
    assert asked.value.option == "sheet"
    assert open_dataset(path, {"sheet": "south"}).numbers("women")[0] == 7
    with pytest.raises(UserError, match="no sheet 'East'"):
        open_dataset(path, {"sheet": "East"})


def test_a_sheet_laid_out_for_print(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("C3:E3", "Births by age")
        sheet.write_row("C5", ["Area", "Age\ngroup", "Women"])
        sheet.merge_range("C6:C7", "North")
        sheet.write_column("D6", ["15-19", "20-24"])
        sheet.write_column("E6", [1.234, "1,19,065"])
        sheet.write_row("C8", ["Total", None, 119066.234])
    data = open_dataset(tmp_path / "a.xlsx")
    assert [variable.name for variable in data.variables] == ["Area", "Age group", "Women"]
    assert (data.stored("area").tolist(), data.numbers("women").tolist()) == (["North"] * 2, [1.234, 119065])
    assert "Left out as a total: row 8." in data.source.notes


def test_formula_errors_are_missing_with_a_note(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["age", 20, 21])
        sheet.write_column("B1", ["rate", 0.5])
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
    data = open_dataset(tmp_path / "a.xlsx")
    np.testing.assert_equal(data.numbers("rate"), [0.5, np.nan])
    assert "formula error" in data.source.notes[0]


def test_what_excel_made_into_dates_is_not_believed(tmp_path):
    rows = [["age", "born"], [date(2014, 10, 1), "25/03/1990"], *(["15-19", date(1990, 5, d)] for d in (1, 4, 9, 12))]
    data = open_dataset(write_xlsx(tmp_path / "a.xlsx", {"Data": rows}))
    assert data.categories("age").labels == ("15-19", "2014-10-01")
    assert "turned groups such as 10-14 into dates in 'age'" in data.source.notes[0]
    with pytest.raises(UserError, match=r"sheet 'Data', row 3: '1990-05-01' may have day and month swapped"):
        data.stored("born")


def test_a_zip_with_several_data_files(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "both.zip", "w") as archive:
        archive.writestr("data/wm.csv", "id,n\n1,5\n")
        archive.writestr("../../bh.csv", "id,n\n1,7\n")
    with pytest.raises(Question, match="several data files"):
        open_dataset(path)
    assert open_dataset(path, {"member": "BH.csv"}).numbers("n")[0] == 7
    assert open_dataset(path / "data" / "wm.csv").name == "wm.csv"
    assert list(tmp_path.iterdir()) == [path]
    with zipfile.ZipFile(path := tmp_path / "flat.zip", "w") as archive:
        archive.writestr("ZZIR71FL.DAT", "1")
    with pytest.raises(UserError, match="get the Stata or SPSS version"):
        open_dataset(path)


def test_the_format_is_told_by_content(tmp_path):
    assert open_dataset(write(tmp_path / "a.sav").rename(tmp_path / "a.dta")).n_rows == 200
    (tmp_path / "export.xls").write_text("age\twomen\n20\t5\n", encoding="utf-8")
    assert open_dataset(tmp_path / "export.xls").numbers("women")[0] == 5
    for path, message in ((tmp_path, "is a folder"), (tmp_path / "none.csv", "There is no file")):
        with pytest.raises(UserError, match=message):
            open_dataset(path)


def test_a_source_travels_as_its_address_and_notices_a_changed_file(tmp_path):
    data = open_dataset(write(tmp_path / "a.zip"))
    assert len(pickle.dumps(data)) < 1500
    with Worker() as worker:
        assert worker.call("Reading", getattr, data, "fingerprint") == data.fingerprint
        assert worker.call("Reading", data.numbers, "area")[:3].tolist() == [1, 2, 3]
    assert open_dataset(tmp_path / "a.zip", {"missing": "3"}).source.key != data.source.key
    (tmp_path / "a.zip").write_bytes(b"other")
    with pytest.raises(UserError, match="was changed, moved or deleted"):
        data.numbers("age")


def test_opening_a_stata_file_imports_no_heavy_library(tmp_path):
    script = (
        "import sys; from fertdesk.data.opening import open_dataset; open_dataset(sys.argv[1]).numbers('age');"
        "print({'pandas', 'pyreadstat', 'arro3', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, write(tmp_path / "a.dta")]).strip() == b"set()"
