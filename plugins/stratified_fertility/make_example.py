"""Writes the synthetic example beside this file."""

from pathlib import Path

import numpy as np
import pandas as pd

from fertdesk.stats.sampling.synthetic import synthetic_population, tallied

if __name__ == "__main__":
    rng = np.random.default_rng(2)
    drawn = pd.concat(
        women.sample(2000 if name == "Town" else 600, random_state=rng).assign(stratum_size=len(women))
        for name, women in synthetic_population(rng, clusters=1000).groupby("stratum")
    )
    tallied(drawn, ["stratum", "stratum_size"]).to_csv(Path(__file__).with_name("synthetic_strata.csv"), index=False)
