"""Numbers that no survey holds, such as a missing code of 1e300, are refused in words."""

import numpy as np
import pandas as pd
import pytest

import fertdesk
from fertdesk.errors import UserError

STEPS = np.arange(1.0, 13)
ROTATION = {"x": "x", "y": "y", "auxiliary": "z", "auxiliary_means": 5}


@pytest.mark.parametrize(
    ("method", "scale", "options", "said"),
    [
        ("concordance", 1e300, {"x": "x", "y": "y"}, "Column 'y' has values too large or small"),
        ("concordance", 1e-200, {"x": "x", "y": "y"}, "Column 'y' has values too large or small"),
        ("discrete-pearson", 1e150, {"value": "x", "count": "y"}, "too large to be a count"),
        ("rotation-sampling", 1e300, ROTATION, "Column 'y', row 1 .* is too large"),
    ],
)
def test_absurd_columns(method, scale, options, said):
    with pytest.raises(UserError, match=said):
        fertdesk.run(method, pd.DataFrame({"x": STEPS, "y": scale * STEPS, "z": STEPS % 5}), **options)


def test_an_open_class_before_the_last_is_named_in_words():
    with pytest.raises(UserError, match="Row 2: the class from 2 with no end"):
        fertdesk.run("birth-interval", table=[[1, 2, 9], [2, None, 5], [3, 4, 2]])


def test_no_time_to_ruin_is_given_where_ruin_is_negligible():
    fund = {"mu": -1, "sigma": 0.9254849, "loading": 0.3, "intensity": 32.427}
    table = fertdesk.run("ruin", surplus=[10, 1000, 100_000, 500_000], **fund).tables["ruin"]
    assert table.mean_time[0] > 0 and table.mean_time[1:].isna().all()
