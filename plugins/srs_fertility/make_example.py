"""Writes the synthetic examples beside this file."""

from pathlib import Path

import numpy as np

from fertdesk.stats.sampling.synthetic import synthetic_population, tallied

if __name__ == "__main__":
    rng, folder = np.random.default_rng(1), Path(__file__).parent
    women = synthetic_population(rng, clusters=1100).sample(40_000, random_state=rng)[["age", "births", "girls"]]
    women.sample(3000, random_state=rng).to_csv(folder / "synthetic_register.csv", index=False)
    women["age_population"] = women.groupby(women["age"] // 5)["age"].transform("size")
    drawn = women.groupby(women["age"] // 5).sample(400, random_state=rng)
    tallied(drawn, ["age_population"]).sort_values("age").to_csv(folder / "synthetic_by_age.csv", index=False)
