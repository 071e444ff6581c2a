from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fertdesk
import fertdesk_plugins.amenorrhea
from fertdesk import UserError
from fertdesk_plugins.amenorrhea.make_example import recent_births

FOLDER = Path(fertdesk_plugins.amenorrhea.__file__).parent


def run(data, **options):
    return fertdesk.run("amenorrhea", data, **{"models": "none"} | options)


def test_table_3():
    result = fertdesk.run("amenorrhea", FOLDER / "manipur.csv")
    row = result.tables["durations"].iloc[0]
    assert (row.births, round(row["mean"], 4), row["median"]) == (540, 6.3167, 3)
    tallies = pd.read_csv(FOLDER / "manipur.csv")
    assert row.se == pytest.approx(tallies.duration.repeat(tallies["count"]).sem())
    assert result.tables["convergence"].converged.tolist() == [True]
    assert "heap of answers at 3 months" in result.warnings[0]


def test_weighted_means_and_their_test_match_r_survey():
    """From tests/r/amenorrhea_survey.R."""
    data = pd.read_csv(FOLDER / "synthetic_mothers.csv").assign(w=lambda d: 1 + d.mother % 3)
    tables = run(data, duration="months_zeros", weight="w").tables
    districts = tables["durations"].query("factor == 'District'")
    assert districts["mean"].tolist() == pytest.approx([4.089473684, 4.233333333, 3.867857143, 3.5])
    assert districts.se.tolist() == pytest.approx([0.5187121403, 0.8835832906, 0.4016459731, 0.4463267336])
    assert tables["tests"].set_index("factor").chi_square["District"] == pytest.approx(1.013930577)
    medians = data.loc[data.index.repeat(data.w)].groupby(["district", "order"]).months_zeros.median()
    assert tables["district_by_order"]["median"].tolist() == medians.tolist()


def test_current_status_mean_matches_r_survey():
    row = run(FOLDER / "synthetic_status.csv").tables["current_status"].iloc[0]
    assert [row["mean"], row.mean_se] == pytest.approx([8.8451175478, 0.2602866256])


def test_current_status_intervals_cover_the_truth():
    tables = [run(recent_births(1000, seed), age="").tables["current_status"] for seed in range(100)]
    rows = pd.concat(tables)
    for name, truth in (("mean", 9), ("median", 8.02)):
        assert rows[name].mean() == pytest.approx(truth, abs=0.25)
        assert 0.88 <= ((rows[f"{name}_lower"] < truth) & (rows[f"{name}_upper"] > truth)).mean() < 1


def test_a_curve_that_has_not_fallen_gives_no_number():
    result = run(recent_births().query("elapsed < 4"))
    assert result.tables["current_status"][["mean", "median"]].isna().all(axis=None)
    assert "too few or too recent" in result.headline


def dhs_files(n=6000):
    """The same women as a women's file and a births file. Amenorrhea is gamma with mean 9 and median 8.02."""
    rng = np.random.default_rng(1)
    women = pd.DataFrame({"caseid": range(n), "v005": rng.integers(5, 15, n) * 100_000, "v008": 1400, "v011": 1000})
    women = women.assign(v021=women.caseid // 20, v022=women.caseid // 1000)
    latest = rng.uniform(0, 30, n)
    since = np.column_stack([latest, latest, latest + 30])
    lasts = rng.gamma(3, 3, (n, 1)).repeat(3, axis=1)
    dates = np.floor(1400 + rng.random((n, 1)) - since)
    dates[10:, 1] = np.nan  # Only the first ten have twins.
    months = np.where(np.isnan(dates), np.nan, np.where(lasts > since, 96, np.rint(lasts)))
    women["v405"] = (months[:, 0] == 96).astype(int)
    slots = [pd.DataFrame({"b3": dates[:, k], "m6": months[:, k]}) for k in range(3)]
    wide = [slot.set_axis([f"b3_0{k}", f"m6_{k}"], axis=1) for k, slot in enumerate(slots, 1)]
    return pd.concat([women, *wide], axis=1), pd.concat([women.join(slot) for slot in slots]).dropna()


def test_dhs_files_need_nothing_typed():
    women, births = dhs_files()
    result = fertdesk.run("amenorrhea", women)
    row = result.tables["current_status"].iloc[0]
    assert row.mean_lower < 9 < row.mean_upper and row.median_lower < 8.02 < row.median_upper
    assert "Twins count as one birth, which leaves out 10 children." in result.notes
    assert any("had not returned" in warning for warning in result.warnings)
    for other in (run(births), run(women.drop(columns="v405"))):
        for name in ("durations", "current_status"):
            pd.testing.assert_frame_equal(other.tables[name], result.tables[name])


def test_codes_and_unfinished_durations_are_not_months():
    data = pd.DataFrame({"duration": [2, 4, 96, 98, np.nan, 7], "amenorrheic": [0, 0, 1, 0, 0, 1], "elapsed": 7})
    result = run(data)
    assert result.tables["durations"]["mean"].tolist() == [3]
    assert "Births used: 2. Left out: 2 whose period had not returned; 2 without a duration." in result.notes


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"duration": [3, -1]}, "row 2.*not a number of months"),
        ({"duration": [3, 180]}, "row 2.*not a number of months"),
        ({"duration": [98, 99]}, "No birth can be used"),
        ({"duration": [3, 4], "age": [25, 99]}, "row 2.*mother's age"),
        ({"duration": [3, 4], "count": [2, 0.5]}, "row 2.*count"),
        ({"amenorrheic": [0, 1]}, "months since each birth"),
        ({"amenorrheic": [0, 1, 9], "elapsed": 3}, "yes or no"),
        ({"other": [1]}, "Nothing on amenorrhea"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(UserError, match=message):
        run(pd.DataFrame(data))
