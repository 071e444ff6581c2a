"""Writes synthetic_households.csv. Every value is simulated; the variance between villages is 0.36."""

from pathlib import Path

import numpy as np
import pandas as pd

VILLAGES = 60


def simulate(seed: int = 3) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    village = np.repeat(np.arange(VILLAGES), rng.integers(15, 36, VILLAGES))
    size, urban = len(village), village % 4 == 0
    toilet = np.digitize(rng.normal(-0.8 * urban, 1), [-0.6, 0.6])
    water, members = rng.choice(3, size, p=[0.3, 0.45, 0.25]), 1 + rng.poisson(4, size)
    log_odds = -2 - 0.4 * urban + np.array([0, 0.35, 0.8])[toilet] + np.array([0, -0.2, 0.45])[water] + 0.08 * members
    ill = rng.logistic(size=size) < log_odds + rng.normal(0, 0.6, VILLAGES)[village]
    return pd.DataFrame(
        {
            "village": village + 1,
            "residence": np.where(urban, "urban", "rural"),
            "toilet": np.array(["flush", "pit", "none"])[toilet],
            "water": np.array(["hand pump", "piped", "well"])[water],
            "members": members,
            "illness": np.where(ill, "yes", "no"),
        }
    )


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("synthetic_households.csv"), index=False, lineterminator="\n")
