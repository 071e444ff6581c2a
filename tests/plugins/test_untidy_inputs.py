"""The book's methods on inputs unlike their worked examples: codes, rounding, gaps and impossible counts."""

import numpy as np
import pandas as pd
import pytest

from fertdesk import UserError, run
from tests.plugins.test_aging_speed import ABRIDGED, BIRTHS, growing, split, table
from tests.plugins.test_survey_codes import labelled
from tests.surveys import said


def sample():
    rng = np.random.default_rng(5)
    z = rng.poisson(8, 120) + 1.0
    x = z + rng.poisson(3, 120)
    frame = pd.DataFrame({"x": x, "y": x + rng.poisson(2, 120), "z": z, "yes": rng.integers(0, 2, 120)})
    return frame.assign(x=frame.x.where(frame.index < 80), chain=rng.choice(["1-0", "1-1-0", "1-2"], 120))


@pytest.mark.parametrize(
    ("method", "options", "warns"),
    [
        ("concordance", {"x": "x", "y": "y"}, True),
        ("discrete-pearson", {"value": "y"}, True),
        ("rotation-sampling", {"x": "x", "y": "y", "auxiliary": "z", "auxiliary_means": 9}, True),
        ("ruin", {"claims": "y", "loading": 1, "surplus": 10, "tolerance": 0.01}, True),
        ("ranked-set", {"rank_by": "y", "outcome": "yes", "set_size": 2, "cycles": 25, "draws": 100}, True),
        ("amenorrhea", {"duration": "y", "models": "none"}, False),
        ("birth-interval", {"length": "y", "unit": "months"}, False),
        ("chain-binomial", {"sizes": "y"}, False),
    ],
)
def test_a_labelled_code_is_missing_and_an_obvious_one_is_named(method, options, warns):
    frame = sample()
    coded, blank = (frame.assign(y=frame.y.mask(frame.index < 3, value)) for value in (998, np.nan))
    found, expected = run(method, labelled(coded, y={998: "Don't know"}), **options), run(method, blank, **options)
    assert (found.headline, found.notes, found.warnings) == (expected.headline, expected.notes, expected.warnings)
    if warns:
        assert said(run(method, coded, **options).warnings, "including 998")


def test_an_unknown_outcome_is_neither_event_nor_absence():
    frame = pd.DataFrame({"rank": [1, 2] * 6, "died": [0, 1, 0, 1, 1, 0, 0, 1, 8, 8, 8, 8]})
    data, options = labelled(frame, died={8: "don't know"}), {"rank": "rank", "outcome": "died", "draws": 100}
    result = run("ranked-set", data, event=1, **options)
    assert result.tables["estimates"].estimate[0] == 0.5 and said(result.notes, "4 with no outcome")
    with pytest.raises(UserError, match="stands for no answer"):
        run("ranked-set", data, event=8, **options)


def test_ranks_without_variation_give_no_standard_error():
    row = run("ranked-set", counts=[0, 0, 5], cycles=5, draws=100).tables["estimates"].iloc[0]
    assert np.isnan(row.se) and row.lower < 1 / 3 < row.upper


@pytest.mark.parametrize("step", [1, 1.2, 3, 6, 12])
def test_rounded_intervals_give_the_true_rate_in_either_unit(step):
    exact = 12 - 12 / 0.6 * np.log((np.arange(3000) + 0.5) / 3000)
    months = np.append(exact // step * step, 31.3)
    for unit, length in (("months", months), ("years", (months / 12).round(2))):
        rate = run("birth-interval", pd.DataFrame({"length": length}), unit=unit).tables["estimates"].rate[0]
        assert rate == pytest.approx(0.6, abs=0.002)


def test_type_five_is_recovered():
    r = np.arange(1.0, 5000)
    chances = np.append(1, np.cumprod((r + 6) ** 2 / (r * (r + 26))))
    chances, values = chances / chances.sum(), np.append(0, r)
    gap = values - chances @ values
    tables = run("discrete-pearson", mean=chances @ values, variance=chances @ gap**2, mu3=chances @ gap**3).tables
    assert tables["criteria"].type[0] == "V"
    assert tables["frequencies"].probability[:20].tolist() == pytest.approx(chances[:20])


def test_a_tiny_taxed_probability_claims_no_digits():
    result = run("ruin", mu=0, sigma=1, loading=0.1, intensity=10, surplus=600, interest=0, tolerance=0.01)
    assert result.headline.endswith("the probability is below one in 100,000.")


def test_heavy_tailed_claims_with_interest_and_tax_match_simulation():
    """Of 100,000 simulated funds 61.75% were ruined, with a standard error of 0.15 points."""
    fund = {"mu": 0, "sigma": 2, "loading": 0.1, "intensity": 5, "surplus": 20, "tolerance": 0.01}
    taxed = run("ruin", interest=0.1, tax_bands=[[0, 0.3]], **fund).tables["interest_and_tax"]
    assert taxed.ruin[0] == pytest.approx(0.6175, abs=0.004)


def census():
    return table(growing(), ABRIDGED, BIRTHS)


def scaled(column, factor, ages=ABRIDGED):
    frame = census()
    return frame.assign(**{column: frame[column] * np.where(frame.age.isin(ages), factor, 1)})


def without(age):
    return split(census(), {"town": 1}).query(f"age != {age} or sex == 'female'")


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (scaled("births", 1000), "no population has"),
        (scaled("deaths", 0.001), "no population has"),
        (scaled("deaths", 1000, [80]), "more deaths than people in the group starting at age 80"),
        (scaled("births", np.nan, [25]), "births are missing"),
        (without(75), "male has nobody in the group starting at age 75"),
    ],
)
def test_an_impossible_census_is_refused(frame, message):
    with pytest.raises(UserError, match=message):
        run("aging-speed", frame)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (census().query("age != 40"), "jump from 35 to 45"),
        (without(100), "no row for town male at age 100"),
        (table(growing(), [0, 15, 60, 80], BIRTHS), "45 years wide"),
        (scaled("deaths", 0.2, [80, 85]).query("age <= 85"), "so few deaths"),
    ],
)
def test_a_doubtful_census_is_warned_of(frame, message):
    assert said(run("aging-speed", frame).warnings, message)


def test_the_order_of_a_census_does_not_matter():
    ordered, shuffled = (run("aging-speed", rows) for rows in (census(), census().sample(frac=1, random_state=1)))
    assert not ordered.warnings
    pd.testing.assert_frame_equal(ordered.tables["speeds"], shuffled.tables["speeds"])


def test_a_handful_of_births_gives_no_current_status():
    result = run("amenorrhea", pd.DataFrame({"elapsed": [1, 20, 30], "amenorrheic": [0, 1, 0]}))
    assert result.tables["current_status"][["mean", "median"]].isna().all(axis=None)
    assert "too few" in result.headline


def test_durations_that_look_like_codes_are_named():
    result = run("amenorrhea", pd.DataFrame({"duration": [3, 6, 9, 88, 88]}), models="none")
    assert said(result.warnings, "2 durations of over 60 months")
