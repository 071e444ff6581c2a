import pandas as pd
import pytest

from fertdesk import api
from fertdesk.data.opening import as_dataset
from fertdesk.engine.forms import fill_form

DATA = pd.DataFrame({"Age": [20, 30], "b_1": [1, 2], "b_2": [3, 4], "use": ["yes", "no"]})
GRID = api.Grid("x", "X", columns=[api.GridColumn("use", "Use", "text"), api.GridColumn("age", "Age")])
ROWS = [{"use": "yes", "age": 20}, {"use": "no", "age": 30}]
BEFORE = [api.Column("outcome", "O", guess=("use",)), api.Columns("predictors", "P", guess=("use",))]


def fill(item, data=DATA, **given):
    method = api.Method(id="m", title="", summary="", fields=[*BEFORE, item])
    return fill_form(method, None if data is None else as_dataset(data), given, as_dataset).checked()[item.key]


@pytest.mark.parametrize(
    ("item", "given", "expected"),
    [
        (api.Number("x", "X"), " 1.5 ", 1.5),
        (api.Integer("x", "X"), "3", 3),
        (api.Numbers("x", "X"), "1, 2\n3", [1, 2, 3]),
        (api.Numbers("x", "X"), 4, [4]),
        (api.Switch("x", "X"), "No", False),
        (api.Choice("x", "X", choices={"a": "", "b": ""}), "B", "b"),
        (api.Column("x", "X"), "age", "Age"),
        (api.Column("x", "X", guess=("age",)), "", None),
        (api.Columns("x", "X"), "b_*,AGE,b_1", ["b_1", "b_2", "Age"]),
        (api.Level("x", "X", column="outcome"), "YES", "yes"),
        (api.Levels("x", "X", columns="predictors"), "use:Yes", {"use": "yes"}),
        (GRID, "yes,20;no,30;", ROWS),
        (GRID, '[["yes", 20], {"use": "no", "age": "30"}]', ROWS),
        (GRID, DATA, ROWS),
    ],
)
def test_values_are_read_from_text_or_typed(item, given, expected):
    assert fill(item, x=given) == expected


@pytest.mark.parametrize(
    ("item", "given", "words"),
    [
        (api.Number("x", "X"), "1,5", "with a point"),
        (api.Number("x", "X"), "nan", "not a number"),
        (api.Number("x", "X", above=0), 0, "above 0"),
        (api.Number("x", "X", required=True), "", "needed"),
        (api.Integer("x", "X"), 1.5, "whole number"),
        (api.Switch("x", "X"), "maybe", "neither yes nor no"),
        (api.Choice("x", "X", choices={"a": ""}), "c", "one of a"),
        (api.Columns("x", "X"), "c_*", "no column"),
        (api.Level("x", "X", column="outcome"), "perhaps", "levels are: no, yes"),
        (api.Levels("x", "X", columns="predictors"), "age:20", "not among"),
        (api.Number("x", "X", when=api.NO_DATA), 1, "only when there is no dataset"),
        (api.Number("x", "X", when=api.When("outcome", unless=True)), 1, "only when 'outcome' is not set"),
        (GRID, "yes,old", "row 1, 'Age'"),
        (GRID, "yes,1;no", "row 2 has no value"),
        (GRID, "yes,1,2", "does not fit"),
    ],
)
def test_a_bad_value_is_blamed_on_its_field(item, given, words):
    with pytest.raises(api.UserError, match=words) as raised:
        fill(item, x=given)
    assert raised.value.option == "x"


def test_suggestions():
    assert fill(api.Level("x", "X", column="outcome", prefer=("1", "yes"), fallback="first")) == "yes"
    assert fill(api.Level("x", "X", column="outcome", fallback="first")) == "no"
    assert fill(api.Column("x", "X", required=True), data=None) is None
    assert fill(api.Seed()) == 1


def test_a_form_that_cannot_work_is_refused_when_declared():
    with pytest.raises(ValueError, match="must come before"):
        api.Method(id="m", title="", summary="", fields=[api.Level("x", "X", column="later")])
    with pytest.raises(ValueError, match="two fields"):
        api.Method(id="m", title="", summary="", fields=[*BEFORE, *BEFORE])
