import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk import UserError
from fertdesk.folders import resource
from fertdesk.stats.sampling.synthetic import tallied
from fertdesk_plugins.design_simulator import designs
from tests.plugins.sampling import row, village_women, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WOMEN = village_women().drop(columns=["cluster_size", "stratum_size"])
INTERVALS = ["Normal, corrected", "Student's t, corrected", "Chebyshev"]


def simulate(data=None, **options):
    return fertdesk.run("design-simulator", data, **options)


def long_run_coverage(women, n, draws=20_000):
    """Of the three intervals around the corrected TFR, from the linearised residuals and none of FertDesk's code."""
    cells = women.groupby(["cluster", women["age"] // 5])["births"]
    births, exposure = (table.unstack(fill_value=0).to_numpy(float) for table in (cells.sum(), cells.size()))
    truth, frame = 5 * (births.sum(axis=0) / exposure.sum(axis=0)).sum(), len(births)
    chosen = np.random.default_rng(0).random((draws, frame)).argpartition(n, axis=1)[:, :n]
    b, f = births[chosen], exposure[chosen]
    mean = f.mean(axis=1, keepdims=True)
    rate = b.mean(axis=1, keepdims=True) / mean
    residual, factor = 5 * (b - rate * f) / mean, (1 - n / frame) / (n * (n - 1))
    bias = -factor * (residual * (f - mean) / mean).sum(axis=(1, 2))
    mse = factor * (residual.sum(axis=2) ** 2).sum(axis=1) - bias**2
    miss = (5 * rate.sum(axis=(1, 2)) - bias - truth) ** 2
    return np.array([100 * (miss <= k**2 * mse).mean() for k in (1.959964, {5: 2.776445, 20: 2.093024}[n], 20**0.5)])


@pytest.mark.parametrize(("clusters", "quoted"), [(5, [82, 92, 98]), (20, [95, 96, 100])])
def test_coverage_in_the_reference_population(clusters, quoted, shared):
    path = shared / "data" / "population.csv"
    result = simulate(path, design="cluster", clusters=clusters)
    found = result.tables["coverage"].set_index("interval").loc[INTERVALS]
    error = np.maximum(found["mc_error"], 0.05)
    assert (abs(found["coverage"] - long_run_coverage(pd.read_csv(path), clusters)) < 3 * error).all()
    # The quoted figures are rounded, and come from 2,000 draws themselves.
    assert (abs(found["coverage"] - quoted) < 0.5 + 3 * np.sqrt(2) * error).all()
    assert result.tables["designs"]["truth"][0] == pytest.approx(5.1204313088)
    if clusters == 5:
        published = result.tables["accuracy"].set_index("estimator").loc["Corrected as published"]
        assert published["estimated_mse"] == pytest.approx(9.5, abs=3 * published["estimated_mse_mc"])
        assert published["true_mse"] == pytest.approx(1.4, abs=0.05 + 3 * published["true_mse_mc"])


@pytest.mark.parametrize("design", ["srs", "stratified", "cluster", "two-stage"])
def test_each_draw_gets_the_estimates_of_the_designs_own_method(design, monkeypatch):
    kind = designs.Stratified if design in ("srs", "stratified") else designs.Clustered
    seen, draw, samples = {}, kind.draw, designs.Population.samples
    monkeypatch.setattr(kind, "draw", lambda *given: seen.setdefault("fits", draw(*given)))
    monkeypatch.setattr(designs.Population, "samples", lambda *given: seen.setdefault("drawn", samples(*given)))
    simulate(WOMEN, design=design, draws=20, clusters=8)
    sample, draws, place = seen["drawn"]
    counts, sizes = sample.counts, WOMEN.groupby("stratum").size().to_numpy()
    each = {"age": 15 + 5 * counts.segment, "births": counts.births, "girls": counts.girls, "cluster": place}
    women = pd.DataFrame(each).iloc[np.repeat(np.arange(len(place)), counts.copies.astype(int) * (draws == 6))]
    women = women.assign(stratum=women["cluster"], stratum_size=sizes[women["cluster"] % 4], cluster_size=50)
    options = {"srs": {"population": 2000}, "stratified": {}}.get(design, {"clusters_in_population": 40})
    result = fertdesk.run(f"{design}-fertility", women, **options)
    for name, table in {"design": "rates", "published": "published"}.items():
        if name in seen["fits"]:
            estimates = seen["fits"][name].estimates
            found = [getattr(estimates, part)[7, 0] for part in ("estimate", "bias", "mse")]
            assert found == pytest.approx(list(row(result, table=table)[["estimate", "bias", "mse"]]))


def test_estimated_errors_match_true_ones_in_a_synthetic_population():
    result = simulate(draws=600, clusters=40, indicator="GRR")
    plain = result.tables["accuracy"].query("estimator == 'Plain'")
    assert len(plain) == 4 and len(result.charts) == 4
    assert (abs(plain["true_mse"] - plain["estimated_mse"]) < 3.5 * plain["true_mse_mc"]).all()
    assert (abs(plain["true_bias"] - plain["estimated_bias"]) < 3.5 * plain["true_bias_mc"]).all()


def test_a_seed_repeats_from_rows_or_tallies_and_alone_or_among_designs():
    women = WOMEN.query("births < 2")
    among = simulate(women, draws=50).tables["accuracy"].query("design == 'Two-stage'").reset_index(drop=True)
    alone = simulate(tallied(women, ["cluster"]), draws=50, design="two-stage").tables["accuracy"]
    pd.testing.assert_frame_equal(among, alone)
    assert not simulate(women, draws=50, design="two-stage", seed=2).tables["accuracy"].equals(alone)


def test_a_census_always_covers():
    result = simulate(WOMEN, clusters=40, women_per_cluster=50, draws=20)
    assert (result.tables["coverage"]["coverage"] == 100).all()
    assert result.tables["accuracy"]["true_mse"].max() < 1e-20


def test_samples_that_miss_an_age_group_are_counted():
    result = simulate(WOMEN, design="srs", sample_size=20, draws=100)
    assert result.tables["designs"]["usable"][0] < 100 and warned(result, "no woman in some age group")


def test_a_birth_history_serves_as_a_population():
    result = simulate(resource("synthetic_women.zip"), draws=20)
    assert len(result.tables["designs"]) == 4 and warned(result, "without their weights")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (WOMEN, {"clusters": 41}, "more than the population's 40"),
        (WOMEN, {"sample_size": 2001}, "more than the population's 2,000 women"),
        (WOMEN, {"design": "cluster", "cluster": ""}, "needs each woman's cluster"),
        (WOMEN, {"cluster": ""}, "number of women in a sample"),
        (WOMEN, {"design": "srs", "sample_size": 5}, "Draw larger samples"),
        (WOMEN.query("age < 45"), {}, "no women in one of the age groups"),
        (None, {"age_min": 60, "age_max": 69}, "no women in one of the age groups"),
        (WOMEN[["age"]], {}, "No births were found"),
    ],
)
def test_mistakes_are_named(data, options, message):
    with pytest.raises(UserError, match=message):
        simulate(data, draws=20, **options)
