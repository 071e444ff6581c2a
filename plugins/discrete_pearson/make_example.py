"""Writes synthetic_children.csv: 2,000 women by children ever born, drawn from a beta-binomial."""

from pathlib import Path

import numpy as np

if __name__ == "__main__":
    rng = np.random.default_rng(7)
    women = np.bincount(rng.binomial(14, rng.beta(2.5, 7, 2000)))
    path = Path(__file__).with_name("synthetic_children.csv")
    np.savetxt(path, list(enumerate(women)), "%d", delimiter=",", header="children,women", comments="")
