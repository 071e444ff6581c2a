"""Writes the synthetic example beside this file."""

from pathlib import Path

import numpy as np

from fertdesk.stats.sampling.synthetic import synthetic_population, tallied

if __name__ == "__main__":
    rng = np.random.default_rng(3)
    women = synthetic_population(rng, clusters=200, cluster_size=100).rename(columns={"cluster": "village"})
    drawn = women[women["village"].isin(rng.choice(200, 30, replace=False) + 1)]
    tallied(drawn, ["village"]).to_csv(Path(__file__).with_name("synthetic_villages.csv"), index=False)
