import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import MemorySource
from fertdesk.data.opening import as_dataset, open_dataset
from fertdesk.data.source import Source
from fertdesk.data.steps import apply_step, describe_step
from fertdesk.data.steps.cells import split_block, typed_table
from fertdesk.data.steps.redo import without_step
from fertdesk.data.survey import Design
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from tests.surveys import BIRTHS, WOMEN, row, said, table


def made(name="t", variables=(), design=None, **columns):
    source = as_dataset(pd.DataFrame(columns)).source
    described = {v.name: v for v in source.variables} | {v.name: v for v in variables}
    return Dataset(name, MemorySource(source.fetch(list(columns)), list(described.values())), design or Design())


def step(data, kind, *others, **settings):
    named = {"datasets": [other.name for other in others]} if others else {}
    return apply_step(data, {"kind": kind, **named, **settings}, others)


def shown(data, name):
    groups = data.categories(name)
    return [groups.labels[code] if code >= 0 else None for code in groups.codes]


def tfr(data, group="All", **options):
    found = row(fertdesk.run("fertility-rates", data, **options).tables["rates"], "TFR", group=group)
    return pytest.approx((found["estimate"], found["se"]), rel=1e-10)


@pytest.fixture
def small():
    place = Variable("place", value_labels={1: "urban", 2: "rural", 9: "unknown"}, missing=(9,))
    return made(variables=[place], age=[14, 15, 19, 20, 98], place=[1, 2, 2, 9, 1], note=["a", "B", None, "b", "7"])


@pytest.mark.parametrize("variance", ["linearised", "jackknife"])
def test_a_filter_is_a_domain_and_not_a_smaller_survey(variance):
    women = open_dataset(WOMEN)
    label = women.variable("sdist").value_labels[3]
    filtered = step(women, "filter", condition=f'sdist = "{label}"')
    assert tfr(filtered, variance=variance).expected == tfr(women, label, by="sdist", variance=variance)
    assert tfr(filtered, variance=variance).expected != tfr(table().query("sdist == 3"), variance=variance)


def test_filters_add_up_and_account_for_missing_values(small):
    once = step(small, "filter", condition="place = 2 or place = 1")
    twice = step(once, "filter", condition="age >= 15")
    assert twice.row_numbers.tolist() == [2, 3, 5] and twice.whole.n_rows == 5
    assert said(twice.source.notes, "leaves out 1 row", "missing")
    assert shown(step(twice, "compute", into="x", expression="age + 1").whole, "x") == ["15", "16", "20", "21", "99"]


def test_edits_add_change_and_delete(small):
    cells = [[1, "age", "15.5"], [2, "place", "Urban"], [3, "age", ""], [6, "note", "=1+1"], [6, "day", "2024-02-29"]]
    filtered = step(small, "filter", condition="age != 20")
    edited = step(filtered, "edit", add_rows=1, add_columns=[["day", "date"]], cells=cells, delete_rows=[5])
    assert shown(edited, "age") == ["15.5", "15", None, None]
    assert shown(edited, "place") == ["urban", "urban", "rural", None]
    assert (shown(edited, "note")[-1], shown(edited, "day")[-1]) == ("=1+1", "2024-02-29")
    assert edited.source.read_rows(["age"], 1, 2)["age"].tolist() == [15]
    assert said(edited.source.notes, "'age' was changed after step 1")
    assert shown(small, "age")[0] == "14"
    assert "15.5" not in describe_step(edited.steps[-1])


def test_a_pasted_table_is_read_as_a_file_would_be():
    header, *rows = split_block("age\twomen\t\r\n15-19\t1,19,065\t\r\n20-24\t2,000\t\r\nTotal\t1,21,065\t\r\n")
    assert typed_table("T", header, rows).numbers("women").tolist() == [119065, 2000]
    with pytest.raises(UserError, match="Column 2 has values but no name"):
        typed_table("T", ["a", ""], [["1", "2"]])


@pytest.mark.parametrize(
    ("column", "values", "rest", "expected"),
    [
        ("place", [["rural", "village"]], "keep", ["urban", "village", "village", None, "urban"]),
        ("place", [[2, 1]], "keep", ["urban", "urban", "urban", None, "urban"]),
        ("place", [[1, 2], [2, 1]], "keep", ["2", "1", "1", None, "2"]),
        ("place", [[9, "other"], [1, None]], "missing", [None, None, None, "other", None]),
        ("note", [["b", "bee"]], "keep", ["a", "bee", None, "bee", "7"]),
        ("note", [["a", 1], ["b", 2]], "keep", ["1", "2", None, "2", "7"]),
    ],
)
def test_recode(small, column, values, rest, expected):
    assert shown(step(small, "recode", column=column, into="new", values=values, rest=rest), "new") == expected


def test_bands_are_closed_on_the_left(small):
    known = step(small, "missing", columns=["age"], ranges=[[97, 99]])
    banded = step(known, "band", column="age", into="group", breaks=[15, 20])
    assert shown(banded, "group") == ["under 15", "15-19", "15-19", "20+", None]
    closed = step(small, "band", column="age", into="group", breaks=[15, 19.5], outside="missing")
    assert shown(closed, "group") == [None, "15 to under 19.5", "15 to under 19.5", None, None]


def test_banded_ages_give_the_rates_of_single_years():
    rng = np.random.default_rng(1)
    data = made(age=rng.integers(15, 50, 600), births=rng.binomial(1, 0.15, 600))
    banded = step(data, "band", column="age", into="group", breaks=list(range(15, 55, 5)))
    assert tfr(banded, age="group").expected == tfr(data)


def test_missing_codes_and_labels(small):
    marked = step(small, "missing", columns=["note"], codes=["b"], ranges=[[7, 9]])
    assert shown(marked, "note") == ["a", None, None, None, None]
    assert shown(step(small, "missing", columns=["place"], clear=True), "place")[3] == "unknown"
    labelled = step(small, "labels", column="place", label="Home", values=[["1", "town"]])
    assert (labelled.variable("place").label, shown(labelled, "place")[:2]) == ("Home", ["town", "2"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kind": "fliter"}, "Did you mean 'filter'"),
        ({"kind": "filter"}, "lacks its 'condition'"),
        ({"kind": "filter", "condition": "age > 200"}, "No row meets"),
        ({"kind": "compute", "into": "AGE", "expression": "1"}, "already has a column 'age'"),
        ({"kind": "edit", "cells": [[2, "age", "twenty"]]}, "'age', row 2: 'twenty' is not a number"),
        ({"kind": "edit", "cells": [[0, "age", 1]]}, "no row 0"),
        ({"kind": "edit", "add_rows": 10**9}, "at most 100,000"),
        ({"kind": "band", "column": "age", "into": "b", "breaks": [20, 15]}, "numbers that rise"),
        ({"kind": "recode", "column": "note", "into": "n", "values": [["a", 1]]}, "row 2 .*'B' is not a number"),
        ({"kind": "recode", "column": "place", "into": "n", "values": [[1, 1], ["urban", 2]]}, "two different"),
        ({"kind": "link", "datasets": ["gone"], "keys": ["age"]}, "No dataset named 'gone'"),
    ],
)
def test_mistakes_are_named(small, settings, message):
    with pytest.raises(UserError, match=message):
        apply_step(small, settings)


def test_steps_read_only_the_columns_they_name():
    asked = set()

    class Wide(Source):
        key, n_rows, variables = "wide", 3, tuple(Variable(f"c{i}") for i in range(5000))

        def read(self, names):
            asked.update(names)
            return {name: np.arange(3.0) for name in names}

    wide = Dataset("wide", Wide())
    data = step(step(wide, "compute", into="x", expression="c1 + 1"), "filter", condition="x > 1")
    data = step(step(data, "link", replace(wide, name="b"), keys=["c2"]), "append", replace(wide, name="c"))
    assert step(data, "edit", add_rows=1).numbers("c9")[:5].tolist() == [1, 2, 0, 1, 2]
    assert asked == {"c1", "c2", "c9"}


def test_keys_repeat_and_many_steps_survive_pickling(small):
    assert (
        step(small, "filter", condition="age > 15").fingerprint
        == step(small, "filter", condition="age > 15").fingerprint
    )
    prints = {small.fingerprint}
    for value in range(1200):
        small = step(small, "edit", cells=[[1, "age", value]])
        prints.add(small.fingerprint)
    assert len(prints) == 1201 and pickle.loads(pickle.dumps(small)).numbers("age")[0] == 1199


def test_a_step_can_be_removed_unless_later_ones_need_it(small):
    data = step(step(small, "filter", condition="age > 15"), "compute", into="x", expression="age * 2")
    data = step(data, "band", column="x", into="y", breaks=[35])
    assert shown(without_step(data, 0), "y") == ["under 35", "under 35", "35+", "35+", "35+"]
    with pytest.raises(UserError, match=r"Banded 'x'.*no column 'x'"):
        without_step(data, 1)
    with pytest.raises(UserError, match="rely on the row numbers"):
        without_step(step(step(small, "edit", delete_rows=[1]), "edit", cells=[[1, "age", 3]]), 0)


def test_link_agrees_with_a_left_join():
    births, women = open_dataset(BIRTHS), step(open_dataset(WOMEN), "filter", condition="v025 = 1")
    linked = step(births, "link", women, keys=["caseid"], columns=["b3_01", "v012"])
    expected = table(BIRTHS)[["caseid"]].merge(table().query("v025 == 1"), how="left", on="caseid")
    np.testing.assert_array_equal(linked.numbers("b3_01"), expected["b3_01"])
    np.testing.assert_array_equal(linked.numbers("v012_synthetic_women"), expected["v012"])
    assert said(linked.source.notes, f"for {expected['v012'].isna().sum():,} rows: kept")
    assert said(linked.source.notes, f"for {len(table().query('v025 == 1 and v201 == 0'))} rows", "not brought in")
    assert (linked.layout, linked.design) == (births.layout, births.design)
    with pytest.raises(UserError, match=r"row \d+ of .*another row has the same caseid"):
        step(women, "link", births, keys=["caseid"])


def test_link_on_several_columns_never_matches_missing_identifiers():
    women = made(a=[1, 11, np.nan, 7], b=[11, 1, 5, 2])
    homes = made("homes", x=["11", "01", None, None], y=[1, 11, 5, 5], water=["tap", "well", "no", "no"])
    linked = step(women, "link", homes, keys=["a", "b"], other_keys=["x", "y"])
    assert shown(linked, "water") == ["well", "tap", None, None]


def test_appended_rounds_keep_their_own_estimates_and_errors():
    later = table().query("v021 <= 60").drop(columns=[f"b3_{slot:02}" for slot in range(3, 13)])
    first, second = open_dataset(WOMEN), replace(as_dataset(later), name="second")
    second = step(second, "filter", condition="v025 = 2")
    both = step(first, "append", second, rounds=["2019", "2024"])
    assert tfr(both, "2019", by="round").expected == tfr(first)
    assert tfr(both, "2024", by="round").expected == tfr(second)
    assert both.role("mother_id") == ("round", "caseid") and both.role("birth_dates") == first.role("birth_dates")
    assert len(both.whole.categories(both.design.cluster).labels) == table()["v021"].nunique() + 60
    assert tfr(without_step(both, 0)).expected == tfr(first)


def test_append_settles_labels_missing_codes_and_kinds():
    first = made(
        "a",
        [Variable("r", value_labels={1: "North", 2: "South"}), Variable("n", missing=(9,))],
        r=[1, 2],
        n=[9, 1],
        k=[1, 2],
    )
    second = made("b", [Variable("R", value_labels={1: "south", 2: "East"})], R=[1, 2], n=[9, 2], k=["x", "2"])
    with pytest.raises(UserError, match="label their codes differently in 'r'"):
        step(first, "append", second)
    both = step(first, "append", second, labels="by-label")
    assert shown(both, "r") == ["North", "South", "South", "East"]
    assert shown(both, "n") == [None, "1", "9", "2"]
    assert shown(both, "k") == ["1", "2", "x", "2"]
    assert shown(step(first, "append", second, labels="by-code"), "r") == ["North", "South"] * 2


def test_append_checks_weights_designs_and_calendars():
    first = made("a", design=Design("w", weight_divisor=1e6), w=[5e5, 15e5])
    second = made("b", design=Design("wt"), wt=[300, 100])
    with pytest.raises(UserError, match="different scales"):
        step(first, "append", second)
    both = step(first, "append", second, weights="mean-one")
    assert both.numbers(both.design.weight).tolist() == [0.5, 1.5, 1.5, 0.5] and both.design.weight_divisor == 1
    assert shown(both, both.design.stratum) == ["a", "a", "b", "b"]
    with pytest.raises(UserError, match="design of 'b' has no weight"):
        step(first, "append", replace(second, design=Design()))
    with pytest.raises(UserError, match="different calendars"):
        step(first, "append", replace(second, layout=replace(second.layout, calendar="nepali")))
    with pytest.raises(UserError, match="different layouts"):
        step(open_dataset(WOMEN), "append", open_dataset(BIRTHS))
