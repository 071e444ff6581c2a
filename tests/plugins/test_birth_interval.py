import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fertdesk
from fertdesk import UserError
from fertdesk.data.opening import as_dataset
from fertdesk.data.steps import apply_step

ADIVASI = "1,2,113;2,3,64;3,4,33;4,5,18;5,6,10"


def fit(data=None, **options):
    return fertdesk.run("birth-interval", data, **options).tables["estimates"].iloc[0]


def test_the_chapters_table(shared, cli):
    status, out, _ = cli("run", "birth-interval", shared / "data/birth_intervals.csv", "--format", "json")
    result = json.loads(out)
    row = result["tables"]["estimates"][0]
    assert status == 0
    assert (round(row["rate"], 6), round(row["variance"], 6)) == (0.610094, 0.003230)
    assert (round(row["chi_square"], 4), row["df"]) == (0.0947, 3)
    assert [round(r["expected"], 2) for r in result["tables"]["frequencies"]] == [114.10, 61.99, 33.68, 18.30, 9.94]
    assert any("Pascal" in note and "cancels" in note for note in result["notes"])


def test_every_form_of_input_gives_the_same_fit():
    counts, years = [113, 64, 33, 18, 10], np.arange(1, 6)
    fits = [
        fit(table=ADIVASI),
        fit(pd.DataFrame({"lower": 12 * years, "upper": 12 * years + 12, "count": counts})[::-1], unit="months"),
        fit(pd.DataFrame({"length": [*np.repeat(years, counts), 0, 6, np.nan]})),
    ]
    for row in fits:
        assert [row.rate, row.variance, row.chi_square] == pytest.approx([0.610094, 0.003230, 0.0947], rel=6e-4)


def test_weighted_tallies_equal_weighted_rows():
    table = pd.DataFrame({"lower": [1, 2, 3, 4] * 2, "count": [50, 30, 20, 9, 40, 30, 10, 8], "w": [1] * 4 + [3] * 4})
    table["upper"] = table.lower + 1
    rows = table.loc[table.index.repeat(table["count"])].drop(columns="count")
    assert fit(table, weight="w")[1:].tolist() == pytest.approx(fit(rows, weight="w")[1:].tolist())


def test_unequal_and_open_classes_maximise_the_likelihood():
    edges, counts = np.array([1, 1.5, 3, 4, np.inf]), [60, 80, 30, 25]
    best = optimize.minimize_scalar(
        lambda rate: -np.log(np.diff(stats.expon.cdf(edges, 1, 1 / rate))) @ counts, bounds=(0.1, 3), method="bounded"
    )
    assert fit(table="1,1.5,60;1.5,3,80;3,4,30;4,,25").rate == pytest.approx(best.x, abs=1e-5)


def test_amenorrhea_below_the_lower_limit_cancels():
    rng = np.random.default_rng(1)
    length = (9 + rng.negative_binomial(2, 0.5, 40_000)) / 12 + rng.exponential(1 / 0.8, 40_000)
    row = fit(pd.DataFrame({"length": length}), shortest=2)
    assert abs(row.rate - 0.8) < 3 * row.se < 0.04
    assert row.p_value > 0.01


def test_clustered_errors_and_test_hold_their_level():
    rng, fits = np.random.default_rng(2), []
    for _ in range(150):
        length = np.repeat(1 + rng.exponential(1 / 0.6, 300), 3)
        fits.append(fit(pd.DataFrame({"length": length, "village": np.arange(900) // 6}), cluster="village"))
    fits = pd.DataFrame(fits)
    assert 0.9 <= ((fits.lower < 0.6) & (fits.upper > 0.6)).mean() <= 0.99
    assert 0.01 <= (fits.p_value < 0.05).mean() <= 0.1


@pytest.mark.parametrize("name", ["dhs_model_women.zip", "dhs_model_births.zip"])
def test_dhs_files_match_r_survey(shared, name):
    """From tests/r/birth_interval.R."""
    result = fertdesk.run("birth-interval", shared / "data" / name, by="v025")
    expected = [[0.3541489798, 0.0114375884], [0.2839131232, 0.02438843521], [0.38798810653, 0.01081281638]]
    assert result.tables["estimates"][["rate", "se"]].to_numpy() == pytest.approx(np.array(expected), rel=1e-6)
    assert result.headline.startswith("The model does not fit")


HISTORY = {"interview": "seen", "mother_birth": "born", "birth_dates": "date", "mother_id": "woman"}


def history(dates, orders):
    return pd.DataFrame({"woman": 1, "seen": 1300, "born": 800, "date": dates, "order": orders})


def test_twins_undated_births_and_recent_intervals_are_counted_out():
    births = history([1100, 1100, 1115, 1129, np.nan, 1190, 1229, 1260], range(1, 9))[::-1]
    result = fertdesk.run("birth-interval", births, birth_order="order", **HISTORY)
    assert result.tables["frequencies"].observed.tolist() == [2, 0, 1, 0, 0]
    assert result.notes[0] == (
        "Intervals used: 3. Left out: 1 between twins; 1 spanning a birth without a date; 1 that opened under 6 years "
        "before the interview."
    )
    assert np.isnan(result.tables["estimates"].se[0])
    assert fit(births, birth_order="order", parity=2, **HISTORY).intervals == 1


def test_a_filter_on_births_does_not_join_intervals():
    births = as_dataset(history([1100, 1115, 1129, 1160], range(1, 5)))
    kept = apply_step(births, {"kind": "filter", "condition": "order != 2"})
    result = fertdesk.run("birth-interval", kept, **HISTORY)
    assert result.tables["frequencies"].observed.tolist() == [1, 1, 0, 0, 0]


def test_a_group_without_a_rate_is_named():
    data = pd.DataFrame({"length": [1] * 30 + [2] * 10 + [3] * 4 + [1] * 5, "place": ["a"] * 44 + ["b"] * 5})
    result = fertdesk.run("birth-interval", data, by="place")
    assert result.tables["estimates"].rate.isna().tolist() == [False, False, True]
    assert "There is no rate for b: every interval is in the shortest class." in result.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("1,2,5;3,4,5", "Row 1.*does not end where the next begins"),
        ("1,2,5;2,2,5", "Row 2.*must end after"),
        ("1,2,5;2,3,-1", "row 2: a count"),
        ("1,2,5", "one class"),
        ("1,2,0;2,3,0", "no intervals"),
        ("1,2,5;2,3,9;3,4,12", "no rarer"),
        ("12,24,9;24,48,5;48,72,1", "months"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(UserError, match=message):
        fit(table=table)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"length": [20, 30, 40]}, {}, "months"),
        ({"length": [2, -1]}, {}, "row 2.*negative"),
        ({"length": [7, 8]}, {}, "No interval is left"),
        ({"length": [2, 3]}, {"shortest": 7}, "must be above"),
        ({"other": [1]}, {}, "No intervals were found"),
    ],
)
def test_bad_lengths(data, options, message):
    with pytest.raises(UserError, match=message):
        fit(pd.DataFrame(data), **options)
