import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk import UserError
from fertdesk.folders import resource
from tests.plugins.sampling import dataset, row, village_women, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RATES = np.array([0.06, 0.19, 0.19, 0.14, 0.09, 0.04, 0.01])
SHARES = np.array([21, 18, 16, 14, 12, 10, 9]) / 100
LIFE_TABLE = np.linspace(470_000, 430_000, 7)


def plan(data=None, **options):
    return fertdesk.run("sample-size", data, **options)


def size(result, indicator="TFR", scheme="one sample"):
    return result.tables["sizes"].set_index(["indicator", "scheme"]).loc[indicator, scheme]


def test_the_check_value():
    result = plan(rates=0.1, pse=10)
    assert result.tables["by_age"]["women"][0] == 900 and "900 women" in result.headline
    assert list(plan(rates=[0.1] * 6 + [0], pse=10).tables["by_age"]["women"].fillna(-1)) == [900] * 6 + [-1]


def test_clustering_and_non_response_inflate_the_size():
    options = {"women_per_cluster": 21, "rho": 0.05, "response_rate": 80}
    assert list(plan(rates=0.1, pse=10, **options).tables["by_age"].iloc[0, 2:]) == [900, 1800, 2250]
    found = size(plan(rates=RATES, **options))
    assert found["women"] == pytest.approx(2 * found["simple_random"], abs=1)
    assert found["clusters"] == np.ceil(found["women"] / 21)


@pytest.mark.parametrize("indicator", ["TFR", "GRR", "NRR"])
@pytest.mark.parametrize("column", ["one_sample", "equal", "optimal"])
def test_samples_of_the_planned_size_reach_the_margin(indicator, column):
    result = plan(rates=RATES, age_shares=SHARES, indicator=indicator, margin=0.2, life_table=LIFE_TABLE)
    women, rng = result.tables["allocation"][column].to_numpy(int), np.random.default_rng(1)
    if column == "one_sample":
        women = rng.multinomial(women.sum(), SHARES, 20_000)
    events = rng.binomial(women, RATES, (20_000, 7))
    events = events if indicator == "TFR" else rng.binomial(events, 100 / 205)
    estimates = events / women @ (LIFE_TABLE / 100_000 if indicator == "NRR" else np.full(7, 5))
    assert 1.96 * estimates.std() == pytest.approx(0.2, rel=0.02)


def test_a_known_sex_ratio_gives_the_grr_the_tfrs_precision():
    result = plan(rates=RATES, daughters="ratio")
    assert size(result, "GRR")["women"] == size(result)["women"]


def test_a_finite_population_needs_fewer_and_the_analysis_agrees():
    result = plan(rates=RATES, age_shares=SHARES, population=5000, months=6)
    women = result.tables["allocation"]["one_sample"]
    tallies = pd.DataFrame({"age": range(15, 50, 5), "women": women, "births": (women * RATES / 2).round()})
    assert row(fertdesk.run("srs-fertility", tallies, population=5000, months=6))["pse"] == pytest.approx(5, rel=0.02)


def test_bounds_and_curve():
    result = plan(rates=RATES, age_shares=SHARES)
    bounds, women = result.tables["bounds"].iloc[0], result.tables["allocation"]["one_sample"]
    spread = 25 * RATES @ (1 - RATES)
    assert (bounds["lower_bound"], bounds["upper_bound"]) == pytest.approx((spread / women.max(), spread / women.min()))
    assert bounds["variance"] == pytest.approx((0.05 * 3.6) ** 2, rel=0.002)
    curve = result.tables["curve"].query("scheme == 'one sample'")
    np.testing.assert_allclose(curve["pse"], 5 * np.sqrt(size(result)["women"] / curve["women"]), rtol=0.001)


def test_rates_and_rho_from_a_dataset_reproduce_its_own_precision():
    women = village_women().query("births < 2")
    found = row(fertdesk.run("cluster-fertility", women))
    result = plan(dataset(women, cluster="cluster"), pse=found["pse"], women_per_cluster=len(women) / 40)
    assert size(result)["value"] == pytest.approx(found["estimate"])
    assert size(result)["women"] == pytest.approx(len(women), rel=0.002)
    assert warned(result, "estimate of ρ is rough")


def test_rates_from_a_birth_history():
    survey = resource("synthetic_women.zip")
    expected = row(fertdesk.run("fertility-rates", survey, months=12))["estimate"]
    assert size(plan(survey))["value"] == pytest.approx(expected, rel=0.02)


def test_typed_rates_need_nothing_from_an_unrelated_dataset():
    assert size(plan(pd.DataFrame({"x": [1]}), rates=RATES))["women"] == size(plan(rates=RATES))["women"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give the age-specific rates"),
        ({"rates": [0.1, 0.2]}, "2 values for 7 age groups"),
        ({"rates": [120]}, "Births per woman"),
        ({"rates": [0] * 7}, "Every expected rate is 0"),
        ({"rates": 0.25, "months": 48}, "shorter period"),
        ({"rates": 0.1, "margin": 0.1}, "rate for every age group"),
        ({"rates": RATES, "rho": 0.1}, "number of women to interview in a cluster"),
        ({"rates": RATES, "women_per_cluster": 20}, "intraclass correlation"),
        ({"rates": RATES, "indicator": "NRR"}, "life table"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(UserError, match=message):
        plan(**options)
