import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk import UserError
from tests.plugins.sampling import assert_same, dataset, row, village_women, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WOMEN = village_women()
THREE = WOMEN.iloc[:150].assign(cluster=np.repeat(["a", "b", "c"], 50), probability=0.5)


def run(women=WOMEN, **options):
    return fertdesk.run("two-stage-fertility", women, **options)


def influence(women, weight):
    """Each woman's weighted part in the linearised TFR."""
    group = women["age"] // 5
    exposure = weight.groupby(group).transform("sum")
    return (
        5
        * weight
        * (women["births"] - (weight * women["births"]).groupby(group).transform("sum") / exposure)
        / exposure
    )


@pytest.mark.parametrize("approximation", ["brewer", "hajek"])
def test_equal_chances_given_as_probabilities_change_nothing(approximation):
    given = run(WOMEN.assign(probability=40 / 300), approximation=approximation, by="side")
    assert_same(given, run(clusters_in_population=300, by="side"))


def test_a_total_size_gives_chances_proportional_to_size():
    assert_same(run(total_size=45_000), run(WOMEN.assign(probability=40 * WOMEN["cluster_size"] / 45_000)))


def test_certainty_clusters_are_strata():
    strata = WOMEN.assign(stratum=WOMEN["cluster"], stratum_size=WOMEN["cluster_size"])
    assert_same(run(WOMEN.assign(probability=1)), fertdesk.run("stratified-fertility", strata))


@pytest.mark.parametrize("approximation", ["brewer", "hajek"])
def test_certainty_clusters_add_only_their_second_stage(approximation):
    women = WOMEN.assign(probability=np.where(WOMEN.index < 500, 1, 0.1))
    parts = influence(women, women["cluster_size"] / 50 / women["probability"]).groupby(women["cluster"])
    clusters = women.groupby("cluster").first()
    within = (clusters["probability"] * (1 - 50 / clusters["cluster_size"]) * 50 * parts.var()).sum()
    tfr = row(run(women, approximation=approximation))
    assert tfr["se"] ** 2 == pytest.approx(0.9 * 30 * parts.sum().iloc[10:].var() + within)
    assert tfr["df"] == 29


def test_one_cluster_beside_certainties_gives_no_error():
    result = run(WOMEN.assign(probability=np.where(WOMEN.index < 50, 0.1, 1)))
    assert np.isnan(row(result)["se"]) and warned(result, "Besides the certainty clusters")


@pytest.mark.parametrize("unit", ["woman", "household"])
def test_successive_differences(unit):
    women, places, options = WOMEN, range(1, 51), {"order": "place", "clusters_in_population": 40}
    if unit == "household":
        # Households 1, 7 and 27 of the 27 drawn have no woman.
        women = WOMEN.assign(place=WOMEN["home"] + 2, households_sampled=27).query("place != 7")
        places, options = range(1, 28), options | {"household": "home"}
    size, m = women.groupby("cluster")["cluster_size"].first(), len(places)
    parts = influence(women, women["cluster_size"] / m).groupby([women["cluster"], women["place"]]).sum()
    steps = parts.unstack().reindex(columns=places).fillna(0).diff(axis=1)
    expected = ((1 - m / size) * m / (2 * (m - 1)) * (steps**2).sum(axis=1)).sum()
    assert row(run(women.sample(frac=1, random_state=1), **options))["se"] ** 2 == pytest.approx(expected)
    domain = row(run(women, by="side", **options), group="in")
    assert row(run(dataset(women, keep=women["side"] == "in"), **options))["se"] == pytest.approx(domain["se"])


@pytest.mark.parametrize("order", [None, "place"])
def test_a_cluster_with_one_woman_is_taken_about_the_grand_mean(order):
    women = WOMEN[WOMEN["place"] == 1].assign(age=20)
    result = run(women, clusters_in_population=40, age_breaks=[20, 25], order=order)
    parts = influence(women, women["cluster_size"])
    assert row(result)["se"] ** 2 == pytest.approx((parts**2 * (1 - 1 / women["cluster_size"])).sum())
    assert warned(result, "Only one woman was sampled in 40 clusters")


def test_without_the_number_of_clusters_they_count_as_drawn_with_replacement():
    assert_same(run(), run(with_replacement=True))
    assert warned(run(), "'clusters_in_population'") and not warned(run(with_replacement=True), "clusters_in")


def test_households_without_women_are_asked_about():
    assert warned(run(household="home"), "households_sampled")
    assert not warned(run(WOMEN.assign(households_sampled=25), household="home"), "households_sampled")


def test_a_negative_yates_grundy_variance_is_not_shown_as_zero():
    result = run(THREE.assign(cluster_size=50), joint_probabilities="a,b,0.4;a,c,0.4;b,c,0.4")
    assert np.isnan(row(result)["se"]) and warned(result, "negative Yates-Grundy")


@pytest.mark.parametrize(
    ("women", "options", "message"),
    [
        (THREE, {"joint_probabilities": "a,b,0.2;a,c,0.2"}, "no row for clusters b and c"),
        (THREE, {"joint_probabilities": "a,b,0.6"}, "row 1: .*between 0 and 0.5"),
        (THREE, {"joint_probabilities": "a,b,0.2;b,a,0.1"}, "row 2: this pair already has"),
        (THREE, {"joint_probabilities": "a,z,0.2"}, "no level 'z'"),
        (THREE, {"clusters_sampled": 4}, "needs its own probability"),
        (THREE.assign(probability=1.2), {}, "1.2 is not a probability"),
        (WOMEN, {"joint_probabilities": "1,2,0.2"}, "own chance of selection"),
        (WOMEN, {"total_size": 100}, "less than the .* in the sampled clusters"),
        (WOMEN, {"total_size": 7000}, "taken with certainty"),
        (WOMEN, {"order": "home"}, "another woman in this cluster also has the place 0"),
        (WOMEN.assign(women=2, cluster_size=500), {"order": "place"}, "tally of 2 women has no order"),
        (WOMEN.assign(households_sampled=24), {"household": "home"}, "24 households are fewer"),
        (WOMEN.assign(households_sampled=26), {"household": "home", "order": "home"}, "0 is not a place"),
    ],
)
def test_impossible_selections_are_named(women, options, message):
    with pytest.raises(UserError, match=message):
        run(women, **options)


def test_a_sampled_cluster_with_no_one_interviewed_is_warned_of():
    missed = pd.DataFrame({"cluster": [999], "cluster_size": 80, "women": 0})
    assert warned(run(pd.concat([WOMEN.assign(women=1), missed]), clusters_in_population=300), "No one was sampled")
