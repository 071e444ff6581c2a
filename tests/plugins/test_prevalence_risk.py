"""Values from R come from tests/r/population_health.R."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from fertdesk import UserError
from tests.stats.regression.cases import assert_matches, example, filtered, reference, sample, sample_path, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FIGURES = ["prevalence", "se", "lower", "upper"]
COUNTS = pd.DataFrame({"area": list("aabbc"), "ill": [1, 0, 1, 0, 0], "n": [10, 30, 20, 20, 50], "w": [1, 2, 1, 3, 1]})


def run(data, **options):
    return fertdesk.run("prevalence-risk", data, **options)


def adjusted(result):
    return result.tables["coefficients"].query("model == 'Adjusted'")


@pytest.mark.parametrize("outcome", [{"outcome": "low"}, {}])
def test_matches_the_reference_from_the_outcome_or_from_grams(shared, outcome):
    result = run(shared / "data/birth_weight.csv", predictors="age,lwt,race,smoke", categorical="race", **outcome)
    assert_matches(adjusted(result), reference(shared)["logistic"])


@pytest.mark.parametrize(("number", "level", "ratio"), [(1, "Primary", 1.527), (2, "Rural", 0.934)])
def test_the_chapters_table_1(number, level, ratio):
    result = example("prevalence-risk", number)
    assert result.tables["coefficients"].set_index("level").odds_ratio[level] == approx(ratio, abs=5e-4)
    assert "17.2%" in result.headline


def test_the_chapters_table_2():
    districts = example("prevalence-risk", 3).tables["districts"].set_index("level").prevalence
    assert (districts["Kamrup"], districts["Sonitpur"], len(districts)) == approx((32.5, 7.8, 27), abs=0.05)


@pytest.mark.parametrize(("file", "predictors"), [("women", "v106,b4_01,bord_01"), ("births", "v106,b4,bord")])
def test_the_preset_agrees_with_r_survey(file, predictors):
    result = run(sample_path(file), predictors=predictors)
    rows = pd.concat([result.tables["prevalence"], result.tables["districts"]]).set_index("level")[FIGURES]
    assert rows.loc["All"].tolist() == approx([14.290528, 0.57130187, 13.180252, 15.457284])
    assert rows.loc["higher"].tolist() == approx([10.514179, 1.8772676, 7.0881572, 14.857355])
    assert rows.loc["District 2"].tolist() == approx([13.404143, 1.4042797, 10.649776, 16.564583])
    estimate = [-1.5029489, -0.24834137, -0.47085744, -0.5936173, 0.10252481, -0.03700796]
    assert adjusted(result).estimate.tolist() == approx(estimate, abs=1e-6)
    assert adjusted(result).se.tolist() == approx(
        [0.12046626, 0.12340436, 0.13543555, 0.20961586, 0.095501851, 0.027242264], rel=1e-5
    )
    assert len(result.charts) == 4 and len(result.warnings) == 1 and warned(result, "heaped")


def test_a_filter_is_a_domain():
    row = run(filtered(sample_path("women"), "v106 == 3")).tables["prevalence"].iloc[0]
    assert row[FIGURES].tolist() == approx([10.514179, 1.8772676, 7.0881572, 14.857355])


def test_grams_heaping_and_missing_codes():
    result = run(pd.DataFrame({"birth_weight": [2000, 2499, 2500, 3120, 9996, 9998, None]}))
    assert result.tables["heaping"].percent.tolist() == approx([50, 25, 50, 56.25, 75])
    assert warned(result, "43% of births have no weight")


@pytest.mark.parametrize("design", [{}, {"weight": "w"}])
def test_counts_equal_rows(design):
    options = {"outcome": "ill", "predictors": "area", **design}
    tallies, rows = run(COUNTS, count="n", **options), run(COUNTS.loc[COUNTS.index.repeat(COUNTS.n)], **options)
    for name in ("prevalence", "coefficients"):
        pd.testing.assert_frame_equal(tallies.tables[name], rows.tables[name])


def test_separation_is_named_and_zero_prevalence_has_an_exact_interval():
    result = run(COUNTS, outcome="ill", predictors="area", count="n")
    assert warned(result, "separation: there are no events in 'area: c'")
    assert result.tables["coefficients"].odds_ratio.tolist() == approx([np.nan, 3, np.nan], nan_ok=True)
    assert result.tables["prevalence"].upper.iloc[-1] == approx(100 * (1 - 0.025 ** (1 / 50)))


def test_a_model_that_fails_costs_only_itself():
    result = run(sample().assign(town=lambda table: table.v025 == 1), predictors="v025,town")
    assert warned(result, "The adjusted model could not be fitted. The predictors are collinear")
    assert result.tables["coefficients"].model.tolist() == ["Unadjusted"] * 2


def test_no_events_is_named():
    result = run(pd.DataFrame({"bwt": [3010, 3120, 3333], "age": [20, 25, 30]}), predictors="age")
    assert warned(result, "no events") and "coefficients" not in result.tables


def test_special_codes_in_a_number_are_named():
    assert warned(run(sample_path("births"), outcome="b5", predictors="m19"), "9996 (not weighed at birth)")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"bwt": [2.4, 3.1]}, "row 1.*multiply kilograms"),
        ({"bwt": [9996, 9998]}, "no birth weight"),
        ({"bwt": ["2400", "heavy"]}, "row 2.*not a number"),
        ({"age": [1, 2]}, "Choose an outcome"),
    ],
)
def test_mistakes_are_named(columns, words):
    with pytest.raises(UserError, match=words):
        run(pd.DataFrame(columns))
