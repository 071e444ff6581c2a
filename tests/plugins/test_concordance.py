from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from fertdesk.api import UserError
from fertdesk_plugins import concordance as plugin
from fertdesk_plugins.concordance.agreement import Agreement

READINGS = Path(plugin.__file__).with_name("synthetic_haemoglobin.csv")


def run(x, y, **options):
    return fertdesk.run("concordance", pd.DataFrame({"a": x, "b": y}), x="a", y="b", **options)


def like_epir(result):
    """The figures in the order tests/r/concordance.R prints them. epiR takes x − y."""
    tables = result.tables
    return [
        *tables["concordance"].loc[0, ["ccc", "lower", "upper"]],
        *tables["components"].loc[0, ["accuracy", "location_shift", "scale_shift"]],
        *-tables["differences"]["estimate"][[0, 2, 1]],
    ]


def test_the_chapters_update():
    result = fertdesk.run("concordance", ccc=0.63, n=180, prior_ccc=0.70, prior_n=418)
    combined = result.tables["concordance"].iloc[-1]
    assert combined["ccc"] == approx(0.680158, abs=5e-7)
    assert [combined["lower"], combined["upper"]] == approx([0.6347, 0.7209], abs=5e-5)
    assert combined["z_se"] ** 2 == approx(1 / 598)
    assert not result.warnings and len(result.charts) == 1


def test_matches_epir():
    result = fertdesk.run("concordance", READINGS, x="laboratory", y="field", level=90)
    lin = [0.870519218983, 0.831102062211, 0.901233441617, 0.961926106234, 0.273210966499, 1.069509462414]
    assert like_epir(result) == approx([*lin, -0.413333333333, -1.515587077990, 0.688920411323], abs=1e-10)
    assert [chart.records for chart in result.charts] == [True, True, False]


def test_cirrhosis_matches_epir(shared):
    result = fertdesk.run("concordance", shared / "data" / "cirrhosis.csv", x="bili", y="albumin")
    lin = [-0.0597938969264, -0.0771214177101, -0.0424302668212, 0.1903190740085, 0.2023661760743, 0.0964199637484]
    assert like_epir(result) == approx([*lin, -0.2766267942584, -9.2119264926940, 8.6586729041772], abs=1e-10)


def test_interval_covers_the_truth():
    rng = np.random.default_rng(1)
    truth = 2 * 0.9 / (1 + 1.5 + 0.5**2)
    samples = rng.multivariate_normal([0, 0.5], [[1, 0.9], [0.9, 1.5]], (2000, 60))
    lower, upper = np.array([Agreement.of(*pairs.T).fisher().interval(1.96) for pairs in samples]).T
    assert np.mean((lower < truth) & (truth < upper)) == approx(0.95, abs=0.015)


def test_update_can_use_lins_variance_and_says_when_it_matters():
    x = np.arange(50.0)
    options = {"prior_ccc": 0.9, "prior_n": 30}
    y = x + 40 + 3 * np.cos(x)
    assert [text[:20] for text in run(x, y, **options).warnings] == ["The two studies disa", "The update gives thi"]
    table = run(x, y, variance="lin", **options).tables["concordance"]
    assert table["z"][2] == approx(np.average(table["z"][:2], weights=table["z_se"][:2] ** -2))


def test_no_correlation_still_has_an_interval():
    row = run([1, 2, 3, 4], [1, 2, 2, 1]).tables["concordance"].iloc[0]
    assert row["ccc"] == approx(0) and row["lower"] == approx(-row["upper"]) and row["upper"] > 0


@pytest.mark.parametrize(("y", "ccc"), [([1, 2, 3], 1), ([3, 2, 1], -1), ([0, 2, 4], 0.8)])
def test_pairs_on_a_line_get_no_interval(y, ccc):
    result = run([1, 2, 3], y, prior_ccc=0.5, prior_n=10)
    assert list(result.tables["concordance"].loc[0, ["ccc", "lower"]]) == approx([ccc, np.nan], nan_ok=True)
    assert "exactly on a line" in result.warnings[-1]


def test_incomplete_pairs_are_counted():
    assert "1 with a measurement missing" in run([1, 2, 4, 5, None], [1, 3, 4, 4, 2]).notes[0]


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([0.1, 0.1, 0.1], {}, "'b' is constant"),
        ([1, None, 2], {}, "At least 3 rows"),
        ([1, 3, 2], {"prior_ccc": 0.5}, "prior_n"),
        ([1, 3, 2], {"prior_ccc": 1, "prior_n": 5}, "below 1"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(UserError, match=message):
        run([1, 2, 3], y, **options)
