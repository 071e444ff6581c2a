"""Text files as people save them give the clean file's numbers, or a message that names the cause."""

import csv
import io
import pickle
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fertdesk
from fertdesk.data.opening import Question, open_dataset, open_text
from fertdesk.data.readers import delimited, table, text_source
from fertdesk.errors import UserError

AGES = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
WOMEN = [119065, 98400, 87250, 7600, 6500, 950, 840]
BIRTHS = [5120, 17300, 12010, 610, 240, 9, 2]
WEIGHTS = [1.5, 0.75, 1.25, 1, 2.5, 0.5, 1.75]
TFR = 5 * sum(births / women for births, women in zip(BIRTHS, WOMEN, strict=True))
HEADER = ["age", "women", "births", "weight"]


def lines(separator=",", number=str, age=str, header=HEADER):
    rows = [[age(a), *map(number, rest)] for a, *rest in zip(AGES, WOMEN, BIRTHS, WEIGHTS, strict=True)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def digits(zero):
    return lambda value: str(value).translate({48 + digit: ord(zero) + digit for digit in range(10)})


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


CLEAN = lines()
FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": lines("\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page with dashes": lines(age=lambda age: age.replace("-", "–")).encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "hindi digits": lines(number=digits("०"), age=digits("०")),
    "bengali digits": lines(number=digits("০"), age=digits("০")).encode("utf-16"),
    "semicolons and decimal commas": lines(";", lambda value: str(value).replace(".", ",")),
    "european thousands": lines(";", european),
    "thousands": lines(number="{:,}".format),
    "lakhs": lines("\t", "{:,}".format).replace("119,065", "1,19,065"),
    "spaced thousands": lines(";", lambda value: european(value).replace(".", "\u202f")),
    "bars": lines("|"),
    "spaces": lines(" ").replace(" ", "   "),
    "declared separator": "sep=;\n" + lines(";"),
    "title rows": "Births by age, 2020\nDistrict:,Pune\n\n" + CLEAN,
    "padded title": "Table 4,,,\n,,,\n" + CLEAN,
    "title with commas over semicolons": "Births, women, by age\nPune, 2020\n" + lines(";", european),
    "blank rows": CLEAN.replace("\n2", "\n\n,,,\n2") + "\n\n",
    "total": CLEAN + f"Total,{sum(WOMEN)},{sum(BIRTHS)},\n",
    "total in hindi, and a source": CLEAN + "कुल,1,2,\n\nSource: district register\n",
    "total first": CLEAN.replace("\n", f"\nTOTAL,{sum(WOMEN)},{sum(BIRTHS)},\n", 1),
    "total without a label": CLEAN + f",{sum(WOMEN)},{sum(BIRTHS)},\n",
    "all ages": CLEAN + f"15-49,{sum(WOMEN)},{sum(BIRTHS)},\n",
    "repeated header": CLEAN.replace("30-34", ",".join(HEADER) + "\n30-34"),
    "spaces and case": lines(number=" {} ".format, age=" {}\xa0".format, header=[" Age", "WOMEN ", "Births", "weight"]),
    "ages with to": lines(age=lambda age: age.replace("-", " to ")),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="births.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_numbers(save, form):
    data = open_dataset(save(FORMS[form]))
    assert [data.numbers(name).tolist() for name in HEADER[1:]] == [WOMEN, BIRTHS, WEIGHTS]
    rates = fertdesk.run("fertility-rates", data).tables["rates"]
    assert rates[rates.indicator == "TFR"].estimate.item() == pytest.approx(TFR, rel=1e-12)


def test_rows_left_out_are_told_in_the_result(save):
    text = "Table 4\n" + CLEAN.replace("\n30", "\n\n30") + "Total,1,1,\nSource: register\n"
    assert {
        "Left out as a title above the column names: line 1.",
        "Left out as blank: line 6.",
        "Left out as a total: line 11.",
        "Left out as a note under the table: line 12.",
    } == set(open_dataset(save(text)).source.notes)
    assert any("total: line 11" in note for note in fertdesk.run("fertility-rates", save(text)).notes)


def test_subtotals_go_only_if_they_add_up():
    text = "area,age,women\nNorth,20,5\nNorth,30,6\nNorth,Total,11\nSouth,20,7\nSouth,30,1\nSouth,Total,8\nTotal,,19\n"
    assert open_text("t", text).numbers("women").tolist() == [5, 6, 7, 1]
    doubtful = "id,operation,age\n1,Total,40\n2,Partial,33\n3,Total,45\n4,None,29\n"
    with pytest.raises(Question, match="lines 2, 4: the label says total") as asked:
        text_source(doubtful)
    assert [text_source(doubtful, answer).n_rows for answer in asked.value.answers.values()] == [2, 4]
    assert text_source("use,n\nSome,1\nNone,2\nFew,4\nAll,5\n").n_rows == 4


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Tomé", "Bogotá"]),
        ("cp850", ["Ségou", "Thiès"]),
        ("cp1251", ["Чуйская область", "Иссык-Кульская область", "город Бишкек"]),
        ("cp1256", ["محافظة القاهرة", "محافظة الإسكندرية", "الوادي الجديد"]),
    ],
)
def test_legacy_code_pages_are_read_with_a_note(save, encoding, names):
    data = open_dataset(save(("region,n\n" + "".join(f"{name},1\n" for name in names)).encode(encoding)))
    assert data.stored("region").tolist() == names
    assert encoding in data.source.notes[0]


def test_a_given_encoding_is_used(save):
    data = open_dataset(save("town,n\nŁódź,1\n".encode("cp1250")), {"encoding": "windows-1250"})
    assert (data.stored("town")[0], data.source.notes) == ("Łódź", ())


def test_missing_words_and_codes():
    text = "age,year,land,school\nNA,9998,NA,None\n-,1990,ZA,NA\n98,n/a,BW,Primary\n30,98,ZM,-\n"
    data = open_text("t", text, {"missing": "age:98,9998"})
    np.testing.assert_equal(data.numbers("age"), [np.nan, np.nan, np.nan, 30])
    np.testing.assert_equal(data.numbers("year"), [np.nan, 1990, np.nan, 98])
    assert data.stored("age")[2] == 98
    assert data.categories("land").labels == ("BW", "NA", "ZA", "ZM")
    assert data.categories("school").labels == ("None", "Primary")
    assert "'NA' was read as missing in 'age', 'school'." in data.source.notes


def test_a_stray_word_is_named_until_it_is_marked_missing():
    text = "id;age\n1;20,5\n2;twenty\n3;৩১\n"
    with pytest.raises(UserError, match=r"Column 'age', row 2 of 't': 'twenty' is not a number"):
        open_text("t", text).numbers("age")
    assert open_text("t", text).stored("age").tolist() == ["20.5", "twenty", "31"]
    np.testing.assert_equal(open_text("t", text, {"missing": {"age": ["Twenty"]}}).numbers("age"), [20.5, np.nan, 31])


def test_levels_differing_by_case_or_spaces_are_one():
    text = "area,age,id\nNorth East,15-19,1 11 2\n north  east,15 - 19,11 1 2\nNorth East ,১৫-১৯,1  11 2\nঢাকা,20-24,7\n"
    data = open_text("t", text)
    assert data.categories("area").labels == ("North East", "ঢাকা")
    assert data.categories("age").labels == ("15-19", "20-24")
    assert len(data.categories("id").labels) == 4
    assert "one level in 'area', 'age'" in data.source.notes[0]
    assert open_text("t", "area,n\nUrban,1\nUrban.,2\nＵｒｂａｎ,3\n").categories("area").labels == ("Urban",)
    assert len(open_text("t", text, {"text": "area"}).categories("area").labels) == 3


def test_long_identifiers_keep_their_digits():
    data = open_text("t", "id,n\n12345678901234567,1\n12345678901234568,2\n")
    assert len(data.categories("id").labels) == 2


@pytest.mark.parametrize(
    "spelling",
    [
        *("2019-03-25", "2019/3/25", "25/03/2019", "3/25/2019", "25.03.2019", "25-03-2019", "25/03/19", "25-Mar-19"),
        *("25 March 2019", "March 25, 2019", "25th of March 2019", "25mar2019", "Monday, 25 March 2019", "২৫/০৩/২০১৯"),
        *("2019-03-25T23:30:00+05:30", "3/25/2019 1:05 PM", "25 mars 2019", "25 मार्च 2019", "25MAR2019:10:00:00"),
    ],
)
def test_date_spellings(spelling):
    assert open_text("t", f"id\tborn\n1\t{spelling}\n").stored("born").astype("datetime64[D]")[0] == date(2019, 3, 25)


@pytest.mark.parametrize(
    ("text", "message", "settings", "expected"),
    [
        (
            "a,x\n1,01/02/2019\n",
            r"line 2: '01/02/2019' can be read",
            {"date_order": "mdy"},
            np.datetime64("2019-01-02"),
        ),
        ("a;x\n1;1.234\n2;987\n", r"line 2: '1.234' may be 1.234 or 1234", {"decimal": "comma"}, 1234),
        ("a,x\n1,1.234\n2,987\n", r"may be 1.234 or 1234", {"decimal": "point"}, 1.234),
        ('a,x\n1,"1,234"\n2,"2,001"\n', r"may be 1234 or 1.234", {"decimal": ","}, 1.234),
        ("a;x\n1;1,5\n2;2.5\n", r"'1,5' is written unlike '2.5'", {"decimal": "comma"}, "1.5"),
        ("a,x\n1,2075-03-32\n2,2076-01-01\n", r"Which calendar", {"calendar": "nepali"}, 12 * 175 + 3),
        (
            "a,x\n1,2019-02-01\n2,2019-02-30\n",
            r"line 3: '2019-02-30' is not a date",
            {"missing": "x:2019-02-30"},
            np.datetime64("2019-02-01"),
        ),
    ],
)
def test_a_doubt_blocks_its_own_column_until_a_setting_settles_it(text, message, settings, expected):
    data = open_text("t", text)
    assert data.numbers("a")[0] == 1
    with pytest.raises(Question, match=message) as asked:
        data.stored("x")
    assert pickle.loads(pickle.dumps(asked.value)).option == next(iter(settings))
    assert isinstance(data.source.read_rows(["x"], 0, 1)["x"][0], str)
    assert open_text("t", text, settings).stored("x")[0] == expected


def test_one_column_settles_the_others():
    data = open_text("t", "seen;born;w;n\n25/03/2019;01/02/1990;0,5;1.234\n")
    assert (data.stored("born")[0], data.numbers("n")[0]) == (np.datetime64("1990-02-01"), 1234)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "'births.csv' is empty"),
        ("\n ,\n", "is empty|has no"),
        ("age,births\n", "has no rows of data"),
        (CLEAN[:-9], "cut off or damaged: its last line, 8,"),
        ('age,note\n20,"unfinished\n21,x\n', "line 2: a quotation mark is opened and not closed"),
        ('age,note\n20,"a\n21,b\n22,c"\n', "line 2: a quotation mark"),
        ("age,births\n20,1\n21,1,5\n", "line 3 has 3 values but there are 2 column names"),
        ("20,1\n21,0\n", "line 1 holds numbers"),
        ("age,town\n20,ঢাকা\n21,ঢাকা".encode()[:-1], "ends within a letter"),
        (CLEAN.encode("utf-16")[:-3], "ends within a letter"),
        ("age,town\n20,ঢাকা\n21,ঢাকা\n22,".encode() + b"\xff\n", "line 4 holds bytes that are not utf-8"),
        (bytes(range(256)) * 4, "not a text file"),
        ("%PDF-1.7\n", "is a PDF document"),
    ],
)
def test_broken_files_name_the_place(save, cli, content, message):
    with pytest.raises(UserError, match=message):
        open_dataset(save(content))
    assert cli("run", "fertility-rates", save(content))[0] == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seperator": ";"}, "no read setting 'seperator'. Did you mean 'separator'"),
        ({"decimal": "dot"}, "not one of point, comma"),
        ({"encoding": "hex"}, "'hex' is unknown"),
        ({"encoding": "utf-16"}, "are not utf-16 text|within a letter"),
        ({"header_row": "first"}, "not a row number"),
        ({"header_row": 40}, "line 40 of 'births.csv' is empty"),
        ({"missing": "agee:98"}, "no column 'agee'. Did you mean 'age'"),
    ],
)
def test_wrong_settings_are_refused(save, settings, message):
    with pytest.raises(UserError, match=message):
        open_dataset(save(CLEAN), settings)


def test_namesakes_are_numbered_and_a_missing_header_is_made_up():
    assert [v.name for v in text_source("n,age,n,\n1,2,3,4\n").variables] == ["n (1)", "age", "n (2)", "column 4"]
    assert open_text("t", "20,1\n21,0\n", {"header_row": "0"}).numbers("column 1").tolist() == [20, 21]


def test_a_large_file_is_read_by_column_with_the_same_result(save, monkeypatch):
    monkeypatch.setattr(table, "KEPT_CELLS", 100)
    monkeypatch.setattr(delimited, "_BLOCK_CELLS", 100)
    rows = [f'{i},"a, {i % 3}",{"2019-03-25" if i > 400 else ""},{"x" if i == 450 else i}' for i in range(500)]
    data = open_dataset(save("\n".join(["id,area,born,n", *rows[:300], "", *rows[300:], "Total,,,9"])))
    assert [v.kind for v in data.variables] == ["number", "text", "date", "number"]
    assert data.source.read_rows(["id"], 10, 12)["id"].tolist() == [10, 11]
    assert data.source.read_rows(["area"], 498, 600)["area"].tolist() == ["a, 0", "a, 1"]
    assert data.numbers("id").tolist() == list(range(500))
    assert (~np.isnat(data.stored("born"))).sum() == 99
    with pytest.raises(UserError, match=r"row 451 of 'births\.csv': 'x' is not a number"):
        data.numbers("n")


@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["Pune", "São Tomé", "a, b", "c; d", 'say "e"']),
            st.none() | st.integers(-(10**7), 10**7),
            st.integers(0, 10**7).map(lambda n: n / 1000),
            st.dates(date(1950, 1, 1), date(2024, 12, 31)),
        ),
        min_size=2,
        max_size=12,
    ),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    decimal=st.sampled_from(["point", "comma"]),
    grouped=st.booleans(),
    style=st.sampled_from([("%Y-%m-%d", "ymd"), ("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d %b %Y", "dmy")]),
    title=st.sampled_from(["", "Survey of 2020\n", "Births, by age; final\n\n"]),
    gap=st.sampled_from(["", "NA", "-"]),
)
def test_any_spelling_gives_the_values_or_a_question(
    tmp_path_factory, rows, separator, encoding, decimal, grouped, style, title, gap
):
    def number(value):
        text = gap if value is None else f"{value:,}" if grouped else str(value)
        return text.translate(str.maketrans(",.", ".,")) if decimal == "comma" else text

    text = io.StringIO()
    cells = [[place, number(count), number(weight), day.strftime(style[0])] for place, count, weight, day in rows]
    csv.writer(text, delimiter=separator).writerows([["place", "count", "weight", "day"], *cells])
    path = tmp_path_factory.mktemp("spelling") / "table.csv"
    path.write_bytes((title + text.getvalue()).encode(encoding))
    data = open_dataset(path)
    # Commas between columns count as evidence of a decimal point, so the other pairing needs the setting.
    if data.source.questions or (separator, decimal) == (",", "comma"):
        data = open_dataset(path, {"decimal": decimal, "date_order": style[1]})
    places, counts, weights, days = zip(*rows, strict=True)
    assert data.stored("place").tolist() == list(places)
    np.testing.assert_equal(data.numbers("count"), np.array(counts, float))
    assert data.numbers("weight").tolist() == list(weights)
    assert data.stored("day").astype("datetime64[D]").tolist() == list(days)


@given(st.lists(st.sampled_from([*',;\t\n\n"  .-/', "a", "1", "23", "2019", "Total", "NA", "৩", "\r"]), max_size=40))
def test_any_text_is_read_or_refused_in_words(pieces):
    try:
        source = text_source("".join(pieces))
        columns = source.fetch([variable.name for variable in source.variables])
    except UserError as error:
        assert "Pasted text" in str(error)
    else:
        assert {len(values) for values in columns.values()} == {source.n_rows}
