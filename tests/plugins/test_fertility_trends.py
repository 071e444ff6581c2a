import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from tests.surveys import BIRTHS, WOMEN, row, said, table


def run(data=WOMEN, **options):
    return fertdesk.run("fertility-trends", data, **options)


def simulated(interview, seed, women=40_000):
    """A survey whose true TFR is 6 in 2000 and falls by 0.1 a year, with a fixed age pattern."""
    rng = np.random.default_rng(seed)
    born = interview - rng.integers(180, 600, women)
    pattern = np.sin(np.pi * (np.arange(420) + 0.5) / 420)
    age = 180 + rng.choice(420, (women, 20), p=pattern / pattern.sum())
    dates = (born[:, None] + age).astype(float)
    tfr = 6 - 0.1 * ((dates - 1) // 12 - 100)
    dates[(dates > interview) | (rng.random(dates.shape) > tfr / 20)] = np.nan
    frame = pd.DataFrame(dates, columns=[f"b3_{slot:02}" for slot in range(1, 21)])
    return frame.assign(v005=1e6, v008=interview, v011=born, v021=np.arange(women) // 100, v022=1)


# Expected values are from tests/r/fertility_trends.R.
@pytest.mark.parametrize(
    ("pattern", "estimates", "errors"),
    [
        ("single", [4.68261366, 4.44539703, 4.36096806], [0.10903774, 0.10743586, 0.09829872]),
        ("five-year", [4.68668857, 4.44133209, 4.36398017], [0.10881314, 0.10363646, 0.09895065]),
    ],
)
def test_trend_agrees_with_r_svyglm(pattern, estimates, errors):
    trend = run(years=6, period_years=2, age_pattern=pattern).tables["rates"]
    assert list(trend["period"]) == ["2018-2019", "2020-2021", "2022-2023"]
    assert list(trend["estimate"]) == approx(estimates, abs=1e-7)
    assert list(trend["se"]) == approx(errors, abs=1e-7)


def test_ratios_and_a_difference_between_groups_that_share_clusters_agree_with_r():
    result = run(years=1, by="v106", first_group="none", second_group="primary", predictors="v025,v106")
    ratios, test = result.tables["rate_ratios"], result.tables["differences"].iloc[0]
    assert list(ratios["estimate"]) == approx([0.24217913, -0.03831948, -0.16831054, -0.25958573], abs=1e-7)
    assert list(ratios["se"]) == approx([0.04405064, 0.04321907, 0.04809244, 0.07270173], abs=1e-7)
    assert (test["difference"], test["se"]) == approx((-0.25764075, 0.21776938), abs=1e-7)
    assert "which chance could explain" in result.headline


def test_direct_rates_equal_those_of_fertility_rates():
    partial = run(by="v025", period_years=5).tables["partial_trend"]
    found = row(partial, "partial TFR", group="rural", period="2014-2018")
    assert found["ages"] == "15-34"
    options = {"by": "v025", "first_year": 2014, "last_year": 2018, "age_max": int(found["ages"][-2:])}
    direct = row(fertdesk.run("fertility-rates", WOMEN, **options).tables["rates"], "TFR", group="rural")
    assert (found["estimate"], found["se"]) == approx((direct["estimate"], direct["se"]))


def test_two_rounds_recover_a_known_decline_despite_truncation():
    earlier = simulated(1326, seed=1).rename(columns=str.upper)
    result = run(simulated(1446, seed=2), other_surveys=[earlier], years=18)
    trend, test = result.tables["rates"], result.tables["differences"].iloc[0]
    assert (trend["year"].min(), trend["year"].max(), len(trend)) == (1992, 2019, 36)
    z = (trend["estimate"] - (6 - 0.1 * (trend["year"] - 2000))) / trend["se"]
    assert np.abs(z).max() < 3.3
    assert 0.6 < z.std() < 1.4
    assert test["difference"] == approx(-1, abs=3 * test["se"])
    assert "more than chance" in result.headline


def test_a_group_in_one_cluster_gets_no_test():
    women = table()
    result = run(women.assign(place=women["v021"] == 1), by="place", age_pattern="five-year")
    assert np.isnan(result.tables["differences"]["p_value"][0])
    assert said(result.warnings, "only one cluster")


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (BIRTHS, {}, "lacks the women without children"),
        (WOMEN, {"other_surveys": [WOMEN]}, "listed twice"),
        (WOMEN, {"by": "v106", "first_group": "none"}, "both groups"),
        (WOMEN, {"by": "v106", "first_group": "none", "second_group": 0}, "two different groups"),
    ],
)
def test_mistakes_are_explained(data, options, words):
    with pytest.raises(fertdesk.UserError, match=words):
        run(data, **options)
