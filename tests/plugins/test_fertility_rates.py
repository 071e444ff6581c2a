import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import fertdesk
from tests.surveys import BIRTHS, WOMEN, row, said, table

LIFE_TABLE = [470_000, 466_000, 461_000, 455_000, 448_000, 440_000, 430_000]
NUMBERS = ["estimate", "se", "bias", "mse", "deff", "lower", "upper"]


def run(data=WOMEN, **options):
    return fertdesk.run("fertility-rates", data, **options)


def assert_same(left, right, columns=NUMBERS):
    np.testing.assert_allclose(left.tables["rates"][columns], right.tables["rates"][columns], rtol=1e-8, atol=1e-12)


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference" / "survey_fertility.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "file", "options", "group"),
    [
        (name, file, options, group)
        for file in ("dhs_model_women.zip", "dhs_model_women.sav")
        for name, options, group in [
            ("women_36_months", {}, "All"),
            ("women_60_months", {"months": 60}, "All"),
            ("urban", {"by": "v025"}, "urban"),
            ("rural", {"by": "v025"}, "rural"),
            ("higher_education", {"by": "v106"}, "higher"),
        ]
    ]
    + [("ever_married", "dhs_ever_married.csv", {}, "All")],
)
def test_reference_values(shared, reference, name, file, options, group):
    rates, expected = run(shared / "data" / file, **options).tables["rates"], reference[name]
    pairs = [(row(rates, "ASFR", age=age, group=group), values) for age, values in expected["ASFR"].items()]
    pairs += [(row(rates, index, group=group), expected[index]) for index in ("TFR", "GRR") if index in expected]
    for found, values in pairs:
        assert (found["estimate"], found["se"]) == approx((values["estimate"], values["se"]), abs=1e-8)


def test_reference_gfr_and_dhs_jackknife(shared, reference):
    file, expected = shared / "data" / "dhs_model_women.zip", reference["women_36_months"]
    gfr = row(run(file).tables["rates"], "GFR")
    assert {"GFR": round(1000 * gfr["estimate"], 3), "SE": round(1000 * gfr["se"], 3)} == expected["GFR_per_1000"]
    tfr = row(run(file, variance="dhs-jackknife").tables["rates"], "TFR")
    assert tfr["se"] == approx(expected["TFR"]["se_jackknife_unstratified"], abs=1e-9)


def test_command_line_json(shared, cli):
    status, out, _ = cli("run", "fertility-rates", shared / "data" / "dhs_model_women.zip", "--format", "json")
    answer = json.loads(out)
    assert status == 0
    assert list(answer) == ["method", "options", "tables", "notes", "warnings"]
    tfr = answer["tables"]["rates"][0]
    assert (tfr["group"], tfr["indicator"], tfr["age"]) == ("All", "TFR", None)
    assert (tfr["estimate"], tfr["se"]) == approx((4.718102, 0.180495), abs=1e-6)
    assert said(answer["warnings"], "stratum 25")
    assert said(answer["notes"], "4.72 children per woman, 95% interval 4.36 to 5.07")


# TFR, GRR, NRR and mean age, then their errors, from tests/r/fertility_rates.R.
EVERYONE = [4.4030985623, 2.1501121962, 1.9746846998, 28.3330403491]
SECONDARY = [4.0042718046, 1.9542562183, 1.7948354315, 28.6438888219]


@pytest.mark.parametrize(
    ("options", "group", "estimates", "errors"),
    [
        ({}, "All", EVERYONE, [0.0839980436, 0.0607128322, 0.0556772891, 0.1602729192]),
        ({"by": "v106"}, "All", EVERYONE, [0.0839980436, 0.0607128322, 0.0556772891, 0.1602729192]),
        ({"by": "v106"}, "2", SECONDARY, [0.1578463762, 0.1041812709, 0.0953190798, 0.3261585143]),
        ({"variance": "jackknife"}, "All", EVERYONE, [0.0841271791, 0.0608118753, 0.0557659178, 0.1609666673]),
        (
            {"variance": "jackknife", "by": "v106"},
            "2",
            SECONDARY,
            [0.1590806278, 0.1049336641, 0.0959745713, 0.3340315606],
        ),
        ({"cluster": ""}, "All", EVERYONE, [0.0800791289, 0.0604030799, 0.0550802727, 0.1749114056]),
        (
            {"weight": "", "stratum_population": "clusters"},
            "All",
            [4.2385798164, 2.0326243391, 1.8674691956, 28.3464037212],
            [0.0787089613, 0.0541439285, 0.0495695616, 0.1484538169],
        ),
    ],
)
def test_agrees_with_r_survey(options, group, estimates, errors):
    women = table()
    women["clusters"] = 100 + 10 * women["v022"]
    result = run(women, life_table=LIFE_TABLE, **options)
    both = pd.concat([result.tables["rates"], result.tables["mean_age"]])
    found = [row(both, name, group=group) for name in ("TFR", "GRR", "NRR", "MAC")]
    assert [item["estimate"] for item in found] == approx(estimates, abs=1e-9)
    assert [item["se"] for item in found] == approx(errors, abs=1e-9)


def test_design_effect_and_degrees_of_freedom_agree_with_r_survey():
    rates = run(by="v106").tables["rates"]
    assert row(rates, "ASFR", age="20-24")["deff"] == approx(1.1040497109, abs=1e-9)
    tfr = row(rates, "TFR", group="secondary")
    assert tfr["df"] == 228
    assert tfr["upper"] == approx(tfr["estimate"] + stats.t.ppf(0.975, 228) * tfr["se"])


def test_other_intervals():
    normal = row(run(interval="normal", level=90).tables["rates"], "TFR")
    assert normal["upper"] - normal["estimate"] == approx(1.6448536 * normal["se"])
    bound = row(run(interval="chebyshev").tables["rates"], "TFR")
    assert bound["upper"] - bound["corrected"] == approx((bound["mse"] / 0.05) ** 0.5)


def by_months(women, breaks, months):
    """Rates the slow way, one person-month at a time."""
    dates = women.filter(regex="^b3_").to_numpy()
    births, years = np.zeros(len(breaks) - 1), np.zeros(len(breaks) - 1)
    for month in months:
        weight, age = women["v005"] * (month < women["v008"]), (month - women["v011"]) / 12 + 1e-9
        born = (dates == np.broadcast_to(month, len(women))[:, None]).sum(axis=1)
        births += np.histogram(age, breaks, weights=weight * born)[0]
        years += np.histogram(age, breaks, weights=weight / 12)[0]
    return births / years


@pytest.mark.parametrize(
    ("options", "breaks"),
    [
        ({"age_width": 1}, range(15, 51)),
        ({"age_breaks": "15,18,20,33,50"}, [15, 18, 20, 33, 50]),
        ({"age_min": 10, "age_max": 39, "months": 130}, range(10, 41, 5)),
    ],
)
def test_any_age_groups_and_period(options, breaks):
    women = table()
    months = [women["v008"].to_numpy() - ago for ago in range(1, options.get("months", 36) + 1)]
    expected, rates = by_months(women, breaks, months), run(**options).tables["rates"]
    assert list(rates[rates["indicator"] == "ASFR"]["estimate"]) == approx(expected)
    assert row(rates, "TFR")["estimate"] == approx(np.diff(breaks) @ expected)
    if "months" not in options:
        assert row(rates, "GFR")["estimate"] == approx(row(run().tables["rates"], "GFR")["estimate"])


def test_calendar_period():
    result = run(first_year=2022, last_year=2024)
    expected = by_months(table(), range(15, 51, 5), range(1465, 1501))
    assert row(result.tables["rates"], "TFR")["estimate"] == approx(5 * expected.sum())
    assert "2022-2024" in result.headline
    assert said(result.warnings, "before the period's end")


def test_truncated_and_empty_age_groups_are_never_a_smaller_tfr():
    assert said(run(first_year=2020).warnings, "45-49", "younger years")
    result = run(first_year=2010)
    assert np.isnan(row(result.tables["rates"], "TFR")["estimate"])
    assert row(result.tables["rates"], "ASFR", age="20-24")["estimate"] > 0
    assert "unavailable" in result.headline
    assert said(result.warnings, "No woman was observed", "45-49")


def test_births_in_a_linked_file():
    women = table().filter(regex="^(caseid|v)")
    births = table(BIRTHS)[["caseid", "b3", "b4"]].sample(frac=1, random_state=1)
    assert_same(run(women, birth_file=births, birth_dates="b3", birth_sex="b4"), run())
    with pytest.raises(fertdesk.UserError, match=r"'caseid', row \d+ .*no woman"):
        run(women.iloc[50:], birth_file=births, birth_dates="b3")


@pytest.mark.parametrize("as_dates", [False, True])
def test_dates_as_years_and_months_or_as_dates(as_dates):
    women = table().filter(regex="^(v|b3|b4)")
    for name in ["v008", "v011", *women.filter(regex="^b3")]:
        year, month = np.divmod(women[name] - 1, 12)
        women[name], women[f"m{name}"] = 1900 + year, month + 1
        if as_dates:
            parts = pd.DataFrame({"year": women[name], "month": month + 1, "day": 28}).dropna()
            women[name] = pd.to_datetime(parts)
    months = {} if as_dates else {"interview_month": "mv008", "mother_birth_month": "mv011", "birth_months": "mb3_*"}
    assert_same(run(women, **months), run())
    if not as_dates:
        with pytest.raises(fertdesk.UserError, match="choose the month columns"):
            run(women)


def test_letter_case_row_order_and_restarting_cluster_numbers_change_nothing():
    women = table().sample(frac=1, random_state=2)
    women["v021"] = women.groupby("v022")["v021"].rank(method="dense")
    assert_same(run(women.rename(columns=str.upper)), run())


@pytest.mark.parametrize("design", [{"cluster": "v021"}, {}])
def test_tallies_equal_rows(design):
    women = table()
    rows = women[["v021", "v022"]].assign(
        age=[f"{low:.0f}-{low + 4:.0f}" for low in women["v012"] // 5 * 5],
        births=1 * (women["b3_01"] >= women["v008"] - 12),
    )
    rows["girls"] = rows["births"] * (women["b4_01"] == 2)
    tallies = rows.assign(women=1).groupby(["v021", "v022", "age"], as_index=False).sum()
    options = {"stratum": "v022", "months": 12, **design}
    result = run(tallies, **options)
    assert_same(result, run(rows, **options))
    assert row(result.tables["rates"], "TFR")["estimate"] == approx(5 * rows.groupby("age")["births"].mean().sum())


def test_bias_matches_repeated_sampling():
    # Large clusters are more fertile, so the ratio estimator is biased downwards.
    rng = np.random.default_rng(3)
    women = rng.integers(10, 120, (4000, 12))
    births = rng.binomial(women, women / 400)
    draws = pd.DataFrame({"women": women.ravel(), "births": births.ravel(), "age": 20, "cluster": range(women.size)})
    draws["draw"] = draws["cluster"] // 12
    options = {"by": "draw", "stratum": "draw", "cluster": "cluster", "age_breaks": "20,21", "months": 12}
    rates = run(draws, **options).tables["rates"]
    tfr, truth = rates[rates["indicator"] == "TFR"].iloc[1:], births.sum() / women.sum()
    assert tfr["bias"].mean() == approx(tfr["estimate"].mean() - truth, rel=0.15)
    assert tfr["mse"].mean() == approx(((tfr["corrected"] - truth) ** 2).mean(), rel=0.15)


def test_a_domain_uses_its_own_all_women_factor(shared):
    file = shared / "data" / "dhs_ever_married.csv"
    rates = run(file, by="v025").tables["rates"]
    own = run(file, by="v025", all_women_factor="awfactu").tables["rates"]
    assert row(rates, "TFR", group="1")["estimate"] == approx(row(own, "TFR", group="1")["estimate"])
    assert row(rates, "TFR")["estimate"] == approx(2.4039714554)
    assert said(run(file, by="v022").warnings, "no all-women factor of their own")


def test_a_married_sample_is_labelled():
    assert run(table().assign(v020=1)).headline.startswith("Total marital fertility")
    assert run(table().assign(v020=0)).headline.startswith("Total fertility")


def test_sex_ratio_and_missing_sex():
    rates = run(sex_ratio=105).tables["rates"]
    assert row(rates, "GRR")["estimate"] == approx(row(rates, "TFR")["estimate"] / 2.05)
    women = table()
    women.loc[:500, "b4_01"] = np.nan
    assert said(run(women).warnings, "no recorded sex")


def test_small_denominators_and_single_clusters_are_flagged():
    result = run(by="sdist")
    rates = result.tables["rates"]
    ages = rates[rates["indicator"] == "ASFR"]
    expected = np.select([ages["person_years"] < 125, ages["person_years"] < 250], ["very small", "small"], "")
    assert list(ages["flag"]) == list(expected)
    assert len(set(expected)) == 3
    assert said(result.warnings, "fewer than 250 person-years")
    single = run(by="v021")
    assert single.tables["rates"].query("group != 'All'")["se"].isna().all()
    assert said(single.warnings, "only one cluster")


def test_rows_left_out_are_counted():
    women = table()
    women.loc[:9, "v011"], women.loc[20:22, "v005"], women.loc[30:34, "v106"] = np.nan, 0, np.nan
    result = run(women, by="v106")
    assert said(result.notes, f"Women used: {len(women) - 13:,}", "10 without a date", "3 with a weight of 0")
    assert said(result.warnings, "5 rows have no value in 'v106'")


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("v005", -5, "negative"),
        ("v005", np.nan, "missing"),
        ("v021", np.nan, "missing"),
        ("v011", "twenty", "'twenty' is not a number"),
        ("v011", 1998, "after her interview"),
        ("v011", 9998, "unknown date"),
        ("b3_01", 100, "before the mother's own"),
        ("b3_01", 1600, "after the interview"),
        ("v008", 45123, "spreadsheet's day number"),
        ("b3_01", 1400.5, "not a century-month code"),
    ],
)
def test_bad_values_are_named_with_their_place(column, value, words):
    women = table()
    women[column] = women[column].astype(object)
    women.loc[213, column] = value
    with pytest.raises(fertdesk.UserError, match=f"Column '{column}', row 214.*{words}"):
        run(women)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (BIRTHS, {}, "lacks the women without children"),
        (WOMEN, {"by": "v0255"}, "no column 'v0255'. Did you mean 'v025'"),
        (WOMEN, {"life_table": "1,2"}, "2 values for 7 age groups"),
        (WOMEN, {"life_table": [0.9] * 7, "radix": 1}, "not probabilities"),
        (WOMEN, {"first_year": 2030}, "interviews ended in 2024"),
        (pd.DataFrame({"x": [1]}), {}, "No births were found"),
        (pd.DataFrame({"age": ["15-24"], "births": [1]}), {}, "do not fit within one of the age groups"),
    ],
)
def test_mistakes_are_explained(data, options, words):
    with pytest.raises(fertdesk.UserError, match=words):
        run(data, **options)


@pytest.mark.parametrize("column", ["v005", "v008", "v011"])
def test_a_dhs_file_that_lacks_a_column_is_told_which(column):
    with pytest.raises(fertdesk.UserError, match=f"looks like a DHS file but has no column '{column}'"):
        run(table().drop(columns=column))


@pytest.mark.parametrize(("column", "number"), [("b3_01", 1), ("b3_03", 3)])
def test_a_gap_in_the_columns_of_a_history_is_refused(column, number):
    with pytest.raises(fertdesk.UserError, match=f"lack number {number}"):
        run(table().drop(columns=column))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"birth_dates": "b3_01,b3_02"}, "more children"), ({"cluster": ""}, "no cluster"), ({"weight": ""}, "no weight")],
)
def test_leaving_out_part_of_a_survey_is_warned_of(options, words):
    assert said(run(**options).warnings, words)
    assert not run().warnings
