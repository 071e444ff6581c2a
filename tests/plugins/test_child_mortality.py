import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from fertdesk_plugins.child_mortality import life_table
from tests.surveys import BIRTHS, WOMEN, row, said, table


def run(data=BIRTHS, **options):
    return fertdesk.run("child-mortality", data, **options)


@pytest.mark.parametrize("file", ["dhs_model_births.zip", "dhs_model_women.zip"])
def test_reference_values(shared, file):
    reference = json.loads((shared / "reference" / "survey_fertility.json").read_text("utf-8"))
    plain = run(shared / "data" / file).tables["rates"]
    jackknife = run(shared / "data" / file, variance="dhs-jackknife").tables["rates"]
    for expected in reference["child_mortality_per_1000_60_months"]:
        assert round(row(plain, expected["_row"])["estimate"], 2) == expected["R"]
        assert round(row(jackknife, expected["_row"])["se"], 2) == expected["SE"]


def test_linearised_errors_are_close_to_the_stratified_jackknife():
    linearised, jackknife = (run(by="v025", variance=v).tables["rates"]["se"] for v in ("linearised", "jackknife"))
    assert list(linearised) == approx(list(jackknife), rel=0.01)


def test_gradient_matches_finite_differences():
    total = np.r_[np.arange(5.0, 13), np.arange(100.0, 108)][None]
    slopes = (life_table.rates(total + 1e-5 * np.eye(16)) - life_table.rates(total - 1e-5 * np.eye(16))) / 2e-5
    np.testing.assert_allclose(life_table.gradient(total)[0], slopes.T, atol=1e-6)


def test_a_domain_has_the_rates_of_its_own_rows_from_either_file():
    rural = run(table(BIRTHS).query("v025 == 2")).tables["rates"]
    domain = run(WOMEN, by="v025").tables["rates"].query("group == 'rural'")
    np.testing.assert_allclose(domain[["estimate", "se"]], rural[["estimate", "se"]])


def test_earlier_and_calendar_periods_recover_a_known_mortality():
    rng = np.random.default_rng(1)
    born, lifetime = rng.integers(1200, 1441, 200_000), rng.exponential(300, 200_000)
    died = born + lifetime + rng.random(200_000) < 1441.5
    births = pd.DataFrame({"caseid": range(200_000), "v005": 1e6, "v008": 1441, "v011": 1000, "b3": born})
    births["b7"] = np.where(died & (born + lifetime // 1 <= 1441), lifetime // 1, np.nan)
    back, years = run(births, periods=2).tables["rates"], run(births, first_year=2010, last_year=2014).tables["rates"]
    earlier = back[back["period"] == "5-9 years before the interview"]
    np.testing.assert_allclose(earlier["estimate"], years["estimate"])
    for _, found in back[back["indicator"] == "U5MR"].iterrows():
        assert found["estimate"] == approx(1000 * (1 - np.exp(-60 / 300)), abs=3 * found["se"])


def test_dead_children_without_an_age_are_counted_and_warned_of():
    births = table(BIRTHS)
    births.loc[births.index[births["b5"] == 0][:7], "b7"] = np.nan
    result = run(births)
    assert said(result.warnings, "7 dead children", "too low")
    assert said(result.notes, "7 without an age at death")


def test_thin_groups_are_flagged_or_unavailable():
    result = run(by="v021", months=12)
    groups = result.tables["rates"].query("group != 'All'")
    assert groups["se"].isna().all()
    assert groups.query("flag == 'no exposure'")["estimate"].isna().all()
    assert said(result.warnings, "unavailable")
    assert said(result.warnings, "fewer than 500 children")


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda b: b.assign(b7=b["b7"].fillna(0)), {}, "empty for living children"),
        (lambda b: b.assign(b7=b["b7"].mask(b.index == 4, 998)), {}, "'b7', row 5"),
        (lambda b: b.assign(b7=b["b7"].mask(b.index == 4, 0), b5=b["b5"].mask(b.index == 4, 1)), {}, "'b5', row 5"),
        (lambda b: b, {"first_year": 2024}, "at least 12 months"),
    ],
)
def test_mistakes_are_explained(change, options, words):
    with pytest.raises(fertdesk.UserError, match=words):
        run(change(table(BIRTHS)), **options)
