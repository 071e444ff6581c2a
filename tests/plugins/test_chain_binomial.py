import json
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special

import fertdesk
from fertdesk.api import UserError
from fertdesk_plugins.chain_binomial.chains import chain_probability, likely_chains, step_probabilities
from fertdesk_plugins.chain_binomial.form import METHOD

COLD, TABLE_5, TABLE_6 = (example.options for example in METHOD.examples)


def run(chains, size, **options):
    return fertdesk.run("chain-binomial", chains=chains, household_size=size, **options)


def outbreak(rng, size, first, alpha, beta):
    """Person by person: each case draws its own chance of being escaped."""
    chain, well = [first], size - first
    while well and chain[-1]:
        escaped = rng.random((well, chain[-1])) < rng.beta(alpha, beta, chain[-1])
        chain.append(int((~escaped.all(axis=1)).sum()))
        well -= chain[-1]
    return tuple(chain)


def alternating_sum(i, s, j, alpha, beta):
    def m(r):
        return math.prod((alpha + k) / (alpha + beta + k) for k in range(r))

    return math.comb(s, j) * sum((-1) ** k * math.comb(j, k) * m(s - j + k) ** i for k in range(j + 1))


def test_command_on_the_common_cold(cli, shared):
    options = ("--set", "chain=chain", "--set", "count=households", "--set", "household_size=5", "--format", "json")
    status, out, _ = cli("run", "chain-binomial", shared / "data" / "common_cold_chains.csv", *options)
    tables = json.loads(out)["tables"]
    reed_frost, beta_one, becker, weighted = tables["models"]
    assert status == 0
    assert reed_frost["escape"] == approx(0.883833, abs=5e-7)
    assert beta_one["alpha"] == approx(7.634743, abs=1e-6)
    assert [row["beta_one"] for row in tables["chains"][:4]] == approx([435.7, 117.7, 32.0, 29.0], abs=0.05)
    assert becker["alpha"] == approx(56.78, abs=5e-3) and becker["beta"] == approx(7.473, abs=5e-4)
    assert becker["log_likelihood"] == approx(-825.7484, abs=5e-5)
    assert weighted == becker | {"model": "Weighted", "alpha": approx(becker["alpha"] - 1)}
    assert [beta_one["df"], becker["df"]] == [7, 5]


def test_chi_square_pools_rare_chains():
    result = fertdesk.run("chain-binomial", **COLD)
    chains, becker = result.tables["chains"], result.tables["models"].iloc[2]
    cells = chains.groupby(chains["chain"].where(chains["becker"] >= 5, "rare"))[["observed", "becker"]].sum()
    assert becker["chi_square"] == approx(((cells["observed"] - cells["becker"]) ** 2 / cells["becker"]).sum())
    assert becker["aic"] == approx(2 * 825.7484 + 4, abs=1e-3)
    assert not result.warnings and len(result.charts) == 3


def test_table_six_runs_off_to_reed_frost():
    result = fertdesk.run("chain-binomial", **TABLE_6)
    models = result.tables["models"]
    assert models["alpha"][1] == approx(7.6278, abs=5e-5)
    assert models.loc[2:, ["alpha", "beta"]].isna().all(axis=None)
    assert models["log_likelihood"][2] == models["log_likelihood"][0]
    assert "Reed-Frost limit" in result.warnings[0]


def test_fit_and_interval_match_a_general_optimiser_on_the_textbook_formula():
    steps = [[(1, 3, 0)], [(1, 3, 1), (1, 2, 0)], [(1, 3, 2), (2, 1, 0)], [(1, 3, 1), (1, 2, 1), (1, 1, 0)]]

    def cost(point):
        alpha, beta = math.exp(point[1]) * special.expit([point[0], -point[0]])
        logs = [sum(math.log(alternating_sum(*step, alpha, beta)) for step in chain) for chain in steps]
        return -np.dot([130, 53, 16, 10], logs)

    best = optimize.minimize(cost, [2, 3], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}).x
    h = 1e-3 * np.eye(2)
    hessian = [
        [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for a in h] for b in h
    ]
    error = math.sqrt(np.linalg.inv(np.array(hessian) / 4e-6)[0, 0])
    becker = fertdesk.run("chain-binomial", **TABLE_5).tables["models"].iloc[2]
    assert becker["alpha"] + becker["beta"] == approx(math.exp(best[1]), rel=1e-4)
    assert becker["upper"] == approx(special.expit(1.959964 * error - best[0]), rel=1e-5)


@pytest.mark.parametrize("size", range(2, 11))
@pytest.mark.parametrize("spread", [0, 0.02, 3])
def test_probabilities_sum_to_one(size, spread):
    table = step_probabilities(0.8, spread, size)
    for first in range(1, size):
        chains = list(likely_chains((first,), size, table, 0))
        assert len(chains) == 2 ** (size - first)
        assert sum(chain_probability(chain, size, table) for chain in chains) == approx(1, abs=1e-12)


@pytest.mark.parametrize(("i", "s", "j"), [(1, 4, 2), (3, 5, 2), (2, 55, 55), (7, 50, 30)])
def test_large_households_match_exact_fractions(i, s, j):
    exact = alternating_sum(i, s, j, Fraction(57), Fraction(3))
    assert step_probabilities(57 / 60, 1 / 60, 60)[i, s, s - j] == approx(float(exact), rel=1e-11, abs=0)


@pytest.mark.parametrize(("size", "first"), [(3, 1), (5, 1), (6, 2), (10, 3)])
def test_probabilities_match_simulated_outbreaks(size, first):
    rng, draws = np.random.default_rng(size), 10_000
    seen = Counter(outbreak(rng, size, first, 3, 1.5) for _ in range(draws))
    table = step_probabilities(3 / 4.5, 1 / 4.5, size)
    for chain in likely_chains((first,), size, table, 0):
        expected = draws * chain_probability(chain, size, table)
        assert abs(seen[chain] - expected) < 4 * math.sqrt(expected) + 2


def test_mixed_households_recover_the_truth():
    rng = np.random.default_rng(2)
    sizes, firsts = rng.choice([3, 5, 12], 3000), rng.choice([1, 2], 3000)
    chains = ["-".join(map(str, outbreak(rng, *household, 4, 0.7))) for household in zip(sizes, firsts, strict=True)]
    result = fertdesk.run("chain-binomial", pd.DataFrame({"chain": chains, "people": sizes}), sizes="people")
    becker = result.tables["models"].iloc[2]
    assert [becker["alpha"], becker["beta"]] == approx([4, 0.7], rel=0.12)
    assert becker["p_value"] > 0.01 and "(Becker)" in result.headline
    assert result.tables["chains"][["observed", "becker"]].sum().tolist() == approx([3000, 3000])
    assert not result.warnings


def test_households_of_two_fit_only_the_escape():
    result = run("1-0,30;1-1,10;2,4", 2)
    assert list(result.tables["models"]["escape"]) == approx([0.75, 0.75])
    assert "4 in which everyone was a first case" in result.notes[0]


def test_all_or_none_limit_is_named():
    assert "all-or-none" in run("1-0,30;1-3,10", 4).warnings[0]


def test_closing_zero_is_optional():
    assert run("1,9;1-1,4;1-2-0,2", 3).headline == run("1-0,9;1 - 1 - 0,4;1-2,2", 3).headline


@pytest.mark.parametrize(
    ("chains", "message"),
    [
        ("1-0,5;1-3-2,1", "Row 2.*impossible: it has 6 cases in a household of 5"),
        ("1-0-2,1", "impossible: cases follow a generation that had none"),
        ("0-1,1", "impossible: it has no first case"),
        ("2001-01-02,1", "not a chain"),
        ("1-1,-2", "not a number of households"),
        ("1-0,5", "No one was infected"),
        ("1-4,5", "no one escaped"),
        ("1-0,0", "No household"),
    ],
)
def test_bad_chains(chains, message):
    with pytest.raises(UserError, match=message):
        run(chains, 5)


def test_an_impossible_chain_in_a_file_names_its_row():
    with pytest.raises(UserError, match=r"Column 'chain', row 3.*impossible"):
        fertdesk.run("chain-binomial", pd.DataFrame({"chain": ["1-0", "1-0", "1-5"]}), household_size=4)
