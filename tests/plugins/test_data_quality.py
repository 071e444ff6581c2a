import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from tests.surveys import BIRTHS, WOMEN, said, table


def run(data=WOMEN, **options):
    return fertdesk.run("data-quality", data, **options)


def values(result):
    return result.tables["summary"].set_index("check")["value"]


def test_a_clean_survey_has_nothing_to_revisit():
    result = run()
    assert result.tables["revisit"].empty
    assert result.headline.startswith("None of the 6,549 rows")
    assert set(result.tables["groups"]["flag"]) <= {"", "Round weights"}


def test_indices_equal_their_classical_definitions():
    counts = np.random.default_rng(1).integers(200, 300, 90)
    counts[::5] += 150
    people = pd.Series(counts, range(90))
    found = values(run(pd.DataFrame({"age": np.repeat(people.index, people)})))
    assert found["whipple"] == approx(100 * people.loc[25:60:5].sum() / (people.loc[23:62].sum() / 5))
    blended = [
        (d + 1) * people.loc[10 + d : 79 : 10].sum() + (9 - d) * people.loc[20 + d : 89 : 10].sum() for d in range(10)
    ]
    assert found["myers"] == approx(np.abs(100 * np.array(blended) / sum(blended) - 10).sum() / 2)


def test_a_smooth_decline_is_no_heaping_and_full_heaping_is_the_maximum():
    smooth = values(run(pd.DataFrame({"age": np.repeat(range(15, 50), range(400, 50, -10))})))
    assert (smooth["whipple"], smooth["myers"]) == approx((100, 0), abs=1e-9)
    heaped = values(run(pd.DataFrame({"age": [10, 20, 30, 40, 50, 60, 70] * 20})))
    assert (heaped["whipple"], heaped["myers"]) == approx((500, 90))


def test_ratios_match_the_births_file():
    births, found = table(BIRTHS), values(run())
    year, weights = 1900 + (births["b3"] - 1) // 12, births["m19"][births["m19"] < 9996]
    assert found["displacement"] == approx(100 * (year == 2019).sum() / (year == 2018).sum())
    assert found["sex_ratio"] == approx(100 * (births["b4"] == 1).sum() / (births["b4"] == 2).sum())
    assert found["weight_heaping"] == approx(100 * (weights % 500 == 0).mean())
    assert values(run(BIRTHS))["sex_ratio"] == found["sex_ratio"]


def test_careless_interviewers_are_the_ones_marked():
    women = table()
    rounds, shifts = women["v028"] == 11, women["v028"] == 23
    women.loc[rounds, "v012"] = (women["v012"] / 5).round().clip(3, 9) * 5
    for name in women.filter(regex="^b3"):
        women.loc[shifts & women[name].between(1429, 1436), name] -= 8
    flags = run(women, birth_weight="").tables["groups"].set_index("group")["flag"].iloc[1:]
    assert dict(flags[flags != ""]) == {"11": "Whipple", "23": "Cut-off ratio"}


def test_each_planted_fault_is_listed_at_its_row():
    women = table().query("v201 >= 5 and b0_01 == 0").reset_index(drop=True)
    women["v011"] = women["v011"].astype(object)
    plants = [
        ("b3_01", 1600, "after the interview"),
        ("b3_05", 500, "before the mother's own"),
        ("b3_01", women["b3_02"][2] + 3, "Only 3 months"),
        ("v012", 16, "does not match"),
        ("v011", "unknown", "'unknown' is not a number"),
        ("b7_01", 500, "cannot have died"),
        ("m19_1", 30, "30 g"),
        ("v008", np.nan, "missing"),
        ("b4_02", np.nan, "sex is missing"),
        ("caseid", women["caseid"][0], "Same identifier as row 1"),
    ]
    for index, (column, value, _) in enumerate(plants):
        women.loc[index, column] = value
    women.loc[10] = women.loc[20].where(women.columns != "caseid", 0)
    result = run(women)
    listed = result.tables["revisit"]
    assert list(listed["row"]) == [*range(1, 11), 21]
    for problem, words in zip(listed["problem"], [*(plant[2] for plant in plants), "history as row 11"], strict=True):
        assert words in problem
    assert list(values(result)[["impossible", "duplicate", "missing"]]) == [7, 2, 2]
    assert result.style("revisit").records


@pytest.mark.parametrize("options", [{}, {"check": "x"}])
def test_a_file_with_nothing_known_says_what_was_not_checked(options):
    result = run(pd.DataFrame({"x": [1, None]}), **options)
    assert said(result.warnings, "Not checked", "age heaping")
    assert values(result)["missing"] == len(options)
