"""A synthetic population of women, for the simulator and the worked examples."""

from __future__ import annotations

import numpy as np
import pandas as pd

_AGES = np.arange(15, 50)
_REGIONS = {"North": 1.3, "East": 1.1, "South": 0.9, "Town": 0.6}


def synthetic_population(
    rng: np.random.Generator, clusters: int = 200, cluster_size: float = 40, tfr: float = 4.0, variation: float = 0.3
) -> pd.DataFrame:
    """One row a woman, with her births in a year. ``variation`` is the clusters' coefficient of variation in fertility.

    Four strata differ in fertility too, and about one delivery in 70 is of twins.
    """
    sizes = np.maximum(rng.gamma(9, cluster_size / 9, clusters).round().astype(int), 1)
    cluster = np.repeat(np.arange(clusters), sizes)
    stratum = np.arange(clusters) * len(_REGIONS) // clusters
    level = np.array(list(_REGIONS.values()))[stratum]
    if variation > 1e-6:
        level = level * rng.gamma(variation**-2, variation**2, clusters)
    share = np.exp(-0.025 * _AGES)
    age = rng.choice(_AGES, len(cluster), p=share / share.sum())
    schedule = (_AGES - 14.0) ** 1.4 * (51.0 - _AGES) ** 2.4
    twins = 1 / 70
    chance = tfr / (1 + twins) * (schedule / schedule.sum())[age - _AGES[0]] * (level / level[cluster].mean())[cluster]
    births = (rng.random(len(cluster)) < chance) * (1 + (rng.random(len(cluster)) < twins))
    return pd.DataFrame(
        {
            "stratum": np.array(list(_REGIONS))[stratum[cluster]],
            "cluster": cluster + 1,
            "age": age,
            "births": births,
            "girls": rng.binomial(births, 100 / 205),
        }
    )


def tallied(women: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Women, births and girls for each value of ``keys`` and each five-year age group."""
    low = women["age"] // 5 * 5
    rows = women.assign(age=low.astype(str) + "-" + (low + 4).astype(str), women=1)
    return rows.groupby([*keys, "age"], as_index=False)[["women", "births", "girls"]].sum()
