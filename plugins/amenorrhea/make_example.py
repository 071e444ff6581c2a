"""Writes the example files: the chapter's Table 3, and synthetic durations drawn from each of the models."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from fertdesk.api import FloatArray

_MONTHS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 18, 24, 36)
_TABLE_3 = (
    (5, 2, 62, 3, 1, 2, 1, 1, 1, 2, 22, 1, 4, 1),
    (4, 2, 59, 3, 3, 1, 3, 1, 0, 2, 24, 2, 4, 0),
    (4, 1, 59, 3, 1, 2, 2, 5, 0, 2, 24, 1, 4, 0),
    (5, 1, 58, 3, 1, 3, 3, 2, 0, 2, 26, 1, 3, 0),
    (4, 1, 59, 3, 0, 4, 2, 3, 0, 2, 26, 1, 3, 0),
)


def age_effect(age: FloatArray) -> FloatArray:
    return 3 * np.tanh((age - 26) / 6)


def mothers(count: int = 108, seed: int = 4) -> pd.DataFrame:
    """Five births each, as in the chapter, with one column of durations for each model."""
    rng, n = np.random.default_rng(seed), 5 * count
    mother = np.repeat(np.arange(count), 5)
    age = (rng.integers(14, 23, (count, 1)) + rng.integers(2, 5, (count, 5)).cumsum(axis=1)).ravel()
    nuclear = (rng.random(count) < 0.55)[mother]
    level, slope = rng.multivariate_normal([0, 0], [[2.25, 0.3], [0.3, 0.36]], count)[mother].T
    smooth = age_effect(age) - age_effect(age).mean()
    any_at_all, length = rng.multivariate_normal([0, 0], [[1, 0.2], [0.2, 0.16]], count)[mother].T
    susceptible = rng.logistic(size=n) < 1.2 - 0.6 * nuclear + any_at_all
    short = rng.random(n) < np.where(age < 25, 0.55, 0.35)
    return pd.DataFrame(
        {
            "mother": mother + 1,
            "district": np.array(["East", "North", "South", "West"])[rng.integers(4, size=count)][mother],
            "family": np.where(nuclear, "Nuclear", "Joint"),
            "order": np.tile(np.arange(1, 6), count),
            "age": age,
            "months_smooth": np.rint(11 + level + (1 + slope) * smooth + rng.normal(0, 1.5, n)).clip(0).astype(int),
            "months_zeros": susceptible * rng.poisson(np.exp(1.5 + 0.25 * nuclear + length)),
            "months_mixture": np.rint(np.where(short, rng.gamma(6, 3 / 6, n), rng.gamma(8, 12 / 8, n))).astype(int),
        }
    )


def recent_births(n: int = 1500, seed: int = 5) -> pd.DataFrame:
    """Births of the last three years, with gamma durations of mean 9 and median 8.02 months."""
    rng = np.random.default_rng(seed)
    elapsed = rng.uniform(0, 36, n)
    still = np.where(rng.gamma(3, 3, n) > elapsed, "yes", "no")
    return pd.DataFrame({"age": rng.integers(17, 40, n), "elapsed": elapsed.astype(int), "amenorrheic": still})


def main() -> None:
    tallies = [(order, *pair) for order, row in enumerate(_TABLE_3, 1) for pair in zip(_MONTHS, row, strict=True)]
    for name, table in (
        ("manipur.csv", pd.DataFrame(tallies, columns=["order", "duration", "count"])),
        ("synthetic_mothers.csv", mothers()),
        ("synthetic_status.csv", recent_births()),
    ):
        table.to_csv(Path(__file__).with_name(name), index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
