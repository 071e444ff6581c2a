import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk import UserError
from fertdesk_plugins.amenorrhea.make_example import age_effect, mothers
from fertdesk_plugins.amenorrhea.mixture import GammaMixture
from fertdesk_plugins.amenorrhea.smooth import AgeSmooth
from fertdesk_plugins.amenorrhea.zeros import ZeroModel

# From tests/r/amenorrhea.R.
JAGS = json.loads(Path(__file__).with_name("amenorrhea_jags.json").read_text(encoding="utf-8"))
DATA = pd.read_csv(Path(mothers.__code__.co_filename).with_name("synthetic_mothers.csv"))
FAMILY = {"smooth": "smooth", "zip": "zeros", "hurdle": "zeros", "zap": "zeros", "mixture": "mixture"}


@cache
def example(family):
    return fertdesk.run("amenorrhea", DATA, duration=f"months_{family}", models=family, predictors="family")


def posterior(model):
    tables = example(FAMILY[model]).tables
    rows = pd.concat([tables[name] for name in ("posterior", "age_curve") if name in tables])
    return rows[rows.model == model].set_index("parameter")


@pytest.mark.parametrize("model", FAMILY)
def test_agrees_with_jags_within_monte_carlo_error(model):
    ours = posterior(model)
    assert ours.converged.all()
    assert set(ours.index) == set(JAGS[model]["mean_sd_mcse"])
    for name, (mean, sd, error) in JAGS[model]["mean_sd_mcse"].items():
        assert abs(ours["mean"][name] - mean) < 4 * np.hypot(ours.mcse[name], error), name
        assert ours.sd[name] == pytest.approx(sd, rel=0.15), name


def test_dic_agrees_with_jags():
    result = example("zeros")
    for row in result.tables["dic"].itertuples():
        assert abs(row.dic - JAGS[row.model]["dic"]) < 4 * row.mcse
    assert any("more zeros than" in note for note in result.notes)
    assert result.warnings == []


CURVE = {f"curve:{age}": 11 + age_effect(age) - age_effect(DATA.age).mean() for age in (20, 26, 32)}
TRUTH = {
    "smooth": {"intercept": 11, "d11": 2.25, "d12": 0.3, "d22": 0.36, "residual_sd": np.sqrt(2.25 + 1 / 12), **CURVE},
    "zip": {"zero:Intercept": 1.2, "zero:family: Nuclear": -0.6, "count:Intercept": 1.5, "count:family: Nuclear": 0.25}
    | {"sigma1": 1, "sigma2": 0.4, "rho": 0.5},
    "mixture": {
        "short_mean": 3,
        "long_mean": 12,
        "short_shape": 6,
        "long_shape": 8,
        "mean:20-24": 7.05,
        "mean:30-34": 8.85,
    },
}


@pytest.mark.parametrize("model", TRUTH)
def test_recovers_known_parameters(model):
    ours = posterior(model)
    for name, truth in TRUTH[model].items():
        assert abs(ours["mean"][name] - truth) < 3 * ours.sd[name], name


def test_numeric_predictors_are_reported_in_their_own_unit_and_plain_poisson_has_no_excess_zeros():
    rng, data = np.random.default_rng(3), mothers(80)
    data["months"] = rng.poisson(np.exp(-0.8 + 0.05 * data.age))
    result = fertdesk.run("amenorrhea", data, duration="months", predictors="age", models="zeros", draws=100, chains=2)
    rows = result.tables["posterior"].query("model == 'zap'").set_index("parameter")
    for name, truth in {"count:age": 0.05, "count:Intercept": -0.8, "alteration": 0}.items():
        assert abs(rows["mean"][name] - truth) < 3 * rows.sd[name], name
    assert rows.sd["count:age"] < 0.02


@pytest.mark.parametrize("name", FAMILY)
def test_gradients_are_those_of_the_density(name):
    months, age, mother = DATA[[f"months_{FAMILY[name]}", "age", "mother"]].to_numpy(float).T
    if name == "smooth":
        model = AgeSmooth(months, age, mother)
    elif name == "mixture":
        model = GammaMixture(months, (age > 25).astype(int), ["young", "old"])
    else:
        model = ZeroModel(name, months, age[:, None], ["age"], mother)
    point = model.start(1, np.random.default_rng(1))
    step = 1e-5 * np.eye(point.size)
    slopes = (model.density(point + step)[0] - model.density(point - step)[0]) / 2e-5
    assert model.density(point)[1][0] == pytest.approx(slopes, abs=1e-3)


def short_run(**options):
    options = {"duration": "months_zeros", "models": "all", "draws": 20, "chains": 2} | options
    return fertdesk.run("amenorrhea", DATA.head(150), **options)


def test_a_seed_repeats_exactly_and_short_chains_are_flagged_loudly():
    result = short_run(seed=5)
    assert result.to_dict() == short_run(seed=5).to_dict()
    means = result.tables["posterior"].query("model == 'mixture'")["mean"].tolist()
    assert means == short_run(seed=5, models="mixture").tables["posterior"]["mean"].tolist()
    assert means != short_run(seed=6, models="mixture").tables["posterior"]["mean"].tolist()
    assert result.headline.startswith("NOT CONVERGED: 5 Bayesian models")
    assert all(warning.startswith("NOT CONVERGED") for warning in result.warnings[:5])
    assert "cannot be compared" in result.style("dic").note
    traces = [chart.title for chart in result.charts if "trace" in chart.title]
    assert len(traces) >= 7 and all(title.startswith("NOT CONVERGED") for title in traces)


def test_one_hump_is_not_split_unasked():
    result = fertdesk.run("amenorrhea", pd.DataFrame({"duration": np.random.default_rng(1).gamma(4, 2, 500)}))
    assert "posterior" not in result.tables
    assert any("no sign of two groups" in note for note in result.notes)


def test_separation_and_overdispersion_are_named():
    data = DATA.head(150).assign(months=lambda d: d.months_mixture * ((d.order > 1) | (d.family == "Joint")))
    result = fertdesk.run(
        "amenorrhea", data, duration="months", predictors="family", models="zeros", draws=20, chains=2
    )
    assert any("Separation" in warning and "family: Joint" in warning for warning in result.warnings)
    assert any("times as much as a Poisson" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "zeros", "duration": "order"}, "must be zero"),
        ({"models": "zeros", "mother": ""}, "whose each birth is"),
        ({"models": "zeros", "predictors": "age,double"}, "collinear"),
        ({"models": "smooth", "mother": "row"}, "two or more durations"),
        ({"models": "smooth", "age": ""}, "three different ages"),
        ({"models": "mixture", "duration": "same"}, "are the same"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(options, message):
    data = DATA.assign(double=2 * DATA.age, row=range(len(DATA)), same=3)
    with pytest.raises(UserError, match=message):
        fertdesk.run("amenorrhea", data, **{"duration": "months_zeros"} | options)
