import pandas as pd
import pytest

from fertdesk.data.dataset import Dataset
from fertdesk.data.opening import as_dataset
from fertdesk.data.survey import Design
from fertdesk.engine.registry import find_method
from fertdesk.ui.guide import suggested

METHODS = ["fertility-rates", "srs-fertility", "stratified-fertility", "cluster-fertility", "two-stage-fertility"]


@pytest.mark.parametrize(
    ("roles", "expected"),
    [
        ("", None),
        ("population", "srs-fertility"),
        ("stratum population", "stratified-fertility"),
        ("cluster population", "cluster-fertility"),
        ("cluster population cluster_size", "two-stage-fertility"),
        ("weight population", "fertility-rates"),
        ("weight cluster population cluster_size", "fertility-rates"),
        ("stratum cluster", "fertility-rates"),
        ("stratum cluster population cluster_size", "fertility-rates"),
    ],
)
def test_the_suggested_method_ignores_no_part_of_the_design(roles, expected):
    data = Dataset("t", as_dataset(pd.DataFrame({"a": [1]})).source, Design(**dict.fromkeys(roles.split(), "a")))
    best = suggested([find_method(name).method for name in METHODS], data)
    assert (best and best.id) == expected
