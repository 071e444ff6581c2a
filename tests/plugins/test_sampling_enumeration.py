"""Over all samples of a tiny population, totals are unbiased and so is the estimate of their covariance."""

import importlib
from itertools import combinations, product
from math import comb, prod

import numpy as np
import pandas as pd
import pytest

import fertdesk

WOMEN = pd.DataFrame(
    {
        "cluster": [1, 1, 1, 2, 2, 2, 3, 3, 4, 4],
        "age": [20, 35, 22, 31, 24, 40, 19, 44, 28, 33],
        "births": [1, 0, 2, 1, 0, 1, 1, 0, 0, 1],
        "girls": [1, 0, 1, 0, 0, 1, 0, 0, 0, 1],
    }
)
WOMEN["cluster_size"] = WOMEN.groupby("cluster")["age"].transform("size")
ROWS = {cluster: list(rows) for cluster, rows in WOMEN.groupby("cluster").groups.items()}


def true_totals(women):
    by_age = women.assign(women=1).groupby(women["age"] >= 30)[["births", "girls", "women"]].sum()
    return by_age.to_numpy().T.ravel()


@pytest.fixture
def check(monkeypatch):
    def compare(method, samples, population=WOMEN, /, **options):
        """``samples`` are pairs of a probability and a table."""
        seen = []
        module = importlib.import_module(f"fertdesk_plugins.{method.replace('-', '_')}.compute")
        report = module.report_sample

        def spy(result, sample, fit, *_):
            seen.append(fit.totals.spread)
            report(result, sample, fit)

        monkeypatch.setattr(module, "report_sample", spy)
        chances = np.array([chance for chance, _ in samples])
        for _, women in samples:
            own = {key: value(women) if callable(value) else value for key, value in options.items()}
            fertdesk.run(method, women, age_breaks=[15, 30, 50], **own)
        miss = np.array([spread.total[0, :6] for spread in seen]) - true_totals(population)
        estimated = np.tensordot(chances, [spread.covariance()[0, :6, :6] for spread in seen], 1)
        assert chances.sum() == pytest.approx(1)
        assert chances @ miss == pytest.approx(0, abs=1e-10)
        assert estimated == pytest.approx((miss.T * chances) @ miss, abs=1e-9)
        assert np.diag(estimated).min() > 0

    return compare


def equally_likely(tables):
    return [(1 / len(tables), table) for table in tables]


def two_stage(first_stage, women=WOMEN):
    """Two women from each cluster of each first-stage sample."""
    return [
        (chance / prod(comb(len(ROWS[c]), 2) for c in clusters), women.loc[[row for pair in pairs for row in pair]])
        for clusters, chance in first_stage.items()
        for pairs in product(*(combinations(ROWS[c], 2) for c in clusters))
    ]


def test_simple_random(check):
    population = WOMEN.iloc[:6]
    samples = [population.loc[list(rows)] for rows in combinations(range(6), 3)]
    check("srs-fertility", equally_likely(samples), population, population=6)


def test_stratified(check):
    population = WOMEN.iloc[:7].assign(stratum=[1] * 4 + [2] * 3, stratum_size=[4] * 4 + [3] * 3)
    pairs = product(combinations(range(4), 2), combinations(range(4, 7), 2))
    check("stratified-fertility", equally_likely([population.loc[[*a, *b]] for a, b in pairs]), population)


def test_cluster(check):
    samples = [WOMEN[WOMEN["cluster"].isin(pair)] for pair in combinations(ROWS, 2)]
    check("cluster-fertility", equally_likely(samples), clusters_in_population=4)


def test_cluster_when_one_has_no_women(check):
    samples = [WOMEN[WOMEN["cluster"].isin(three)] for three in combinations([*ROWS, 5], 3)]
    check("cluster-fertility", equally_likely(samples), clusters_in_population=5, clusters_sampled=3)


def test_two_stage(check):
    check("two-stage-fertility", two_stage(dict.fromkeys(combinations(ROWS, 2), 1 / 6)), clusters_in_population=4)


@pytest.mark.parametrize(
    "first_stage",
    [
        dict(zip(combinations(ROWS, 2), [0.1, 0.15, 0.25, 0.1, 0.2, 0.2], strict=True)),
        {(1, 2, 3): 0.5, (1, 2, 4): 0.25, (1, 3, 4): 0.25},
    ],
    ids=["unequal", "certainty"],
)
def test_two_stage_with_joint_probabilities(check, first_stage):
    def chance(*clusters):
        return sum(p for drawn, p in first_stage.items() if set(clusters) <= set(drawn))

    def joint(women):
        return [(*pair, chance(*pair)) for pair in combinations(women["cluster"].unique(), 2) if chance(pair[0]) < 1]

    women = WOMEN.assign(probability=WOMEN["cluster"].map(chance))
    check("two-stage-fertility", two_stage(first_stage, women), joint_probabilities=joint)


def test_households_when_some_have_no_women(check):
    # Cluster 1 has three households, one of them empty; clusters 3 and 4 have two.
    population = WOMEN[WOMEN["cluster"] != 2].assign(home=[1, 1, 2, 1, 2, 1, 2], households_sampled=2)
    population["cluster_size"] = np.where(population["cluster"] == 1, 3, 2)
    samples = [
        population[population["cluster"].isin(pair) & ((population["cluster"] != 1) | population["home"].isin(homes))]
        for pair in combinations([1, 3, 4], 2)
        for homes in combinations([1, 2, 3], 2)
    ]
    check("two-stage-fertility", equally_likely(samples), population, clusters_in_population=3, household="home")
