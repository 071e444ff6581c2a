import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fertdesk.api import Result
from fertdesk.report.tables import display_table, table_csv, table_tsv
from fertdesk.report.text import result_text
from tests.report.samples import awkward_result


def cells(key, values, digits=None):
    result = Result()
    result.add_table("t", {key: values}, digits={} if digits is None else {key: digits})
    table = display_table(result, "t")
    assert table.column(0) == [table.cell(row, 0) for row in range(table.n_rows)]
    return table.column(0)


@pytest.mark.parametrize(
    ("key", "values", "digits", "shown"),
    [
        ("tfr", [4.71834, 12.5, None, np.inf], None, ["4.72", "12.50", "–", "–"]),
        ("share", [0.5, 0.25], None, ["0.50", "0.25"]),
        ("size", [123456.7, 0.012345678, 3.0], None, ["123,457", "0.01235", "3"]),
        ("bias", [0.5, -0.0, 0.00004, -2e-12], 3, ["0.500", "0.000", "0.000040", "-2.00e-12"]),
        ("p_value", [0.0, 1e-30, 0.0432], 3, ["<0.001", "<0.001", "0.043"]),
        ("survey", [1998, 2015], None, ["1998", "2015"]),
        ("year", [2015.0, 9998.0], 0, ["2015", "9998"]),
        ("person_years", [1094, 18390], None, ["1,094", "18,390"]),
        ("value", ["none", 2015, 0.123456], None, ["none", "2015", "0.1235"]),
        ("converged", [True, False], None, ["yes", "no"]),
    ],
)
def test_numbers_are_rounded_for_reading(key, values, digits, shown):
    assert cells(key, values, digits) == shown


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.none() | st.integers(0, 8))
def test_a_shown_number_is_near_its_value_and_zero_only_if_it_is(values, digits):
    for value, text in zip(values, cells("x", values, digits), strict=True):
        shown = float(text.replace(",", ""))
        assert (shown == 0) == (value == 0)
        if abs(value) < 1e308:
            assert abs(shown - value) <= max(0.051 * abs(value), 0 if digits is None else 0.51 * 10.0**-digits)


def test_style_applies_to_people_and_not_to_csv():
    result = Result()
    columns = {"age_group": ["15-19", None], "se": [1234.56789, None], "df": [3, 4]}
    result.add_table("t", columns, "Title", labels={"se": "Error"}, digits={"se": 1}, hide=["df"])
    table = display_table(result, "t")
    assert (table.title, table.headings, table.alignment) == ("Title", ("Age group", "Error"), ("left", "right"))
    assert table_tsv(result, "t") == "Age group\tError\n15-19\t1234.6\n\t\n"
    assert table_csv(result, "t") == "age_group,se,df\n15-19,1234.56789,3\n,,4\n"


@pytest.mark.parametrize(("write", "delimiter"), [(table_csv, ","), (table_tsv, "\t")])
def test_a_label_cannot_become_a_formula_or_another_cell(write, delimiter):
    result = Result()
    result.add_table("t", {"=a": ["=1+1", " +1", "@x", "-x", 'a,"b"\t=c\nd'], "n": [-1, -2, -3, -4, -5]})
    rows = list(csv.reader(io.StringIO(write(result, "t")), delimiter=delimiter))
    assert [row[0].lower() for row in rows] == ["'=a", "'=1+1", "' +1", "'@x", "'-x", 'a,"b" =c d']
    assert [row[1] for row in rows[1:]] == ["-1", "-2", "-3", "-4", "-5"]


def test_text_is_ordered_aligned_and_free_of_control_characters():
    text = result_text(awkward_result())
    assert text.startswith("Headline <i>one</i>\n\nWarning: Take <u>care</u>\n\nMain")
    assert "chart-only" not in text
    assert "nul bell end" in text
    assert len({len(line) for line in text.splitlines() if line.startswith(("=1+1", "<b>x", "http"))}) == 1
