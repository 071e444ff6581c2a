import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import fertdesk
from fertdesk.api import UserError

KNOWN = [
    (stats.hypergeom(50, 20, 10), "I(a)"),
    (stats.hypergeom(30, 12, 12), "I(a)"),
    (stats.hypergeom(20, 14, 12), "I(a)"),
    (stats.hypergeom(40, 20, 9), "II(a)"),
    (stats.betabinom(12, 2, 5), "I(b)"),
    (stats.betabinom(12, 0.6, 3), "I(b)"),
    (stats.betabinom(9, 3, 3), "II(b)"),
    (stats.betabinom(9, 0.4, 0.7), "I(u)"),
    (stats.betabinom(9, 0.5, 0.5), "II(u)"),
    (stats.binom(10, 0.3), "III(b)"),
    (stats.binom(25, 0.9), "III(b)"),
    (stats.poisson(3.5), "III(p)"),
    (stats.nbinom(3, 0.4), "III(n)"),
    (stats.betanbinom(4, 14, 6), "VI"),
]


def from_moments(law, **options):
    mean, variance, skewness = law.stats("mvs")
    return fertdesk.run("discrete-pearson", mean=mean, variance=variance, mu3=skewness * variance**1.5, **options)


def from_table(values, counts, **options):
    return fertdesk.run("discrete-pearson", pd.DataFrame({"value": values, "count": counts}), **options)


def test_check_values():
    hypergeometric, binomial = (from_moments(law).tables for law in (KNOWN[0][0], stats.binom(10, 0.3)))
    assert list(hypergeometric["parameters"]["estimate"]) == approx([4.442308, 0, 0.403846, 0.019231], abs=5e-7)
    assert list(binomial["parameters"]["estimate"]) == approx([3.3, 0, 0.7, 0])
    # The roots of eq. 19 are 21 and 11.
    assert list(hypergeometric["criteria"].loc[0, ["kappa", "i", "s"]]) == approx([32**2 / (4 * 231), 24 / 49, 1 / 8])
    assert np.isnan(binomial["criteria"]["kappa"][0])
    assert list(hypergeometric["parameters"]["ord"]) == approx([5.030089, 0, 1.094911, -0.1125], abs=5e-7)


@pytest.mark.parametrize(("law", "kind"), KNOWN)
@pytest.mark.parametrize("shift", [0, -7])
def test_known_distributions_are_recovered_in_both_ranges(law, kind, shift):
    values = np.arange(3000)
    result = from_table(values + shift, law.pmf(values), range="unbounded" if shift else "from-zero")
    table = result.tables["frequencies"]
    assert list(table["probability"]) == approx(list(law.pmf(table["value"] - shift)), abs=1e-8)
    assert result.tables["criteria"]["type"][0] == kind
    assert not result.warnings and len(result.charts) == (1 if shift else 2)


@pytest.mark.parametrize(("skew", "kind"), [(0, "VII"), (0.8, "IV")])
def test_doubly_infinite_distributions_return_their_parameters(skew, kind):
    values = np.arange(-3000, 3001)
    a, b0, b1, b2 = 0.5 + skew, 6, 0.5, 0.06
    logs = np.cumsum(np.log1p((a - values) / (b0 + b1 * values + b2 * values * (values - 1))))
    shares = special.softmax(logs)
    mean = shares @ values
    tables = from_table(values, shares).tables
    centred = [a - mean, b0 + b1 * mean + b2 * mean * (mean - 1), b1 + 2 * b2 * mean, b2]
    assert list(tables["parameters"]["estimate"]) == approx(centred, abs=1e-7)
    assert tables["criteria"]["type"][0] == kind and 0 < tables["criteria"]["kappa"][0] < 1


def test_extended_hypergeometric():
    values = np.arange(60)
    result = from_table(values, special.binom(6.3, values) * special.binom(12, 6.6 - values))
    assert result.tables["criteria"]["type"][0] == "I(e)"


def test_uniform_frequencies_have_infinite_parameters_but_fit():
    result = from_table(range(6), [10] * 6)
    assert list(result.tables["frequencies"]["expected"]) == approx([10] * 6)
    assert result.tables["parameters"]["estimate"].isna().all() and "infinite" in result.warnings[0]


def test_rows_tallies_and_typed_table_agree():
    sample = np.random.default_rng(1).negative_binomial(3, 0.5, 3000)
    values, counts = np.unique(sample, return_counts=True)
    rows = fertdesk.run("discrete-pearson", pd.DataFrame({"value": sample}))
    typed = fertdesk.run("discrete-pearson", frequencies=np.column_stack([values, counts]).tolist())
    for other in (typed, from_table(values, counts)):
        pd.testing.assert_frame_equal(rows.tables["frequencies"], other.tables["frequencies"])
    assert "within sampling error of the simpler negative binomial" in rows.headline


def test_chi_square_pools_the_tail():
    result = from_table(range(8), [60, 140, 150, 90, 40, 14, 4, 2])
    table = result.tables["frequencies"][:6]
    cells = [[*table[name], 500 - table[name].sum()] for name in ("observed", "expected")]
    assert list(result.tables["fit_test"].loc[0, ["chi_square", "p_value"]]) == approx(stats.chisquare(*cells, ddof=3))


def test_heaping_is_flagged():
    assert "more than chance" in from_table(range(7), [100, 200, 600, 200, 400, 60, 30]).warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mean": 2.5, "variance": 0.1, "mu3": 0}, "No distribution.*variance of at least 0.25"),
        ({"mean": 1, "variance": 4, "mu3": 0}, "No distribution.*third moment of at least 12"),
        ({"mean": 0, "variance": 4, "mu3": 0, "mu4": 10}, "No distribution.*fourth is at least 16"),
        ({"mean": 0, "variance": 4, "mu3": 0}, "needs the fourth"),
        ({"frequencies": "0,100;1,1;8,30;9,60;10,30"}, "No distribution of Ord's system"),
        ({"frequencies": "0,5;1,7"}, "only two values"),
        ({"frequencies": "0.5,5"}, "Row 1"),
        ({"frequencies": "-1,5;0,7;1,3", "range": "from-zero"}, "cannot hold negative"),
        ({}, "Give a data file"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(UserError, match=message):
        fertdesk.run("discrete-pearson", **options)


@pytest.mark.parametrize(
    ("values", "counts", "message"),
    [([3, 3], [1, 2], "'value' is constant"), ([1, 2.5], [1, 2], "row 2.*whole"), ([1, 2], [-1, 2], "row 1.*negative")],
)
def test_bad_data(values, counts, message):
    with pytest.raises(UserError, match=message):
        from_table(values, counts)
