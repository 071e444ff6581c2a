"""Expected values come from tests/r/regression.R."""

import numpy as np
import pytest
from pytest import approx

from fertdesk.stats.regression.cox import fit_cox
from fertdesk.stats.regression.matrix import FitError
from tests.stats.regression.cases import births, births_matrix, design_of, matrix_of

pytestmark = pytest.mark.filterwarnings("error")


def fit_births(survey):
    table = births()
    return fit_cox(births_matrix(), table.time.to_numpy(), table.dead.to_numpy(), design_of(table) if survey else None)


def test_agrees_with_coxph_and_cox_zph():
    fit = fit_births(False)
    assert fit.estimate == approx([-0.12315609, -0.3200491, -0.50177609, 0.080164257], abs=1e-6)
    assert fit.se == approx([0.075198338, 0.083353815, 0.14409236, 0.01774113], rel=1e-5)
    assert [test.chi_square for test in fit.proportionality] == approx([2.4116435, 0.48072105, 3.1280444], rel=1e-4)
    assert [test.df for test in fit.proportionality] == [3, 1, 4]


def test_agrees_with_svycoxph():
    fit = fit_births(True)
    assert fit.estimate == approx([-0.12686945, -0.29499191, -0.56032125, 0.0818121], abs=1e-6)
    assert fit.se == approx([0.098562756, 0.093275162, 0.15676163, 0.018233197], rel=1e-5)
    assert fit.proportionality[1].chi_square == approx(0.64797027, rel=1e-4)


def test_crossing_hazards_are_detected():
    rng = np.random.default_rng(1)
    x = np.arange(600) % 2
    fit = fit_cox(matrix_of(x=x), rng.weibull(np.where(x, 0.6, 2)), np.ones(600, bool))
    assert fit.proportionality[0].p_value < 1e-6


def test_a_level_without_events_is_named_and_leaves_the_others_right():
    rng = np.random.default_rng(2)
    area, time = rng.choice(list("abc"), 500), rng.integers(1, 9, 500).astype(float)
    event, rest = (rng.random(500) < 0.4) & (area != "c"), area != "c"
    fit, alone = (
        fit_cox(matrix_of(area=area), time, event),
        fit_cox(matrix_of(area=area[rest]), time[rest], event[rest]),
    )
    assert fit.estimate == approx([alone.estimate[0], np.nan], nan_ok=True)
    assert "no events in 'area: c'" in fit.cautions[0]


@pytest.mark.parametrize(
    ("x", "event", "words"),
    [
        (np.arange(20), np.ones(20, bool), "Separation"),
        (np.arange(20) < 10, np.ones(20, bool), "Separation"),
        (np.arange(20) % 2, np.arange(20) % 2 == 0, "separation"),
        (np.arange(20) % 2, np.zeros(20, bool), "no events"),
        (np.arange(20) < 3, np.arange(20) > 5, "constant or collinear"),
    ],
)
def test_what_cannot_be_fitted_is_named(x, event, words):
    with pytest.raises(FitError, match=words):
        fit_cox(matrix_of(x=x), np.arange(20.0), event)
