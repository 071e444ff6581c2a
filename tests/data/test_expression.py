import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fertdesk.data.dataset import Dataset
from fertdesk.data.expression import evaluate
from fertdesk.data.expression_functions import FUNCTIONS
from fertdesk.data.expression_parser import MAX_DEPTH, MAX_LENGTH, parse, quote_column, quote_text
from fertdesk.data.memory import MemorySource
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

N = None
DATA = Dataset(
    "women",
    MemorySource(
        {
            "age": np.array([15, 20, 98, 49], np.int8),
            "place": np.array([1, 2, 2, np.nan]),
            "name": np.array(["Asha", " asha ", None, "Rina"], object),
            "seen": np.array(["2024-01-31", "2024-03-01", "NaT", "1969-12-31"], "datetime64[us]"),
            "उम्र": np.array([0.1, 0.2, 0.3, 0.4], np.float32),
            "odd `name": np.array(["1", "2", "x", None], object),
        },
        [
            Variable("age", value_labels={98: "don't know"}, missing=(98,)),
            Variable("place", value_labels={1: "Urban", 2: "Rural"}),
            Variable("name", "text"),
            Variable("seen", "date"),
            Variable("उम्र"),
            Variable("odd `name", "text"),
        ],
    ),
)


def values(expression):
    found = evaluate(expression, DATA)
    return [None if gone else item for item, gone in zip(found.items.tolist(), found.missing, strict=True)]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("AGE * 100", [1500, 2000, N, 4900]),
        ("-2^2 + 2^-1 + 2^3^2 - 10 - 1", [497.5] * 4),
        ("1 / (age - 20)", [-0.2, N, N, 1 / 29]),
        ("age ^ 0", [1, 1, N, 1]),
        ('place = "rural"', [0, 1, 1, N]),
        ('"urban" <> place', [0, 1, 1, N]),
        ("20 <= age", [0, 1, N, 1]),
        ("age > 16 and place = 2", [0, 1, N, N]),
        ("age > 16 or place = 2", [0, 1, 1, 1]),
        ("not age > 16 and place = 1", [1, 0, 0, 0]),
        ("age not in (15, 49)", [0, 1, N, 0]),
        ("name = 'ASHA'", [1, 1, N, 0]),
        ("if(age < 20, 'teen', missing)", ["teen", N, N, N]),
        ("missing(age) + 2 * missing(name)", [0, 0, 3, 0]),
        ("code(age)", [15, 20, 98, 49]),
        ("first(age, place)", [15, 20, 2, 49]),
        ("sum(age, place) + count(age, place, name)", [19, 25, 3, 51]),
        ("min(age, place) * max(age, place)", [15, 40, 4, 2401]),
        ("round(2.5) + round(-0.5) + round(1.005, 2)", [3.01] * 4),
        ("join(label(place), '-', age)", ["Urban-15", "Rural-20", N, N]),
        ("cmc(seen)", [1489, 1491, N, 840]),
        ("cmc(year(seen), month(seen))", [1489, 1491, N, 840]),
        ("cmc(2024, age)", [N] * 4),
        ("seen - '2024-01-01'", [30, 60, N, -19724]),
        ("seen >= '2024-03-01'", [0, 1, N, 0]),
        ("उम्र <= 0.1 or उम्र = 0.3", [1, 0, 1, 0]),
        ("age >= २०", [0, 1, N, 1]),
        ("`odd ``name` = 'x'", [0, 0, 1, N]),
    ],
)
def test_values(expression, expected):
    assert values(expression) == expected


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("", "empty"),
        ("agee + 1", "Did you mean 'age'"),
        ("place = 'rurl'", "Did you mean 'Rural'"),
        ("place = 1 or 2", "not true or false"),
        ("place = 2 or 1", "not true or false"),
        ("age and place = 1", "'age' is used as a condition"),
        ("15 <= age < 20", "join two comparisons"),
        ("age = 98", "marked as missing"),
        ("age = missing", r"missing\(column\)"),
        ("`odd ``name` + 1", "row 3 .*'x' is not a number"),
        ("seen > '01/02/2024'", "year-month-day"),
        ("name < 'b'", "no order"),
        ("(age", r"ends where '\)'"),
        ("age 5", "character 5"),
        ("'open", "never closed"),
        ("if(age > 1, 2)", "wrong number"),
        ("eval('1')", "no function 'eval'"),
        ("age[0]", "no meaning"),
        ("1e999", "too large"),
    ],
)
def test_mistakes_are_named(expression, message):
    with pytest.raises(UserError, match=message):
        evaluate(expression, DATA)


@pytest.mark.parametrize("opening", ["(", "-", "not ", "abs(", "2^"])
def test_deep_nesting_is_refused(opening):
    def nested(depth):
        return opening * depth + "1" + ")" * (depth * opening.count("("))

    assert parse(nested(MAX_DEPTH))
    for depth in (MAX_DEPTH + 1, 1900):
        with pytest.raises(UserError, match="nested more than 50"):
            parse(nested(depth))


def test_length_is_limited_but_a_long_sum_is_not_deep():
    assert values("+".join("1" * (MAX_LENGTH // 2))) == [MAX_LENGTH // 2] * 4
    with pytest.raises(UserError, match="longer than 10,000"):
        parse("(" * 50_000_000)
    with pytest.raises(UserError, match="more than 200 items"):
        parse(f"age in ({'1,' * 200}1)")


def _combine(parts):
    """Text with only the brackets that precedence needs, its rank, and its value in plain Python."""
    (left, left_rank, a), sign, (right, right_rank, b) = parts
    rank = 1 if sign in "+-" else 2
    text = f"{f'({left})' if left_rank < rank else left} {sign} {f'({right})' if right_rank <= rank else right}"
    divided = a / b if b else math.nan
    return text, rank, {"+": a + b, "-": a - b, "*": a * b, "/": divided}[sign]


_LEAVES = st.integers(-9, 9).map(lambda n: (str(n), 3, float(n))) | st.just(("age", 3, 15.0))


@settings(max_examples=200)
@given(st.recursive(_LEAVES, lambda inner: st.tuples(inner, st.sampled_from("+-*/"), inner).map(_combine)))
def test_arithmetic_agrees_with_python(tree):
    text, _, expected = tree
    assert values(text)[0] == (None if math.isnan(expected) else expected)


_ATOMS = st.sampled_from(["age", "place", "name", "seen", "0", "-1e300", "'rural'", "''", "'2024-01-01'", "missing"])
_SIGNS = st.sampled_from(["+", "-", "/", "%", "^", "=", "<", "and", "or"])
_FORMULAS = st.recursive(
    _ATOMS,
    lambda inner: (
        st.builds("({} {} {})".format, inner, _SIGNS, inner)
        | st.builds(lambda f, xs: f"{f}({','.join(xs)})", st.sampled_from(list(FUNCTIONS)), st.lists(inner, max_size=3))
    ),
    max_leaves=5,
)


@settings(max_examples=500)
@given(_FORMULAS | st.text("age1.e()'\"`,+-<=!^ ²१", max_size=12) | st.text(max_size=12))
def test_any_input_gives_a_full_column_or_a_message(expression):
    with warnings.catch_warnings(action="error"):
        try:
            assert len(evaluate(expression, DATA).stored()) == 4
        except UserError as error:
            assert str(error)


@given(st.text(min_size=1, max_size=8))
def test_quoting_survives_parsing(text):
    assert [(item.kind, item.word) for item in parse(quote_column(text))] == [("column", text)]
    assert [(item.kind, item.word) for item in parse(quote_text(text))] == [("text", text)]
