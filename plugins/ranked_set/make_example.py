"""Writes synthetic_infants.csv: 2,000 infants, whose chance of dying falls with the mother's age."""

from pathlib import Path

import numpy as np
import pandas as pd

if __name__ == "__main__":
    rng = np.random.default_rng(11)
    age = (15 + 30 * rng.beta(2, 4, 2000)).astype(int)
    died = rng.random(len(age)) < 0.2 * np.exp(-(age - 15) / 7)
    table = pd.DataFrame({"mother_age": age, "died": np.where(died, "yes", "no")})
    table.to_csv(Path(__file__).with_name("synthetic_infants.csv"), index=False)
