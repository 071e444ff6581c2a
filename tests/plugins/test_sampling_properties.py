"""What must hold for the four sampling methods whatever the data, and their hard cases."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fertdesk
from fertdesk import UserError
from fertdesk.engine.batch import run_example
from fertdesk.engine.registry import find_method
from fertdesk.stats.sampling.synthetic import tallied
from tests.plugins.sampling import METHODS, NUMBERS, assert_same, dataset, row, village_women, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_design = pytest.mark.parametrize("design", METHODS)
WOMEN = village_women()


def run(design, women=WOMEN, **options):
    method, usual = METHODS[design]
    return fertdesk.run(method, women, **usual | options)


def some_women(seed):
    rng = np.random.default_rng(seed)
    return WOMEN.sample(int(rng.integers(30, 1500)), random_state=rng)


seeded = settings(max_examples=5)
seeds = given(seed=st.integers(0, 2**16))


@each_design
@seeded
@seeds
def test_tallies_equal_rows_without_twins(design, seed):
    women = some_women(seed).query("births < 2")
    tallies = tallied(women, ["stratum", "stratum_size", "cluster", "cluster_size", "side"])
    rows, counts = run(design, women, by="side"), run(design, tallies, by="side")
    for table in {"rates", "published"} & set(rows.tables):
        assert_same(rows, counts, table, [*NUMBERS, "deff", "df"])
    assert_same(rows, counts, "comparison", ["ignored", "ignored_se"])


def test_twins_matter_to_tallies_only_where_women_are_the_units():
    tallies = tallied(WOMEN, ["stratum", "stratum_size", "cluster"])
    assert_same(run("cluster"), run("cluster", tallies))
    counts, rows = run("stratified", tallies), run("stratified")
    assert row(counts)["estimate"] == pytest.approx(row(rows)["estimate"])
    assert 0.95 * row(rows)["se"] < row(counts)["se"] < row(rows)["se"]
    assert any("twins" in note for note in counts.notes)


@seeded
@seeds
def test_one_stratum_is_a_simple_random_sample(seed):
    women = some_women(seed).assign(stratum=1, stratum_size=9000)
    assert_same(run("stratified", women, by="side"), run("srs", women, by="side"))


@seeded
@seeds
def test_a_full_second_stage_is_cluster_sampling(seed):
    women = some_women(seed)
    women["cluster_size"] = women.groupby("cluster")["age"].transform("size")
    assert_same(run("two-stage", women, by="side"), run("cluster", women, by="side"))


@each_design
@seeded
@seeds
def test_row_order_is_irrelevant(design, seed):
    women = some_women(seed)
    assert_same(run(design, women, by="side"), run(design, women.sort_index(), by="side"))


@each_design
def test_a_census_has_no_error(design):
    women = WOMEN.assign(cluster_size=50, stratum_size=WOMEN.groupby("stratum")["age"].transform("size"))
    sizes = {key: {"population": 2000, "clusters_in_population": 40}[key] for key in METHODS[design][1]}
    rates = run(design, women, **sizes).tables["rates"]
    assert (rates[["se", "bias", "mse"]] == 0).all(axis=None)
    assert (rates["lower"] == rates["upper"]).all()


@each_design
def test_a_filter_is_a_domain(design):
    filtered = row(run(design, dataset(WOMEN, keep=WOMEN["side"] == "in")))
    assert list(filtered[NUMBERS]) == pytest.approx(list(row(run(design, by="side"), group="in")[NUMBERS]))


@each_design
def test_the_design_ignoring_estimate_is_the_simple_random_one(design):
    simple, compared = run("srs", population=None).tables["rates"], run(design).tables["comparison"]
    np.testing.assert_allclose(compared[["ignored", "ignored_se"]], simple[["estimate", "se"]])
    np.testing.assert_allclose(compared[["plain", "corrected"]], run(design).tables["rates"][["estimate", "corrected"]])


@each_design
def test_a_longer_period_divides_the_rates_and_married_women_are_labelled(design):
    result = run(design, months=24, married_only=True)
    assert 2 * row(result)["se"] == pytest.approx(row(run(design))["se"])
    assert result.headline.startswith("Total marital fertility")


@each_design
def test_an_age_group_without_women_or_births(design):
    empty = run(design, WOMEN[WOMEN["age"] < 45])
    assert np.isnan(row(empty)["estimate"]) and warned(empty, "No woman was observed in an age group (45-49)")
    assert row(empty, "ASFR", age="20-24")["se"] > 0
    young = WOMEN["age"] < 45
    barren = run(design, WOMEN.assign(births=WOMEN["births"] * young, girls=WOMEN["girls"] * young))
    assert warned(barren, "no births (45-49)")
    for table in {"rates", "published"} & set(barren.tables):
        shorter = row(run(design, age_max=44), table=table)
        assert list(row(barren, table=table)[NUMBERS[:5]]) == pytest.approx(list(shorter[NUMBERS[:5]]))


@pytest.mark.parametrize("design", ["cluster", "two-stage"])
def test_one_cluster_gives_a_rate_without_an_error(design):
    result = run(design, WOMEN.assign(cluster=1, cluster_size=5000))
    assert row(result)["estimate"] == pytest.approx(row(run("srs"))["estimate"])
    assert row(result)[NUMBERS[1:]].isna().all() and warned(result, "only one cluster")


@pytest.mark.parametrize(
    ("design", "columns", "options", "message"),
    [
        ("stratified", {"stratum_size": 100}, {}, "row 1 .*has 100 members, fewer than were sampled"),
        ("stratified", {"stratum_size": 5000 + WOMEN.index}, {}, "row 2 .*differs .* same stratum"),
        ("two-stage", {"cluster_size": 49}, {}, "has 49 women, fewer than were sampled"),
        ("two-stage", {"cluster_size": 500 + WOMEN.index}, {}, "row 2 .*differs .* same cluster"),
        ("two-stage", {"cluster": WOMEN["cluster"].where(WOMEN.index != 6)}, {}, "row 7 .*missing"),
        ("cluster", {}, {"clusters_in_population": 39}, "39 is smaller than the sample of 40 clusters"),
        ("cluster", {}, {"clusters_sampled": 39}, "names 40 clusters"),
        ("srs", {}, {"population": 1999}, "smaller than the sample of 2,000 women"),
        ("srs", {"age_population": 10}, {"population": None, "scheme": "by-age"}, "age group has 10 women"),
        ("srs", {"age": 60}, {}, "no woman is aged 15-49"),
    ],
)
def test_impossible_designs_are_named(design, columns, options, message):
    with pytest.raises(UserError, match=message):
        run(design, WOMEN.assign(**columns), **options)


def test_a_declared_design_fills_the_form():
    women = WOMEN.rename(columns={"cluster": "ea", "cluster_size": "m", "stratum": "h", "stratum_size": "f"})
    women = women.assign(n=300, all=9000)
    declared = {
        "srs": {"population": "all"},
        "stratified": {"stratum": "h", "population": "f"},
        "cluster": {"cluster": "ea", "population": "n"},
        "two-stage": {"cluster": "ea", "population": "n", "cluster_size": "m"},
    }
    for design, roles in declared.items():
        result = fertdesk.run(METHODS[design][0], dataset(women, **roles))
        assert_same(result, run(design))
        assert not warned(result, "ignores")


@each_design
def test_a_design_that_is_ignored_is_warned_of(design):
    assert warned(
        run(design, dataset(WOMEN, weight="chance")), "declares weights ('chance'), which this method ignores"
    )


def test_a_population_of_clusters_is_not_taken_for_one_of_women():
    data = dataset(WOMEN.assign(n=30_000), cluster="cluster", population="n")
    assert_same(run("srs", data, population=None), run("srs", population=None))
    with pytest.raises(UserError, match="counts clusters"):
        run("stratified", data)


def test_cluster_numbers_may_restart_in_declared_strata():
    restarted = WOMEN.assign(cluster=WOMEN.groupby("stratum")["cluster"].rank("dense"))
    result = run("cluster", dataset(restarted, stratum="stratum", cluster="cluster"))
    assert_same(result, run("cluster"))
    assert warned(result, "declares strata")


def test_a_tally_of_no_women_counts_as_a_sampled_cluster():
    tallies = tallied(WOMEN, ["cluster", "cluster_size"])
    with_empty = pd.concat([tallies, pd.DataFrame({"cluster": [999], "cluster_size": 0, "women": 0})])
    for design in ("cluster", "two-stage"):
        assert_same(run(design, with_empty), run(design, tallies, clusters_sampled=41))
        assert row(run(design, with_empty))["se"] != row(run(design, tallies))["se"]


def test_few_clusters_make_the_published_estimator_suspect():
    assert warned(run("cluster", WOMEN.iloc[:250]), "paper's own estimator is unstable")
    assert not warned(run("cluster"), "unstable")


@pytest.mark.parametrize("method", [*(name for name, _ in METHODS.values()), "sample-size"])
def test_examples_run_and_draw(method):
    entry = find_method(method)
    for example in entry.method.examples:
        result = run_example(entry, example).result
        assert result.charts and not warned(result, "No chart") and "nan" not in result.headline
