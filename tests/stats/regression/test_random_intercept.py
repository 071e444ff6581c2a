"""Expected values come from tests/r/regression.R."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import log_expit, logsumexp

from fertdesk.stats.regression import random_intercept
from fertdesk.stats.regression.glm import fit_glm
from fertdesk.stats.regression.matrix import FitError
from fertdesk.stats.regression.quadrature import MarginalLikelihood
from tests.stats.regression.cases import births, births_matrix, matrix_of

pytestmark = pytest.mark.filterwarnings("error")


def fit(matrix, y, group, counts=None, **settings):
    ordinary = fit_glm(matrix, y, counts=counts)
    return random_intercept.fit_random_intercept(matrix, y, group, ordinary, counts=counts, **settings)


def simulate(groups, size, sd, seed=1):
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(groups), size)
    x = rng.integers(0, 2, len(group))
    return x, rng.logistic(size=len(x)) < -1 + x + rng.normal(0, sd, groups)[group], group


GLMER = {
    1: (
        [-2.8765649, -0.14039251, -0.33114401, -0.52328678, 0.078216036, 0.42608133],
        [0.084303082, 0.080728467, 0.089688908, 0.1528032, 0.01882749],
        -3725.0009,
    ),
    15: (
        [-2.8763674, -0.14043883, -0.33121549, -0.52341329, 0.078229316, 0.42707783],
        [0.084346745, 0.080748981, 0.089714747, 0.15284481, 0.018830756],
        -3725.1865,
    ),
}


@pytest.mark.parametrize("points", GLMER)
def test_agrees_with_glmer(points):
    table, (estimate, se, loglik) = births(), GLMER[points]
    found = fit(births_matrix(), table.dead.to_numpy(), table.v021.to_numpy(int), points=points)
    assert [*found.estimate, found.sd] == approx(estimate, abs=2e-5)
    assert found.se == approx(se, rel=1e-3)
    assert found.loglik == approx(loglik, abs=1e-4)
    if points == 15:
        assert found.effect[:3] == approx([-0.10927658, -0.020131952, 0.2081076], abs=1e-4)
        assert found.effect_se[:3] == approx([0.37784122, 0.31162899, 0.31625484], abs=1e-4)


@pytest.mark.parametrize("points", [1, 2, 7])
def test_the_gradient_is_exact(points):
    x, y, group = simulate(50, 3, 3)
    likelihood = MarginalLikelihood(matrix_of(x=x).x, y.astype(float), 1.0 + np.arange(150) % 3, group)
    at = np.array([-0.5, 0.8, 2.5])
    slopes = [(likelihood(at + h, points)[0] - likelihood(at - h, points)[0]) / 2e-5 for h in 1e-5 * np.eye(3)]
    assert likelihood(at, points)[1] == approx(slopes, rel=1e-6)


@pytest.mark.parametrize("sd", [4, 8])
def test_many_tiny_groups_with_a_large_variance_match_brute_force(sd):
    x, y, group = simulate(3000, 2, sd)
    pairs, times = np.unique(np.column_stack([x.reshape(-1, 2), y.reshape(-1, 2)]), axis=0, return_counts=True)
    v = np.linspace(-9, 9, 3601)

    def loss(p):
        eta = (p[0] + p[1] * pairs[:, :2])[..., None] + p[2] * v
        heights = log_expit((2 * pairs[:, 2:, None] - 1) * eta).sum(axis=1) - v**2 / 2
        return -times @ (logsumexp(heights, axis=1) + np.log(0.005 / np.sqrt(2 * np.pi)))

    exact, found = minimize(loss, [-1, 1, sd], jac="3-point"), fit(matrix_of(x=x), y, group)
    assert [*found.estimate, found.sd] == approx(exact.x, abs=3e-3)
    assert abs(found.sd - sd) < 3 * found.sd_se
    assert not found.cautions


def test_too_few_points_are_named():
    x, y, group = simulate(1000, 2, 4)
    assert "too few" in fit(matrix_of(x=x), y, group, points=3).cautions[0]


def test_counts_equal_rows():
    x, y, group = simulate(30, 20, 1)
    cells, counts = np.unique(np.column_stack([x, y, group]), axis=0, return_counts=True)
    rows = fit(matrix_of(x=x), y, group)
    tallies = fit(matrix_of(x=cells[::-1, 0]), cells[::-1, 1], cells[::-1, 2], counts[::-1].astype(float))
    assert [*tallies.estimate, *tallies.se, tallies.sd] == approx([*rows.estimate, *rows.se, rows.sd], rel=1e-4)


def test_without_group_effects_the_variance_is_zero_exactly_when_its_score_is_negative():
    for seed in range(12):
        x, y, group = simulate(40, 10, 0, seed)
        chance = np.array([y[x == 0].mean(), y[x == 1].mean()])[x]
        score = (np.bincount(group, y - chance) ** 2).sum() - (chance * (1 - chance)).sum()
        found = fit(matrix_of(x=x), y, group)
        assert (found.sd == 0) == (score < 0) == any("estimated at zero" in text for text in found.cautions)


@pytest.mark.parametrize(
    ("group", "words"),
    [
        (np.zeros(40, int), "one group"),
        (np.arange(40), "single case"),
        (np.arange(40) // 2, "never varies within a group"),
    ],
)
def test_groups_that_give_no_variance_are_named(group, words):
    with pytest.raises(FitError, match=words):
        fit(matrix_of(x=np.arange(40) % 3), np.arange(40) < 20, group)


@pytest.mark.parametrize("points", [None, 25])
def test_separation_within_groups_is_never_an_ordinary_result(points):
    rng = np.random.default_rng(5)
    group, x = np.arange(200) // 5, rng.normal(size=200)
    with pytest.raises(FitError, match="did not converge"):
        fit(matrix_of(x=x), x + rng.normal(size=40)[group] > 0, group, points=points)
