"""Expected values come from tests/r/regression.R."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fertdesk.stats.regression import fitting
from fertdesk.stats.regression.glm import fit_glm
from fertdesk.stats.regression.matrix import FitError
from tests.stats.regression.cases import births, births_matrix, design_of, matrix_of

pytestmark = pytest.mark.filterwarnings("error")

FROM_R = {
    ("binomial", False): (
        [-2.7991447, -0.12928518, -0.33099208, -0.52449375, 0.078983894],
        [0.076318761, 0.077872442, 0.085922013, 0.14751176, 0.018483358],
    ),
    ("binomial", True): (
        [-2.8039719, -0.13394311, -0.3047364, -0.58286711, 0.081020669],
        [0.093047657, 0.10184781, 0.09659148, 0.1614791, 0.018910369],
    ),
    ("poisson", False): (
        [-5.5506043, -0.097587717, -0.2947951, -0.46141827, 0.17634155],
        [0.073297171, 0.07518912, 0.083334058, 0.14407147, 0.017616245],
    ),
    ("poisson", True): (
        [-5.5616334, -0.094956365, -0.27447828, -0.52332926, 0.17852016],
        [0.087952738, 0.096050576, 0.092265292, 0.14753472, 0.019004367],
    ),
}


@pytest.mark.parametrize(("family", "survey"), FROM_R)
def test_agrees_with_r(family, survey):
    table = births()
    offset = np.log((table.v008 - table.b3 + 1) / 12).to_numpy() if family == "poisson" else None
    fit = fit_glm(births_matrix(), table.dead, family, offset=offset, design=design_of(table) if survey else None)
    assert fit.estimate == approx(FROM_R[family, survey][0], abs=1e-6)
    assert fit.se == approx(FROM_R[family, survey][1], rel=1e-5)
    assert fit.df == (232 if survey else np.inf)
    assert not fit.cautions


def test_units_do_not_matter():
    table = births()
    plain, scaled = (fit_glm(matrix_of(x=table.bord * k + shift), table.dead) for k, shift in ((1, 0), (1e7, 1e11)))
    assert (scaled.estimate[1] * 1e7, scaled.se[1] * 1e7) == approx((plain.estimate[1], plain.se[1]), rel=1e-6)


def test_a_level_without_events_is_named_and_leaves_the_others_right():
    level, y, counts = list("aabbc"), np.array([1, 0, 1, 0, 0]), np.array([10.0, 30, 20, 20, 50])
    fit = fit_glm(matrix_of(area=level), y, counts=counts)
    assert fit.estimate == approx([np.log(1 / 3), np.log(3), np.nan], nan_ok=True)
    assert fit.se[1] == approx(np.sqrt(1 / 10 + 1 / 30 + 2 / 20))
    assert "separation: there are no events in 'area: c'" in fit.cautions[0]


def test_a_separated_reference_blanks_only_its_own_predictor():
    rng = np.random.default_rng(1)
    area, x = rng.choice(list("abc"), 20_000), rng.normal(size=20_000)
    y = (rng.random(20_000) < 0.3) | (area == "a")
    fit, rest = fit_glm(matrix_of(area=area, x=x), y), area != "a"
    assert np.isnan(fit.estimate[:3]).all()
    assert fit.estimate[3] == approx(fit_glm(matrix_of(area=area[rest], x=x[rest]), y[rest]).estimate[2])
    assert "only events in 'area: a'" in fit.cautions[0]


def test_quasi_separation_by_a_number():
    fit = fit_glm(matrix_of(x=[1, 2, 3, 3, 3, 4, 5]), np.array([0, 0, 0, 1, 0, 1, 1]))
    assert np.isnan(fit.estimate).all()
    assert "give away the outcome of 4 rows" in fit.cautions[0]


def test_poisson_level_without_events():
    exposure = np.array([10.0, 20, 5, 40])
    fit = fit_glm(matrix_of(age=list("aabc")), np.array([2, 4, 3, 0]), "poisson", offset=np.log(exposure))
    assert np.exp(fit.estimate) == approx([0.2, 3, np.nan], nan_ok=True)
    assert "no events in 'age: c'" in fit.cautions[0]


def test_a_strong_effect_is_not_separation():
    rng = np.random.default_rng(2)
    x = rng.normal(size=5000)
    fit = fit_glm(matrix_of(x=x), rng.logistic(size=5000) < 12 * x)
    assert abs(fit.estimate[1] - 12) < 3 * fit.se[1] < 3
    assert not fit.cautions


def test_small_random_tables_are_separated_exactly_when_a_cell_is_empty():
    rng = np.random.default_rng(3)
    for _ in range(60):
        cells = rng.choice([0, 1, 3, 5000], (3, 2))
        if (cells.sum(axis=1) == 0).any() or (cells.min(axis=1) == 0).all():
            continue
        level, y = np.nonzero(cells)
        fit = fit_glm(matrix_of(g=level.astype(str)), y, counts=cells[level, y].astype(float))
        logit = np.log(np.where(cells > 0, cells, np.nan)) @ [-1, 1]
        assert fit.estimate == approx([logit[0], *(logit[1:] - logit[0])], abs=1e-6, nan_ok=True)


A, B = np.random.default_rng(4).normal(size=(2, 200))


@pytest.mark.parametrize(
    ("columns", "y", "words"),
    [
        ({"a": A, "b": B}, A > 0, "Complete separation.*from 'a',"),
        ({"a": A, "b": B}, A > B, "Complete separation.*combination of 'a' and 'b'"),
        ({"a": A, "c": A**2, "b": 3 - A / 7}, B > 0, "collinear: among 'a' and 'b',"),
        ({"a": A, "b": 0 * A}, B > 0, "'b' has the same value"),
        ({"a": A}, A > 99, "no events"),
        ({"a": A}, A < 99, "only events"),
    ],
)
def test_what_cannot_be_fitted_is_named(columns, y, words):
    with pytest.raises(FitError, match=words):
        fit_glm(matrix_of(**columns), y)


def test_near_collinearity_is_named():
    assert "nearly collinear" in fit_glm(matrix_of(a=A, b=A + 1e-3 * A**2), B > 0).cautions[0]


def test_failure_to_converge_is_named(monkeypatch):
    monkeypatch.setattr(fitting, "MOST_ITERATIONS", 1)
    with pytest.raises(FitError, match="did not converge"):
        fit_glm(matrix_of(a=A), A > B)


def test_a_level_in_one_cluster_gets_no_error():
    cluster = np.arange(200) // 10
    area = np.where(cluster == 0, "c", np.where(cluster < 10, "a", "b"))
    design = design_of(pd.DataFrame({"cluster": cluster}), cluster="cluster")
    fit = fit_glm(matrix_of(area=area), B > 0, design=design)
    assert np.isnan(fit.se).tolist() == [False, False, True]
    assert "Only one cluster holds 'area: c'" in fit.cautions[0]
