"""Writes synthetic_claims.csv: 400 log-normal claims."""

from pathlib import Path

import numpy as np

if __name__ == "__main__":
    claims = np.random.default_rng(6).lognormal(9.3, 0.9, 400)
    np.savetxt(Path(__file__).with_name("synthetic_claims.csv"), claims, "%.0f", header="claim", comments="")
