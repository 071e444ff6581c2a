from itertools import combinations, product

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from fertdesk.data.categories import distinct_codes
from fertdesk.data.opening import as_dataset
from fertdesk.stats.design import read_design
from fertdesk.stats.variance import replicate, sum_cells

DESIGN = {"stratum": "stratum", "cluster": "cluster", "stratum_population": "size"}


def test_covariance_is_unbiased_over_all_samples_of_a_tiny_population():
    rng = np.random.default_rng(1)
    people = pd.DataFrame({"cluster": np.repeat(range(9), 3), "x": rng.random(27), "y": rng.random(27)})
    people["stratum"] = people["cluster"] >= 4
    people["size"], people["domain"] = 4 + people["stratum"], 1 * (rng.random(27) < 0.3)
    totals, covariances = [], []
    for first, second in product(combinations(range(4), 2), combinations(range(4, 9), 3)):
        sample = people[people["cluster"].isin(first + second)]
        design = read_design(as_dataset(sample), DESIGN)
        spread = replicate(sum_cells(design, sample[["x", "y"]].to_numpy(), sample["domain"].to_numpy(), 2), design)
        totals.append(spread.total)
        covariances.append(spread.covariance())
    np.testing.assert_allclose(np.mean(totals, axis=0), people.groupby("domain")[["x", "y"]].sum())
    for domain in (0, 1):
        true = np.cov(np.array(totals)[:, domain].T, bias=True)
        np.testing.assert_allclose(np.mean(covariances, axis=0)[domain], true)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 4), st.integers(0, 2), st.integers(1, 9)), min_size=2))
def test_the_jackknife_of_a_total_is_its_linearised_variance(rows):
    sample = pd.DataFrame(rows, columns=["stratum", "cluster", "domain", "x"])
    design = read_design(as_dataset(sample), {"stratum": "stratum", "cluster": "cluster"})
    spread = replicate(sum_cells(design, sample[["x"]].to_numpy(float), sample["domain"].to_numpy(), 3), design)
    np.testing.assert_allclose(spread.jackknife(lambda total: total), spread.covariance()[:, 0], atol=1e-9)


@given(st.lists(st.one_of(st.integers(-3, 3), st.floats(-1e300, 1e300)), max_size=12))
def test_distinct_codes_is_unique(values):
    for found, expected in zip(distinct_codes(np.array(values)), np.unique(values, return_inverse=True), strict=True):
        np.testing.assert_array_equal(found, expected)
