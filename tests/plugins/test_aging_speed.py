from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fertdesk
import fertdesk_plugins.aging_speed
from fertdesk import UserError

EXAMPLE = Path(fertdesk_plugins.aging_speed.__file__).with_name("synthetic_census.csv")
FORMS = ["classical", "life_table", "life_table_by_sex", "life_table_by_residence"]
STEP = 0.01
AGE = (np.arange(12_000) + 0.5) * STEP
HAZARD = 0.12 * np.exp(-2.5 * AGE) + 0.001 + 5e-5 * np.exp(0.095 * AGE)
ALIVE = np.exp(-(np.cumsum(HAZARD) - HAZARD / 2) * STEP)
CHILDBEARING = np.exp(-0.5 * ((AGE - 28) / 5) ** 2) * (AGE > 15) * (AGE < 50)
ABRIDGED, SINGLE = [0, 1, *range(5, 105, 5)], list(range(101))


def table(people, starts, births):
    """Ages in hundredths of a year, gathered into groups."""
    cuts, by_mother = np.round(np.array(starts) / STEP).astype(int), people * CHILDBEARING
    counts = {"population": people, "deaths": people * HAZARD, "births": by_mother * births / by_mother.sum()}
    return pd.DataFrame({"age": starts} | {key: np.add.reduceat(values, cuts) for key, values in counts.items()})


def speeds(data=None, group="All", **options):
    rows = fertdesk.run("aging-speed", data, **options).tables["speeds"]
    return rows[rows.group == group].set_index("measure")


def split(data, shares):
    """Into sexes and residences that differ in size alone."""
    parts = [
        data.assign(residence=place, sex=sex, population=data.population * share / 2, deaths=data.deaths * share / 2)
        for place, share in shares.items()
        for sex in ("female", "male")
    ]
    parts = pd.concat(parts, ignore_index=True)
    return parts.assign(births=parts.births * parts.residence.map(shares) * (parts.sex == "female"))


def growing():
    return 1000 * ALIVE * np.exp(-0.02 * AGE - 0.3 * np.exp(-AGE / 25))


BIRTHS = 1000 * np.exp(-0.3) / STEP


def test_identical_subgroups_change_nothing():
    whole = table(growing(), ABRIDGED, BIRTHS)
    expected = speeds(whole)
    result = fertdesk.run("aging-speed", split(whole, {"town": 0.3, "country": 0.7}), sex_ratio=100)
    assert result.tables["speeds"].group.nunique() == 5
    for _, rows in result.tables["speeds"].groupby("group"):
        for form in rows[FORMS].dropna(axis=1):
            assert rows[form].tolist() == pytest.approx(expected[form.partition("_by")[0]].tolist(), rel=1e-9)
    assert result.tables["speeds"].head(6)[FORMS].notna().all(axis=None)


@pytest.mark.parametrize(("starts", "tolerance"), [(SINGLE, 0.003), (ABRIDGED, 0.03)])
def test_classical_forms_match_a_small_projection_step(starts, tolerance):
    def measures(people):
        old, young, total = people[AGE > 60].sum(), people[AGE < 15].sum(), people.sum()
        median = np.interp(total / 2, np.cumsum(people), AGE + STEP / 2)
        return np.array([old / total, young / total, old / young, median, people @ AGE / total])

    now = growing()
    later = np.append(BIRTHS * STEP * ALIVE[0], now[:-1] * ALIVE[1:] / ALIVE[:-1])
    found = speeds(table(now, starts, BIRTHS)).drop("below_median_share")
    assert found.level.tolist() == pytest.approx(measures(now), rel=0.002)
    assert found.classical.tolist() == pytest.approx((measures(later) - measures(now)) / STEP, rel=tolerance)


def test_a_stationary_population_does_not_age():
    stationary = split(table(1000 * ALIVE, ABRIDGED, 1000 / STEP), {"town": 0.3, "country": 0.7})
    result = fertdesk.run("aging-speed", stationary, sex_ratio=100)
    found = result.tables["speeds"].head(6).set_index("measure")[FORMS].abs()
    # What is left comes from grouping the ages.
    assert found.drop(["median_age", "mean_age"]).max(axis=None) < 1e-4
    assert found.max(axis=None) < 5e-4
    rates = result.tables["rates"].iloc[0]
    assert [rates.e0, rates.nrr] == pytest.approx([ALIVE.sum() * STEP, 1], rel=1e-3)


def test_life_table_forms_follow_the_chapters_equations():
    census = pd.read_csv(EXAMPLE).query("year == 2020")
    tables = fertdesk.run("aging-speed", census).tables
    rates, found = tables["rates"].set_index("group"), speeds(census)
    whole, places, mean = rates.loc["All"], rates.loc[["Urban", "Rural"]], found.level["mean_age"]
    assert whole.alternative_birth_rate == pytest.approx(
        np.exp(np.log(whole.nrr) / whole.generation) - 1 + 1 / whole.e0
    )
    old = found.level["old_share"]
    reaching_60 = tables["components"].growing_older[0] / old
    eq_6 = old * (1 / whole.e0 - 1 / whole.e_old + reaching_60 - whole.alternative_birth_rate)
    terms = (places.mean_age_at_death - mean) / places.e0 + places.alternative_birth_rate * mean
    eq_21 = 1 - terms @ places.population / whole.population
    assert [found.life_table["old_share"], found.life_table_by_residence["mean_age"]] == pytest.approx([eq_6, eq_21])


def test_typed_table_summary_rates_and_periods_agree_with_the_file():
    everything = pd.read_csv(EXAMPLE)
    census = everything.query("year == 2020").drop(columns="year")
    result = fertdesk.run("aging-speed", census)
    rates = result.tables["rates"].dropna(subset="nrr")
    fertility = [[1000 * row.birth_rate, row.nrr, row.generation, row.group] for row in rates.itertuples()]
    for found in (
        speeds(table=census.sample(frac=1, random_state=1)),
        speeds(census.drop(columns="births"), fertility=fertility),
        speeds(everything).tail(6),
        speeds(census.assign(deaths=3 * census.deaths, births=3 * census.births), years=3),
    ):
        assert found[FORMS].to_numpy() == pytest.approx(result.tables["speeds"].head(6)[FORMS].to_numpy())
    assert (len(result.charts), result.warnings) == (6, [])


def test_a_birth_rate_alone_gives_the_classical_forms():
    result = fertdesk.run("aging-speed", pd.read_csv(EXAMPLE).query("year == 2020"), births="", fertility="22")
    rows = result.tables["speeds"]
    assert rows.classical.notna().all() and rows.life_table.isna().all()
    assert "There are no results for Rural and Urban: 'fertility' has no row for them." in result.warnings


def test_empty_old_ages_are_joined():
    data = table(growing(), SINGLE, BIRTHS)
    data.loc[data.age >= 97, ["population", "deaths"]] = 0
    assert any("Ages from 96 on are joined" in note for note in fertdesk.run("aging-speed", data).notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d[d.age != "20-24"], "next age group does not begin"),
        (lambda d: d[d.age != "0"], "starts at age 1"),
        (lambda d: d.drop(index=5), "2000 Urban Female has nobody in the group starting at age 20"),
        (lambda d: d.assign(deaths=0), "no deaths"),
        (lambda d: d.assign(deaths=-d.deaths), "row 1.*negative"),
        (lambda d: d.assign(births=5), "age without mothers"),
        (lambda d: d.drop(columns="births"), "Give births"),
        (lambda d: d.replace("Urban", "Total"), "twice"),
        (lambda d: d[d.sex == "Female"], "two levels"),
        (lambda d: d.replace({"10-14": "10-19", "15-19": "10-19"}), "No age group starts at 15"),
    ],
)
def test_bad_tables(change, message):
    with pytest.raises(UserError, match=message):
        speeds(change(pd.read_csv(EXAMPLE)))
