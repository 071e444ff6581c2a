import pickle
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import fertdesk
from fertdesk.data.opening import as_dataset, companion_file, open_dataset
from fertdesk.errors import UserError

SLOTS = ["b3_01", "b3_02", "b3_03"]
DATES = ["v008", "v011", *SLOTS]


@pytest.fixture
def women():
    """A synthetic survey in DHS layout, interviewed in 2016."""
    rng, n = np.random.default_rng(4), 600
    cluster = np.arange(n) // 15
    frame = pd.DataFrame({"v000": "ZZ7", "v001": cluster + 1, "v002": np.arange(n) % 15 + 1, "v003": 2}, index=range(n))
    frame["v005"] = rng.integers(500_000, 2_000_000, 40)[cluster]
    frame["v008"] = rng.integers(1394, 1400, n)
    frame["v011"] = frame.v008 - rng.integers(180, 600, n)
    frame["v021"], frame["v024"], frame["v025"] = cluster + 1, cluster // 10 + 1, cluster % 2 + 1
    frame["v022"] = frame["v023"] = 2 * frame.v024 + frame.v025
    born = frame.v008
    for slot in SLOTS:
        born = born - rng.integers(12, 70, n)
        frame[slot] = born.where(born > frame.v011 + 180)
    return frame


def tfr(data, **options):
    rates = fertdesk.run("fertility-rates", data, **options).tables["rates"]
    return pytest.approx(rates[rates.indicator == "TFR"][["estimate", "se"]].to_numpy()[0].tolist(), rel=1e-10)


def births_of(women):
    long = women.melt([name for name in women if name not in SLOTS], SLOTS, "bidx", "b3")
    return long.dropna(subset="b3").drop(columns="bidx")


def test_dhs_names_in_any_case_and_in_spss_style(women):
    data = as_dataset(women.rename(columns=lambda name: name.upper().replace("_", "$")))
    assert (data.layout.title, data.layout.unit, data.layout.calendar) == ("DHS women", "woman", "gregorian")
    assert data.role("birth_dates") == ("B3$01", "B3$02", "B3$03")
    assert data.role("mother_id") == ("V001", "V002", "V003")
    assert (data.design.weight, data.design.stratum, data.design.cluster) == ("V005", "V022", "V021")
    assert data.source.notes == ()


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"v022": np.nan}, "v022 is empty or all zero, so v023 stands in for the strata"),
        ({"v022": 0, "v023": 0}, "v022 and v023 are empty or all zero, so v024_v025 stands in"),
        ({"v021": 0}, "v021 is empty or all zero, so v001 gives the clusters"),
    ],
)
def test_empty_design_columns_fall_back_with_a_note(women, changes, note):
    data = pickle.loads(pickle.dumps(as_dataset(women.assign(**changes))))
    assert tfr(data).expected == tfr(women)
    assert any(note in told for told in fertdesk.run("fertility-rates", data).notes)


def test_a_survey_without_any_strata_says_so(women):
    data = as_dataset(women.drop(columns=["v022", "v023", "v024"]))
    assert data.design.stratum is None
    assert "no strata are used" in data.source.notes[0]


def test_recodes_that_are_no_whole_birth_history(women):
    births = births_of(women)
    assert (as_dataset(births).layout.title, as_dataset(births).role("birth_dates")) == ("DHS births", ("b3",))
    for frame, title in (
        (births[births.v008 - births.b3 < 60], "DHS children"),
        (women.assign(mv005=1), "DHS couples"),
    ):
        data = as_dataset(frame)
        assert (data.layout.title, data.role("birth_dates"), data.design.weight) == (title, (), "v005")
        assert "not offered as a birth history" in data.source.notes[0]
        with pytest.raises(UserError):
            fertdesk.run("fertility-rates", data)
    men = as_dataset(women.drop(columns=SLOTS).add_prefix("m"))
    assert (men.layout.title, men.design.stratum) == ("DHS men", "mv022")


@pytest.mark.parametrize(
    ("recode", "shift", "calendar", "year"),
    [
        ("ET7", -92, "ethiopian", 2008),
        ("NP7", 681, "nepali", 2073),
        ("NP3", -519 - 240, "nepali", 2053),
        ("AF7", -255, "afghan", 1395),
    ],
)
def test_other_calendars_give_the_same_rates_under_their_own_years(women, recode, shift, calendar, year):
    moved = women.assign(v000=recode, **{name: women[name] + shift for name in DATES})
    data = as_dataset(moved)
    assert data.layout.calendar == calendar
    assert data.layout.year_of(data.numbers("v008").max()) == year
    assert tfr(data).expected == tfr(women)
    result = fertdesk.run("fertility-rates", data, first_year=year - 3, last_year=year - 2)
    assert f"{year - 3}-{year - 2} ({calendar.capitalize()} calendar)" in result.headline


def test_converted_dates_and_the_calendar_setting(women, tmp_path):
    assert {as_dataset(women.assign(v000=code)).layout.calendar for code in ("NP7", "AF7")} == {"gregorian"}
    women.assign(v000="ET7").to_csv(tmp_path / "a.csv", index=False)
    assert open_dataset(tmp_path / "a.csv", {"calendar": "gregorian"}).layout.calendar == "gregorian"
    (tmp_path / "b.csv").write_text("id,born\n1,05/13/2008\n2,30/02/2001\n", encoding="utf-8")
    data = open_dataset(tmp_path / "b.csv", {"calendar": "Ethiopian"})
    assert (data.layout.calendar, data.numbers("born").tolist()) == ("ethiopian", [12 * 108 + 12, 12 * 101 + 2])


def write_mics(women, folder):
    """The same survey in MICS layout, with some women who were not interviewed."""
    names = {"v001": "HH1", "v002": "HH2", "v003": "LN", "v008": "WDOI", "v011": "WDOB", "v024": "HH7", "v025": "HH6"}
    frame = women.assign(wmweight=women.v005 / 1e6, PSU=women.v021, stratum=women.v022).rename(columns=names)
    frame = frame.drop(columns=[name for name in frame if name.startswith("v0")])
    absent = frame[::20].assign(LN=3, wmweight=0.0, WDOI=np.nan, WDOB=np.nan, WM17=2)
    pyreadstat.write_sav(pd.concat([frame.assign(WM17=1), absent]).drop(columns=SLOTS).astype(float), folder / "wm.sav")
    births = births_of(frame).rename(columns={"b3": "BH4C"}).reset_index(drop=True)
    age = pd.Series(np.arange(len(births)) % 12).where(births.index % 7 == 0)
    births = births.assign(BH3=births.index % 2 + 1, BH5=1 + age.notna(), BH9C=age, BH9U=0 * age + 2, BH9N=age)
    pyreadstat.write_sav(births.astype(float), folder / "bh.sav")
    return births


def test_mics_women_linked_to_their_births_give_the_dhs_rates(women, tmp_path):
    write_mics(women, tmp_path)
    data = open_dataset(tmp_path / "wm.sav")
    assert (data.layout.title, data.design.stratum, data.design.cluster) == ("MICS women", "stratum", "PSU")
    assert companion_file(data) == (tmp_path / "bh.sav").resolve()
    assert tfr(data, birth_file=companion_file(data)).expected == tfr(women)


def test_mics_births_give_the_dhs_mortality(women, tmp_path):
    births = write_mics(women, tmp_path)
    data = open_dataset(tmp_path / "bh.sav")
    np.testing.assert_equal(data.numbers(*data.role("death_age_code")), 200 + births.BH9N.to_numpy())
    as_dhs = births_of(women).assign(b7=births.BH9C.to_numpy(), b5=2 - births.BH5.to_numpy())
    expected = fertdesk.run("child-mortality", as_dhs).headline
    assert fertdesk.run("child-mortality", data).headline == expected
    assert fertdesk.run("child-mortality", tmp_path / "wm.sav", birth_file=data).headline == expected


def test_the_mics_birth_file_is_found_in_the_same_zip(women, tmp_path):
    write_mics(women, tmp_path)
    with zipfile.ZipFile(tmp_path / "mics.zip", "w") as archive:
        for name in ("wm.sav", "bh.sav"):
            archive.write(tmp_path / name, f"SPSS Datasets/{name}")
    data = open_dataset(tmp_path / "mics.zip", {"member": "wm.sav"})
    assert open_dataset(companion_file(data)).layout.title == "MICS births"
    assert companion_file(as_dataset(women)) is None
