import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special, stats

import fertdesk
from fertdesk.api import UserError
from fertdesk_plugins import ruin as plugin
from fertdesk_plugins.ruin.claims import LogNormal
from fertdesk_plugins.ruin.classical import Fund, ruin_and_times, ruin_bounds
from fertdesk_plugins.ruin.series import renewal_kernel
from fertdesk_plugins.ruin.taxed import Terms, taxed_ruin

CHAPTER = {"mu": 9.327069, "sigma": 0.9254849, "loading": 0.3, "intensity": 32.427}
TAX = {"interest": 0.05, "tax_bands": "0,0.1;1e4,0.18;1e5,0.3;1e6,0.5"}
CLAIMS = pd.read_csv(Path(plugin.__file__).with_name("synthetic_claims.csv"))


class Exponential:
    """Claims with mean 1."""

    def tail(self, x, order):
        return np.exp(-x)


def run(**options):
    return fertdesk.run("ruin", **(CHAPTER | options))


def test_command_gives_the_chapters_tables(cli):
    options = [word for key, value in CHAPTER.items() for word in ("--set", f"{key}={value}")]
    status, out, _ = cli("run", "ruin", *options, "--set", "surplus=10,100,1000", "--format", "json")
    rows = pd.DataFrame(json.loads(out)["tables"]["ruin"])
    assert status == 0
    assert list(rows["ruin"]) == approx([0.7691278, 0.7681991, 0.7587152], abs=1.5e-7)
    assert list(rows["mean_time"][:2]) == approx([0.1210953, 0.1216053], abs=1.5e-7)
    assert rows["second_moment"][0] == approx(0.143751, abs=5e-7)


def test_whole_curve_to_half_a_million():
    result = run(surplus=500_000)
    curve = result.tables["curve"]
    assert curve["ruin"].iloc[-1] == approx(0.0054, abs=5e-5)
    assert (curve["upper"] - curve["lower"]).between(0, 1e-4).all()
    assert (np.diff(curve["ruin"]) < 0).all() and (np.diff(curve["second_moment"]) > 0).all()
    assert not result.warnings and len(result.charts) == 2


@pytest.mark.parametrize("loading", [0.1, 0.3, 2])
def test_exponential_claims_give_the_exact_results(loading):
    fund = Fund(Exponential(), loading)
    u = np.array([0, 0.001, 0.7, 5, 15]) * (1 + loading) / loading
    exact = np.exp(-loading * u / (1 + loading)) / (1 + loading)
    mean = (1 + loading + u) / (loading * (1 + loading))
    variance = (2 + loading + 2 * u) / loading**3
    lower, upper = ruin_bounds(fund, u, 1e-4)
    assert (lower <= exact).all() and (exact <= upper).all() and (upper - lower).max() <= 1e-4
    assert ruin_and_times(fund, u) == approx(np.array([exact, mean, variance + mean**2]), rel=1e-5)


def test_slowly_decaying_series_does_not_wrap_round():
    assert renewal_kernel(np.r_[0, 0.9999, np.zeros(998)]) == approx(0.9999 ** np.arange(1000), rel=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_tail_integrals_match_quadrature(order):
    exact = stats.lognorm(0.8, scale=math.e).expect(lambda x: (x - 4) ** order, lb=4) / math.factorial(order)
    assert LogNormal(1, 0.8).tail(np.array([4.0]), order)[0] == approx(exact, rel=1e-7)


def test_heavy_tailed_ruin_matches_simulated_deepest_loss():
    rng, draws = np.random.default_rng(1), 400_000
    owner = np.repeat(np.arange(draws), rng.geometric(0.3 / 1.3, draws) - 1)
    falls = rng.lognormal(2**2, 2, len(owner)) * rng.random(len(owner))
    loss = np.bincount(owner, falls, draws)
    table = run(mu=0, sigma=2, surplus=[10, 1000, 20_000]).tables["ruin"]
    for row in table.itertuples():
        assert np.mean(loss > row.surplus) == approx(row.ruin, abs=4 * math.sqrt(row.ruin / draws))


def test_large_surplus_formula_is_given_and_flagged():
    result = run(surplus=[10, 200, 500, 1000], **TAX)
    formula = result.tables["interest_and_tax"]["large_surplus"]
    assert list(formula) == approx([0.901101, 0.891685, 0.876819, 0.852089], abs=1e-6)
    printed = np.array([0.8548930, 0.8494415, 0.8479547, 0.8058814])
    assert [abs(gap - 0.0462) < 1e-4 for gap in formula - printed] == [True, False, False, True]
    assert "only for a large surplus" in result.styles["interest_and_tax"].note
    assert any("10% off" in warning for warning in run(surplus=1e5, **TAX).warnings)


def test_interest_and_tax_bands_match_the_exact_result_for_exponential_claims():
    """Segerdahl's survival probability with interest, then the tax identity by quadrature."""
    intensity, interest, premium, u = 2, 0.1, 2.6, np.array([0, 1.3, 6.0])
    shape, start = intensity / interest, premium / interest

    def slope(x):
        return intensity / premium * (1 + x / start) ** (shape - 1) * np.exp(-x)

    def hazard(x):
        risen = special.gammaincc(shape, start) - special.gammaincc(shape, start + x)
        survival = 1 + shape * risen * math.exp(special.gammaln(shape) + start - shape * math.log(start))
        return slope(x) / survival / (0.9 if x < 4 else 0.6)

    exact = [1 - math.exp(-integrate.quad(hazard, x, 80, points=[max(x, 4)])[0]) for x in u]
    terms = Terms(intensity, interest, np.array([0, 4.0]), np.array([0.1, 0.4]))
    assert taxed_ruin(Fund(Exponential(), 0.3), terms, u)[0] == approx(exact, abs=2e-5)


def test_flat_tax_without_interest_obeys_the_tax_identity():
    tables = run(surplus=[0, 5e4, 5e5], tax_bands="0,0.2").tables
    exact = 1 - (1 - tables["ruin"]["ruin"]) ** 1.25
    assert list(tables["interest_and_tax"]["ruin"]) == approx(list(exact), abs=1e-4)


@pytest.mark.parametrize(
    ("claims", "nortest"),
    [
        (CLAIMS, [0.0521338524234, 0.4795814484642, 0.3433559789044, 0.4879200444705]),
        (CLAIMS[:20], [0.0721004341186, 0.2487528187290, 0.5087290406582, 0.1752313765884]),
        (CLAIMS[:60], [0.0253883585675, 0.9017396272716, 0.2028596086554, 0.8718067823275]),
        (CLAIMS + 1000, [0.0761541963567, 0.2318532015495, 0.5632854263677, 0.1441835339042]),
    ],
)
def test_fit_matches_scipy_and_r(claims, nortest):
    tables = fertdesk.run("ruin", claims, loading=0.3, surplus=100).tables
    sigma, _, median = stats.lognorm.fit(claims["claim"], floc=0)
    assert list(tables["claim_size"].loc[0, ["sigma", "median"]]) == approx([sigma, median])
    assert tables["fit_tests"][["statistic", "p_value"]].to_numpy().ravel() == approx(nortest)


def test_claims_that_are_not_log_normal_are_flagged():
    result = fertdesk.run("ruin", pd.DataFrame({"claim": np.arange(1, 5000)}), loading=0.3)
    assert "do not follow a log-normal" in result.warnings[0]


@pytest.mark.parametrize("sigma", [0.3, 1, 2.5])
def test_a_surplus_gets_the_same_figures_whatever_else_is_asked(sigma):
    fund, surplus = Fund(LogNormal(0, sigma), 0.3), 10.0 ** np.arange(-4, 7)
    alone = np.hstack([ruin_and_times(fund, np.array([one])) for one in surplus[:-4]])
    assert ruin_and_times(fund, surplus)[1:, :-4] == approx(alone[1:], rel=1e-4, nan_ok=True)


def test_time_is_withheld_where_ruin_is_too_rare():
    result = run(surplus=[10, 1e9])
    assert list(result.tables["ruin"]["mean_time"]) == approx([0.1210953, np.nan], abs=1e-7, nan_ok=True)
    assert "below one in a billion" in result.headline and "left empty" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loading": 0}, "ruin is certain"),
        ({"loading": -0.1}, "ruin is certain"),
        ({"tax_bands": "0,18"}, "Write 18% as 0.18"),
        ({"tax_bands": "10,0.1;5,0.2"}, "Tax band 2"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(UserError, match=message):
        run(**options)


@pytest.mark.parametrize(
    ("claims", "message"), [([5] * 10, "is constant"), ([1, 2, 0] * 4, "row 3"), ([1, 2, 3], "at least 8")]
)
def test_bad_claims(claims, message):
    with pytest.raises(UserError, match=message):
        fertdesk.run("ruin", pd.DataFrame({"claim": claims}), loading=0.3)
