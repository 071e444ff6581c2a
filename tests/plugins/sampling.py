"""What the tests of the sampling methods share."""

from importlib.resources import files

import numpy as np
import pandas as pd

from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import frame_source
from fertdesk.data.survey import Design

NUMBERS = ["estimate", "se", "bias", "corrected", "mse", "lower", "upper"]
METHODS = {
    "srs": ("srs-fertility", {"population": 9000}),
    "stratified": ("stratified-fertility", {}),
    "cluster": ("cluster-fertility", {"clusters_in_population": 300}),
    "two-stage": ("two-stage-fertility", {"clusters_in_population": 300}),
}


def village_women():
    """Fifty synthetic women in each of 40 villages, with the columns that tests/r/sampling_designs.R adds."""
    path = files("fertdesk_plugins.two_stage_fertility") / "synthetic_women_in_villages.csv"
    women = pd.read_csv(path).sort_values("cluster", kind="stable", ignore_index=True)
    cluster, place = women["cluster"], women.groupby("cluster").cumcount()
    return women.assign(
        stratum=cluster % 4,
        stratum_size=2000 + 1500 * (cluster % 4),
        chance=(women["cluster_size"] + 40 * (cluster % 5)) / 600,
        place=place + 1,
        home=place // 2,
        side=np.where((place % 3 == 0) & (cluster > 60), "in", "out"),
        age_population=3000 - 200 * (women["age"] // 5),
    )


def dataset(frame, keep=None, **design):
    """A dataset with a declared design, and a filter if ``keep`` is given."""
    source = frame_source(frame)
    if keep is not None:
        source.kept = lambda: np.asarray(keep)
    return Dataset("survey", source, Design(**design))


def row(result, indicator="TFR", group="All", table="rates", age=None):
    rows = result.tables[table]
    rows = rows[(rows["indicator"] == indicator) & (rows["group"] == group)]
    return (rows if age is None else rows[rows["age"] == age]).iloc[0]


def assert_same(one, other, table="rates", columns=NUMBERS):
    np.testing.assert_allclose(one.tables[table][columns], other.tables[table][columns], rtol=1e-9, atol=1e-12)


def warned(result, words):
    return any(words in warning for warning in result.warnings)
