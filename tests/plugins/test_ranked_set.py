import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special, stats

import fertdesk
from fertdesk.api import UserError
from fertdesk_plugins.ranked_set.estimators import Model, summaries
from fertdesk_plugins.ranked_set.risk import exact_risks, simulated_errors

CHECK = {"counts": [1, 5, 12], "cycles": 20, "alpha": 2, "beta": 2}
FRAME = pd.DataFrame({"score": np.arange(9000), "ill": np.arange(9000) >= 6300})


def run(data=None, **options):
    return fertdesk.run("ranked-set", data, **({"draws": 100} | options))


def test_check_values():
    result = run(**CHECK)
    table = result.tables["estimates"]
    assert list(table["estimate"]) == approx([0.3, 0.312393, 0.333333, 0.3, 20 / 64], abs=5e-7)
    assert table["se"][1] == approx(0.046254, abs=5e-7)
    assert list(table.loc[3, ["lower", "upper"]]) == approx(stats.binomtest(18, 60).proportion_ci(method="wilson"))
    assert list(table.loc[4, ["lower", "upper"]]) == approx(stats.beta(20, 44).interval(0.95))
    assert not result.warnings and len(result.charts) == 3


def test_bayes_is_not_uniformly_better():
    tables = run(set_size=4, cycles=25, proportion=0.3, alpha=5, beta=3).tables
    assert list(tables["risk"]["risk"][[0, 2]]) == approx([0.001235, 0.006917], abs=5e-7)
    assert tables["closeness"]["closer"][1] > 0.85


@pytest.mark.parametrize(("events", "m", "prior"), [([1, 5, 12], 20, 2), ([0, 0, 0], 5, 0.5), ([0, 9, 300], 2000, 0.5)])
def test_bayesian_intervals_match_quadrature_and_draws(events, m, prior):
    events = np.array(events)
    found = summaries(Model(np.full(3, m), prior, prior), events, 90)

    def density(p):
        chances = special.bdtrc([2, 1, 0], 3, p)
        return np.prod(stats.binom.pmf(events, m, chances)) * (p * (1 - p)) ** (prior - 1)

    mean, _, lower, upper = found["rss_bayes_1"]
    pieces = [(0, lower), (lower, upper), (upper, min(1, 10 * upper))]
    masses = np.array([integrate.quad(density, *piece, epsabs=0, epsrel=1e-5)[0] for piece in pieces])
    moment = sum(integrate.quad(lambda p: p * density(p), *piece, epsabs=0, epsrel=1e-5)[0] for piece in pieces)
    assert masses / masses.sum() == approx([0.05, 0.9, 0.05], abs=1e-4) and mean == approx(moment / masses.sum(), 1e-4)
    draws = np.random.default_rng(1).beta(prior + events, prior + m - events, (200_000, 3)).mean(axis=1)
    _, sd, lower, upper = found["rss_bayes_2"]
    assert [np.mean(draws < lower), np.mean(draws > upper)] == approx([0.05, 0.05], abs=0.002)
    assert sd == approx(draws.std(), rel=0.01)


def test_risk_and_coverage_match_samples_that_are_really_ranked():
    rng, p, model = np.random.default_rng(1), 0.3, Model(np.full(4, 25), 5, 3)
    sets = np.sort(rng.random((10_000, 25, 4, 4)) < p, axis=-1)
    events, total = sets.diagonal(axis1=2, axis2=3).sum(axis=1), rng.binomial(100, p, 10_000)
    estimates = [events.mean(axis=1) / 25, (events.mean(axis=1) + 5) / 33, total / 100, (total + 5) / 108]
    assert list(exact_risks(model, p).values()) == approx([np.mean((e - p) ** 2) for e in estimates], rel=0.05)
    intervals = np.array([summaries(model, sample, 95)["rss"][2:] for sample in events[:150]])
    assert np.mean((intervals[:, 0] < p) & (p < intervals[:, 1])) == approx(0.95, abs=0.05)


@pytest.mark.parametrize("p", [0.02, 0.4])
def test_simulated_risk_and_closeness_match_enumeration(p):
    model = Model(np.full(3, 6), 0.5, 0.5)
    events = np.array(list(itertools.product(range(7), repeat=3)))
    chance = stats.binom.pmf(events, 6, special.bdtrc([2, 1, 0], 3, p)).prod(axis=1)
    grid = np.sin((np.arange(400) + 0.5) * np.pi / 800) ** 2
    likelihood = stats.binom.pmf(events[:, None], 6, special.bdtrc([2, 1, 0], 3, grid[:, None])).prod(axis=2)
    miss = np.abs(likelihood @ grid / likelihood.sum(axis=1) - p)
    errors = simulated_errors(model, p, 40_000, np.random.default_rng(1))
    assert np.mean(errors["rss_bayes_1"] ** 2) == approx(chance @ miss**2, rel=0.04)
    row = run(set_size=3, cycles=6, proportion=p, draws=1000).tables["closeness"].iloc[0]
    lead = miss - np.abs(events.sum(axis=1) / 18 - p)
    assert list(row[["closer", "farther"]]) == approx([chance @ (lead > 1e-9), chance @ (lead < -1e-9)], abs=0.02)


def test_drawing_takes_the_right_order_statistics_and_repeats():
    options = {"rank_by": "score", "set_size": 3, "cycles": 1000}
    result = run(FRAME, outcome="ill", **options)
    sample = result.tables["sample"]
    assert sample["row"].is_unique and (sample["value"] == sample["row"] - 1).all()
    assert list(sample.groupby("rank")["value"].mean() / 9000) == approx([0.25, 0.5, 0.75], abs=0.02)
    assert result.tables["estimates"]["estimate"][0] == approx((sample["value"] >= 6300).mean())
    assert sample.equals(run(FRAME, **options).tables["sample"])
    assert not sample.equals(run(FRAME, seed=2, **options).tables["sample"])


def test_rows_reversed_ranks_and_counts_agree():
    rows = pd.DataFrame(
        {"place": np.repeat([1, 2, 3], 20), "died": np.concatenate([np.arange(20) < k for k in (12, 5, 1)])}
    )
    result = run(rows, outcome="died", rank="place", likelier="low", alpha=2, beta=2)
    assert result.tables["estimates"].equals(run(**CHECK).tables["estimates"])
    assert list(result.tables["ranks"]["events"]) == [12, 5, 1]
    assert "other end" in run(rows, outcome="died", rank="place").warnings[0]


def test_unequal_ranks_are_weighted_equally():
    rows = pd.DataFrame({"place": [1] * 4 + [2] * 3, "died": [0, 0, 0, 1, 1, 0, None]})
    result = run(rows, outcome="died", rank="place")
    assert result.tables["estimates"]["estimate"][0] == approx(3 / 8)
    assert "different numbers" in result.warnings[0] and any("1 with no outcome" in note for note in result.notes)


def test_no_events_still_give_an_interval():
    row = run(counts=[0, 0], cycles=10).tables["estimates"].iloc[0]
    assert [row["lower"], row["upper"]] == approx(stats.binomtest(0, 20).proportion_ci(method="wilson"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (None, {"counts": [1, 25], "cycles": 20}, "Rank 2: 25"),
        (None, {"counts": [1, 2], "cycles": 20, "set_size": 3}, "one count for each rank"),
        (None, {"cycles": 20}, "Give the events"),
        (FRAME, {"rank_by": "score", "set_size": 4, "cycles": 600}, "562 cycles at most"),
        (FRAME.assign(score=1), {"rank_by": "score", "set_size": 2, "cycles": 5}, "'score' is constant"),
        (FRAME.assign(ill=0), {"outcome": "ill", "rank_by": "score", "set_size": 2, "cycles": 5}, "'ill' is constant"),
        (FRAME, {"outcome": "ill", "rank": "score"}, "row 1.*not a rank"),
        (FRAME.assign(score=[1, 3] * 4500), {"outcome": "ill", "rank": "score"}, "Rank 2 has fewer"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(UserError, match=message):
        run(data, **options)
