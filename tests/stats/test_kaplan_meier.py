"""Expected values come from tests/r/regression.R."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fertdesk.stats.kaplan_meier import kaplan_meier
from tests.stats.regression.cases import births, design_of

pytestmark = pytest.mark.filterwarnings("error")


def test_agrees_with_survfit():
    table = births()
    design = design_of(table, weight="v005", cluster="v021")
    curve = kaplan_meier(table.time.to_numpy(), table.dead.to_numpy(), design.weight, table.v025.to_numpy(int) - 1, 2)
    found = curve.estimate(12, design, 95)
    assert 1 - found["estimate"] == approx([0.95857994, 0.94994268], abs=1e-8)
    # R survival leaves out the factor n / (n - 1) for 240 clusters.
    assert found["se"] * np.sqrt(239 / 240) == approx([0.0037424509, 0.0027820903], rel=1e-6)


def test_a_small_table_with_empty_certain_and_eventless_groups():
    time, event = np.array([1, 2, 2, 3, 1, 2, 5, 5.0]), np.array([1, 0, 1, 0, 1, 1, 0, 0], bool)
    curve = kaplan_meier(time, event, group=np.array([0, 0, 0, 0, 1, 1, 3, 3]), n_groups=4)
    assert curve.failure(0.5) == approx([0, 0, np.nan, 0], nan_ok=True)
    found = curve.estimate(4, design_of(pd.DataFrame({"w": np.ones(8)}), weight="w"), 95)
    assert found["estimate"] == approx([1 - 3 / 4 * 2 / 3, 1, np.nan, 0], nan_ok=True)
    assert np.isnan(found["upper"]).tolist() == [False, True, True, True]
