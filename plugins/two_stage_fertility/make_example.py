"""Writes the synthetic examples beside this file."""

from pathlib import Path

import numpy as np
import pandas as pd

from fertdesk.stats.sampling.synthetic import synthetic_population

# Households listed and drawn in each slum: Nath and Deka (2015), Table 1.
SLUMS = {"A": (1896, 315), "B": (520, 95), "C": (1275, 210), "D": (3492, 576), "E": (995, 154)}


def villages(rng: np.random.Generator) -> pd.DataFrame:
    women = synthetic_population(rng, clusters=300, cluster_size=150)
    women["cluster_size"] = women.groupby("cluster")["age"].transform("size")
    chosen = women[women["cluster"].isin(rng.choice(300, 40, replace=False) + 1)]
    return chosen.groupby("cluster").sample(50, random_state=rng).drop(columns="stratum")


def slum(rng: np.random.Generator, name: str, listed: int, drawn: int) -> pd.DataFrame:
    household = np.repeat(np.arange(1, drawn + 1), rng.choice(3, drawn, p=[0.1, 0.8, 0.1]))
    # Twice the fertility gives the births of two years.
    women = synthetic_population(rng, tfr=2 * rng.uniform(1.7, 2.8)).sample(len(household), random_state=rng)
    sizes = {"cluster": name, "cluster_size": listed, "households_sampled": drawn, "household": household}
    return women.assign(**sizes)[[*sizes, "age", "births"]]


if __name__ == "__main__":
    rng, folder = np.random.default_rng(4), Path(__file__).parent
    villages(rng).to_csv(folder / "synthetic_women_in_villages.csv", index=False)
    slums = pd.concat(slum(rng, name, *sizes) for name, sizes in SLUMS.items())
    slums.to_csv(folder / "synthetic_slums.csv", index=False)
