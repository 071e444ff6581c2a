"""Writes synthetic_villages.csv: 200 villages, of which 70 are revisited, and 130 fresh ones. Some do not answer."""

from pathlib import Path

import numpy as np
import pandas as pd

if __name__ == "__main__":
    rng = np.random.default_rng(9)
    row = np.arange(330)
    households, literacy = rng.normal(400, 80, len(row)).round(), rng.normal(65, 10, len(row)).round()
    usual = rng.normal(0.1 * households - 0.4 * (literacy - 65), 7)
    before, now = rng.normal(usual, 3), rng.normal(0.95 * usual, 3)
    answers = rng.random(len(row)) > 0.08
    table = {
        "sample": np.where(row < 200, "first", "fresh"),
        "births_before": np.where(answers & (row < 200), before, np.nan),
        "births_now": np.where(answers & ((row >= 200) | (answers.cumsum() <= 70)), now, np.nan),
        "households": households,
        "literacy": literacy,
    }
    pd.DataFrame(table).to_csv(Path(__file__).with_name("synthetic_villages.csv"), index=False, float_format="%.0f")
