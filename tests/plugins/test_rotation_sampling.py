from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fertdesk
from fertdesk.api import UserError
from fertdesk_plugins import rotation_sampling as plugin
from fertdesk_plugins.rotation_sampling.estimation import Sample, estimate
from fertdesk_plugins.rotation_sampling.form import METHOD
from fertdesk_plugins.rotation_sampling.planning import Plan

VILLAGES = pd.read_csv(Path(plugin.__file__).with_name("synthetic_villages.csv"))


def plan(rho_yx, rho_yz, rho_z, **options):
    options = {"t1": 0.05, "t2": 0.05} | options
    return fertdesk.run("rotation-sampling", rho_yx=rho_yx, rho_yz=rho_yz, rho_z=rho_z, **options)


def villages(table=VILLAGES, **options):
    return fertdesk.run("rotation-sampling", table, **(METHOD.examples[2].options | options))


def test_check_values():
    row = plan(0.9, [0.5, 0.5], 0.7).tables["plan"].iloc[0]
    assert [row["fresh_fraction"], row["fresh_fraction_full_response"]] == approx([0.674, 0.673], abs=5e-4)
    assert row["loss"] == approx(4.39, abs=5e-3)
    row = plan(0.7, [0.7, 0.7], 0.9, sample_size=50).tables["plan"].iloc[0]
    assert row["fresh_fraction"] == approx(0.5131, abs=5e-5) and row["loss"] == approx(3.28, abs=5e-3)
    assert [row["matched"], row["respondents"]] == [24, 48]


def test_unequal_non_response_and_three_auxiliaries_match_tables_four_and_three():
    row = plan(0.9, [0.7, 0.7], 0.9, t1=0.15, sample_size=50).tables["plan"].iloc[0]
    assert list(row[["fresh_fraction", "matched", "respondents"]]) == approx([0.7145, 14, 43], abs=1e-4)
    result = plan(0.9, [0.5] * 3, 0.9)
    assert list(result.tables["plan"].loc[0, ["fresh_fraction", "loss"]]) == approx([0.74, 4.82], abs=0.01)
    assert "more harm than good" in result.warnings[0]


def test_the_printed_fraction_is_a_maximum_when_a2_is_positive():
    result = plan(0.5, [0.7, 0.7], 0.9)
    row, curve = result.tables["plan"].iloc[0], result.tables["curve"]
    assert row["stationary_fraction"] == approx(0.7519, abs=1e-4)
    assert curve["fresh_fraction"][curve["relative_mse"].idxmax()] == approx(0.7519, abs=0.01)
    assert row["fresh_fraction"] == approx(0.05) and "largest MSE" in result.notes[0]


def test_equation_twenty_one_agrees_as_printed():
    a1, a2, f1, f2, f, mu = 0.85, -0.4, 0.9, 0.8, 0.1, 0.6
    a3 = f1 * f2 * (a1 + a2) - f1 * a1 - f2 * a2
    a4 = f1 * (1 - f) * a1**2 + (f1 - 1) * a1 * a2
    a5 = f * f1 * (1 - f2) * a1**2 + (f * f2 * (1 - f1) + 1) * a1 * a2
    printed = (a4 + mu * a5 - mu**2 * f * f2 * a1 * a2) / (mu**2 * f2 * a2 + mu * a3 + f1 * a1)
    assert Plan(a1, a2, f1, f2, f).mse(mu) == approx(printed)


@given(st.floats(0.05, 2), st.floats(-0.9, 0.99), st.floats(0.3, 1), st.floats(0.3, 1))
def test_optimum_is_the_least_of_equation_twenty(a1, rho_yx, f1, f2):
    a2, f = 2 * (1 - rho_yx) - a1, 0.1
    fresh = np.linspace(1 - f1 + 1e-7, 1 - 1e-7, 4001)
    one, two, cov = (1 / (f2 * fresh) - f) * a1, (1 / (1 - fresh) - f) * a1 + (1 / (1 - fresh) - 1 / f1) * a2, -a1 * f
    design = Plan(a1, a2, f1, f2, f)
    assert design.mse(design.optimum()) == approx(np.min((one * two - cov**2) / (one + two - 2 * cov)), rel=1e-4)


@pytest.mark.parametrize(("scale", "slopes"), [(1, "separate"), (1, "joint"), (3, "separate")])
def test_mse_matches_simulation(scale, slopes):
    """With ``scale`` 3 the first round varies more, which only the errors estimated from data allow for."""
    rng = np.random.default_rng(1)
    correlations = np.array([[1, 0.9, 0.5, 0.5], [0.9, 1, 0.5, 0.5], [0.5, 0.5, 1, 0.7], [0.5, 0.5, 0.7, 1]])
    noise = rng.normal(size=(4000, 4))
    noise -= noise.mean(axis=0)
    population = noise @ np.linalg.inv(np.linalg.cholesky(np.cov(noise.T))).T @ np.linalg.cholesky(correlations).T
    row = plan(0.9, [0.5, 0.5], 0.7, sample_size=400, slopes=slopes).tables["plan"].iloc[0]
    r1, m, r2 = 380, int(row["matched"]), round(0.95 * row["fresh"])
    found = []
    for _ in range(2500):
        units = population[rng.choice(4000, r1 + r2, replace=False)]
        x, y = 20 + scale * units[:, 0], 20 + units[:, 1]
        x[r1:] = y[m:r1] = np.nan
        found.append(estimate(Sample(x, y, units[:, 2:], slopes == "joint"), 4000))
    errors, claimed = np.array([one.means - 20 for one in found]), np.array([one.mse for one in found])
    assert np.mean(errors**2, axis=0) == approx(claimed.mean(axis=0), rel=0.08)
    assert np.mean(errors[:, 2] ** 2 < 1.96**2 * claimed[:, 2]) == approx(0.95, abs=0.015)
    assert (np.mean(errors[:, 2] ** 2) == approx(row["relative_mse"] / 400, rel=0.08)) == (scale == 1)


def test_estimates_and_imputations_follow_the_equations():
    def star(rows, column):
        pairs = (("households", 400), ("literacy", 65))
        return rows[column].mean() + sum(
            np.polyfit(rows[z], rows[column], 1)[0] * (Z - rows[z].mean()) for z, Z in pairs
        )

    result = villages()
    first, matched = VILLAGES.dropna(subset="births_before"), VILLAGES.dropna()
    fresh = VILLAGES[VILLAGES["sample"] == "fresh"].dropna(subset="births_now")
    t1, before = star(fresh, "births_now"), star(first, "births_before")
    t2 = star(matched, "births_now") / star(matched, "births_before") * before
    assert list(result.tables["estimates"]["estimate"][:2]) == approx([t1, t2])
    imputed = result.tables["imputed"].groupby("column")["value"].sum()
    assert (fresh["births_now"].sum() + imputed["births_now"]) / 130 == approx(t1)
    assert (first["births_before"].sum() + imputed["births_before"]) / 200 == approx(before)
    assert not result.warnings and len(result.charts) == 2


def test_estimates_need_no_sample_column():
    result = villages(VILLAGES.drop(columns="sample"))
    assert result.headline == villages().headline and "24 with no answer" in result.notes[0]


def test_a_wrong_population_mean_is_flagged():
    assert "far from the population mean" in villages(auxiliary_means=[450, 65]).warnings[0]


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ((0.9, [0.5, 0.9], 0.9), "cannot exist: the auxiliary variables would explain 132%"),
        ((0.5, [0.9, 0.9], 0.7), "cannot exist: two rounds"),
        ((0.5, [0.1] * 3, [0.9, 0.9, -0.9]), "cannot exist: the correlations among"),
        ((0.5, [0.1] * 3, [0.1, 0.2]), "one value, or 3"),
        ((0.5, [0.1] * 2, None), "need one value"),
    ],
)
def test_bad_correlations(correlations, message):
    with pytest.raises(UserError, match=message):
        plan(*correlations)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"literacy": 65}, {}, "'literacy' is constant"),
        ({"literacy": VILLAGES["households"] * 2}, {}, "exact combination"),
        ({"literacy": VILLAGES["literacy"].mask(VILLAGES.index == 4)}, {}, "row 5"),
        ({"births_before": VILLAGES["births_before"] - 40}, {}, "cannot be told from 0"),
        ({"births_before": 5}, {}, "a fresh unit has a first-round value"),
        ({"births_now": VILLAGES["births_now"][200:]}, {}, "0 matched units"),
        ({}, {"auxiliary_means": [400]}, "one population mean for each"),
        ({}, {"population": 100}, "smaller than the 330"),
    ],
)
def test_bad_data(columns, options, message):
    with pytest.raises(UserError, match=message):
        villages(VILLAGES.assign(**columns), **options)
