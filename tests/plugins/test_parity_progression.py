"""Values from R come from tests/r/population_health.R."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from fertdesk import UserError
from tests.stats.regression.cases import example, filtered, sample, sample_path, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MODEL = [
    *(0.94238051, 0.9005436, 0.90275901, 0.90840112, 0.93233895, 0.84902635, 0.89102242),
    *(0.90041724, 0.92553003, 0.82369503, 0.87041648, 0.81652719, 0.80528905, 0.82286484),
]
RURAL = [
    *(0.96889075, 0.93323907, 0.91805121, 0.92266183, 0.88143983, 0.88609395, 0.84662131),
    *(0.86170269, 0.89739143, 0.84475915, 0.81646709, 0.82113473, 0.72928842, 0.61942158),
]


def run(data=None, **options):
    return fertdesk.run("parity-progression", data, **options)


def left_out(result):
    return result.tables["exclusions"].set_index("reason").women


@pytest.mark.parametrize("file", ["births", "women"])
def test_agrees_with_r_survival_on_the_model_files(shared, file):
    result = run(shared / f"data/dhs_model_{file}.zip")
    assert result.tables["ratios"].ratio.tolist() == approx(MODEL, abs=1e-7)
    assert warned(result, "'not now married'") and warned(result, "no evidence of son preference")
    assert left_out(result).sum() == {"births": 6161, "women": 8348}[file]


def test_a_group_a_filter_and_a_second_survey_agree_with_r_survival():
    by = run(sample_path("births"), by="v025", other_surveys=[sample_path("women")]).tables["ratios"]
    parts = [rows for _, rows in by.query("group == 'rural'").groupby("survey")]
    parts.append(run(filtered(sample(), "v025 == 2")).tables["ratios"])
    assert len(parts) == 3
    for rows in parts:
        assert rows.ratio.tolist() == approx(RURAL, abs=1e-7)
        assert rows.se.tolist() == approx(parts[0].se.tolist())


def test_the_test_at_parity_one_follows_from_the_errors_of_independent_women():
    result = run(sample("women"), weight="", stratum="", cluster="")
    none, one = result.tables["ratios"].head(2).itertuples()
    assert result.tables["tests"].chi_square[0] == approx((none.ratio - one.ratio) ** 2 / (none.se**2 + one.se**2))


def test_the_chapters_table_2():
    result = example("parity-progression", 1)
    expected = result.tables["excess"].query("group == 'NFHS-3'").expected
    assert expected.round().tolist() == [18_309, 17_210, 13_414, 9_085, 5_938]
    totals = result.tables["totals"]
    assert totals.expected.round().tolist() == [63_956, 338_132]
    assert (totals.actual[0], round(totals.percent[0], 1), len(result.charts)) == (65_996, 3.1, 2)


def test_the_survey_example_has_a_curve_for_each_parity():
    assert len(example("parity-progression", 0).charts) == 6


def test_a_table_as_text_or_as_a_dataset():
    table = pd.DataFrame({"parity": [1, 1, 2], "sons": [0, 1, None], "women": [40, 60, 84], "ratio": [0.9, 0.8, None]})
    for result in (run(table), run(table="1,0,40,90;1,1,60,80;2,,84")):
        assert result.tables["totals"].iloc[0].tolist()[1:4] == approx([184, 180, 4])


def women(*histories):
    """Women born in month 900 and interviewed at 45, who bear sons unless told otherwise."""
    usual = {"v005": 1e6, "v008": 1440, "v011": 900, "v502": 1, "v503": 1, "v509": 1100, "b3_1": 1120, "b3_2": 1150}
    table = pd.DataFrame([usual | {"b3_3": np.nan} | history for history in histories])
    sexes = {f"b4_{k}": table[f"b3_{k}"] * 0 + 1 + (table.index == 0) for k in (1, 2, 3)}
    return table.assign(**sexes)


BROKEN = {
    "unmarried": ({"v502": 2}, "Not now married"),
    "remarried": ({"v503": 2}, "Married more than once"),
    "multiple_births": ({"b3_3": 1150}, "Had a multiple birth"),
    "early_marriage": ({"v509": 1019}, "Married before age 10"),
    "early_birth": ({"v509": 1020, "b3_1": 1055}, "Gave birth before age 13"),
    "premarital_birth": ({"v509": 1121}, "Gave birth before marriage"),
}


@pytest.mark.parametrize("rule", BROKEN)
def test_each_exclusion_has_its_switch_and_its_count(rule):
    table = women({}, {"v509": 1020, "b3_1": 1056}, {"v011": 961}, *(change for change, _ in BROKEN.values()))
    on, off = left_out(run(table)), left_out(run(table, **{f"exclude_{rule}": False}))
    reason = BROKEN[rule][1]
    assert (on[reason], on["Not aged 40 to 49"], on["Included"], off[reason], off["Included"]) == (1, 1, 2, 0, 3)


def test_the_cut_at_ten_years():
    table = women({}, {"b3_2": 1240}, {"b3_2": 1241, "b3_3": 1270}, {"b3_1": 1400, "b3_2": np.nan})
    kept, dropped = run(table), run(table, exclude_after_gap=True)
    assert kept.tables["ratios"].ratio[1] == approx(0.5)
    assert kept.tables["excess"].actual.tolist() == [4, 3, 1, 0, 0]
    assert dropped.tables["excess"].actual.tolist() == [4, 2, 0, 0, 0]


def test_incomplete_histories_are_left_out():
    undated = women({}, {}, {}).assign(b3_2=[1150, 1150, np.nan])
    assert left_out(run(undated))["A birth is missing from her history"] == 1
    first_two = run(filtered(sample().drop(columns="v201"), "bord <= 2"))
    small = sample().query("v012 >= 40 and v201 <= 2").groupby("caseid").b0.max() == 0
    assert left_out(first_two)["Included"] == small.sum()


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (None, {}, "give a table"),
        (None, {"table": "1,2,40,90"}, "row 1: the number of sons"),
        (None, {"table": "1,0,40,190"}, "between 0 and 1"),
        (None, {"table": "1,0,40,90;1,1,60,0.8;2,,84"}, "row 2.*same way"),
        (None, {"table": "1,0,40,90;1,1,60,80"}, "parity 2: the number of women is missing"),
        (None, {"table": "1,0,40,90;2,,30"}, "at least two"),
        (None, {"table": "1,0,40,90;1,1,60,80;2,,184"}, "more women"),
        (None, {"table": "1,0,40,90;1,0,60,80"}, "twice"),
        (women({}), {"age_min": 46}, "No woman.*not aged 46 to 49"),
        (women({}), {"birth_sex": ""}, "sex of each child"),
    ],
)
def test_mistakes_are_named(data, options, words):
    with pytest.raises(UserError, match=words):
        run(data, **options)
