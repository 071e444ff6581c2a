"""Values from R come from tests/r/population_health.R."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import studentized_range

import fertdesk
from fertdesk import UserError
from fertdesk.stats.regression import random_intercept
from fertdesk_plugins.multilevel_logistic.crosstabs import range_tail
from fertdesk_plugins.multilevel_logistic.make_example import simulate
from tests.stats.regression.cases import assert_matches, example, reference, sample, sample_path, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
HOMES = simulate()


def run(data=HOMES, **options):
    usual = {"outcome": "illness", "predictors": "toilet,members", "group": "village"}
    return fertdesk.run("multilevel-logistic", data, **usual | options)


def two_level(result):
    return result.tables["coefficients"].query("model == 'Two-level'").set_index("term")


def test_matches_the_reference_on_the_command_line(shared, cli):
    settings = ["outcome=use", "predictors=age,urban,livch", "group=district", "points=25"]
    words = [word for setting in settings for word in ("--set", setting)]
    status, out, _ = cli(
        "run", "multilevel-logistic", shared / "data/bangladesh_contraception.csv", *words, "--format", "json"
    )
    found, expected = json.loads(out), reference(shared)["multilevel"]
    assert (status, found["warnings"], found["options"]["event"]) == (0, [], "Y")
    assert_matches(pd.DataFrame(found["tables"]["coefficients"]).query("model == 'Two-level'"), expected)
    variance = found["tables"]["variance"][0]
    assert (variance["variance"], variance["loglik"]) == approx((expected["variance"], expected["loglik"]), abs=1e-4)
    assert variance["icc"] == approx(0.21549692 / (0.21549692 + np.pi**2 / 3), abs=1e-5)


def test_the_chapters_table_1():
    test = example("multilevel-logistic", 1).tables["chi_square"].iloc[0]
    assert (test.chi_square, test.df) == approx((55.333, 7), abs=5e-4)


def test_the_example_has_its_three_charts():
    result = example("multilevel-logistic", 0)
    assert (len(result.charts), result.warnings) == (3, [])
    assert not any(chart.records for chart in result.charts)


def test_variance_and_tukey_agree_with_r():
    result = run()
    assert result.tables["variance"].variance[0] == approx(0.13433162, abs=1e-4)
    assert result.tables["tukey"].difference.tolist() == approx([17.636318, 7.5602443, -10.076074])
    assert result.tables["tukey"].p_value.tolist() == approx([1.756975e-08, 0.0084195521, 0.0012629914], rel=0.01)


@pytest.mark.parametrize(("size", "df"), [(3, 2), (4, 30), (30, 5000)])
def test_the_studentised_range_agrees_with_scipy(size, df):
    q = np.array([0.5, 3, 6])
    assert range_tail(q, size, df) == approx(studentized_range.sf(q, size, df), abs=1e-6)


def test_the_event_and_the_reference_can_be_changed():
    usual, turned = two_level(run()).estimate, two_level(run(event="no", reference="toilet:pit")).estimate
    assert turned["toilet: flush"] == approx(usual["toilet: pit"], abs=1e-5)
    assert turned["members"] == approx(-usual["members"], abs=1e-5)


def test_missing_values_are_counted():
    gaps = HOMES.assign(members=HOMES.members.mask(HOMES.index < 7), village=HOMES.village.mask(HOMES.index < 10))
    assert "Rows used: 1,450. Left out: 7 with no 'members'; 3 with no group." in run(gaps).notes


def test_tiny_groups_count_as_individual_records():
    rng = np.random.default_rng(1)
    mother = np.arange(1500) // 3
    table = pd.DataFrame({"y": rng.logistic(size=1500) < rng.normal(0, 3, 500)[mother], "mother": mother})
    result = run(table, outcome="y", predictors="", group="mother")
    assert result.style("group_effects").records and result.charts[0].records


def test_a_survey_file_is_told_that_its_design_is_unused_and_restarted_clusters_stay_apart():
    result = fertdesk.run("multilevel-logistic", sample_path("births"), outcome="b5", predictors="v025")
    assert warned(result, "does not use the survey design")
    assert two_level(result).index[1] == "Place of residence: rural"
    restarted = sample().assign(v021=sample().groupby("v022").v021.rank(method="dense"))
    again = fertdesk.run("multilevel-logistic", restarted, outcome="b5", predictors="v025")
    assert again.tables["variance"].variance[0] == approx(result.tables["variance"].variance[0], rel=1e-4)


def test_a_variance_at_zero_is_named():
    copies = pd.concat([HOMES.head(100).assign(village=k) for k in range(12)])
    result = run(copies)
    assert warned(result, "estimated at zero") and "at zero" in result.headline
    assert np.isnan(result.tables["variance"].se[0])


def test_quasi_separation_is_named_once_and_blank_in_both_models():
    result = run(HOMES.assign(illness=HOMES.illness.where(HOMES.toilet != "pit", "no")))
    assert [text.split(":")[0] for text in result.warnings] == ["Quasi-complete separation"]
    assert result.tables["coefficients"].query("level == 'pit'").odds_ratio.isna().tolist() == [True, True]


def test_failure_to_converge_shows_no_two_level_estimates(monkeypatch):
    monkeypatch.setattr(random_intercept, "MOST_ITERATIONS", 1)
    result = run()
    assert warned(result, "did not converge") and "could not be fitted" in result.headline
    assert two_level(result).empty and "variance" not in result.tables


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"copy": HOMES.illness}, {"predictors": "copy"}, "Complete separation"),
        ({"adults": HOMES.members - 2}, {"predictors": "members,adults"}, "collinear"),
        ({"illness": "no"}, {}, "no events"),
        ({}, {"outcome": "toilet", "predictors": "water"}, "must have two"),
        ({}, {"predictors": "illness"}, "cannot be a predictor"),
        ({}, {"predictors": "village"}, "gives the groups"),
        ({}, {"categorical": "water"}, "not a predictor"),
        ({"n": 0.5}, {"count": "n"}, "row 1.*not a count"),
        ({"n": 0}, {"count": "n"}, "No row"),
        ({"age": ["ten", *map(str, range(len(HOMES) - 1))]}, {"predictors": "age"}, "row 1.*'ten' is not a number"),
        ({"id": [f"home {k}" for k in HOMES.index]}, {"predictors": "id"}, "too many"),
    ],
)
def test_mistakes_are_named(changes, options, words):
    with pytest.raises(UserError, match=words):
        run(HOMES.assign(**changes), **options)
