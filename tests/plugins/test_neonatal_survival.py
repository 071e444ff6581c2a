"""Values from R come from tests/r/population_health.R."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertdesk
from fertdesk import UserError
from tests.stats.regression.cases import assert_matches, example, filtered, reference, sample, sample_path, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(data, **options):
    return fertdesk.run("neonatal-survival", data, **{"community": ""} | options)


def deaths(result):
    return result.tables["life_table"].query("order != '2+'").deaths.sum()


@pytest.mark.parametrize("file", ["births", "women"])
def test_matches_the_survey_models_of_the_reference(shared, file):
    result, expected = (
        run(shared / f"data/dhs_model_{file}.zip", follow_up="infant"),
        reference(shared)["survey_models"],
    )
    assert result.tables["life_table"].query("order == '2+'").births.sum() == expected["n"]
    assert_matches(result.tables["logistic"], expected["logistic"])
    assert_matches(result.tables["cox"].query("order == '2+'"), expected["cox"])
    assert any("no date of marriage" in note for note in result.notes)


@pytest.mark.parametrize("file", ["births", "women"])
def test_ages_in_days_and_first_births_agree_with_r_survey(file):
    result = run(sample_path(file), predictors="v012")
    first, third = result.tables["life_table"].query("order == '1'"), result.tables["cox"].query("order == '3'")
    assert [*first.estimate, *first.se] == approx([15.277934, 19.793667, 2.9477039, 6.6981334])
    assert third.estimate.tolist() == approx([0.43739223, 0.087421852, 0.0053749182], abs=1e-6)
    assert third.se.tolist() == approx([0.34102447, 0.33652401, 0.03512354], rel=1e-5)


def test_community_models_agree_with_glmer_and_say_that_they_are_unweighted():
    result = run(sample_path("births"), predictors="v012", community="v021", months=600)
    third = result.tables["community_models"].query("model == '3'")
    assert third.estimate.tolist() == approx(
        [-3.7983617, 0.35164901, 0.010824425, -0.0077371612, -0.68065466, 0.31848961], abs=1e-4
    )
    assert third.se.tolist() == approx(
        [0.30367418, 0.11183103, 0.10486561, 0.0069499387, 0.13662823, 0.14345939], rel=0.01
    )
    assert result.tables["variance"].variance[2] == approx(0.17317811, abs=1e-4)
    assert any("community models do not use" in note for note in result.notes)


def test_a_variance_at_zero_is_named_where_glmer_finds_one():
    result = run(sample_path("births"), predictors="v012", community="v021")
    assert warned(result, "Community model 3: the variance between groups is estimated at zero")


@pytest.mark.parametrize("number", [0, 1])
def test_examples_have_three_charts(number):
    assert len(example("neonatal-survival", number).charts) == 3


@pytest.mark.parametrize("single", [True, False])
def test_orders_intervals_and_twins_can_come_from_the_dates_even_under_a_filter(single):
    girls = filtered(sample().sample(frac=1, random_state=1), "b4 == 2")
    options = {"adjust_for_sex": False, "single_births": single}
    recorded, derived = run(girls, **options), run(girls, birth_order="", birth_interval="", birth_twin="", **options)
    pd.testing.assert_frame_equal(recorded.tables["life_table"], derived.tables["life_table"])


def test_births_in_a_second_file():
    linked = run(sample("women").filter(regex="^(caseid|v)"), birth_file=sample())
    pd.testing.assert_frame_equal(linked.tables["cox"], run(sample()).tables["cox"])


def test_the_baseline_turns_the_ratio_round():
    long, short = (run(sample(), baseline=side).tables["cox"].hazard_ratio[0] for side in ("long", "short"))
    assert long * short == approx(1)


def test_each_way_of_giving_the_age_at_death():
    table = sample().query("b0 == 0 and 1 <= v008 - b3 <= 120").copy()
    early = table.index[table.b6 < 128]
    table.loc[early[:5], "b6"], table.loc[early[5:7], "b6"] = 129, 199
    assert (deaths(run(table)), deaths(run(table, neonatal_days=31))) == (len(early) - 5, len(early))
    assert deaths(run(table.drop(columns="b7"))) == len(early) - 5
    in_days = table.assign(days=np.where(table.b6 < 199, table.b6 - 100, np.nan)).drop(columns="b6")
    assert deaths(run(in_days, death_age_days="days")) == len(early) - 5
    monthly = run(table.drop(columns="b6"))
    assert deaths(monthly) == len(early) and any("cannot be tested" in note for note in monthly.notes)
    table.loc[early[:3], ["b6", "b7"]] = np.nan
    assert warned(run(table), "3 dead children have no age at death")


def test_no_deaths_at_one_order_or_at_all_is_named():
    def spare(rows):
        return sample().assign(b5=sample().b5.mask(rows, 1), b6=sample().b6.mask(rows), b7=sample().b7.mask(rows))

    result = run(spare((sample().bord == 2) | ((sample().bord == 3) & (sample().b11 > 33))))
    assert warned(result, "birth order 2 could not be fitted. There are no events")
    assert warned(result, "birth order 3: quasi-complete separation")
    assert np.isnan(result.tables["cox"].query("order == '3'").hazard_ratio.iloc[0])
    nobody = run(spare(sample().bord > 0))
    assert warned(nobody, "no events") and list(nobody.tables) == ["life_table"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.drop(columns=["b6", "b7"]), "Choose the age at death"),
        (lambda t: t.assign(b7=t.b7.fillna(0)), "Every child has a value in 'b7'"),
        (lambda t: t.assign(b7=t.b7.mask(t.index % 500 == 0, 0)), "marked as alive"),
        (lambda t: t.assign(b6=t.b6 - 100), "not a DHS code"),
        (lambda t: t.assign(b7=-t.b7), "negative"),
        (lambda t: t.assign(caseid=t.v001), "another age"),
        (lambda t: t.assign(v008=t.v008 + 200), "No birth can be used"),
    ],
)
def test_mistakes_are_named(change, words):
    with pytest.raises(UserError, match=words):
        run(change(sample()))
