"""Writes synthetic_haemoglobin.csv: 120 women measured in g/dL by a laboratory and by a meter that reads high."""

from pathlib import Path

import numpy as np

if __name__ == "__main__":
    rng = np.random.default_rng(12)
    truth = rng.normal(11.6, 1.6, 120)
    readings = np.column_stack([rng.normal(truth, 0.2), rng.normal(truth + 0.35, 0.6)])
    path = Path(__file__).with_name("synthetic_haemoglobin.csv")
    np.savetxt(path, readings, "%.1f", delimiter=",", header="laboratory,field", comments="")
