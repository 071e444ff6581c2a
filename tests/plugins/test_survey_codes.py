"""What all survey methods must make of codes, filters and rounds as real files have them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from fertdesk import UserError, run
from fertdesk.data.memory import MemorySource
from fertdesk.data.opening import as_dataset
from fertdesk.data.steps import apply_step
from tests.surveys import BIRTHS, WOMEN, row, said, table

FIGURES = ["estimate", "se", "lower", "upper"]
SEX = [name for name in table() if name.startswith("b4_")]


@cache
def _part(path):
    return table(path).query("v021 % 4 == 0").reset_index(drop=True)


def women():
    return _part(WOMEN).copy()


def births():
    return _part(BIRTHS).copy()


def labelled(frame, **labels):
    data = as_dataset(frame)
    variables = [replace(v, value_labels=labels.get(v.name, {})) for v in data.variables]
    return replace(data, source=MemorySource(data.source.fetch(list(frame)), variables))


def filtered(data, condition):
    return apply_step(as_dataset(data), {"kind": "filter", "condition": condition})


def rounds(frame):
    """The survey, the same ten years on, and both in one dataset."""
    dates = [name for name in frame if name.startswith(("v008", "v011", "v509", "b3"))]
    later = replace(as_dataset(frame.assign(**{name: frame[name] + 120 for name in dates})), name="later")
    return later, apply_step(as_dataset(frame), {"kind": "append", "datasets": ["later"]}, [later])


def grr(data, **options):
    return row(run("fertility-rates", data, **options).tables["rates"], "GRR")["estimate"]


def recoded(boy, girl):
    return women().assign(**{name: women()[name].map({1: boy, 2: girl}) for name in SEX})


def same_rates(one, other):
    np.testing.assert_allclose(one.tables["rates"][FIGURES], other.tables["rates"][FIGURES], rtol=1e-9)


def test_a_girl_is_found_by_label_or_as_2_beside_1_and_is_named():
    expected = pytest.approx(grr(women()))
    assert said(run("fertility-rates", women()).notes, "2 as a girl and 1 as a boy")
    assert grr(recoded("M", "F")) == expected
    assert grr(labelled(recoded(2, 1), **{name: {1: "Féminin", 2: "Masculin"} for name in SEX})) == expected
    assert grr(recoded(0, 1), girl_code=1) == expected
    for data in (recoded(0, 1), recoded(0, 2), recoded(1, 2).assign(b4_02=0)):
        with pytest.raises(UserError, match="which of its codes"):
            grr(data)


def test_no_girl_in_the_first_column_or_in_a_filter_is_no_obstacle():
    assert grr(recoded(1, 1)) == 0
    sons_last = women().assign(b4_01=women().b4_01.clip(upper=1))
    assert grr(sons_last) == grr(sons_last, girl_code=2) > 0
    sexless = run("fertility-rates", recoded(np.nan, np.nan))
    assert said(sexless.warnings, "no recorded sex")
    assert run("data-quality", filtered(births(), "b4 = 1"), girl_code=2).headline


def test_a_third_code_for_sex_is_refused_unless_labelled_and_is_listed_by_the_checks():
    frame = births()
    frame.loc[:2, "b4"] = 9
    with pytest.raises(UserError, match=r"'b4', row 1 .* third code"):
        run("parity-progression", frame)
    assert run("parity-progression", labelled(frame, b4={9: "Missing"})).headline
    revisit = run("data-quality", frame).tables["revisit"]
    assert revisit["row"][revisit["problem"].str.contains("sex")].tolist() == [1, 2, 3]


@pytest.mark.parametrize("method", ["child-mortality", "neonatal-survival"])
def test_dead_children_who_all_lack_an_age_are_not_taken_for_no_deaths(method):
    with pytest.raises(UserError, match="no age at death for any"):
        run(method, births().assign(b6=np.nan, b7=np.nan))


def test_ages_at_death_and_survival_in_other_codes():
    frame = births()
    same_rates(run("child-mortality", frame.assign(b5=1 - frame.b5)), run("child-mortality", frame))
    dead = frame.index.isin(frame.index[frame.b5 == 0][:9])
    unknown = run("child-mortality", labelled(frame.assign(b7=frame.b7.mask(dead, 98)), b7={98: "Don't know"}))
    assert said(unknown.warnings, "9 dead children")
    same_rates(unknown, run("child-mortality", frame[~dead]))
    assert run("child-mortality", frame.assign(b5=1, b7=np.nan)).headline.startswith("No death")


def test_mortality_by_sex_in_a_womens_file_uses_each_childs_own():
    same_rates(run("child-mortality", women(), by="b4_01"), run("child-mortality", births(), by="b4"))


@pytest.mark.parametrize(
    ("method", "column", "code", "words"),
    [
        ("parity-progression", "v509", 9998, "unknown date"),
        ("neonatal-survival", "v509", 1995, "after the interview"),
        ("neonatal-survival", "b11", 998, "not an interval"),
        ("neonatal-survival", "bord", 98, "not a birth order"),
    ],
)
def test_a_missing_code_is_not_read_as_a_measurement(method, column, code, words):
    frame = births()
    frame.loc[6, column] = code
    with pytest.raises(UserError, match=f"'{column}', row 7 .*{words}"):
        run(method, frame)


def test_missing_codes_in_counts_and_predictors():
    counts = pd.DataFrame({"age": np.arange(700) % 35 + 15, "births": (np.arange(700) % 9 == 0) * 1})
    coded = counts.assign(births=counts.births.mask(counts.index < 5, 9))
    with pytest.raises(UserError, match="9 births in the period are too many"):
        run("srs-fertility", coded)
    assert said(run("srs-fertility", labelled(coded, births={9: "DK"})).warnings, "5 women with a missing")
    assert said(run("srs-fertility", counts.assign(age=counts.age.mask(counts.index < 5, 98))).warnings, "5 women")
    assert said(run("srs-fertility", counts.assign(births=counts.age // 10)).warnings, "children ever born")
    aged = births().assign(v012=lambda frame: frame.v012.mask(frame.index % 50 == 0, 98))
    assert said(run("prevalence-risk", aged, predictors="v012").warnings, "'v012' is used as a number, including 98")


def test_an_age_group_that_is_only_partly_covered_is_named():
    counts = pd.DataFrame({"age": np.arange(300) % 30 + 18, "births": (np.arange(300) % 7 == 0) * 1})
    warnings = run("srs-fertility", counts).warnings
    assert said(warnings, "younger than 18", "15-19") and said(warnings, "older than 47", "45-49")
    assert said(run("fertility-rates", filtered(women(), "v012 >= 20")).warnings, "younger than 17")
    assert not said(run("fertility-rates", women()).warnings, "No woman")


def test_histories_that_cannot_be_whole_are_named():
    assert said(run("fertility-rates", women(), birth_dates="b3_01", birth_sex=[]).warnings, "Only one column")
    assert said(run("fertility-rates", women(), birth_file=births()[100:]).warnings, "more children in 'v201'")
    with pytest.raises(UserError, match="one row a birth"):
        run("srs-fertility", births(), births="b0")


def test_all_women_factors_show_a_married_sample_even_when_unused():
    married = women().assign(awfactt=120)
    assert "marital" in run("fertility-rates", married, all_women_factor=None).headline
    assert said(run("sample-size", married).warnings, "marital")


def test_appended_rounds_are_pointed_out_and_allow_calendar_periods():
    later, both = rounds(women())
    assert said(run("fertility-rates", both).warnings, "interviews span")
    period = {"first_year": 2028, "last_year": 2032}
    same_rates(run("child-mortality", both, **period), run("child-mortality", later, **period))


def test_direct_trend_of_appended_rounds_covers_only_ages_that_every_period_has():
    _, both = rounds(women())
    for years in range(7, 12):
        trend = run("fertility-trends", both, years=years).tables["partial_trend"]
        first_of_later = trend["year"][trend["year"] > 2024].min()
        assert int(trend["ages"][0][-2:]) + 1 <= 50 - (2034 - first_of_later)


@pytest.mark.parametrize("method", ["stratified-fertility", "cluster-fertility", "two-stage-fertility"])
def test_a_filter_equals_a_domain_under_each_design(method):
    frame = women().rename(columns={"v012": "age", "v021": "cluster", "v022": "stratum"})
    frame = frame[["age", "cluster", "stratum"]].assign(
        births=(frame.v008 - frame.b3_01 <= 12) * 1, stratum_size=2000, cluster_size=90, part=frame.cluster % 3
    )
    groups = run(method, frame, by="part").tables["rates"].query("group == '1'")
    np.testing.assert_allclose(run(method, filtered(frame, "part = 1")).tables["rates"][FIGURES], groups[FIGURES])


def test_headlines_claim_no_interval_where_there_is_none():
    frame = births()
    assert run("prevalence-risk", filtered(frame, f"v021 = {frame.v021[0]}")).headline.endswith("with no interval.")
    childless = pd.DataFrame({"age": np.arange(70) % 35 + 15, "births": 0})
    assert "with no interval" in run("srs-fertility", childless).headline
    assert "districts" not in run("prevalence-risk", frame.assign(sdist=np.nan)).tables


def test_a_predictor_of_numbers_with_many_misspelt_ones_is_not_taken_for_categories():
    ages = [f"{age}" if age > 0 else f"({-age})" for age in range(-20, 20)]
    table = pd.DataFrame({"use": [0, 1, 1, 0] * 20, "age": ages * 2})
    with pytest.raises(UserError, match=r"Column 'age', row 1.*'\(20\)' is not a number"):
        run("prevalence-risk", table, outcome="use", predictors="age")


@pytest.mark.parametrize("code", [99, -99])
def test_a_stray_code_among_measurements_is_warned_of(code):
    pairs = pd.DataFrame({"a": [*range(20), code], "b": range(1, 22)})
    assert said(run("concordance", pairs, x="a", y="b").warnings, f"including {code}")
